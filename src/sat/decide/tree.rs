//! Search without learning, which looks ahead before each split.
//!
//! On small instances with little structure, learnt clauses are long and useless, and choosing
//! splits with care wins by far. The open branches lie on one stack that any thread may work from,
//! and the share of the tree that is closed tells whether this search is worth going on with.

use super::lookahead::Residue;
use super::narrowing::Narrowed;
use super::problem::Problem;
use super::propagator::Propagator;
use crate::support::control::Cancel;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The literals of all open branches together. A tree that grows deeper than this allows is given up.
const MAX_STORED: usize = 10_000_000;

pub(super) enum Expansion<T> {
    Closed,
    Model(Vec<bool>),
    /// The likeliest part last.
    Split(Vec<T>),
}

impl<T> Expansion<T> {
    fn map<U>(self, wrap: impl Fn(T) -> U) -> Expansion<U> {
        match self {
            Self::Split(parts) if !parts.is_empty() => Expansion::Split(parts.into_iter().map(wrap).collect()),
            Self::Closed | Self::Split(_) => Expansion::Closed,
            Self::Model(model) => Expansion::Model(model),
        }
    }
}

enum Branch {
    Clauses(Residue),
    Choices(Narrowed),
}

impl Branch {
    fn size(&self) -> usize {
        match self {
            Self::Clauses(residue) => residue.size(),
            Self::Choices(narrowed) => narrowed.size(),
        }
    }

    fn expand(self, propagator: &mut Propagator) -> Expansion<Self> {
        match self {
            Self::Clauses(residue) => residue.expand(propagator).map(Self::Clauses),
            Self::Choices(narrowed) => narrowed.expand(&mut propagator.work).map(Self::Choices),
        }
    }
}

#[derive(Default)]
struct Frontier {
    /// Each with its share of the whole tree.
    open: Vec<(Branch, f64)>,
    stored: usize,
    /// Branches that are neither open nor closed: being expanded, or given up.
    taken: usize,
    closed: f64,
    work: u64,
}

impl Frontier {
    fn push(&mut self, branch: Branch, share: f64) {
        self.stored += branch.size();
        self.open.push((branch, share));
    }

    fn take(&mut self) -> Option<(Branch, f64)> {
        if self.stored > MAX_STORED {
            self.taken += self.open.drain(..).count();
        }
        let (branch, share) = self.open.pop()?;
        self.stored -= branch.size();
        self.taken += 1;
        Some((branch, share))
    }
}

pub(super) struct Tree(Mutex<Frontier>);

impl Tree {
    /// Searches `narrowest`, which is `problem` with any further constraints after its own.
    pub(super) fn new(problem: &Problem, narrowest: &Problem) -> Self {
        let clauses = || Branch::Clauses(Residue::new(narrowest.clone()));
        let mut frontier = Frontier::default();
        frontier.push(Narrowed::new(problem, narrowest).map_or_else(clauses, Branch::Choices), 1.0);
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
            let Some((branch, share)) = frontier.take() else { return (frontier.taken == 0).then_some(None) };
            drop(frontier);
            let before = propagator.work;
            let expansion = branch.expand(&mut propagator);
            let mut frontier = self.frontier();
            frontier.work += propagator.work - before;
            match expansion {
                // The branch stays taken, so that no other thread finds the tree exhausted.
                Expansion::Model(model) => return Some(Some(model)),
                Expansion::Closed => frontier.closed += share,
                Expansion::Split(branches) => {
                    let share = share / branches.len() as f64;
                    branches.into_iter().for_each(|branch| frontier.push(branch, share));
                }
            }
            frontier.taken -= 1;
        }
        None
    }
}
