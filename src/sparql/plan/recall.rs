//! Results that took long to find, by the terms that they depend on. Runs share them without a lock.
//!
//! This serves hubs: many focus nodes lead to one class or group, about which the query then asks the same.

use crate::sparql::dataset::TermId;
use foldhash::quality::FixedState;
use std::hash::BuildHasher;
use std::sync::OnceLock;

const SLOTS: usize = 2048;
const PROBES: usize = 4;

type Slot<T> = OnceLock<Box<(Vec<TermId>, T)>>;

/// A hash table of fixed size with linear probing. A result that finds no free slot is not kept.
#[derive(Debug)]
pub(in crate::sparql) struct Recall<T>(OnceLock<Vec<Slot<T>>>);

fn places(key: &[TermId]) -> impl Iterator<Item = usize> + use<> {
    let first = FixedState::default().hash_one(key) as usize % SLOTS;
    (first..first + PROBES).map(|place| place % SLOTS)
}

impl<T> Recall<T> {
    pub(super) fn new() -> Self {
        Self(OnceLock::new())
    }

    pub(in crate::sparql) fn is_empty(&self) -> bool {
        self.0.get().is_none()
    }

    pub(in crate::sparql) fn get(&self, key: &[TermId]) -> Option<&T> {
        let slots = self.0.get()?;
        places(key).map_while(|place| slots[place].get()).find(|entry| entry.0 == key).map(|entry| &entry.1)
    }

    pub(in crate::sparql) fn keep(&self, key: &[TermId], result: impl FnOnce() -> T) {
        let slots = self.0.get_or_init(|| (0..SLOTS).map(|_| OnceLock::new()).collect());
        if let Some(free) = places(key).find(|&place| slots[place].get().is_none()) {
            slots[free].get_or_init(|| Box::new((key.to_vec(), result())));
        }
    }
}
