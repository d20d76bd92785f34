//! A short way from a failing shape to a result that has no further cause, by breadth-first search.
//!
//! What a search learns is kept, so that all searches together examine each failing pair once.

use super::inquiry::Inquirer;
use super::leads::Cause;
use crate::engine::solve::Witness;
use crate::support::error::Result;
use foldhash::{HashMap, HashSet};

/// How many failing pairs one search may visit.
const MAX_VISITS: usize = 10_000;

#[derive(Clone, Copy)]
pub(super) enum Way {
    /// `end` has a result with no further cause. It is this many steps away, through `next`.
    Fault { steps: usize, next: Cause, end: Cause },
    /// Every way comes back to itself.
    Cycle,
    /// The search was given up.
    Far,
}

/// Holds for one assignment.
#[derive(Default)]
pub(super) struct Ways {
    known: HashMap<Cause, Way>,
    /// The causes of the pairs that have been examined and have no fault of their own.
    successors: HashMap<Cause, Vec<Cause>>,
}

impl Ways {
    pub(super) fn find(&mut self, inquirer: &mut Inquirer<'_>, witness: &mut Witness<'_>, start: Cause) -> Result<Way> {
        // Each with the place of the one that led to it.
        let (mut queue, mut seen) = (vec![(start, 0)], HashSet::from_iter([start]));
        let (mut place, mut failure) = (0, Way::Cycle);
        while let Some(&(cause, _)) = queue.get(place).filter(|_| place < MAX_VISITS) {
            self.examine(inquirer, witness, cause)?;
            match self.known.get(&cause) {
                Some(&Way::Fault { steps, end, .. }) => return Ok(self.record(&queue, place, steps, end)),
                Some(Way::Far) => failure = Way::Far,
                Some(Way::Cycle) => {}
                None => {
                    queue.extend(self.successors[&cause].iter().filter(|&&it| seen.insert(it)).map(|&it| (it, place)))
                }
            }
            place += 1;
        }
        let failure = if place < queue.len() { Way::Far } else { failure };
        for &(cause, _) in &queue[..place] {
            self.known.entry(cause).or_insert(failure);
        }
        Ok(failure)
    }

    fn examine(&mut self, inquirer: &mut Inquirer<'_>, witness: &mut Witness<'_>, cause: Cause) -> Result<()> {
        if self.known.contains_key(&cause) || self.successors.contains_key(&cause) {
            return Ok(());
        }
        let detail = inquirer.cause(witness, cause)?;
        if detail.leads().any(|leads| leads.is_none_or(|leads| leads.causes.is_empty())) {
            self.known.insert(cause, Way::Fault { steps: 0, next: cause, end: cause });
        } else {
            self.successors.insert(cause, detail.leads().flatten().flat_map(|leads| &leads.causes).copied().collect());
        }
        Ok(())
    }

    /// Notes the way of each pair from the one at `place` back to the start, and returns that of the start.
    fn record(&mut self, queue: &[(Cause, usize)], mut place: usize, mut steps: usize, end: Cause) -> Way {
        while place > 0 {
            let (next, before) = queue[place];
            (place, steps) = (before, steps + 1);
            self.known.insert(queue[place].0, Way::Fault { steps, next, end });
        }
        self.known[&queue[0].0]
    }
}
