//! What the planner knows about the row at one point of a plan.

use crate::sparql::algebra::{Algebra, Scope, Var};
use fixedbitset::FixedBitSet;

/// A pinned variable counts as a constant: it is pre-bound, or was bound outside the EXISTS that is being run.
#[derive(Clone)]
pub(super) struct Known {
    certain: FixedBitSet,
    possible: FixedBitSet,
    pinned: FixedBitSet,
    possibly_pinned: FixedBitSet,
    pub(super) in_named_graph: bool,
    /// Whether this point is reached just once for a dataset, so that nothing is gained by keeping solutions.
    pub(super) runs_once: bool,
}

impl Known {
    pub(super) fn at_start(algebra: &Algebra) -> Self {
        let mut bound = FixedBitSet::with_capacity(algebra.names.len());
        bound.insert_range(..algebra.prebound);
        Self {
            certain: bound.clone(),
            possible: bound.clone(),
            pinned: bound.clone(),
            possibly_pinned: bound,
            in_named_graph: false,
            runs_once: algebra.prebound == algebra.fixed.len(),
        }
    }

    pub(super) fn is_bound(&self, var: Var) -> bool {
        self.certain[var.index()]
    }

    pub(super) fn may_be_bound(&self, var: Var) -> bool {
        self.possible[var.index()]
    }

    pub(super) fn is_pinned(&self, var: Var) -> bool {
        self.pinned[var.index()]
    }

    pub(super) fn may_be_pinned(&self, var: Var) -> bool {
        self.possibly_pinned[var.index()]
    }

    pub(super) fn bind(&mut self, var: Var) {
        self.certain.insert(var.index());
        self.possible.insert(var.index());
    }

    pub(super) fn learn(&mut self, scope: &Scope) {
        self.certain.extend(scope.certain.iter().map(|var| var.index()));
        self.possible.extend(scope.possible.iter().map(|var| var.index()));
    }

    /// Pinned variables stay as they are.
    pub(super) fn without(&self, hidden: &[Var]) -> Self {
        let mut known = self.clone();
        for &var in hidden {
            known.certain.set(var.index(), self.is_pinned(var));
            known.possible.set(var.index(), self.may_be_pinned(var));
        }
        known
    }

    pub(super) fn inside_exists(&self) -> Self {
        Self { pinned: self.certain.clone(), possibly_pinned: self.possible.clone(), ..self.clone() }
    }

    pub(super) fn inside_subquery(&self, algebra: &Algebra, passed: &[Var], substituted: &[Var]) -> Self {
        let mut known =
            Self { in_named_graph: self.in_named_graph, runs_once: self.runs_once, ..Self::at_start(algebra) };
        for &var in substituted {
            known.pinned.set(var.index(), self.is_pinned(var));
            known.possibly_pinned.insert(var.index());
        }
        known.certain.clone_from(&known.pinned);
        known.possible.clone_from(&known.possibly_pinned);
        for &var in passed {
            known.certain.set(var.index(), self.is_bound(var));
            known.possible.insert(var.index());
        }
        known
    }
}
