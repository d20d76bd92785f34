//! Look-ahead for problems that are all choices and conflicts.
//!
//! A branch is only a mask of the options that each choice has left, so no clause is copied, and
//! a split tries whole choices. A choice with one option left has taken it: its rivals are gone.

use super::probing::{Expansion, Probed, best_rated, probe_all};
use crate::sat::decide::conflicts::Conflicts;
use crate::support::lists::Lists;
use std::sync::Arc;

/// One choice in so many is tried at each node.
const CANDIDATE_RATIO: usize = 5;
const MIN_CANDIDATES: usize = 8;
const WEIGHING_ROUNDS: usize = 2;
/// Leaving a choice one option counts this much more than leaving it two.
const FORCING: f32 = 3.0;
/// By how much a loss counts less for each further option that is left.
const DISCOUNT: f32 = 0.4;
const MIN_WEIGHT: f32 = 0.1;

type Mask = u32;

/// An option: its choice, its bit in that choice's mask, and its place among all options.
#[derive(Clone, Copy)]
struct Slot {
    choice: u32,
    bit: Mask,
    index: u32,
}

/// The conflicts, laid out for masks.
struct Table {
    /// By choice: the place of its first option.
    starts: Vec<u32>,
    rivals: Lists<Slot>,
    source: Arc<Conflicts>,
}

impl Table {
    fn slots(&self, choice: usize, mut mask: Mask) -> impl Iterator<Item = Slot> + Clone + use<> {
        let start = self.starts[choice];
        std::iter::from_fn(move || {
            let bit = mask & mask.wrapping_neg();
            mask ^= bit;
            (bit != 0).then(|| Slot { choice: choice as u32, bit, index: start + bit.trailing_zeros() })
        })
    }
}

/// The options that each choice has left.
pub(super) struct Domains {
    table: Arc<Table>,
    masks: Vec<Mask>,
    /// Choices whose masks have changed, with nothing drawn from that yet.
    pending: Vec<u32>,
    /// The colours that no split has used. They can be permuted, so a split tries only one of them.
    unused: Mask,
}

impl Domains {
    /// `None` if a choice has too many options. With a `clique` the conflicts are those of a colouring,
    /// and its vertices take the first colours.
    pub(super) fn new(conflicts: &Arc<Conflicts>, clique: Option<&[u32]>) -> Option<Self> {
        let choices = || (0..conflicts.choice_count()).map(|choice| conflicts.options(choice));
        let full = |options: usize| Mask::checked_shl(1, options as u32).map(|bit| bit - 1);
        let mut masks: Vec<Mask> = choices().map(|options| full(options.len())).collect::<Option<_>>()?;
        let starts: Vec<u32> = choices().map(|options| options.start as u32).collect();
        let slot = |&index: &u32| {
            let choice = conflicts.owners[index as usize];
            Slot { choice, bit: 1 << (index - starts[choice as usize]), index }
        };
        let mut rivals = Lists::default();
        choices().flatten().for_each(|option| rivals.push(conflicts.rivals.of(option).iter().map(slot)));
        clique.unwrap_or_default().iter().zip(0..).for_each(|(&vertex, colour)| masks[vertex as usize] &= 1 << colour);
        let unused = clique.map_or(0, |clique| Mask::MAX << clique.len());
        let table = Arc::new(Table { starts, rivals, source: Arc::clone(conflicts) });
        Some(Self { table, pending: (0..masks.len() as u32).collect(), masks, unused })
    }

    pub(super) fn size(&self) -> usize {
        self.masks.len()
    }

    pub(super) fn expand(self, work: &mut u64) -> Expansion<Self> {
        let Self { table, masks, pending, unused } = self;
        let losses = vec![0.0; table.source.owners.len()];
        let mut probe = Probe { table: &table, masks, losses, trail: Vec::new(), queue: Vec::new(), work };
        if !pending.iter().all(|&choice| probe.restrict(choice as usize, probe.masks[choice as usize]).is_some()) {
            return Expansion::Closed;
        }
        loop {
            let candidates = probe.candidates();
            if candidates.is_empty() {
                return Expansion::Model(probe.model());
            }
            let Some(scores) = probe.look_ahead(&candidates) else { return Expansion::Closed };
            let rated = candidates.into_iter().filter(|&choice| is_open(probe.masks[choice]));
            let rated = rated.map(|choice| (probe.rating(choice, &scores), choice));
            let Some((_, best)) = rated.max_by(|one, other| one.0.total_cmp(&other.0)) else { continue };
            let alike = probe.masks[best] & unused;
            let mut slots: Vec<Slot> = table.slots(best, probe.masks[best] ^ (alike & alike.wrapping_sub(1))).collect();
            slots.sort_by(|one, other| scores[other.index as usize].total_cmp(&scores[one.index as usize]));
            let child = |slot: Slot| {
                let mut masks = probe.masks.clone();
                masks[best] = slot.bit;
                Self { table: Arc::clone(&table), masks, pending: vec![slot.choice], unused: unused & !slot.bit }
            };
            return Expansion::Split(slots.into_iter().map(child).collect());
        }
    }
}

