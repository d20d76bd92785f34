//! Time by phase, and sizes.

use std::time::{Duration, Instant};

/// Entries keep the order in which they first appeared; a repeated name adds up.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stats {
    pub(crate) phases: Vec<(&'static str, Duration)>,
    pub(crate) sizes: Vec<(&'static str, u64)>,
}

fn add<T: std::ops::AddAssign>(entries: &mut Vec<(&'static str, T)>, name: &'static str, amount: T) {
    match entries.iter_mut().find(|(known, _)| *known == name) {
        Some((_, total)) => *total += amount,
        None => entries.push((name, amount)),
    }
}

impl Stats {
    /// Records a phase that began at `start` and ends now.
    pub(crate) fn phase(&mut self, name: &'static str, start: Instant) {
        add(&mut self.phases, name, start.elapsed());
    }

    pub(crate) fn absorb(&mut self, other: &Self) {
        other.phases.iter().for_each(|&(name, time)| add(&mut self.phases, name, time));
        other.sizes.iter().for_each(|&(name, size)| add(&mut self.sizes, name, size));
    }

    pub(crate) fn size(&mut self, name: &'static str, size: usize) {
        add(&mut self.sizes, name, size as u64);
    }
}
