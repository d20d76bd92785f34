//! Which signals hold in some correct assignment. The negations of the others are the backbone of the formula
//! (Janota, Lynce and Marques-Silva, *Algorithms for computing backbones of propositional formulae*, 2015).
//!
//! Each assignment that is found strikes off all the candidates that it makes hold. Asked for any
//! one more, a solver tends to change as little as it can, so it is first asked for a whole batch.

use super::search::{Attempt, Found, Search};
use crate::engine::circuit::Signal;
use crate::engine::fixpoint::Choices;
use crate::support::error::Result;

/// The conflicts that one batch may take.
const BATCH_PATIENCE: u32 = 100;

/// A window on the open candidates. It grows while they can hold together, and else shrinks and moves on.
struct Batch {
    start: usize,
    size: usize,
}

impl Search<'_, '_> {
    /// Reports assignments, each with the places of the candidates that it is the first to make hold.
    /// Says whether any assignment exists.
    pub(crate) fn possibilities(
        &mut self,
        candidates: &[Signal],
        mut report: impl FnMut(Choices, Vec<usize>),
    ) -> Result<bool> {
        let mut open: Vec<usize> = (0..candidates.len()).collect();
        let mut wanted = candidates.to_vec();
        wanted.sort_unstable();
        wanted.dedup();
        // A batch of one is skipped, so the first question names every candidate, and all models are reliable for them.
        let mut batch = Batch { start: 0, size: 1 };
        while !wanted.is_empty() {
            let found = match self.find_together(&wanted, &mut batch)? {
                None => self.find(&[], &wanted, true)?,
                found => found,
            };
            let Some(found) = found else { break };
            wanted.retain(|&signal| !found.holds(signal));
            let possible;
            (possible, open) = open.into_iter().partition(|&at| found.holds(candidates[at]));
            report(found.choices, possible);
        }
        if open.len() == candidates.len() {
            let Some(found) = self.decide(&[], None)? else { return Ok(false) };
            report(found.choices, Vec::new());
        }
        Ok(true)
    }

    fn find_together(&mut self, wanted: &[Signal], batch: &mut Batch) -> Result<Option<Found>> {
        let rest = &wanted[batch.start % wanted.len()..];
        let together = &rest[..rest.len().min(batch.size)];
        batch.size = wanted.len().min(2 * batch.size);
        if together.len() > 1 {
            if let Attempt::Found(found) = self.attempt(together, None, false, BATCH_PATIENCE)? {
                return Ok(Some(found));
            }
            *batch = Batch { start: batch.start + together.len(), size: together.len().div_ceil(4) };
        }
        Ok(None)
    }
}
