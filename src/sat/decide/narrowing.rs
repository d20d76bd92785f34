//! Look-ahead for problems that are all choices and conflicts.
//!
//! A branch is only a mask of the options that each choice has left, so no clause is copied, and
//! a split tries whole choices. A choice with one option left has taken it: its rivals are gone.

use super::choices::Choices;
use super::lookahead::best_rated;
use super::problem::{Lists, Problem};
use super::tree::Expansion;
use crate::sat::Lit;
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

struct Conflicts {
    variables: usize,
    options: Vec<Lit>,
    /// By choice: the place of its first option.
    starts: Vec<u32>,
    rivals: Lists<Slot>,
}

impl Conflicts {
    fn slots(&self, choice: usize, mut mask: Mask) -> impl Iterator<Item = Slot> + Clone + use<> {
        let start = self.starts[choice];
        std::iter::from_fn(move || {
            let bit = mask & mask.wrapping_neg();
            mask ^= bit;
            (bit != 0).then(|| Slot { choice: choice as u32, bit, index: start + bit.trailing_zeros() })
        })
    }
}

pub(super) struct Narrowed {
    conflicts: Arc<Conflicts>,
    masks: Vec<Mask>,
    /// Choices whose masks have changed, with nothing drawn from that yet.
    pending: Vec<u32>,
}

impl Narrowed {
    /// `None` unless `narrowest` is `problem` and then some options that must be taken, each of another choice.
    pub(super) fn new(problem: &Problem, narrowest: &Problem) -> Option<Self> {
        let choices = Choices::new(problem);
        if !choices.are_everything() {
            return None;
        }
        let (mut options, mut starts, mut masks) = (Vec::new(), Vec::new(), Vec::new());
        let mut slots = vec![Slot { choice: 0, bit: 0, index: 0 }; problem.variables];
        for choice in 0..choices.len() {
            starts.push(options.len() as u32);
            masks.push(0);
            for (at, &option) in choices.options(choice).iter().enumerate() {
                let bit = Mask::checked_shl(1, at as u32)?;
                slots[option.vidx()] = Slot { choice: choice as u32, bit, index: options.len() as u32 };
                masks[choice] |= bit;
                options.push(option);
            }
        }
        for constraint in narrowest.constraints().skip(problem.len()) {
            let &[lit] = constraint.clause()? else { return None };
            let slot = slots.get(lit.vidx()).filter(|slot| options[slot.index as usize] == lit)?;
            let mask = &mut masks[slot.choice as usize];
            *mask = Some(*mask & slot.bit).filter(|&left| left != 0)?;
        }
        let rivals =
            choices.conflicts().map(|(option, rival)| (slots[option.vidx()].index as usize, slots[rival.vidx()]));
        let rivals = Lists::new(options.len(), &rivals.collect::<Vec<_>>());
        let conflicts = Arc::new(Conflicts { variables: problem.variables, options, starts, rivals });
        Some(Self { conflicts, pending: (0..masks.len() as u32).collect(), masks })
    }

    pub(super) fn size(&self) -> usize {
        self.masks.len()
    }

    pub(super) fn expand(self, work: &mut u64) -> Expansion<Self> {
        let Self { conflicts, masks, pending } = self;
        let losses = vec![0.0; conflicts.options.len()];
        let mut probe = Probe { conflicts: &conflicts, masks, losses, trail: Vec::new(), queue: Vec::new(), work };
        if !pending.iter().all(|&choice| probe.narrow(choice as usize, probe.masks[choice as usize]).is_some()) {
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
            let mut slots: Vec<Slot> = probe.slots(best).collect();
            slots.sort_by(|one, other| scores[other.index as usize].total_cmp(&scores[one.index as usize]));
            let child = |slot: Slot| {
                let mut masks = probe.masks.clone();
                masks[best] = slot.bit;
                Self { conflicts: Arc::clone(&conflicts), masks, pending: vec![slot.choice] }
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
    conflicts: &'c Conflicts,
    masks: Vec<Mask>,
    /// By option: how much it constrains to lose it.
    losses: Vec<f32>,
    /// Choices with their earlier masks.
    trail: Vec<(u32, Mask)>,
    /// The options that the last narrowing took.
    queue: Vec<u32>,
    work: &'c mut u64,
}

impl Probe<'_> {
    fn slots(&self, choice: usize) -> impl Iterator<Item = Slot> + Clone + use<> {
        self.conflicts.slots(choice, self.masks[choice])
    }

    /// Leaves a choice these options and propagates. Gives how much that tightens the choices that
    /// stay open, unless one runs out of options.
    fn narrow(&mut self, choice: usize, mask: Mask) -> Option<f32> {
        let Self { conflicts, masks, losses, trail, queue, .. } = self;
        let only = |choice: usize, mask: Mask| conflicts.starts[choice] + mask.trailing_zeros();
        trail.push((choice as u32, std::mem::replace(&mut masks[choice], mask)));
        queue.clear();
        queue.extend(mask.is_power_of_two().then(|| only(choice, mask)));
        let (mut tightening, mut next) = (MIN_WEIGHT, 0);
        while let Some(&taken) = queue.get(next) {
            next += 1;
            let rivals = conflicts.rivals.of(taken as usize);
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
                let rivals = self.conflicts.rivals.of(slot.index as usize);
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
        let mut untried = candidates.len();
        for &choice in candidates.iter().cycle() {
            let Some(left) = untried.checked_sub(1) else { break };
            untried = left;
            if !is_open(self.masks[choice]) {
                continue;
            }
            let mut viable = 0;
            for slot in self.slots(choice) {
                self.trail.clear();
                if let Some(tightening) = self.narrow(choice, slot.bit) {
                    scores[slot.index as usize] = tightening;
                    viable |= slot.bit;
                }
                self.trail.iter().rev().for_each(|&(choice, mask)| self.masks[choice as usize] = mask);
            }
            if viable != self.masks[choice] {
                self.narrow(choice, viable)?;
                untried = candidates.len() - 1;
            }
        }
        Some(scores)
    }

    /// No choice is open.
    fn model(&self) -> Vec<bool> {
        let mut model = vec![false; self.conflicts.variables];
        self.conflicts.options.iter().for_each(|option| model[option.vidx()] = option.is_neg());
        for slot in (0..self.masks.len()).flat_map(|choice| self.slots(choice)) {
            let option = self.conflicts.options[slot.index as usize];
            model[option.vidx()] = option.is_pos();
        }
        model
    }
}
