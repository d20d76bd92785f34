//! Different searches take turns on one problem, and the first answer stands.
//!
//! No one method wins: clause learning is the general one, local search finds models of random and
//! planted instances at once, and look-ahead refutes small unstructured ones. Turns are measured in
//! work, not time, so on one thread every run is the same.

use super::choices::Choices;
use super::problem::Problem;
use super::symmetry::break_symmetries;
use super::tabu::Tabu;
use super::tree::Tree;
use super::walk::Walk;
use super::{Matrix, Strategy};
use crate::sat::{Answer, Backend, Cnf, Request, Solver};
use crate::support::control::Cancel;
use crate::support::error::{Error, ErrorKind, Result};

/// A unit of work is about one visit to a literal. This much counts as one conflict.
const WORK_PER_CONFLICT: u64 = 3000;
/// The conflicts that are tried before anything else is set up.
const FIRST_CONFLICTS: u64 = 100;
/// Larger problems skip that attempt, since loading them twice would cost more than it saves.
const MAX_FIRST_SIZE: usize = 20_000;
const FIRST_TURN: u64 = 500_000;
/// Look-ahead copies the problem at each node, so it is for problems of at most this many literals.
const MAX_TREE_SIZE: usize = 60_000;
/// A second copy of the clauses is searched only for problems of at most this many literals.
const MAX_COPIED_SIZE: usize = 2_000_000;
/// Local search succeeds early or seldom, so it has a large share only at first.
const MIN_HEAD_START: u64 = 3_000_000;
const HEAD_START_PER_LITERAL: u64 = 150;
/// Local search checks for cancellation after this much work.
const BETWEEN_CHECKS: u64 = 200_000;
/// The tree gets most of the time while it promises to end within this much work, or this many turns.
const HOPEFUL_WORK: f64 = 2e9;
const HOPEFUL_TURNS: f64 = 100.0;
/// With this much left, a few seconds, a wrong guess costs little, so every thread favours the tree.
const NEAR_WORK: f64 = 1e9;
const MAX_THREADS: usize = 16;

/// A model, or none.
type Decision = Option<Vec<bool>>;

enum Lane<'p> {
    Learning(&'p Cnf, Solver),
    /// With the work that is left of its head start.
    Local(Box<dyn FnMut(u64) -> Decision>, u64),
    /// With its shares of a turn while its end looks hopeless, hopeful and near.
    Tree(&'p Tree, [f64; 3]),
}

impl Lane<'_> {
    fn advance(&mut self, turn: u64, cancel: &Cancel) -> Result<Option<Decision>> {
        Ok(match self {
            Self::Learning(cnf, solver) => {
                let budget = Some((turn / WORK_PER_CONFLICT).try_into().unwrap_or(u32::MAX));
                let answer = solver.solve(cnf, &Request { budget, ..Request::default() })?;
                (answer != Answer::Undecided).then(|| answer.into_model())
            }
            Self::Local(search, head_start) => {
                let work = if *head_start > 0 { 3 * turn } else { turn / 2 };
                *head_start = head_start.saturating_sub(work);
                let mut steps = (0..work.div_ceil(BETWEEN_CHECKS)).take_while(|_| !cancel.is_cancelled());
                steps.find_map(|_| search(BETWEEN_CHECKS)).map(Some)
            }
            Self::Tree(tree, shares) => {
                let (remaining, marks) = (tree.remaining(), [HOPEFUL_WORK.max(HOPEFUL_TURNS * turn as f64), NEAR_WORK]);
                let outlook = marks.iter().filter(|&&mark| remaining < mark).count();
                tree.advance((turn as f64 * shares[outlook]) as u64, cancel)
            }
        })
    }
}

fn take_turns(mut lanes: Vec<Lane<'_>>, cancel: &Cancel) -> Result<Decision> {
    let mut turn = FIRST_TURN;
    loop {
        for lane in &mut lanes {
            cancel.check()?;
            if let Some(decision) = lane.advance(turn, cancel)? {
                return Ok(decision);
            }
        }
        turn = turn.saturating_add(turn / 4).min(u64::MAX >> 8);
    }
}

