//! An estimate of how much each option constrains, which preselects the choices to probe.
//!
//! Taking an option weighs what its rivals' choices lose, and a loss weighs what it leaves them. The two are worked
//! out from each other a few times, as in the recursive weight heuristic (Mijnders, de Wilde and Heule, 2010).

use super::table::{Mask, Slot, Table, is_open};
use crate::support::lists::Lists;

const ROUNDS: usize = 2;
/// Leaving a choice one option counts this much more than leaving it two.
const FORCING: f32 = 3.0;
/// By how much a loss counts less for each further option that is left.
const DISCOUNT: f32 = 0.4;
pub(super) const MIN_WEIGHT: f32 = 0.1;

#[derive(Default)]
pub(super) struct Weights {
    /// The options of the open choices: of those with two in pairs, and of the others choice by choice.
    pairs: Vec<[Slot; 2]>,
    others: Vec<Slot>,
    /// By option: how much it constrains to take it, and to lose it.
    weights: Vec<f32>,
    pub(super) losses: Vec<f32>,
    /// By place among the table's rivals: the losses of all before it.
    sums: Vec<f32>,
}

/// A choice is good to split when all its options score high, and they are few.
#[inline]
pub(super) fn rating(slots: impl Iterator<Item = Slot>, scores: &[f32]) -> f32 {
    slots.map(|slot| scores[slot.index as usize].recip()).sum::<f32>().recip()
}

impl Weights {
    /// Makes room for the options of a table.
    pub(super) fn fit(&mut self, table: &Table) {
        self.sums.resize(table.source.rivals.size() + 1, 0.0);
        self.weights.resize(table.source.owners.len(), 0.0);
        self.losses.resize(self.weights.len(), 0.0);
    }

    /// Lists the options of the open choices.
    pub(super) fn gather(&mut self, table: &Table, masks: &[Mask]) {
        let Self { pairs, others, .. } = self;
        pairs.clear();
        others.clear();
        for (choice, &mask) in masks.iter().enumerate().filter(|&(_, &mask)| is_open(mask)) {
            let mut slots = table.slots(choice, mask);
            if is_open(mask & (mask - 1)) {
                slots.for_each(|slot| others.push(slot));
            } else if let (Some(one), Some(other)) = (slots.next(), slots.next()) {
                pairs.push([one, other]);
            }
        }
    }

    pub(super) fn option_count(&self) -> usize {
        2 * self.pairs.len() + self.others.len()
    }

    pub(super) fn slots(&self) -> impl Iterator<Item = &Slot> {
        self.pairs.as_flattened().iter().chain(&self.others)
    }

    /// Each open choice with its rating.
    pub(super) fn rate(&mut self, rivals: &Lists<Slot>, work: &mut u64) -> Vec<(f32, usize)> {
        self.weights.fill(1.0);
        self.losses.fill(0.0);
        self.weigh_losses(1.0);
        for _ in 0..ROUNDS {
            let total = self.weigh_options(rivals);
            self.weigh_losses(self.option_count() as f32 / total);
            *work += (rivals.size() + 4 * self.option_count()) as u64;
        }
        let others = self.others.chunk_by(|one, other| one.choice == other.choice);
        let mut rated = Vec::with_capacity(self.option_count() / 2);
        self.pairs.iter().map(|pair| &pair[..]).chain(others).for_each(|slots| {
            rated.push((rating(slots.iter().copied(), &self.weights), slots[0].choice as usize));
        });
        rated
    }

    /// Weighs each loss by the options that it leaves, whose weights are to be scaled.
    fn weigh_losses(&mut self, scale: f32) {
        let (weights, losses) = (&self.weights[..], &mut self.losses[..]);
        for [one, other] in &self.pairs {
            losses[one.index as usize] = FORCING * scale * weights[other.index as usize];
            losses[other.index as usize] = FORCING * scale * weights[one.index as usize];
        }
        for choice in self.others.chunk_by(|one, other| one.choice == other.choice) {
            let total: f32 = choice.iter().map(|slot| weights[slot.index as usize]).sum();
            let others = choice.len() - 1;
            let factor = (2..others).map(|_| DISCOUNT).product::<f32>() * scale * scale / (others * others) as f32;
            for slot in choice {
                let rest = (total - weights[slot.index as usize]).max(0.0);
                losses[slot.index as usize] = factor * rest * rest;
            }
        }
    }

    /// Weighs each option by the losses of its rivals, and returns the sum. Running sums spare a short loop for each option.
    fn weigh_options(&mut self, rivals: &Lists<Slot>) -> f32 {
        let (mut sum, mut total) = (0.0, 0.0);
        for (rival, after) in rivals.items().iter().zip(&mut self.sums[1..]) {
            sum += self.losses[rival.index as usize];
            *after = sum;
        }
        for slot in self.pairs.as_flattened().iter().chain(&self.others) {
            let span = rivals.span(slot.index as usize);
            let weight = MIN_WEIGHT + (self.sums[span.end] - self.sums[span.start]);
            self.weights[slot.index as usize] = weight;
            total += weight;
        }
        total
    }
}
