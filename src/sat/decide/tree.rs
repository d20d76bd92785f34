//! Search without learning, which looks ahead before each split.
//!
//! On small instances with little structure, learnt clauses are long and useless, and choosing
//! splits with care wins by far. The open branches lie on one stack that any thread may work from,
//! and the share of the tree that is closed tells whether this search is worth going on with.

use super::problem::{Problem, code};
use super::propagator::Propagator;
use crate::control::Cancel;
use crate::sat::Lit;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// One variable in so many is tried at each node.
const CANDIDATE_RATIO: usize = 7;
const MIN_CANDIDATES: usize = 10;
/// What a forced literal adds to the tightening, where a new binary clause adds about 1.
const FORCED_WEIGHT: f32 = 0.1;

/// The literals of all open branches together. A tree that grows deeper than this allows is given up.
const MAX_STORED: usize = 10_000_000;

struct Branch {
    /// What is left under the literals that were fixed on the way here.
    problem: Problem,
    fixed: Vec<Lit>,
    /// Of the whole tree.
    share: f64,
}

impl Branch {
    fn size(&self) -> usize {
        self.problem.size() + self.fixed.len()
    }
}

#[derive(Default)]
struct Frontier {
    open: Vec<Branch>,
    stored: usize,
    /// Branches that are neither open nor closed: being expanded, or given up.
    taken: usize,
    closed: f64,
    work: u64,
}

impl Frontier {
    fn push(&mut self, branch: Branch) {
        self.stored += branch.size();
        self.open.push(branch);
    }

    fn take(&mut self) -> Option<Branch> {
        if self.stored > MAX_STORED {
            self.taken += self.open.drain(..).count();
        }
        let branch = self.open.pop()?;
        self.stored -= branch.size();
        self.taken += 1;
        Some(branch)
    }
}

pub(super) struct Tree(Mutex<Frontier>);

enum Expansion {
    Closed,
    Model(Vec<bool>),
    /// The likelier one last.
    Split([Branch; 2]),
}

impl Tree {
    pub(super) fn new(problem: Problem) -> Self {
        let mut frontier = Frontier::default();
        frontier.push(Branch { problem, fixed: Vec::new(), share: 1.0 });
        Self(Mutex::new(frontier))
    }

    fn frontier(&self) -> MutexGuard<'_, Frontier> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A guess at the work that is still to do.
    pub(super) fn remaining(&self) -> f64 {
        let frontier = self.frontier();
        (frontier.work + 1) as f64 * (1.0 - frontier.closed) / frontier.closed
    }

    /// Does about so much work. Gives the answer, a model or none, if that is enough.
    pub(super) fn advance(&self, work: u64, cancel: &Cancel) -> Option<Option<Vec<bool>>> {
        let mut propagator = Propagator::default();
        while propagator.work < work && !cancel.is_cancelled() {
            let mut frontier = self.frontier();
            let Some(branch) = frontier.take() else { return (frontier.taken == 0).then_some(None) };
            drop(frontier);
            let before = propagator.work;
            let expansion = expand(&mut propagator, &branch);
            let mut frontier = self.frontier();
            frontier.work += propagator.work - before;
            match expansion {
                // The branch stays taken, so that no other thread finds the tree exhausted.
                Expansion::Model(model) => return Some(Some(model)),
                Expansion::Closed => frontier.closed += branch.share,
                Expansion::Split(branches) => branches.into_iter().for_each(|branch| frontier.push(branch)),
            }
            frontier.taken -= 1;
        }
        None
    }
}

fn expand(propagator: &mut Propagator, branch: &Branch) -> Expansion {
    let problem = &branch.problem;
    if !propagator.load(problem) {
        return Expansion::Closed;
    }
    if problem.len() == 0 {
        let mut model = vec![false; problem.variables];
        branch.fixed.iter().for_each(|lit| model[lit.vidx()] = lit.is_pos());
        return Expansion::Model(model);
    }
    propagator.weigh();
    let candidates = candidates(propagator, problem);
    let Some(best) = look_ahead(propagator, problem, &candidates) else { return Expansion::Closed };
    let level = propagator.trail.len();
    let mut child = |lit: Lit| {
        let consistent = propagator.assume(problem, lit);
        let mut rest = if consistent { propagator.residue(problem) } else { Problem::new(problem.variables) };
        if !consistent {
            rest.add_clause([]);
        }
        let fixed = [&branch.fixed[..], &propagator.trail].concat();
        propagator.undo(level);
        Branch { problem: rest, fixed, share: branch.share / 2.0 }
    };
    Expansion::Split([child(best), child(!best)])
}

/// The variables that look most constraining on both sides. There is at least one.
fn candidates(propagator: &Propagator, problem: &Problem) -> Vec<Lit> {
    let weight = |lit: Lit| propagator.weights[code(lit)];
    let lits = (0..problem.variables as u32).map(Lit::positive).filter(|&lit| weight(lit) + weight(!lit) > 0.0);
    let mut rated: Vec<(f32, Lit)> = lits.map(|lit| (mix(weight(lit), weight(!lit)), lit)).collect();
    rated.sort_unstable_by(|one, other| other.0.total_cmp(&one.0));
    rated.truncate((rated.len() / CANDIDATE_RATIO).max(MIN_CANDIDATES));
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
