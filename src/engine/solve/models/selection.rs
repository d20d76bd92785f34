//! Which assignments to list or count.

use crate::engine::fixpoint::Program;
use crate::engine::solve::grounding::Grounding;
use crate::engine::solve::{Semantics, Settings, Stats};
use crate::schema::{NameId, Pair};
use crate::support::error::Result;
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    /// Only those in which every target holds.
    pub(crate) conforming: bool,
    pub(crate) stable: bool,
    /// Assignments that agree on these names are one. Sorted. `None` stands for all names.
    pub(crate) shown: Option<Vec<NameId>>,
    /// No more than this many.
    pub(crate) limit: Option<u64>,
}

impl Selection {
    pub(crate) fn shows(&self, name: NameId) -> bool {
        self.shown.as_ref().is_none_or(|names| names.binary_search(&name).is_ok())
    }

    /// Grounds the targets, these pairs, and all that could leave no assignment.
    pub(super) fn ground<'a>(
        &self,
        program: &Arc<Program<'a>>,
        pairs: &[Pair],
        settings: &Settings,
        stats: &mut Stats,
    ) -> Result<Grounding<'a>> {
        let mut grounding = Grounding::new(program, pairs, self.shown.is_some(), settings, stats)?;
        if self.stable {
            grounding.settle(Semantics::StableBrave, &[], settings, stats)?;
        }
        Ok(grounding)
    }
}
