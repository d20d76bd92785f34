//! The steps of conflict-driven clause learning (CDCL), for searches that visit every model.
//! Source: Eén and Sörensson, *An Extensible SAT-solver*, SAT 2003.
//!
//! Such a search may not jump back over a decision whose other side it has finished, so the caller
//! chooses every decision and every backtrack. A literal that a learned clause implies at a lower level
//! than the caller can go to is *raised*: it is assigned at the current level, and again after each
//! backtrack that undoes it. Every learned clause follows from the formula alone.

mod analyse;
mod propagate;
mod reduce;
mod vsids;

use super::{Cnf, Lit};
use analyse::Analysis;
use reduce::Database;
use vsids::Vsids;

/// A run of [`Cdcl::literals`]. The first two are watched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Clause {
    start: u32,
    length: u32,
}

impl Clause {
    /// The reason of a decision.
    const NONE: Self = Self { start: 0, length: 0 };

    #[inline]
    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.length) as usize
    }
}

#[derive(Clone, Copy, Debug)]
struct Watch {
    /// Another literal of the clause. While it holds, the clause need not be looked at.
    blocker: Lit,
    clause: Clause,
}

/// A literal whose reason has all its other literals false from `level` on.
#[derive(Clone, Copy, Debug)]
struct Implied {
    lit: Lit,
    reason: Clause,
    level: u32,
}

#[derive(Debug, Default)]
pub(super) struct Cdcl {
    literals: Vec<Lit>,
    /// By literal: the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    /// By literal.
    values: Vec<Option<bool>>,
    levels: Vec<u32>,
    reasons: Vec<Clause>,
    /// The value that each variable had last.
    phases: Vec<bool>,
    trail: Vec<Lit>,
    /// Where each level above 0 starts on the trail.
    starts: Vec<usize>,
    propagated: usize,
    /// To be assigned by the next propagation.
    waiting: Vec<Implied>,
    /// Each with the level at which it was assigned, in ascending order.
    raised: Vec<(u32, Implied)>,
    /// How many of the formula's clauses have been read.
    loaded: usize,
    order: Vsids,
    analysis: Analysis,
    database: Database,
    pub(super) conflicts: u64,
    /// About one unit for each clause that is visited.
    pub(super) work: u64,
}

/// Sorts a clause and drops repeated literals. False if it has a literal and its negation.
pub(super) fn normalise(clause: &mut Vec<Lit>) -> bool {
    clause.sort_unstable();
    clause.dedup();
    clause.windows(2).all(|pair| pair[0] != !pair[1])
}

impl Cdcl {
    /// Goes back to level 0, and reads the variables and clauses that are new. False if one of them is false there.
    pub(super) fn load(&mut self, cnf: &Cnf) -> bool {
        self.backtrack(0);
        let variables = cnf.variable_count();
        self.watches.resize_with(2 * variables, Vec::new);
        self.values.resize(2 * variables, None);
        self.levels.resize(variables, 0);
        self.reasons.resize(variables, Clause::NONE);
        self.phases.resize(variables, false);
        self.analysis.grow(variables);
        let mut lits = Vec::new();
        for index in std::mem::replace(&mut self.loaded, cnf.clause_count())..cnf.clause_count() {
            lits.clear();
            lits.extend(cnf.clause(index).iter().filter(|&&lit| self.value(lit) != Some(false)));
            if !normalise(&mut lits) || lits.iter().any(|&lit| self.value(lit).is_some()) {
                continue;
            }
            match lits[..] {
                [] => return false,
                [unit] => self.assign(unit, Clause::NONE),
                _ => {
                    let clause = self.store(&lits);
                    self.database.note_given(clause);
                }
            }
        }
        // Until there are conflicts to go by, the variables in most clauses come first.
        self.order.grow(variables, |at| self.watches[2 * at].len() + self.watches[2 * at + 1].len());
        true
    }

    fn store(&mut self, lits: &[Lit]) -> Clause {
        let clause = Clause { start: self.literals.len() as u32, length: lits.len() as u32 };
        self.literals.extend(lits);
        self.watch(clause);
        clause
    }

    fn watch(&mut self, clause: Clause) {
        if let [first, second, ..] = self.literals[clause.range()] {
            self.watches[first.lidx()].push(Watch { blocker: second, clause });
            self.watches[second.lidx()].push(Watch { blocker: first, clause });
        }
    }

    #[inline]
    pub(super) fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.lidx()]
    }

    #[inline]
    pub(super) fn is_open(&self, variable: u32) -> bool {
        self.values[2 * variable as usize].is_none()
    }

    #[inline]
    pub(super) fn level(&self) -> usize {
        self.starts.len()
    }

    /// The true literals, oldest first.
    pub(super) fn trail(&self) -> &[Lit] {
        &self.trail
    }

    /// Where the level after this one starts on the trail.
    pub(super) fn end_of(&self, level: usize) -> usize {
        self.starts.get(level).copied().unwrap_or(self.trail.len())
    }

    /// How much a variable has had to do with recent conflicts, where the last one counts 1.
    #[inline]
    pub(super) fn activity(&self, variable: u32) -> f64 {
        self.order.activity(variable)
    }

    /// A variable with the sign that it had last.
    pub(super) fn with_phase(&self, variable: u32) -> Lit {
        Lit::new(variable, !self.phases[variable as usize])
    }

    /// The most active variable that has no value.
    pub(super) fn suggest(&mut self) -> Option<Lit> {
        if self.trail.len() == self.levels.len() {
            return None;
        }
        loop {
            let variable = self.order.pop()?;
            if self.is_open(variable) {
                return Some(self.with_phase(variable));
            }
        }
    }

    #[inline]
    fn assign(&mut self, lit: Lit, reason: Clause) {
        self.values[lit.lidx()] = Some(true);
        self.values[(!lit).lidx()] = Some(false);
        self.levels[lit.vidx()] = self.starts.len() as u32;
        self.reasons[lit.vidx()] = reason;
        self.trail.push(lit);
    }

    /// Opens a level for a literal that is not false. If it is true already, the level is empty.
    pub(super) fn decide(&mut self, lit: Lit) {
        self.starts.push(self.trail.len());
        if self.value(lit).is_none() {
            self.assign(lit, Clause::NONE);
        }
    }

    /// Undoes the levels above this one.
    pub(super) fn backtrack(&mut self, level: usize) {
        let Some(&end) = self.starts.get(level) else { return };
        for lit in self.trail.drain(end..) {
            self.values[lit.lidx()] = None;
            self.values[(!lit).lidx()] = None;
            self.phases[lit.vidx()] = lit.is_pos();
            self.order.insert(lit.vidx32());
        }
        self.starts.truncate(level);
        self.propagated = self.propagated.min(end);
        while let Some((_, implied)) = self.raised.pop_if(|(at, _)| *at as usize > level) {
            self.waiting.push(implied);
        }
        self.waiting.retain(|implied| implied.level as usize <= level);
    }
}
