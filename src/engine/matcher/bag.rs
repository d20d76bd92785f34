//! Edges counted by type. An edge's type is the set of slots that it fits.

use super::TermId;
use crate::engine::circuit::Signal;
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bag(BTreeMap<Vec<TermId>, u64>);

impl Bag {
    /// Adds an edge that fits these slots, which are sorted.
    pub(crate) fn insert(&mut self, slots: &[TermId]) {
        match self.0.get_mut(slots) {
            Some(count) => *count += 1,
            None => self.0.extend([(slots.to_vec(), 1)]),
        }
    }

    pub(crate) fn remove(&mut self, slots: &[TermId]) {
        match self.0.get_mut(slots) {
            Some(count) if *count > 1 => *count -= 1,
            _ => {
                self.0.remove(slots);
            }
        }
    }

    pub(super) fn retype(&mut self, old: &[TermId], new: &[TermId]) {
        self.remove(old);
        self.insert(new);
    }

    pub(super) fn types(&self) -> impl ExactSizeIterator<Item = (&[TermId], u64)> + Clone {
        self.0.iter().map(|(slots, &count)| (slots.as_slice(), count))
    }
}

/// The slots that one edge may fit, sorted, each with the condition under which it does.
pub(crate) type Fits = Vec<(TermId, Signal)>;

/// The slots whose condition passes.
pub(crate) fn fitting(fits: &Fits, mut passes: impl FnMut(Signal) -> bool) -> Vec<TermId> {
    fits.iter().filter(|&&(_, condition)| passes(condition)).map(|&(slot, _)| slot).collect()
}

/// Edges of which some have a type that depends on signals.
#[derive(Clone, Debug, Default)]
pub(crate) struct OpenBag {
    pub(crate) known: Bag,
    pub(crate) open: Vec<Fits>,
}

impl OpenBag {
    pub(crate) fn insert(&mut self, mut fits: Fits) {
        fits.retain(|&(_, condition)| condition != Signal::FALSE);
        if fits.iter().all(|&(_, condition)| condition == Signal::TRUE) {
            self.known.insert(&fitting(&fits, |_| true));
        } else {
            self.open.push(fits);
        }
    }

    /// The conditions of the open edges, in order.
    pub(crate) fn conditions(&self) -> impl Iterator<Item = Signal> + '_ {
        self.open.iter().flatten().map(|&(_, condition)| condition)
    }

    /// The same edges with each condition replaced.
    pub(crate) fn map(&self, replace: impl Fn(Signal) -> Signal) -> Self {
        let mut mapped = Self { known: self.known.clone(), open: Vec::new() };
        for fits in &self.open {
            mapped.insert(fits.iter().map(|&(slot, condition)| (slot, replace(condition))).collect());
        }
        mapped
    }

    /// The bag when just the conditions that pass hold. They are asked in the order of [`Self::conditions`].
    pub(crate) fn resolve(&self, mut passes: impl FnMut(Signal) -> bool) -> Bag {
        let mut bag = self.known.clone();
        self.open.iter().for_each(|fits| bag.insert(&fitting(fits, &mut passes)));
        bag
    }

    /// Interchangeable edges together, with their number.
    pub(super) fn groups(&self) -> Vec<(Fits, u64)> {
        let sure = |slots: &[TermId]| slots.iter().map(|&slot| (slot, Signal::TRUE)).collect();
        let known = self.known.types().map(|(slots, count)| (sure(slots), count));
        known.chain(self.open.iter().map(|fits| (fits.clone(), 1))).collect()
    }
}
