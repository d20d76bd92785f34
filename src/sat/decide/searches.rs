//! The searches that one thread can run, each for a given amount of work. None is set up before its first turn.
//!
//! A unit of work is about one visit to a literal. Turns are measured in work, not time, so on one
//! thread every run is the same.

use super::local_search::LocalSearch;
use super::probsat::ProbSat;
use super::task::{Decision, Task};
use super::tree::Tree;
#[cfg(feature = "cadical")]
use crate::sat::kissat;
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

/// A turn breaks with the answer or an error.
pub(super) type Turn = ControlFlow<Result<Decision>>;

enum Local<'t> {
    Choices(Box<LocalSearch<'t>>),
    Clauses(Box<ProbSat>),
}

pub(super) struct Searches<'t> {
    pub(super) task: &'t Task,
    pub(super) cancel: &'t Cancel,
    seed: u64,
    local: Option<Local<'t>>,
    incremental: Option<(Cnf, Solver)>,
}

impl<'t> Searches<'t> {
    pub(super) fn new(task: &'t Task, seed: u64, cancel: &'t Cancel) -> Self {
        Self { task, cancel, seed, local: None, incremental: None }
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
            Some(conflicts) => Local::Choices(Box::new(LocalSearch::new(conflicts, self.seed))),
            None => Local::Clauses(Box::new(ProbSat::new(self.task.unbroken().to_cnf(), self.seed))),
        });
        let mut steps = (0..work.div_ceil(BETWEEN_CHECKS)).take_while(|_| !self.cancel.is_cancelled());
        let model = steps.find_map(|_| match local {
            Local::Choices(search) => search.advance(BETWEEN_CHECKS),
            Local::Clauses(probsat) => probsat.advance(BETWEEN_CHECKS),
        });
        self.conclude(model.map(Some))
    }

    /// Frees the memory of local search.
    pub(super) fn end_local_search(&mut self) {
        self.local = None;
    }

    pub(super) fn exhaust(&self, tree: &Tree, work: u64) -> Turn {
        self.conclude(tree.advance(work, self.cancel))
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