#[inline]
fn is_open(mask: Mask) -> bool {
    mask & mask.wrapping_sub(1) != 0
}

struct Probe<'c> {
    table: &'c Table,
    masks: Vec<Mask>,
    /// By option: how much it constrains to lose it.
    losses: Vec<f32>,
    /// Choices with their earlier masks.
    trail: Vec<(u32, Mask)>,
    /// The options that the last restriction took.
    queue: Vec<u32>,
    work: &'c mut u64,
}

impl Probe<'_> {
    fn slots(&self, choice: usize) -> impl Iterator<Item = Slot> + Clone + use<> {
        self.table.slots(choice, self.masks[choice])
    }

    /// Leaves a choice these options and propagates. Gives how much that tightens the choices that
    /// stay open, unless one runs out of options.
    fn restrict(&mut self, choice: usize, mask: Mask) -> Option<f32> {
        let Self { table, masks, losses, trail, queue, .. } = self;
        let only = |choice: usize, mask: Mask| table.starts[choice] + mask.trailing_zeros();
        trail.push((choice as u32, std::mem::replace(&mut masks[choice], mask)));
        queue.clear();
        queue.extend(mask.is_power_of_two().then(|| only(choice, mask)));
        let (mut tightening, mut next) = (MIN_WEIGHT, 0);
        while let Some(&taken) = queue.get(next) {
            next += 1;
            let rivals = table.rivals.of(taken as usize);
            *self.work += 4 + 3 * rivals.len() as u64;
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

    /// A choice is good to split when all its options score high, and they are few.
    fn rating(&self, choice: usize, scores: &[f32]) -> f32 {
        self.slots(choice).map(|slot| scores[slot.index as usize].recip()).sum::<f32>().recip()
    }

    /// Weighs each option by the losses of its rivals, and each loss by the options that it leaves.
    fn weigh(&mut self, open: &[usize]) -> Vec<f32> {
        let slots: Vec<Slot> = open.iter().flat_map(|&choice| self.slots(choice)).collect();
        let mut weights = vec![1.0; self.losses.len()];
        self.losses.fill(0.0);
        self.weigh_losses(&slots, &weights);
        for _ in 0..WEIGHING_ROUNDS {
            let mut total = 0.0;
            for slot in &slots {
                let rivals = self.table.rivals.of(slot.index as usize);
                let weight = MIN_WEIGHT + rivals.iter().map(|rival| self.losses[rival.index as usize]).sum::<f32>();
                weights[slot.index as usize] = weight;
                total += weight;
                *self.work += 3 + rivals.len() as u64;
            }
            let scale = slots.len() as f32 / total;
            weights.iter_mut().for_each(|weight| *weight *= scale);
            self.weigh_losses(&slots, &weights);
        }
        weights
    }

    /// `slots` are the options of the open choices, choice by choice.
    fn weigh_losses(&mut self, slots: &[Slot], weights: &[f32]) {
        for choice in slots.chunk_by(|one, other| one.choice == other.choice) {
            let total: f32 = choice.iter().map(|slot| weights[slot.index as usize]).sum();
            let others = choice.len() - 1;
            let factor = (2..others).map(|_| DISCOUNT).product::<f32>() / (others * others) as f32;
            for slot in choice {
                let rest = (total - weights[slot.index as usize]).max(0.0);
                self.losses[slot.index as usize] = rest * if others == 1 { FORCING } else { factor * rest };
            }
        }
    }

    /// The open choices that look most constraining. There are none only if none is open.
    fn candidates(&mut self) -> Vec<usize> {
        let open: Vec<usize> = (0..self.masks.len()).filter(|&choice| is_open(self.masks[choice])).collect();
        let weights = self.weigh(&open);
        let rated = open.into_iter().map(|choice| (self.rating(choice, &weights), choice));
        best_rated(rated.collect(), CANDIDATE_RATIO, MIN_CANDIDATES)
    }

    /// Tries each option of the candidates, and drops those that fail until none does. Gives the
    /// tightening by option, or `None` if there is no model.
    fn look_ahead(&mut self, candidates: &[usize]) -> Option<Vec<f32>> {
        let mut scores = vec![0.0; self.losses.len()];
        probe_all(candidates.len(), |at| {
            let (choice, mut viable) = (candidates[at], 0);
            if !is_open(self.masks[choice]) {
                return Probed::Nothing;
            }
            for slot in self.slots(choice) {
                self.trail.clear();
                if let Some(tightening) = self.restrict(choice, slot.bit) {
                    scores[slot.index as usize] = tightening;
                    viable |= slot.bit;
                }
                self.trail.iter().rev().for_each(|&(choice, mask)| self.masks[choice as usize] = mask);
            }
            if viable == self.masks[choice] {
                return Probed::Nothing;
            }
            self.restrict(choice, viable).map_or(Probed::NoModel, |_| Probed::Failure)
        })?;
        Some(scores)
    }

    /// No choice is open.
    fn model(&self) -> Vec<bool> {
        let taken = (0..self.masks.len()).flat_map(|choice| self.slots(choice));
        self.table.source.model(taken.map(|slot| slot.index as usize))
    }
}
