//! Projected model enumeration by backtracking inside one CDCL search, with no blocking clauses.
//! Source: Gebser, Kaufmann and Schaub, *Solution Enumeration for Projected Boolean Search Problems*, CPAIOR 2009.
//!
//! The *path* is a list of decisions on shown variables, one for each of the lowest levels. Some are *flipped*:
//! every model with the same earlier decisions and the opposite value has been visited. No other model has been.
//! Clause learning runs freely above the path, and never jumps back into it.

use super::Step;
use crate::sat::cdcl::Cdcl;
use crate::sat::{Cnf, Lit};
use fixedbitset::FixedBitSet;

/// The conflicts between restarts are this times a term of the Luby sequence.
const RESTART_UNIT: u64 = 64;

#[derive(Clone, Copy, Debug)]
struct Branch {
    lit: Lit,
    flipped: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Searching,
    AtModel,
    Done,
}

#[derive(Debug)]
pub(in crate::sat) struct Enumerator {
    cdcl: Cdcl,
    /// Models that agree on these variables are visited as one. `None` stands for all variables.
    shown: Option<FixedBitSet>,
    path: Vec<Branch>,
    state: State,
    /// Decisions to make before any other.
    guide: Vec<Lit>,
    /// So much of the trail is as it was at the last model.
    unchanged: usize,
    /// The state of Knuth's reluctant doubling, whose second number runs through the Luby sequence.
    luby: (u64, u64),
    restart_at: u64,
}

impl Enumerator {
    pub(in crate::sat) fn new(cnf: &Cnf, shown: Option<FixedBitSet>) -> Self {
        let mut cdcl = Cdcl::default();
        let state = if cdcl.load(cnf) { State::Searching } else { State::Done };
        let (path, guide) = (Vec::new(), Vec::new());
        Self { cdcl, shown, path, state, guide, unchanged: 0, luby: (1, 1), restart_at: RESTART_UNIT }
    }

    pub(in crate::sat) fn work(&self) -> u64 {
        self.cdcl.work
    }

    pub(super) fn conflicts(&self) -> u64 {
        self.cdcl.conflicts
    }

    /// At a model: its literals, apart from some that were true in the previous one too.
    pub(in crate::sat) fn changed(&self) -> &[Lit] {
        &self.cdcl.trail()[self.unchanged..]
    }

    /// At a model: the value of each variable.
    pub(in crate::sat) fn model(&self) -> Vec<bool> {
        (0..self.cdcl.trail().len() as u32).map(|at| self.cdcl.value(Lit::positive(at)) == Some(true)).collect()
    }

    /// Takes back the model that the search is at. The formula has grown by clauses that rule it out,
    /// and perhaps by variables, which are not shown.
    pub(in crate::sat) fn reject(&mut self, cnf: &Cnf) {
        self.backtrack(0);
        self.state = if self.cdcl.load(cnf) { State::Searching } else { State::Done };
    }

    /// Before the first model: steers the search to one in which these literals hold.
    pub(super) fn steer(&mut self, lits: Vec<Lit>) {
        self.backtrack(0);
        self.guide = lits;
    }

    /// While the search is paused: whether it has visited this model.
    pub(super) fn has_visited(&self, holds: impl Fn(Lit) -> bool) -> bool {
        self.path.iter().find(|branch| !holds(branch.lit)).is_some_and(|branch| branch.flipped)
    }

    /// Searches until [`Self::work`] reaches `until`.
    pub(in crate::sat) fn advance(&mut self, until: u64) -> Step {
        if self.state == State::AtModel {
            self.leave_model();
        }
        while self.state == State::Searching {
            let level = self.cdcl.level();
            if let Some(conflict) = self.cdcl.propagate() {
                let implied_at = if level > 0 { self.cdcl.learn(conflict) } else { 0 };
                if level <= self.path.len() { self.exhaust(level) } else { self.jump_back(implied_at) }
            } else if let Some(branch) = self.path.get(level) {
                match self.cdcl.value(branch.lit) {
                    Some(false) => self.exhaust(level + 1),
                    _ => self.cdcl.decide(branch.lit),
                }
            } else if self.cdcl.work >= until {
                return Step::Paused;
            } else if let Some(lit) = self.next_decision() {
                self.cdcl.decide(lit);
            } else {
                self.state = State::AtModel;
                self.cdcl.work += 1;
                return Step::Model;
            }
        }
        Step::Done
    }

    fn next_decision(&mut self) -> Option<Lit> {
        while let Some(lit) = self.guide.pop() {
            if self.cdcl.value(lit).is_none() {
                return Some(lit);
            }
        }
        self.cdcl.suggest()
    }

    fn backtrack(&mut self, level: usize) {
        self.cdcl.backtrack(level);
        self.unchanged = self.unchanged.min(self.cdcl.trail().len());
    }

    fn jump_back(&mut self, mut level: usize) {
        if self.cdcl.conflicts >= self.restart_at {
            let (count, term) = self.luby;
            self.luby = if count & count.wrapping_neg() == term { (count + 1, 1) } else { (count, 2 * term) };
            (self.restart_at, level) = (self.cdcl.conflicts + RESTART_UNIT * self.luby.1, 0);
        }
        self.backtrack(level.max(self.path.len()));
    }

    /// No model is left under the first `length` decisions of the path, so flips the last of them that can be.
    fn exhaust(&mut self, length: usize) {
        let Some(last) = self.path[..length].iter().rposition(|branch| !branch.flipped) else {
            self.state = State::Done;
            return;
        };
        self.path.truncate(last + 1);
        self.path[last] = Branch { lit: !self.path[last].lit, flipped: true };
        self.backtrack(last);
    }

    /// Extends the path until it fixes every shown variable as the model has it, and then moves on.
    fn leave_model(&mut self) {
        (self.state, self.unchanged) = (State::Searching, self.cdcl.trail().len());
        self.guide.clear();
        while let Some(&lit) = self.cdcl.trail().get(self.cdcl.end_of(self.path.len())) {
            if !self.is_shown(lit) {
                self.decide_shown_again();
                break;
            }
            self.path.push(Branch { lit, flipped: false });
        }
        self.exhaust(self.path.len());
    }

    fn is_shown(&self, lit: Lit) -> bool {
        self.shown.as_ref().is_none_or(|shown| shown.contains(lit.vidx()))
    }

    /// Replaces the levels above the path by decisions on shown variables alone.
    fn decide_shown_again(&mut self) {
        let above = &self.cdcl.trail()[self.cdcl.end_of(self.path.len())..];
        let lits: Vec<Lit> = above.iter().copied().filter(|&lit| self.is_shown(lit)).collect();
        self.backtrack(self.path.len());
        for lit in lits {
            if self.cdcl.value(lit).is_none() {
                self.path.push(Branch { lit, flipped: false });
                self.cdcl.decide(lit);
                let conflict = self.cdcl.propagate();
                debug_assert!(conflict.is_none(), "part of a model falsifies no clause");
            }
        }
    }
}
