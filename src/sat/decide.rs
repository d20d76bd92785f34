//! One satisfiability question.

use super::{Backend, Cnf, Lit, Request, Solver};
use crate::control::Cancel;
use crate::error::Result;

/// Rows of literals whose columns can be permuted at will.
pub(crate) type Matrix = Vec<Vec<Lit>>;

#[derive(Clone, Debug)]
pub(crate) struct Strategy<'a> {
    pub(crate) backend: &'a Backend,
    pub(crate) seed: u64,
    pub(crate) cancel: &'a Cancel,
    pub(crate) threads: usize,
    pub(crate) symmetry: bool,
    pub(crate) stripping: bool,
    pub(crate) components: bool,
    pub(crate) local_search: bool,
}

pub(crate) fn decide(
    cnf: &Cnf,
    _symmetries: &dyn Fn() -> Vec<Matrix>,
    strategy: &Strategy<'_>,
) -> Result<(Option<Vec<bool>>, usize)> {
    let mut solver = Solver::new(strategy.backend, strategy.seed, strategy.cancel)?;
    Ok((solver.solve(cnf, &Request::default())?.into_model(), 1))
}
