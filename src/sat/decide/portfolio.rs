//! A parallel portfolio: different searches run on one problem, and the first answer stands.
//!
//! The threads share the task and the trees of the exhaustive searches, and no learnt clauses. Nobody waits for
//! those that lose: they are told to stop, and free their memory in their own time.

use super::schedule::{Roster, explore, learn};
use super::searches::{Searches, Turn};
use super::strategy::Strategy;
use super::task::{Decision, Task};
use super::tree::Tree;
use crate::sat::solver::Tuning;
use crate::sat::{Answer, Backend, Problem, Request, Solver};
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// The conflicts, or else the work of look-ahead, that are tried before anything else is set up.
const FIRST_CONFLICTS: u32 = 100;
const FIRST_WORK: u64 = 300_000;
/// Larger problems skip that attempt, since loading them twice would cost more than it saves.
const MAX_FIRST_SIZE: usize = 10_000;
const MAX_THREADS: usize = 16;
/// Each thread has its own copy of the clauses. Beyond the first two, they hold at most so many literals together.
const MAX_COPIED_SIZE: usize = 20_000_000;
/// Two threads start at once, and the others only if the problem outlasts this.
const PATIENCE: Duration = Duration::from_millis(50);
/// Of the threads that learn clauses, in turn.
const TUNINGS: [Tuning; 4] = [Tuning::Default, Tuning::Focused, Tuning::Stable, Tuning::Plain];

/// The answer, if it is so easy that it should pay for no threads and no symmetries.
pub(super) fn first_attempt(problem: &Problem, strategy: &Strategy<'_>) -> Result<Option<Decision>> {
    if *strategy.backend != Backend::Auto || problem.size() > MAX_FIRST_SIZE {
        return Ok(None);
    }
    if !Solver::KEEPS_BUDGETS {
        return Ok(strategy
            .look_ahead
            .then(|| Tree::on_clauses(problem).advance(FIRST_WORK, strategy.cancel))
            .flatten());
    }
    let request = Request { budget: Some(FIRST_CONFLICTS), ..Request::default() };
    let answer = Solver::new(strategy.backend, strategy.seed, strategy.cancel)?.solve(&problem.to_cnf(), &request)?;
    Ok((answer != Answer::Undecided).then(|| answer.into_model()))
}

/// A back end that was asked for by name runs alone.
pub(super) fn solve(task: Task, strategy: &Strategy<'_>) -> Result<Decision> {
    let &Strategy { backend, seed, cancel, .. } = strategy;
    match backend {
        Backend::Auto => {}
        Backend::Kissat if cfg!(feature = "cadical") => {
            return outcome(learn(&mut Searches::new(&task, seed, cancel), &[], Tuning::Default));
        }
        _ => {
            return Ok(Solver::new(backend, seed, cancel)?
                .solve(&task.problem.to_cnf(), &Request::default())?
                .into_model());
        }
    }
    let trees =
        if strategy.look_ahead { [task.tree(), task.dpll()].into_iter().flatten().collect() } else { Vec::new() };
    let roster = Roster { local_search: strategy.local_search, alone: strategy.threads <= 1 };
    if roster.alone {
        return outcome(explore(&mut Searches::new(&task, seed, cancel), &trees, roster));
    }
    race(task, trees, roster, strategy)
}

fn outcome(last: Turn) -> Result<Decision> {
    last.break_value().unwrap_or_else(|| Err(Error::limit("the SAT solver gave no answer")))
}

/// Stops the threads however the race ends.
struct StopOnDrop(Cancel);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// Thread 1 explores, and the others learn clauses.
fn race(task: Task, trees: Vec<Tree>, roster: Roster, strategy: &Strategy<'_>) -> Result<Decision> {
    let threads = strategy.threads.min(MAX_THREADS).min(2 + MAX_COPIED_SIZE / task.problem.size().max(1));
    let (shared, stop) = (Arc::new((task, trees)), StopOnDrop(strategy.cancel.child()));
    let (sender, outcomes) = mpsc::channel();
    let start = |thread: usize| {
        let (shared, stop, sender) = (Arc::clone(&shared), stop.0.clone(), sender.clone());
        let seed = strategy.seed.wrapping_add(thread as u64);
        let work = move || {
            let mut searches = Searches::new(&shared.0, seed, &stop);
            let last = catch_unwind(AssertUnwindSafe(|| match thread {
                1 => explore(&mut searches, &shared.1, roster),
                _ => learn(&mut searches, &shared.1, TUNINGS[thread.saturating_sub(1) % TUNINGS.len()]),
            }));
            // Nobody listens once there is an answer.
            let _ = sender.send(last.map(outcome));
        };
        std::thread::Builder::new().spawn(work).map(drop)
    };
    (0..2).try_for_each(start)?;
    let first = match outcomes.recv_timeout(PATIENCE) {
        Ok(first) => first,
        Err(_) => {
            (2..threads).try_for_each(start)?;
            outcomes.recv().map_err(|_| Error::cancelled())?
        }
    };
    first.unwrap_or_else(|panic| resume_unwind(panic))
}
