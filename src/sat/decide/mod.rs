//! One satisfiability question, with every technique that keeps the answer.
//!
//! The formula is propagated, stripped of choices that can be made last, and split into
//! components. Each of those goes to a portfolio of searches. Whatever model comes back is checked
//! against the formula as it was given.

mod choices;
mod components;
mod count;
pub(crate) mod cubes;
mod lookahead;
mod narrowing;
mod portfolio;
mod problem;
mod propagator;
mod symmetry;
mod tabu;
#[cfg(test)]
mod tests;
mod tree;
mod walk;

pub(crate) use count::count;

use super::solver::check_model;
use super::{Backend, Cnf, Lit, Request};
use crate::support::control::Cancel;
use crate::support::error::Result;
use choices::Choices;
use components::Rows;
use problem::Problem;
use propagator::Propagator;
use std::cell::LazyCell;

/// Components with fewer literals than this are solved together.
const SMALL_COMPONENT: usize = 400;

/// Rows of literals. Permuting the columns takes models to models, once helper variables follow suit.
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
    pub(crate) look_ahead: bool,
}

/// A model, if there is one. `symmetries` is called only if a search needs them.
pub(crate) fn decide(
    cnf: &Cnf,
    symmetries: &dyn Fn() -> Vec<Matrix>,
    strategy: &Strategy<'_>,
) -> Result<Option<Vec<bool>>> {
    cnf.require_small()?;
    let mut model = vec![false; cnf.variable_count()];
    let Some(residue) = simplify(Problem::from_cnf(cnf), &mut model) else { return Ok(None) };
    let choices = Choices::new(&residue);
    let stripped = if strategy.stripping { choices.strip() } else { Vec::new() };
    let rows = LazyCell::new(|| if strategy.symmetry { Rows::new(symmetries()) } else { Rows::default() });
    let small = if strategy.components { SMALL_COMPONENT } else { usize::MAX };
    for component in components::split(&choices.without(&stripped), small) {
        let matrices = || component.matrices(&rows);
        let Some(values) = portfolio::solve(&component.problem, &matrices, strategy)? else { return Ok(None) };
        component.variables.iter().zip(values).for_each(|(&variable, value)| model[variable as usize] = value);
    }
    choices.complete(&stripped, &mut model);
    check_model(cnf, &Request::default(), &model)?;
    Ok(Some(model))
}

/// Writes what unit propagation fixes into the model, and returns the rest unless it meets a conflict.
fn simplify(problem: Problem, model: &mut [bool]) -> Option<Problem> {
    if problem.constraints().all(|it| it.guards.len() + it.lits.len() > it.need as usize) {
        return Some(problem);
    }
    let mut propagator = Propagator::default();
    propagator.load(&problem).then(|| {
        propagator.trail.iter().for_each(|lit| model[lit.vidx()] = lit.is_pos());
        propagator.residue(&problem)
    })
}
