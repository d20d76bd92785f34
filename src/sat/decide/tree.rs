//! Search without learning, which looks ahead before each split.
//!
//! On small instances with little structure, learnt clauses are long and useless, and choosing
//! splits with care wins by far. The open branches lie on one stack that any thread may work from,
//! and the share of the tree that is closed tells whether this search is worth going on with.

use super::lookahead::best_split;
use super::problem::Problem;
use super::propagator::Propagator;
use crate::control::Cancel;
use crate::sat::Lit;
use std::sync::{Mutex, MutexGuard, PoisonError};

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
    let Some(best) = best_split(propagator, problem) else { return Expansion::Closed };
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
