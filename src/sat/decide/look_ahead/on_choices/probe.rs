//! Trying the options of some choices at one node, to find those that fail and to score the rest.

use super::table::{Mask, Slot, Table, is_open};
use super::weights::{MIN_WEIGHT, Weights};
use crate::sat::decide::look_ahead::probing::{Probed, best_rated, probe_all};
use std::sync::Arc;

/// One choice in so many is tried at each node.
const CANDIDATE_RATIO: usize = 5;
const MIN_CANDIDATES: usize = 8;
/// A branch gets a table of its own once fewer than this share of its table's options are left.
const NARROWING_PERCENT: usize = 70;

/// The tables that one thread needs at each node, kept so that no node allocates them.
#[derive(Default)]
pub(in crate::sat::decide) struct Workspace {
    weights: Weights,
    /// By option: how much its last trial tightened.
    scores: Vec<f32>,
    /// By option: the last epoch in which it was taken without a failure. An epoch ends when an option is ruled out.
    safe: Vec<u64>,
    epoch: u64,
    /// Choices with their earlier masks.
    trail: Vec<(u32, Mask)>,
    /// The options that the last restriction took.
    queue: Vec<u32>,
    /// Choices that every trial of one candidate has narrowed, each with its mask and the union of what the trials left.
    narrowed: Vec<(u32, Mask, Mask)>,
}

pub(super) struct Probe<'c> {
    pub(super) table: Arc<Table>,
    pub(super) masks: Vec<Mask>,
    at: &'c mut Workspace,
    work: &'c mut u64,
}

impl<'c> Probe<'c> {
    pub(super) fn new(table: Arc<Table>, masks: Vec<Mask>, at: &'c mut Workspace, work: &'c mut u64) -> Self {
        at.weights.fit(&table);
        at.safe.resize(table.source.owners.len(), 0);
        at.scores.resize(at.safe.len(), 0.0);
        Self { table, masks, at, work }
    }

    /// By option. They are good for the candidates after [`Self::look_ahead`].
    pub(super) fn scores(&self) -> &[f32] {
        &self.at.scores
    }

    #[inline]
    pub(super) fn slots(&self, choice: usize) -> impl Iterator<Item = Slot> + Clone + use<> {
        self.table.slots(choice, self.masks[choice])
    }

    /// Leaves a choice these options and propagates. Gives how much that tightens the choices that
    /// stay open, unless one runs out of options.
    #[inline]
    pub(super) fn restrict(&mut self, choice: usize, mask: Mask) -> Option<f32> {
        let (Workspace { weights, trail, queue, .. }, masks) = (&mut *self.at, &mut self.masks[..]);
        let (table, losses) = (&*self.table, &weights.losses[..]);
        let only = |choice: usize, mask: Mask| table.starts[choice] + mask.trailing_zeros();
        trail.clear();
        trail.push((choice as u32, std::mem::replace(&mut masks[choice], mask)));
        queue.clear();
        queue.extend(mask.is_power_of_two().then(|| only(choice, mask)));
        let (mut tightening, mut next) = (MIN_WEIGHT, 0);
        while let Some(&taken) = queue.get(next) {
            next += 1;
            let rivals = table.rivals.of(taken as usize);
            *self.work += 6 + 4 * rivals.len() as u64;
            for rival in rivals {
                let mask = &mut masks[rival.choice as usize];
                if *mask & rival.bit == 0 {
                    continue;
                }
                trail.push((rival.choice, *mask));
                *mask ^= rival.bit;
                match *mask {
                    0 => return None,
                    left if is_open(left) => tightening += losses[rival.index as usize],
                    left => queue.push(only(rival.choice as usize, left)),
                }
            }
        }
        (mask != 0).then_some(tightening)
    }

    /// The open choices that look most constraining. There are none only if none is open.
    pub(super) fn candidates(&mut self) -> Vec<usize> {
        let weights = &mut self.at.weights;
        weights.gather(&self.table, &self.masks);
        *self.work += 6 * self.masks.len() as u64;
        if 100 * weights.option_count() < NARROWING_PERCENT * self.table.live {
            let mut slots = Vec::from_iter(weights.slots().copied());
            slots.sort_by_key(|slot| slot.index);
            *self.work += 5 * self.table.rivals.size() as u64;
            self.table = Arc::new(self.table.narrowed(&slots, &self.masks));
        }
        best_rated(weights.rate(&self.table.rivals, self.work), CANDIDATE_RATIO, MIN_CANDIDATES)
    }

    /// Tries each option of the candidates, which gives it its score, and drops those that fail until
    /// none does. Gives `None` if there is no model.
    pub(super) fn look_ahead(&mut self, candidates: &[usize]) -> Option<()> {
        self.at.epoch += 1;
        let mut turns = 0;
        probe_all(candidates.len(), |at| {
            let (choice, mut viable) = (candidates[at], 0);
            turns += 1;
            if !is_open(self.masks[choice]) {
                return Probed::Nothing;
            }
            self.at.narrowed.clear();
            for slot in self.slots(choice) {
                // What follows from an option that does not fail cannot fail either.
                if turns > candidates.len() && self.at.safe[slot.index as usize] == self.at.epoch {
                    self.at.narrowed.clear();
                } else if !self.passes(slot, viable == 0) {
                    continue;
                }
                viable |= slot.bit;
            }
            if viable != self.masks[choice] {
                return self.rule_out(choice, viable).map_or(Probed::NoModel, |()| Probed::Failure);
            }
            // Whichever option is taken, these go.
            while let Some((other, _, left)) = self.at.narrowed.pop() {
                let mask = self.masks[other as usize];
                if mask & !left != 0 && self.rule_out(other as usize, mask & left).is_none() {
                    return Probed::NoModel;
                }
            }
            Probed::Nothing
        })
    }

    /// Leaves a choice only these options, for good.
    fn rule_out(&mut self, choice: usize, left: Mask) -> Option<()> {
        self.at.epoch += 1;
        self.restrict(choice, left).map(drop)
    }

    /// Takes an option on trial. It `is_first` if no other option of its choice has passed.
    fn passes(&mut self, slot: Slot, is_first: bool) -> bool {
        let tightening = self.restrict(slot.choice as usize, slot.bit);
        let (Workspace { scores, safe, epoch, trail, queue, narrowed, .. }, masks) =
            (&mut *self.at, &mut self.masks[..]);
        if let Some(tightening) = tightening {
            scores[slot.index as usize] = tightening;
            queue.iter().for_each(|&taken| safe[taken as usize] = *epoch);
            if is_first {
                narrowed.extend(trail[1..].iter().map(|&(choice, before)| (choice, before, masks[choice as usize])));
            } else {
                narrowed.retain_mut(|(choice, before, left)| {
                    *left |= masks[*choice as usize];
                    *before & !*left != 0
                });
            }
        }
        trail.iter().rev().for_each(|&(choice, mask)| masks[choice as usize] = mask);
        tightening.is_some()
    }

    /// No choice is open.
    pub(super) fn model(&self) -> Vec<bool> {
        let taken = (0..self.masks.len()).flat_map(|choice| self.slots(choice));
        self.table.source.model(taken.map(|slot| slot.index as usize))
    }
}
