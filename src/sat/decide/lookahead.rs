//! Choosing the variable to split on, by trying some both ways.

use super::problem::{Problem, code};
use super::propagator::Propagator;
use crate::sat::Lit;

/// One variable in so many is tried at each node.
const CANDIDATE_RATIO: usize = 7;
const MIN_CANDIDATES: usize = 10;
/// What a forced literal adds to the tightening, where a new binary clause adds about 1.
const FORCED_WEIGHT: f32 = 0.1;

/// The side of a good split that tightens more, or `None` if the problem has no model. Literals that
/// fail stay refuted on the trail. The problem is loaded, and has a constraint.
pub(super) fn best_split(propagator: &mut Propagator, problem: &Problem) -> Option<Lit> {
    propagator.weigh();
    let candidates = candidates(propagator, problem);
    look_ahead(propagator, problem, &candidates)
}

/// The variables that look most constraining on both sides. There is at least one.
fn candidates(propagator: &Propagator, problem: &Problem) -> Vec<Lit> {
    let weight = |lit: Lit| propagator.weights[code(lit)];
    let lits = (0..problem.variables as u32).map(Lit::positive).filter(|&lit| weight(lit) + weight(!lit) > 0.0);
    let mut rated: Vec<(f32, Lit)> = lits.map(|lit| (mix(weight(lit), weight(!lit)), lit)).collect();
    let best_first = |one: &(f32, Lit), other: &(f32, Lit)| other.0.total_cmp(&one.0);
    let count = (rated.len() / CANDIDATE_RATIO).max(MIN_CANDIDATES);
    if count < rated.len() {
        rated.select_nth_unstable_by(count, best_first);
        rated.truncate(count);
    }
    rated.sort_unstable_by(best_first);
    rated.into_iter().map(|(_, lit)| lit).collect()
}

/// A split is good when both sides tighten much.
fn mix(one: f32, other: f32) -> f32 {
    (one + 0.1) * (other + 0.1)
}

/// Tries each candidate both ways and fixes those that fail one way. Returns the literal of the
/// best split that tightens more, or `None` if some candidate fails both ways.
fn look_ahead(propagator: &mut Propagator, problem: &Problem, candidates: &[Lit]) -> Option<Lit> {
    let mut scores = vec![(0.0, candidates[0]); candidates.len()];
    let mut untried = candidates.len();
    for (at, &lit) in candidates.iter().enumerate().cycle() {
        if untried == 0 {
            break;
        }
        untried -= 1;
        scores[at] = (-1.0, lit);
        if propagator.value(lit).is_some() {
            continue;
        }
        let positive = probe(propagator, problem, lit);
        match (positive, positive.and_then(|_| probe(propagator, problem, !lit))) {
            (Some(one), Some(other)) => scores[at] = (mix(one, other), if one > other { lit } else { !lit }),
            _ if propagator.assume(problem, if positive.is_some() { lit } else { !lit }) => {
                untried = candidates.len() - 1
            }
            _ => return None,
        }
    }
    scores.into_iter().max_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, lit)| lit)
}

fn probe(propagator: &mut Propagator, problem: &Problem, lit: Lit) -> Option<f32> {
    let level = propagator.trail.len();
    propagator.tightening = 0.0;
    let consistent = propagator.assume(problem, lit);
    let forced = (propagator.trail.len() - level) as f32;
    propagator.undo(level);
    consistent.then_some(propagator.tightening + forced * FORCED_WEIGHT)
}
