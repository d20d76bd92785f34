//! An assignment in which the failing goals are a minimal correction set (MCS): no other fails only some of them
//! (Marques-Silva, Heras, Janota, Previti and Belov, *On computing minimal correction subsets*, 2013).
//!
//! A goal that has been taken on is never given up again. Each goal that fails in the end needs a refutation,
//! so local search first takes on as many as it can. The rest come in chunks: a chunk that cannot hold loses
//! a member of its core. Goals that are hard to decide wait until the end, for the whole portfolio.

use super::search::{Attempt, Found, Search};
use crate::engine::circuit::Signal;
use crate::engine::fixpoint::Choices;
use crate::support::error::Result;
use std::collections::VecDeque;

/// A chunk that holds costs a whole model, so there are at most so many to begin with, unless they would be smaller than this.
const MAX_CHUNKS: usize = 16;
const MIN_CHUNK: usize = 1024;
/// The conflicts that one chunk may take.
const CHUNK_PATIENCE: u32 = 200;
/// A goal that outlasts so many conflicts is worth a local search that is so many times as long.
const PROBE_PATIENCE: u32 = 500;
const PERSISTENCE: usize = 10;
/// So few goals go to the portfolio one by one. Asking for any one of them would hide the structure that it looks for.
const FEW_GOALS: usize = 6;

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
        if let Some(found) = self.colour_most(&distinct(goals))? {
            let failing = (0..goals.len()).filter(|&at| !found.holds(goals[at])).collect();
            return Ok(Some((found.choices, failing)));
        }
        let mut progress = Progress::default();
        if goals.is_empty() || !self.take_on(goals, &mut progress)? {
            return Ok(None);
        }
        let Progress { mut best, mut refuted, mut postponed } = progress;
        while postponed.len() > FEW_GOALS {
            let Some(found) = self.find(&[], &postponed, true)? else {
                refuted.append(&mut postponed);
                break;
            };
            self.keep_holding(&found, &mut postponed);
            best = Some(found);
        }
        while let Some(goal) = postponed.pop() {
            // Not all goals can hold, so if only one is left it needs no further proof.
            let is_last_hope = refuted.is_empty() && postponed.is_empty();
            match if is_last_hope { None } else { self.decide_with(goal)? } {
                Some(found) => {
                    self.require(&[goal]);
                    best = Some(found);
                }
                None => refuted.push(goal),
            }
        }
        if best.is_none() {
            best = self.decide(&[], None)?;
        }
        refuted.sort_unstable();
        let failing = (0..goals.len()).filter(|&at| refuted.binary_search(&goals[at]).is_ok());
        Ok(best.map(|found| (found.choices, failing.collect())))
    }

    /// Requires the goals that come cheaply. Says no if it finds that there is no assignment at all.
    pub(super) fn take_on(&mut self, goals: &[Signal], progress: &mut Progress) -> Result<bool> {
        let mut open = distinct(goals);
        if open.len() > FEW_GOALS && self.can_walk() {
            let Some(mut found) = self.walk(&open, 1)? else { return Ok(false) };
            if self.is_hard_to_extend(&found, &open)? {
                found = self.walk(&open, PERSISTENCE)?.unwrap_or(found);
            }
            self.keep_holding(&found, &mut open);
            progress.best = Some(found);
            // Often local search leaves only goals that propagation refutes, and then one question does for all.
            if open.len() > FEW_GOALS
                && matches!(self.attempt(&[], Some(&open), false, CHUNK_PATIENCE)?, Attempt::Core(_))
            {
                progress.refuted.append(&mut open);
            }
        }
        if open.len() <= FEW_GOALS {
            progress.postponed = open;
        } else {
            self.take_on_chunks(&open, progress)?;
        }
        Ok(true)
    }

    /// Whether several goals fail, and the first of them takes a search to add or to refute.
    fn is_hard_to_extend(&mut self, found: &Found, goals: &[Signal]) -> Result<bool> {
        let (mut wanted, failing): (Vec<Signal>, Vec<Signal>) = goals.iter().partition(|&&goal| found.holds(goal));
        wanted.extend(failing.first());
        Ok(failing.len() > 1 && matches!(self.attempt(&wanted, None, false, PROBE_PATIENCE)?, Attempt::GaveUp))
    }

    fn take_on_chunks(&mut self, goals: &[Signal], progress: &mut Progress) -> Result<()> {
        self.watch(goals)?;
        let size = MIN_CHUNK.max(goals.len() / MAX_CHUNKS);
        let mut chunks: VecDeque<Vec<Signal>> = goals.chunks(size).map(<[_]>::to_vec).collect();
        // What local search found is reliable for all goals, as is all that the incremental solver finds from now on.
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

fn distinct(goals: &[Signal]) -> Vec<Signal> {
    let mut goals = goals.to_vec();
    goals.sort_unstable();
    goals.dedup();
    goals
}
