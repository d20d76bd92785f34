//! What is counted.

use crate::sat::Cnf;

/// Stands for the valuations of the shown variables that extend to a model of the clauses.
#[derive(Clone, Debug)]
pub(super) struct Projected {
    pub(super) cnf: Cnf,
    /// By variable.
    pub(super) shown: Vec<bool>,
}
