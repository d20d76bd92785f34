//! Where clauses are written.

use super::{Cnf, Lit, Problem, Var};

/// A [`Cnf`] spells out every clause, for a solver. A [`Problem`] stays compact, for [`decide`](super::decide()).
pub(crate) trait Sink: Default {
    /// Whether it pays to give all that one literal implies as one threshold.
    const COMPACT: bool;

    fn new_variable(&mut self) -> Var;

    fn add_clause(&mut self, clause: impl IntoIterator<Item = Lit>);

    /// Says that a guard holds or at least `need` literals do. `need` lies between 1 and their number.
    fn add_threshold(&mut self, guards: &[Lit], lits: &[Lit], need: usize);

    /// The numbers of variables and of clauses.
    fn counts(&self) -> (usize, usize);
}

impl Sink for Cnf {
    const COMPACT: bool = false;

    fn new_variable(&mut self) -> Var {
        self.new_variable()
    }

    fn add_clause(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.add(clause);
    }

    fn add_threshold(&mut self, guards: &[Lit], lits: &[Lit], need: usize) {
        self.add_threshold(guards, lits, need);
    }

    fn counts(&self) -> (usize, usize) {
        (self.variable_count(), self.clause_count())
    }
}

impl Sink for Problem {
    const COMPACT: bool = true;

    #[inline]
    fn new_variable(&mut self) -> Var {
        self.variables += 1;
        Var::new(self.variables as u32 - 1)
    }

    fn add_clause(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.add_clause(clause);
    }

    fn add_threshold(&mut self, guards: &[Lit], lits: &[Lit], need: usize) {
        self.add(guards.iter().copied(), lits.iter().copied(), need as u32);
    }

    fn counts(&self) -> (usize, usize) {
        (self.variables, self.constraints().map(|it| subset_count(it.lits.len(), it.need as usize - 1)).sum())
    }
}

/// The binomial coefficient, or `u32::MAX` if it is above that.
#[inline]
pub(crate) fn subset_count(of: usize, size: usize) -> usize {
    let step = |count: u64, taken: usize| {
        Some(count * (of - taken) as u64 / (taken as u64 + 1)).filter(|&count| count <= u32::MAX.into())
    };
    (0..size.min(of.saturating_sub(size))).try_fold(1, step).unwrap_or(u32::MAX.into()) as usize
}
