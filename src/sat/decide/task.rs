//! One problem in the forms that the searches of the portfolio need. All threads share one copy.

use super::conflicts::Conflicts;
use super::tree::Tree;
use crate::sat::Problem;
use std::sync::Arc;

/// With more literals than this, each pass over a problem and each copy of it counts.
pub(super) const LARGE: usize = 200_000;
/// Look-ahead visits the whole problem at each node, so it is for problems of at most this many literals.
const MAX_TREE_SIZE: usize = 60_000;
/// Where at most one constraint in so many is binary, there are no gates and no encoded domains to speak of.
const FLAT_RATIO: usize = 20;

/// A model, or none. The model may have further variables after the problem's own.
pub(super) type Decision = Option<Vec<bool>>;

pub(super) struct Task {
    pub(super) problem: Arc<Problem>,
    /// The problem before symmetry breaking, which can hurt where there is a model.
    pub(super) unbroken: Option<Arc<Problem>>,
    /// The same again, if it is nothing but choices and conflicts.
    pub(super) conflicts: Option<Arc<Conflicts>>,
    /// If the conflicts are those of a colouring: vertices that may as well take the first colours.
    pub(super) clique: Option<Vec<u32>>,
}

impl Task {
    pub(super) fn unbroken(&self) -> &Problem {
        self.unbroken.as_ref().unwrap_or(&self.problem)
    }

    /// Whether the problem looks like a circuit or a plan, on which only clause learning gets far.
    pub(super) fn is_structured(&self) -> bool {
        let problem = self.unbroken();
        let binary = problem.constraints().filter(|constraint| constraint.binaries().is_some()).count();
        self.conflicts.is_none() && binary * FLAT_RATIO > problem.len()
    }

    /// On choices, look-ahead does the same better.
    pub(super) fn dpll(&self) -> Option<Tree> {
        (self.conflicts.is_none() && self.problem.size() <= LARGE).then(|| Tree::by_dpll(&self.problem)).flatten()
    }

    pub(super) fn tree(&self) -> Option<Tree> {
        match &self.conflicts {
            Some(conflicts) if self.unbroken.is_none() => (conflicts.rivals.size() <= MAX_TREE_SIZE)
                .then(|| Tree::on_choices(conflicts, self.clique.as_deref()))
                .flatten(),
            _ => (self.problem.size() <= MAX_TREE_SIZE).then(|| Tree::on_clauses(&self.problem)),
        }
    }
}
