//! The two local searches on choices, in turns.
//!
//! Eviction is the quicker where cliques make some parts much harder than the rest, and tabu search where all are alike.

use super::conflicts::Conflicts;
use super::eviction::Eviction;
use super::tabu::Tabu;

const TURN: u64 = 100_000;
/// Eviction succeeds early or seldom. It has most turns within this much work, and few afterwards.
const EARLY_WORK: u64 = 40_000_000;
/// The search that is not favoured has one turn in so many.
const MINOR_SHARE: u64 = 5;

pub(super) struct LocalSearch<'c> {
    conflicts: &'c Conflicts,
    seed: u64,
    eviction: Eviction<'c>,
    /// Not set up before its first turn.
    tabu: Option<Tabu<'c>>,
    turns: u64,
}

impl<'c> LocalSearch<'c> {
    pub(super) fn new(conflicts: &'c Conflicts, seed: u64) -> Self {
        Self { conflicts, seed, eviction: Eviction::new(conflicts, seed), tabu: None, turns: 0 }
    }

    /// Does about so much work, and gives a model if it comes upon one.
    pub(super) fn advance(&mut self, work: u64) -> Option<Vec<bool>> {
        (0..work.div_ceil(TURN)).find_map(|_| {
            self.turns += 1;
            if (self.turns * TURN < EARLY_WORK) != self.turns.is_multiple_of(MINOR_SHARE) {
                self.eviction.advance(TURN)
            } else {
                self.tabu.get_or_insert_with(|| Tabu::new(self.conflicts, self.seed)).advance(TURN)
            }
        })
    }
}
