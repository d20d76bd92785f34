//! The searches that one thread can run, each for a given amount of work. None is set up before its first turn.
//!
//! A unit of work is about one visit to a literal. Turns are measured in work, not time, so on one
//! thread every run is the same.

use super::look_ahead::Tree;
use super::probsat::ProbSat;
use super::progress::Progress;
use super::tabu::Tabu;
use super::task::{Decision, Task};
#[cfg(feature = "cadical")]
use crate::sat::kissat;
use crate::sat::list::{Dpll, Step};
use crate::sat::solver::Tuning;
use crate::sat::{Answer, Cnf, Request, Solver};
use crate::support::control::Cancel;
use crate::support::error::Result;
use std::ops::ControlFlow::{self, Break, Continue};

/// A conflict costs about this much, and one more for so many literals of the problem, up to a limit.
const WORK_PER_CONFLICT: u64 = 4000;
const LITERALS_PER_WORK: usize = 4;
const MAX_WORK_PER_CONFLICT: u64 = 30_000;
/// Local search checks for cancellation after this much work.
const BETWEEN_CHECKS: u64 = 200_000;

/// [`Dpll`] counts its work in units of this size.
const WORK_PER_DPLL_UNIT: u64 = 4;

/// A turn breaks with the answer or an error.
pub(super) type Turn = ControlFlow<Result<Decision>>;

enum Local<'t> {
    Tabu(Tabu<'t>),
    ProbSat(ProbSat),
}

pub(super) struct Searches<'t> {
    pub(super) task: &'t Task,
    pub(super) tree: Option<&'t Tree>,
    pub(super) cancel: &'t Cancel,
    seed: u64,
    local: Option<Local<'t>>,
    /// Inside is `None` if the problem does not suit it.
    dpll: Option<Option<(Dpll, Progress)>>,
    incremental: Option<(Cnf, Solver)>,
}

impl<'t> Searches<'t> {
    pub(super) fn new(task: &'t Task, tree: Option<&'t Tree>, seed: u64, cancel: &'t Cancel) -> Self {
        Self { task, tree, cancel, seed, local: None, dpll: None, incremental: None }
    }

    fn conclude(&self, decision: Option<Decision>) -> Turn {
        match (decision, self.cancel.check()) {
            (Some(decision), _) => Break(Ok(decision)),
            (None, Err(error)) => Break(Err(error)),
            (None, Ok(())) => Continue(()),
        }
    }

    fn answered(&self, answer: Answer) -> Turn {
        self.conclude((answer != Answer::Undecided).then(|| answer.into_model()))
    }

    pub(super) fn local_search(&mut self, work: u64) -> Turn {
        let local = self.local.get_or_insert_with(|| match &self.task.conflicts {
            Some(conflicts) => Local::Tabu(Tabu::new(conflicts, self.seed)),
            None => Local::ProbSat(ProbSat::new(self.task.unbroken().to_cnf(), self.seed)),
        });
        let mut steps = (0..work.div_ceil(BETWEEN_CHECKS)).take_while(|_| !self.cancel.is_cancelled());
        let model = steps.find_map(|_| match local {
            Local::Tabu(tabu) => tabu.advance(BETWEEN_CHECKS),
            Local::ProbSat(probsat) => probsat.advance(BETWEEN_CHECKS),
        });
        self.conclude(model.map(Some))
    }

    /// Frees the memory of local search.
    pub(super) fn end_local_search(&mut self) {
        self.local = None;
    }

    pub(super) fn look_ahead(&self, work: u64) -> Turn {
        self.conclude(self.tree.and_then(|tree| tree.advance(work, self.cancel)))
    }

    pub(super) fn dpll(&mut self, work: u64) -> Turn {
        let start = || self.task.dpll().map(|dpll| (dpll, Progress::default()));
        let Some((dpll, progress)) = self.dpll.get_or_insert_with(start) else { return Continue(()) };
        for _ in (0..work.div_ceil(BETWEEN_CHECKS)).take_while(|_| !self.cancel.is_cancelled()) {
            let (before, finished) = (dpll.work(), dpll.finished());
            match dpll.advance(before + BETWEEN_CHECKS / WORK_PER_DPLL_UNIT) {
                Step::Model => return Break(Ok(Some(dpll.model().collect()))),
                Step::Done => return Break(Ok(None)),
                Step::Paused => progress.note((dpll.work() - before) * WORK_PER_DPLL_UNIT, dpll.finished() - finished),
            }
        }
        self.conclude(None)
    }

    /// Of look-ahead and of DPLL, where they run.
    pub(super) fn progress(&self) -> [Option<Progress>; 2] {
        [self.tree.map(Tree::progress), self.dpll.as_ref().and_then(Option::as_ref).map(|&(_, progress)| progress)]
    }

    /// CDCL that goes on where it stopped. A solver that keeps no budgets runs to the end.
    pub(super) fn resumable_cdcl(&mut self, work: u64, unbroken: bool) -> Turn {
        let problem = if unbroken { self.task.unbroken() } else { &self.task.problem };
        let (cnf, solver) =
            self.incremental.get_or_insert_with(|| (problem.to_cnf(), Solver::steady(self.seed, self.cancel)));
        let cost = MAX_WORK_PER_CONFLICT.min(WORK_PER_CONFLICT + (problem.size() / LITERALS_PER_WORK) as u64);
        let budget = Some(work.div_ceil(cost).try_into().unwrap_or(u32::MAX));
        match solver.solve(cnf, &Request { budget, ..Request::default() }) {
            Ok(answer) => self.answered(answer),
            Err(error) => Break(Err(error)),
        }
    }

    /// CDCL from scratch, until the conflicts run out or it should `give_way`.
    #[cfg(feature = "cadical")]
    pub(super) fn fresh_cdcl(
        &mut self,
        tuning: Tuning,
        conflicts: Option<u32>,
        give_way: impl Fn() -> bool + Sync,
    ) -> Turn {
        self.incremental = None;
        let cancel = self.cancel;
        self.answered(kissat::solve(&self.task.problem, tuning, self.seed, conflicts, &|| {
            cancel.is_cancelled() || give_way()
        }))
    }

    /// varisat cannot stop early, so it sits out a limited run, and never gives way.
    #[cfg(not(feature = "cadical"))]
    pub(super) fn fresh_cdcl(&mut self, _: Tuning, conflicts: Option<u32>, _: impl Fn() -> bool + Sync) -> Turn {
        if conflicts.is_some() { Continue(()) } else { self.resumable_cdcl(u64::MAX, false) }
    }
}