/// The model may have further variables after the problem's own.
pub(super) fn solve(
    problem: &Problem,
    symmetries: &dyn Fn() -> Vec<Matrix>,
    strategy: &Strategy<'_>,
) -> Result<Decision> {
    let automatic = *strategy.backend == Backend::Auto;
    if automatic
        && problem.size() <= MAX_FIRST_SIZE
        && let Some(decision) = first_attempt(problem, strategy)?
    {
        return Ok(decision);
    }
    let matrices = symmetries();
    let broken = (!matrices.is_empty()).then(|| break_symmetries(problem, &matrices));
    let narrowest = broken.as_ref().unwrap_or(problem);
    if !automatic {
        let mut solver = Solver::new(strategy.backend, strategy.seed, strategy.cancel)?;
        return Ok(solver.solve(&narrowest.to_cnf(), &Request::default())?.into_model());
    }
    let tree = (strategy.look_ahead && narrowest.size() <= MAX_TREE_SIZE).then(|| Tree::new(problem, narrowest));
    let plain = broken.is_some().then(|| problem.to_cnf());
    Portfolio { problem, plain, narrowest: narrowest.to_cnf(), tree, strategy }.run()
}

/// An easy problem pays for no threads and no symmetries.
fn first_attempt(problem: &Problem, strategy: &Strategy<'_>) -> Result<Option<Decision>> {
    let work = FIRST_CONFLICTS * WORK_PER_CONFLICT;
    if !Solver::KEEPS_BUDGETS {
        return Ok(strategy.look_ahead.then(|| Tree::new(problem, problem).advance(work, strategy.cancel)).flatten());
    }
    let solver = Solver::new(strategy.backend, strategy.seed, strategy.cancel)?;
    Lane::Learning(&problem.to_cnf(), solver).advance(work, strategy.cancel)
}

/// Stops the other threads when this one ends, also by a panic.
struct StopOnDrop<'c>(&'c Cancel);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

struct Portfolio<'p> {
    problem: &'p Problem,
    /// The clauses without symmetry breaking, if that makes a difference. It can hurt where there is a model.
    plain: Option<Cnf>,
    narrowest: Cnf,
    tree: Option<Tree>,
    strategy: &'p Strategy<'p>,
}

impl Portfolio<'_> {
    fn run(&self) -> Result<Decision> {
        let stop = self.strategy.cancel.child();
        let work = |thread: usize| {
            let _stop_others = StopOnDrop(&stop);
            take_turns(self.lanes(thread, &stop)?, &stop)
        };
        let outcomes = std::thread::scope(|scope| {
            let others: Vec<_> =
                (1..self.strategy.threads.min(MAX_THREADS)).map(|thread| scope.spawn(move || work(thread))).collect();
            let joined = |other: std::thread::ScopedJoinHandle<'_, _>| {
                other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            std::iter::once(work(0)).chain(others.into_iter().map(joined)).collect::<Vec<_>>()
        });
        let stopped =
            |outcome: &Result<Decision>| outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled);
        outcomes.into_iter().find(|outcome| !stopped(outcome)).unwrap_or_else(|| Err(Error::cancelled()))
    }

    /// Thread 1 has local search, most of the tree, and clause learning without symmetry breaking.
    /// The others learn clauses, and help with a hopeful tree.
    fn lanes(&self, thread: usize, stop: &Cancel) -> Result<Vec<Lane<'_>>> {
        let (alone, seed) = (self.strategy.threads <= 1, self.strategy.seed.wrapping_add(thread as u64));
        let learning = |cnf| match thread % 2 {
            0 => Ok(Lane::Learning(cnf, Solver::steady(seed, stop))),
            _ => Solver::new(&Backend::Auto, seed, stop).map(|solver| Lane::Learning(cnf, solver)),
        };
        let mut lanes = Vec::new();
        if (alone || thread == 1) && self.strategy.local_search {
            lanes.push(self.local_search(seed));
        }
        if thread != 1 {
            lanes.push(learning(&self.narrowest)?);
        }
        let shares = match thread {
            0 if alone => [0.5, 4.0, 8.0],
            1 => [1.0, 12.0, 12.0],
            _ => [0.0, 1.0, 6.0],
        };
        lanes.extend(self.tree.iter().map(|tree| Lane::Tree(tree, shares)));
        let affordable = Solver::KEEPS_BUDGETS && self.problem.size() <= MAX_COPIED_SIZE;
        if thread == 1 && (affordable || !self.strategy.local_search) {
            lanes.push(learning(self.plain())?);
        }
        Ok(lanes)
    }

    fn plain(&self) -> &Cnf {
        self.plain.as_ref().unwrap_or(&self.narrowest)
    }

    fn local_search(&self, seed: u64) -> Lane<'_> {
        let choices = Choices::new(self.problem);
        let head_start = MIN_HEAD_START.max(HEAD_START_PER_LITERAL * self.plain().literal_count() as u64);
        if choices.are_everything() {
            let mut tabu = Tabu::new(&choices, self.problem.variables, seed);
            Lane::Local(Box::new(move |work| tabu.advance(work)), head_start)
        } else {
            let mut walk = Walk::new(self.plain().clone(), seed);
            Lane::Local(Box::new(move |work| walk.advance(work)), head_start)
        }
    }
}
