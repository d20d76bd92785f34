//! A binary constraint satisfaction problem: take one option of each choice, and no two that are rivals.

use crate::sat::Lit;
use crate::support::lists::Lists;
use std::ops::Range;

/// Options go by their places, choice after choice. Each variable is in exactly one option.
pub(super) struct Conflicts {
    lits: Vec<Lit>,
    /// By choice, and once more for the end: the place of its first option.
    starts: Vec<u32>,
    /// By option: its choice.
    pub(super) owners: Vec<u32>,
    /// By option: the options of other choices that it rules out.
    pub(super) rivals: Lists<u32>,
}

impl Conflicts {
    pub(super) fn new(choices: impl Iterator<Item = impl Iterator<Item = Lit>>, rivals: Lists<u32>) -> Self {
        let mut conflicts = Self { lits: Vec::new(), starts: vec![0], owners: Vec::new(), rivals };
        for (options, choice) in choices.zip(0..) {
            conflicts.lits.extend(options);
            conflicts.owners.resize(conflicts.lits.len(), choice);
            conflicts.starts.push(conflicts.lits.len() as u32);
        }
        conflicts
    }

    pub(super) fn choice_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(super) fn options(&self, choice: usize) -> Range<usize> {
        self.starts[choice] as usize..self.starts[choice + 1] as usize
    }

    /// The valuation in which just these options hold.
    pub(super) fn model(&self, taken: impl Iterator<Item = usize>) -> Vec<bool> {
        let mut model = vec![false; self.lits.len()];
        self.lits.iter().for_each(|lit| model[lit.vidx()] = lit.is_neg());
        taken.map(|option| self.lits[option]).for_each(|lit| model[lit.vidx()] = lit.is_pos());
        model
    }
}
