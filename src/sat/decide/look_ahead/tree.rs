//! The tree of a look-ahead search. Its open branches lie on one stack that any thread may work
//! from, and the share of it that is closed tells whether it is worth going on with.

use super::on_choices::Domains;
use super::on_clauses::Residue;
use super::probing::Expansion;
use crate::sat::Problem;
use crate::sat::decide::conflicts::Conflicts;
use crate::sat::decide::progress::Progress;
use crate::sat::decide::propagator::Propagator;
use crate::support::control::Cancel;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The literals of all open branches together. A tree that grows deeper than this allows is given up.
const MAX_STORED: usize = 10_000_000;

enum Branch {
    Clauses(Residue),
    Choices(Domains),
}

impl Branch {
    fn size(&self) -> usize {
        match self {
            Self::Clauses(residue) => residue.size(),
            Self::Choices(domains) => domains.size(),
        }
    }

    fn expand(self, propagator: &mut Propagator) -> Expansion<Self> {
        match self {
            Self::Clauses(residue) => residue.expand(propagator).map(Self::Clauses),
            Self::Choices(domains) => domains.expand(&mut propagator.work).map(Self::Choices),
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
    progress: Progress,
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

pub(in crate::sat::decide) struct Tree(Mutex<Frontier>);

impl Tree {
    pub(in crate::sat::decide) fn on_clauses(problem: &Problem) -> Self {
        Self::new(Branch::Clauses(Residue::new(problem.clone())))
    }

    /// `None` if a choice has too many options. A `clique` says that the conflicts are those of a colouring.
    pub(in crate::sat::decide) fn on_choices(conflicts: &Arc<Conflicts>, clique: Option<&[u32]>) -> Option<Self> {
        Domains::new(conflicts, clique).map(Branch::Choices).map(Self::new)
    }

    fn new(root: Branch) -> Self {
        let mut frontier = Frontier::default();
        frontier.push(root, 1.0);
        Self(Mutex::new(frontier))
    }

    fn frontier(&self) -> MutexGuard<'_, Frontier> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(in crate::sat::decide) fn progress(&self) -> Progress {
        self.frontier().progress
    }

    /// Does about so much work. Gives the answer, a model or none, if that is enough.
    pub(in crate::sat::decide) fn advance(&self, work: u64, cancel: &Cancel) -> Option<Option<Vec<bool>>> {
        let mut propagator = Propagator::default();
        while propagator.work < work && !cancel.is_cancelled() {
            let mut frontier = self.frontier();
            let Some((branch, share)) = frontier.take() else { return (frontier.taken == 0).then_some(None) };
            drop(frontier);
            let before = propagator.work;
            let expansion = branch.expand(&mut propagator);
            let mut frontier = self.frontier();
            let closed = if matches!(expansion, Expansion::Closed) { share } else { 0.0 };
            frontier.progress.note(propagator.work - before, closed);
            match expansion {
                // The branch stays taken, so that no other thread finds the tree exhausted.
                Expansion::Model(model) => return Some(Some(model)),
                Expansion::Closed => {}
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
