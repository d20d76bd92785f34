//! Search without learning, which looks ahead before each split.
//!
//! On small instances with little structure, learnt clauses are long and useless, and choosing
//! splits with care wins by far. The open branches lie on one stack that any thread may work from,
//! and the share of the tree that is closed tells whether this search is worth going on with.

use super::problem::{Problem, code};
use super::propagator::Propagator;
use crate::control::Cancel;
use crate::sat::Lit;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// One variable in so many is tried at each node.
const CANDIDATE_RATIO: usize = 7;
const MIN_CANDIDATES: usize = 10;
/// What a forced literal adds to the tightening, where a new binary clause adds about 1.
const FORCED_WEIGHT: f32 = 0.1;

/// The problem at a node, and the literals fixed on the way there.
struct Node {
    problem: Problem,
    fixed: Vec<Lit>,
    parent: Option<Arc<Node>>,
}

struct Branch {
    problem: Arc<Node>,
    /// Of the whole tree.
    share: f64,
}

#[derive(Default)]
struct Frontier {
    open: Vec<Branch>,
    /// Branches that some thread is expanding.
    taken: usize,
    closed: f64,
    work: u64,
}

pub(super) struct Tree(Mutex<Frontier>);

enum Expansion {
    Closed,
    Model(Vec<bool>),
    /// The likelier one last.
    Split([Node; 2]),
}

impl Tree {
    pub(super) fn new(problem: Problem) -> Self {
        let root = Branch { problem: Arc::new(Node { problem, fixed: Vec::new(), parent: None }), share: 1.0 };
        Self(Mutex::new(Frontier { open: vec![root], ..Frontier::default() }))
    }

    fn frontier(&self) -> MutexGuard<'_, Frontier> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A guess at the work that is still to do.
    pub(super) fn remaining(&self) -> f64 {
        let frontier = self.frontier();
        frontier.work as f64 * (1.0 - frontier.closed) / frontier.closed.max(f64::MIN_POSITIVE)
    }

    /// Does about so much work. Gives the answer, a model or none, if that is enough.
    pub(super) fn advance(&self, work: u64, cancel: &Cancel) -> Option<Option<Vec<bool>>> {
        let mut propagator = Propagator::default();
        while propagator.work < work && !cancel.is_cancelled() {
            let mut frontier = self.frontier();
            let Some(Branch { problem, share }) = frontier.open.pop() else {
                return (frontier.taken == 0).then_some(None);
            };
            frontier.taken += 1;
            drop(frontier);
            let before = propagator.work;
            let expansion = expand(&mut propagator, &problem);
            let mut frontier = self.frontier();
            frontier.work += propagator.work - before;
            match expansion {
                // The branch stays taken, so that no other thread finds the tree exhausted.
                Expansion::Model(model) => return Some(Some(model)),
                Expansion::Closed => frontier.closed += share,
                Expansion::Split(nodes) => {
                    frontier.open.extend(nodes.map(|node| Branch { problem: Arc::new(node), share: share / 2.0 }))
                }
            }
            frontier.taken -= 1;
        }
        None
    }
}

fn expand(propagator: &mut Propagator, node: &Arc<Node>) -> Expansion {
    let problem = &node.problem;
    if !propagator.load(problem) {
        return Expansion::Closed;
    }
    if problem.len() == 0 {
        let mut model = vec![false; problem.variables];
        let path = std::iter::successors(Some(node), |node| node.parent.as_ref());
        path.flat_map(|node| &node.fixed).for_each(|lit| model[lit.vidx()] = lit.is_pos());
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
        let fixed = propagator.trail.clone();
        propagator.undo(level);
        Node { problem: rest, fixed, parent: Some(Arc::clone(node)) }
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
