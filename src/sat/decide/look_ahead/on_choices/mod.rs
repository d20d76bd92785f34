//! Look-ahead for problems that are all choices and conflicts.
//!
//! A branch is only a mask of the options that each choice has left, so no clause is copied, and
//! a split tries whole choices. A choice with one option left has taken it: its rivals are gone.

mod probe;
mod table;
mod weights;

pub(in crate::sat::decide) use probe::Workspace;

use super::probing::Expansion;
use crate::sat::decide::conflicts::Conflicts;
use probe::Probe;
use std::sync::Arc;
use table::{Mask, Slot, Table, is_open};
use weights::rating;

/// The options that each choice has left.
pub(in crate::sat::decide) struct Domains {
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
    pub(in crate::sat::decide) fn new(conflicts: &Arc<Conflicts>, clique: Option<&[u32]>) -> Option<Self> {
        let full = |choice: usize| Mask::checked_shl(1, conflicts.options(choice).len() as u32).map(|bit| bit - 1);
        let mut masks: Vec<Mask> = (0..conflicts.choice_count()).map(full).collect::<Option<_>>()?;
        clique.unwrap_or_default().iter().zip(0..).for_each(|(&vertex, colour)| masks[vertex as usize] &= 1 << colour);
        let unused = clique.map_or(0, |clique| Mask::MAX << clique.len());
        let table = Arc::new(Table::new(conflicts));
        Some(Self { table, pending: (0..masks.len() as u32).collect(), masks, unused })
    }

    pub(in crate::sat::decide) fn size(&self) -> usize {
        self.masks.len()
    }

    pub(in crate::sat::decide) fn expand(self, workspace: &mut Workspace, work: &mut u64) -> Expansion<Self> {
        let Self { table, masks, pending, unused } = self;
        let mut probe = Probe::new(table, masks, workspace, work);
        if !pending.iter().all(|&choice| probe.restrict(choice as usize, probe.masks[choice as usize]).is_some()) {
            return Expansion::Closed;
        }
        loop {
            let candidates = probe.candidates();
            if candidates.is_empty() {
                return Expansion::Model(probe.model());
            }
            if probe.look_ahead(&candidates).is_none() {
                return Expansion::Closed;
            }
            let scores = probe.scores();
            let rated = candidates.into_iter().filter(|&choice| is_open(probe.masks[choice]));
            let rated = rated.map(|choice| (rating(probe.slots(choice), scores), choice));
            let Some((_, best)) = rated.max_by(|one, other| one.0.total_cmp(&other.0)) else { continue };
            let alike = probe.masks[best] & unused;
            let mut slots =
                Vec::from_iter(probe.table.slots(best, probe.masks[best] ^ (alike & alike.wrapping_sub(1))));
            slots.sort_by(|one, other| scores[other.index as usize].total_cmp(&scores[one.index as usize]));
            let child = |slot: Slot| {
                let (table, mut masks) = (Arc::clone(&probe.table), probe.masks.clone());
                masks[best] = slot.bit;
                Self { table, masks, pending: vec![slot.choice], unused: unused & !slot.bit }
            };
            return Expansion::Split(slots.into_iter().map(child).collect());
        }
    }
}
