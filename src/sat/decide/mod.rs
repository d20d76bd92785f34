//! One satisfiability question, with every technique that keeps the answer.
//!
//! The problem is propagated, stripped of pure literals and of choices that can be made last, and split into
//! components. Each of those goes to a portfolio of searches, unless it is a colouring that its
//! graph settles. Whatever model comes back is checked against the problem as it was given.

mod choices;
mod colouring;
mod components;
mod conflicts;
pub(crate) mod cubes;
mod eviction;
mod local_search;
mod look_ahead;
mod portfolio;
mod probsat;
mod progress;
mod propagator;
mod pure;
mod schedule;
mod searches;
mod strategy;
mod symmetry;
mod tabu;
mod task;
#[cfg(test)]
mod tests;
mod tree;
mod weighting;

pub(crate) use colouring::most_switches;
pub(crate) use strategy::Strategy;
pub(crate) use symmetry::Matrix;
pub(crate) use weighting::favour;

use super::Problem;
use super::cnf::require_small;
use super::solver::wrong_model;
use crate::support::error::Result;
use choices::Choices;
use components::Rows;
use conflicts::Conflicts;
use propagator::Propagator;
use std::borrow::Cow;
use std::cell::LazyCell;
use std::sync::Arc;
use task::{Decision, LARGE, Task};

/// Components with fewer literals than this are solved together.
const SMALL_COMPONENT: usize = 400;
/// Choices are few if there are more than so many variables for each.
const FEW_CHOICES: usize = 200;

/// A model, if there is one. `symmetries` is called only if a search needs them.
pub(crate) fn decide(
    problem: Problem,
    symmetries: &dyn Fn() -> Vec<Matrix>,
    strategy: &Strategy<'_>,
) -> Result<Decision> {
    require_small(problem.variables, problem.size())?;
    strategy.cancel.check()?;
    if problem.constraints().any(|constraint| constraint.all().next().is_none()) {
        return Ok(None);
    }
    let problem = Arc::new(problem);
    let choices = Choices::new(&problem);
    let colouring = strategy.symmetry.then(|| colouring::recognise(&choices)).flatten();
    // Without choices little is stripped, and a solver propagates and meets components at less cost than copies of the problem.
    let is_best_left_whole = problem.size() > LARGE && choices.len() * FEW_CHOICES < problem.variables;
    drop(choices);
    let model = match colouring {
        Some(colouring) => colouring::solve(&colouring, strategy)?,
        None if is_best_left_whole => search(Arc::clone(&problem), None, symmetries, strategy)?,
        None => solve_in_parts(&problem, symmetries, strategy)?,
    };
    match model {
        Some(model) if !problem.is_satisfied_by(&model) => Err(wrong_model()),
        model => Ok(model),
    }
}

fn solve_in_parts(
    problem: &Problem,
    symmetries: &dyn Fn() -> Vec<Matrix>,
    strategy: &Strategy<'_>,
) -> Result<Decision> {
    let mut model = vec![false; problem.variables];
    let Some(residue) = propagate(problem, &mut model) else { return Ok(None) };
    let residue = if strategy.stripping { pure::eliminate(residue, &mut model) } else { residue };
    let small = if strategy.components { SMALL_COMPONENT } else { usize::MAX };
    let choices = Choices::new(&residue);
    let stripped = if strategy.stripping { choices.strip() } else { Vec::new() };
    let parts = components::split(&choices.without(&stripped), small);
    let rows = LazyCell::new(|| Rows::new(symmetries()));
    for components::Component { problem, variables } in parts {
        let Some(values) = solve_part(problem, &|| rows.within(&variables), strategy)? else { return Ok(None) };
        variables.iter().zip(values).for_each(|(&variable, value)| model[variable as usize] = value);
    }
    choices.complete(&stripped, &mut model);
    Ok(Some(model))
}

fn solve_part(problem: Problem, symmetries: &dyn Fn() -> Vec<Matrix>, strategy: &Strategy<'_>) -> Result<Decision> {
    if let Some(decision) = portfolio::first_attempt(&problem, strategy)? {
        return Ok(decision);
    }
    let choices = Choices::new(&problem);
    if let Some(colouring) = strategy.symmetry.then(|| colouring::recognise(&choices)).flatten() {
        return colouring::solve(&colouring, strategy);
    }
    let conflicts = choices.conflicts();
    search(Arc::new(problem), conflicts, symmetries, strategy)
}

fn search(
    problem: Arc<Problem>,
    conflicts: Option<Conflicts>,
    symmetries: &dyn Fn() -> Vec<Matrix>,
    strategy: &Strategy<'_>,
) -> Result<Decision> {
    let (variables, mut matrices) = (problem.variables, if strategy.symmetry { symmetries() } else { Vec::new() });
    matrices.retain(|matrix| !matrix.is_empty());
    let (problem, unbroken) = match &matrices[..] {
        [] => (problem, None),
        _ => (Arc::new(symmetry::break_symmetries(&problem, &matrices, strategy.cancel)), Some(problem)),
    };
    let mut model =
        portfolio::solve(Task { problem, unbroken, conflicts: conflicts.map(Arc::new), clique: None }, strategy)?;
    model.iter_mut().for_each(|model| model.truncate(variables));
    Ok(model)
}

/// Writes what unit propagation fixes into the model, and returns the rest unless it meets a conflict.
fn propagate<'p>(problem: &'p Problem, model: &mut [bool]) -> Option<Cow<'p, Problem>> {
    if problem.constraints().all(|it| it.guards.len() + it.lits.len() > it.need as usize) {
        return Some(Cow::Borrowed(problem));
    }
    let mut propagator = Propagator::default();
    propagator.load(problem).then(|| {
        propagator.trail.iter().for_each(|lit| model[lit.vidx()] = lit.is_pos());
        Cow::Owned(propagator.residue(problem))
    })
}
