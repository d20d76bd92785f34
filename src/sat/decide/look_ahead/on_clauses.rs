//! Look-ahead for any problem: choosing the variable to split on, by trying some both ways.

use super::probing::{Expansion, Probed, best_rated, probe_all};
use crate::sat::Lit;
use crate::sat::decide::propagator::Propagator;
use crate::sat::problem::{Problem, code};

/// One variable in so many is tried at each node.
const CANDIDATE_RATIO: usize = 7;
const MIN_CANDIDATES: usize = 10;
/// What a forced literal adds to the tightening, where a new binary clause adds about 1.
const FORCED_WEIGHT: f32 = 0.1;

/// What is left of a problem under the literals that were fixed on the way here.
pub(in crate::sat::decide) struct Residue {
    problem: Problem,
    fixed: Vec<Lit>,
}

impl Residue {
    pub(in crate::sat::decide) fn new(problem: Problem) -> Self {
        Self { problem, fixed: Vec::new() }
    }

    pub(in crate::sat::decide) fn size(&self) -> usize {
        self.problem.size() + self.fixed.len()
    }

    pub(in crate::sat::decide) fn expand(&self, propagator: &mut Propagator) -> Expansion<Self> {
        let problem = &self.problem;
        if !propagator.load(problem) {
            return Expansion::Closed;
        }
        if problem.len() == 0 {
            let mut model = vec![false; problem.variables];
            self.fixed.iter().for_each(|lit| model[lit.vidx()] = lit.is_pos());
            return Expansion::Model(model);
        }
        let Some(best) = best_split(propagator, problem) else { return Expansion::Closed };
        let level = propagator.trail.len();
        let child = |lit: Lit| {
            let child = propagator.assume(problem, lit).then(|| Self {
                problem: propagator.residue(problem),
                fixed: [&self.fixed[..], &propagator.trail].concat(),
            });
            propagator.undo(level);
            child
        };
        Expansion::Split([best, !best].into_iter().filter_map(child).collect())
    }
}

/// The side of a good split that tightens more, or `None` if the problem has no model. Literals that
/// fail stay refuted on the trail. The problem is loaded, and has a constraint.
pub(in crate::sat::decide) fn best_split(propagator: &mut Propagator, problem: &Problem) -> Option<Lit> {
    propagator.weigh();
    let candidates = candidates(propagator, problem);
    look_ahead(propagator, problem, &candidates)
}

/// The variables that look most constraining on both sides. There is at least one.
fn candidates(propagator: &Propagator, problem: &Problem) -> Vec<Lit> {
    let weight = |lit: Lit| propagator.weights[code(lit)];
    let lits = (0..problem.variables as u32).map(Lit::positive).filter(|&lit| weight(lit) + weight(!lit) > 0.0);
    best_rated(lits.map(|lit| (mix(weight(lit), weight(!lit)), lit)).collect(), CANDIDATE_RATIO, MIN_CANDIDATES)
}

/// A split is good when both sides tighten much.
fn mix(one: f32, other: f32) -> f32 {
    (one + 0.1) * (other + 0.1)
}

/// Tries each candidate both ways and fixes those that fail one way. Returns the literal of the
/// best split that tightens more, or `None` if some candidate fails both ways.
fn look_ahead(propagator: &mut Propagator, problem: &Problem, candidates: &[Lit]) -> Option<Lit> {
    let mut scores = vec![(0.0, candidates[0]); candidates.len()];
    probe_all(candidates.len(), |at| {
        let lit = candidates[at];
        scores[at] = (-1.0, lit);
        if propagator.value(lit).is_some() {
            return Probed::Nothing;
        }
        let positive = probe(propagator, problem, lit);
        match (positive, positive.and_then(|_| probe(propagator, problem, !lit))) {
            (Some(one), Some(other)) => {
                scores[at] = (mix(one, other), if one > other { lit } else { !lit });
                Probed::Nothing
            }
            _ if propagator.assume(problem, if positive.is_some() { lit } else { !lit }) => Probed::Failure,
            _ => Probed::NoModel,
        }
    })?;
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
