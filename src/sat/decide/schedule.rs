//! Which search gets how much of a thread, by the structure of the problem and the progress so far.
//!
//! No one method wins. Clause learning is the general one, local search finds models of random and
//! planted instances at once, and the exhaustive searches, look-ahead and DPLL, refute small unstructured ones.

use super::progress::Progress;
use super::searches::{Searches, Turn};
use super::task::LARGE;
use super::tree::Tree;
use crate::sat::Solver;
use crate::sat::solver::Tuning;

const FIRST_TURN: u64 = 500_000;
/// Local search succeeds early or seldom, so it has a large share only at first.
const MIN_HEAD_START: u64 = 10_000_000;
const HEAD_START_PER_LITERAL: u64 = 100;
/// Local search on choices succeeds more often than probSAT, and later.
const CHOICES_HEAD_START_PER_LITERAL: u64 = 400;
/// The conflicts of one attempt without simplification, which settles most large and easy problems.
const PLAIN_CONFLICTS: u32 = 10_000;
/// An exhaustive search is hopeful while it promises to end within this much work, or this many times its work so far.
const HOPEFUL_WORK: f64 = 2e9;
const HOPEFUL_FACTOR: f64 = 100.0;
/// With more than this left, it is not worth keeping Kissat waiting for.
const HOPELESS_WORK: f64 = 1e12;
/// The end of the tree is near once it promises to end within this many times its work so far, and that is enough to judge by.
const NEAR_FACTOR: f64 = 30.0;
const MIN_EVIDENCE: f64 = 1.5e6;
/// How often a solver is thrown away for a tree that seems near its end. The first guesses are poor and a young
/// solver is no loss, so those before this much work on a tree are not counted.
const MAX_SACRIFICES: usize = 2;
const EARLY_WORK: f64 = 3e7;

/// The turns, which grow so that switching costs less and less.
fn turns() -> impl Iterator<Item = u64> {
    std::iter::successors(Some(FIRST_TURN), |turn| Some((turn + turn / 4).min(u64::MAX >> 8)))
}

/// Learns clauses without a break, unless a tree comes near its end and can use the help.
pub(super) fn learn(searches: &mut Searches<'_>, trees: &[Tree], tuning: Tuning) -> Turn {
    let ending_within = |factor: f64| {
        let ends = |it: Progress| it.work() > MIN_EVIDENCE && it.remaining() < factor * it.work();
        most_promising(trees).filter(|tree| ends(tree.progress()))
    };
    let mut sacrifices = 0;
    while sacrifices < MAX_SACRIFICES {
        searches.fresh_cdcl(tuning, None, || ending_within(NEAR_FACTOR).is_some())?;
        sacrifices += usize::from(trees.is_empty() || trees.iter().any(|tree| tree.progress().work() > EARLY_WORK));
        while let Some(tree) = ending_within(HOPEFUL_FACTOR) {
            searches.exhaust(tree, FIRST_TURN)?;
        }
    }
    searches.fresh_cdcl(tuning, None, || false)
}

fn most_promising(trees: &[Tree]) -> Option<&Tree> {
    trees.iter().min_by(|one, other| one.progress().remaining().total_cmp(&other.progress().remaining()))
}

/// Which searches a thread may give turns to.
#[derive(Clone, Copy)]
pub(super) struct Roster {
    pub(super) local_search: bool,
    /// Whether no other thread learns clauses.
    pub(super) alone: bool,
}

/// Gives every search its turns, and ends with clause learning if nothing else is worth a turn.
pub(super) fn explore(searches: &mut Searches<'_>, trees: &[Tree], Roster { local_search, alone }: Roster) -> Turn {
    let (structured, size) = (searches.task.is_structured(), searches.task.problem.size());
    let large = structured && size > LARGE;
    let per_literal =
        if searches.task.conflicts.is_some() { CHOICES_HEAD_START_PER_LITERAL } else { HEAD_START_PER_LITERAL };
    let mut head_start = MIN_HEAD_START.max(per_literal * size.min(LARGE) as u64);
    let mut plain_is_due = true;
    for turn in turns() {
        let is_hopeful = |it: Progress| it.remaining() < HOPEFUL_WORK.max(HOPEFUL_FACTOR * it.work());
        let (starting, hopeful) = (head_start > 0, trees.iter().map(Tree::progress).any(is_hopeful));
        if (large || !starting && !hopeful) && std::mem::take(&mut plain_is_due) {
            searches.fresh_cdcl(Tuning::Plain, Some(PLAIN_CONFLICTS), || false)?;
        }
        // In sixteenths of a turn: local search, exhaustive search and clause learning.
        let shares: [u64; 3] = match (starting, hopeful, structured) {
            (true, false, _) => [48, 16, 0],
            (true, true, _) => [16, 64, 0],
            (false, true, _) => [8, 192, if alone { 16 } else { 0 }],
            (false, false, false) => [16, 2, if alone { 16 } else { 4 }],
            (false, false, true) => [1, 1, 16],
        };
        let [local, systematic, learning] = shares.map(|share| turn / 16 * share);
        head_start = head_start.saturating_sub(local);
        if local_search && (starting || !large) {
            searches.local_search(local)?;
        } else {
            searches.end_local_search();
        }
        exhaust(searches, trees, systematic)?;
        let others_are_spent = trees.is_empty() && (large || !local_search);
        let hopeless = trees.iter().all(|tree| tree.progress().remaining() > HOPELESS_WORK);
        let only_learning_can_win = alone && if Solver::KEEPS_BUDGETS { structured && hopeless } else { !hopeful };
        if !starting && (only_learning_can_win || others_are_spent && (large || !Solver::KEEPS_BUDGETS)) {
            break;
        }
        if learning > 0 && Solver::KEEPS_BUDGETS {
            searches.resumable_cdcl(learning, !alone)?;
        }
    }
    searches.fresh_cdcl(if alone { Tuning::Default } else { Tuning::Stable }, None, || false)
}

/// Divides work between the trees. One that promises to end first gets nearly all.
fn exhaust(searches: &mut Searches<'_>, trees: &[Tree], work: u64) -> Turn {
    let best = most_promising(trees).filter(|tree| tree.progress().remaining().is_finite());
    let for_others = work / if best.is_some() { 12 } else { trees.len().max(1) as u64 };
    trees.iter().rev().try_for_each(|tree| {
        let is_best = best.is_some_and(|best| std::ptr::eq(best, tree));
        searches.exhaust(tree, if is_best { work - for_others * (trees.len() as u64 - 1) } else { for_others })
    })
}
