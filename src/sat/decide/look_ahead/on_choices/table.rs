//! Options as bits of a mask, and the conflicts between them.

use crate::sat::decide::conflicts::Conflicts;
use crate::support::lists::Lists;
use std::sync::Arc;

pub(super) type Mask = u32;

/// An option: its choice, its bit in that choice's mask, and its place among all options.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) choice: u32,
    pub(super) bit: Mask,
    pub(super) index: u32,
}

/// The conflicts, laid out for masks.
pub(super) struct Table {
    /// By choice: the place of its first option.
    pub(super) starts: Vec<u32>,
    /// By option. Deep in the tree most conflicts no longer matter, so a branch may have a table without them.
    pub(super) rivals: Lists<Slot>,
    /// How many options the open choices had when it was made.
    pub(super) live: usize,
    pub(super) source: Arc<Conflicts>,
}

impl Table {
    /// No choice has more options than a mask has bits.
    pub(super) fn new(conflicts: &Arc<Conflicts>) -> Self {
        let choices = || (0..conflicts.choice_count()).map(|choice| conflicts.options(choice));
        let starts: Vec<u32> = choices().map(|options| options.start as u32).collect();
        let slot = |&index: &u32| {
            let choice = conflicts.owners[index as usize];
            Slot { choice, bit: 1 << (index - starts[choice as usize]), index }
        };
        let mut rivals = Lists::default();
        choices().flatten().for_each(|option| rivals.push(conflicts.rivals.of(option).iter().map(slot)));
        Self { starts, rivals, live: conflicts.owners.len(), source: Arc::clone(conflicts) }
    }

    #[inline]
    pub(super) fn slots(&self, choice: usize, mut mask: Mask) -> impl Iterator<Item = Slot> + Clone + use<> {
        let start = self.starts[choice];
        std::iter::from_fn(move || {
            let bit = mask & mask.wrapping_neg();
            mask ^= bit;
            (bit != 0).then(|| Slot { choice: choice as u32, bit, index: start + bit.trailing_zeros() })
        })
    }

    /// With only the conflicts between `slots`, which are the options that the open choices have left.
    pub(super) fn narrowed(&self, slots: &[Slot], masks: &[Mask]) -> Self {
        let (mut rivals, mut live) = (Lists::default(), slots.iter().peekable());
        for option in 0..self.source.owners.len() {
            let before = live.next_if(|slot| slot.index as usize == option).map_or(&[][..], |_| self.rivals.of(option));
            rivals.push(before.iter().copied().filter(|rival| masks[rival.choice as usize] & rival.bit != 0));
        }
        Self { starts: self.starts.clone(), rivals, live: slots.len(), source: Arc::clone(&self.source) }
    }
}

#[inline]
pub(super) fn is_open(mask: Mask) -> bool {
    mask & mask.wrapping_sub(1) != 0
}
