//! The tree of an exhaustive search, by look-ahead or by DPLL. Its open branches lie on one stack that any
//! thread may work from, and the share of it that is closed tells whether it is worth going on with.

use super::conflicts::Conflicts;
use super::look_ahead::{Domains, Expansion, Residue, Workspace};
use super::progress::Progress;
use super::propagator::Propagator;
use crate::sat::Problem;
use crate::sat::list::{Dpll, Step};
use crate::support::control::Cancel;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The literals of all open branches together. A tree that grows deeper than this allows is given up.
const MAX_STORED: usize = 10_000_000;
/// [`Dpll`] counts its work in units of this size.
const WORK_PER_DPLL_UNIT: u64 = 4;
/// Its nodes are too cheap to go on the stack one by one, so it does this many units at a time. Tests split at every node.
const DPLL_UNITS: u64 = if cfg!(test) { 1 } else { 25_000 };

enum Branch {
    Clauses(Residue),
    Choices(Domains),
    Dpll(Box<Dpll>),
}

impl Branch {
    fn size(&self) -> usize {
        match self {
            Self::Clauses(residue) => residue.size(),
            Self::Choices(domains) => domains.size(),
            Self::Dpll(_) => 0,
        }
    }

    /// What becomes of a branch that has this share of the tree, and the share that this closes.
    /// DPLL is split only if a branch `is_wanted`.
    fn expand(
        self,
        share: f64,
        is_wanted: bool,
        propagator: &mut Propagator,
        workspace: &mut Workspace,
    ) -> (Expansion<Self>, f64) {
        let expansion = match self {
            Self::Clauses(residue) => residue.expand(propagator).map(Self::Clauses),
            Self::Choices(domains) => domains.expand(workspace, &mut propagator.work).map(Self::Choices),
            Self::Dpll(dpll) => return Self::advance(dpll, is_wanted, &mut propagator.work),
        };
        let closed = if matches!(expansion, Expansion::Closed) { share } else { 0.0 };
        (expansion, closed)
    }

    /// DPLL keeps its own account of shares.
    fn advance(mut dpll: Box<Dpll>, is_wanted: bool, work: &mut u64) -> (Expansion<Self>, f64) {
        let (before, finished) = (dpll.work(), dpll.finished());
        let step = dpll.advance(before + DPLL_UNITS);
        *work += (dpll.work() - before) * WORK_PER_DPLL_UNIT;
        let closed = dpll.finished() - finished;
        let expansion = match step {
            Step::Model => Expansion::Model(dpll.model().collect()),
            Step::Done => Expansion::Closed,
            Step::Paused => {
                let spare = is_wanted.then(|| dpll.split_off()).flatten().map(Box::new);
                Expansion::Split(spare.into_iter().chain([dpll]).map(Self::Dpll).collect())
            }
        };
        (expansion, closed)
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

pub(super) struct Tree(Mutex<Frontier>);

impl Tree {
    pub(super) fn on_clauses(problem: &Problem) -> Self {
        Self::new(Branch::Clauses(Residue::new(problem.clone())))
    }

    /// `None` if a choice has too many options. A `clique` says that the conflicts are those of a colouring.
    pub(super) fn on_choices(conflicts: &Arc<Conflicts>, clique: Option<&[u32]>) -> Option<Self> {
        Domains::new(conflicts, clique).map(Branch::Choices).map(Self::new)
    }

    /// `None` if the problem is too large for it.
    pub(super) fn by_dpll(problem: &Problem) -> Option<Self> {
        Dpll::new(&problem.to_cnf()).map(Box::new).map(Branch::Dpll).map(Self::new)
    }

    fn new(root: Branch) -> Self {
        let mut frontier = Frontier::default();
        frontier.push(root, 1.0);
        Self(Mutex::new(frontier))
    }

    fn frontier(&self) -> MutexGuard<'_, Frontier> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn progress(&self) -> Progress {
        self.frontier().progress
    }

    /// Does about so much work. Gives the answer, a model or none, if that is enough.
    pub(super) fn advance(&self, work: u64, cancel: &Cancel) -> Option<Option<Vec<bool>>> {
        let (mut propagator, mut workspace) = (Propagator::default(), Workspace::default());
        while propagator.work < work && !cancel.is_cancelled() {
            let mut frontier = self.frontier();
            let Some((branch, share)) = frontier.take() else { return (frontier.taken == 0).then_some(None) };
            let is_wanted = frontier.open.is_empty();
            drop(frontier);
            let before = propagator.work;
            let (expansion, closed) = branch.expand(share, is_wanted, &mut propagator, &mut workspace);
            let mut frontier = self.frontier();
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
