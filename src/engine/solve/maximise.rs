//! An assignment in which the failing goals are a minimal correction set (MCS): no other fails only some of them
//! (Marques-Silva, Heras, Janota, Previti and Belov, *On computing minimal correction subsets*, 2013).
//!
//! Goals are taken on in chunks and never given up again. A chunk that cannot hold loses a member of
//! its core, so the number of questions follows the number of failures, not of goals. Goals that are
//! hard to decide wait until the end, when one refutation disposes of them all.

use super::search::{Attempt, Found, Search};
use crate::engine::circuit::Signal;
use crate::engine::fixpoint::Choices;
use crate::support::error::Result;
use std::collections::VecDeque;

const CHUNK: usize = 1024;
/// The conflicts that one chunk may take.
const CHUNK_PATIENCE: u32 = 500;

#[derive(Default)]
pub(super) struct Progress {
    /// Every goal that is required so far holds in it.
    pub(super) best: Option<Found>,
    pub(super) refuted: Vec<Signal>,
    postponed: Vec<Signal>,
}

impl Search<'_, '_> {
    /// The assignment and the places of the goals that fail in it, unless no correct assignment exists.
    pub(crate) fn maximise(&mut self, goals: &[Signal]) -> Result<Option<(Choices, Vec<usize>)>> {
        if let Some(found) = self.decide(goals, None)? {
            return Ok(Some((found.choices, Vec::new())));
        }
        let mut distinct = goals.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        let Progress { mut best, mut refuted, mut postponed } = match distinct.len() {
            0 => return Ok(None),
            1 => Progress { postponed: distinct, ..Progress::default() },
            _ => {
                let mut progress = Progress::default();
                self.take_on(&distinct, &mut progress)?;
                progress
            }
        };
        // Not all goals can hold, so if only one is left it needs no further proof.
        while postponed.len() > usize::from(refuted.is_empty()) {
            let Some(found) = self.find(&[], &postponed, true)? else { break };
            self.keep_holding(&found, &mut postponed);
            best = Some(found);
        }
        if best.is_none() {
            best = self.decide(&[], None)?;
        }
        refuted.extend(postponed);
        refuted.sort_unstable();
        let failing = (0..goals.len()).filter(|&at| refuted.binary_search(&goals[at]).is_ok());
        Ok(best.map(|found| (found.choices, failing.collect())))
    }

    pub(super) fn take_on(&mut self, goals: &[Signal], progress: &mut Progress) -> Result<()> {
        self.watch(goals)?;
        let mut chunks: VecDeque<Vec<Signal>> = goals.chunks(CHUNK).map(<[_]>::to_vec).collect();
        while let Some(mut chunk) = chunks.pop_back() {
            progress.best.iter().for_each(|best| self.keep_holding(best, &mut chunk));
            if chunk.is_empty() {
                continue;
            }
            match self.attempt(&chunk, None, false, CHUNK_PATIENCE)? {
                Attempt::Found(found) => progress.best = Some(found),
                Attempt::Core(core) if core.is_empty() => progress.refuted.append(&mut chunk),
                Attempt::Core(core) if core.len() == 1 || 2 * core.len() < chunk.len() => {
                    let loser = core[core.len() - 1];
                    chunk.retain(|&goal| goal != loser);
                    if core.len() == 1 { progress.refuted.push(loser) } else { chunks.push_front(vec![loser]) }
                }
                Attempt::Core(_) | Attempt::GaveUp if chunk.len() == 1 => progress.postponed.append(&mut chunk),
                Attempt::Core(_) | Attempt::GaveUp => chunks.push_back(chunk.split_off(chunk.len() / 2)),
            }
            chunks.push_back(chunk);
        }
        progress.best.iter().for_each(|best| self.keep_holding(best, &mut progress.postponed));
        Ok(())
    }

    /// Moves the goals that hold in an assignment from the list to the requirements.
    fn keep_holding(&mut self, found: &Found, goals: &mut Vec<Signal>) {
        self.require(&goals.iter().copied().filter(|&goal| found.holds(goal)).collect::<Vec<_>>());
        goals.retain(|&goal| !found.holds(goal));
    }
}
