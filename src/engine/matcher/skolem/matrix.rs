//! The clauses of a match, simplified so that the same conditions still allow a match.
//!
//! Unit propagation fixes choices, and blocked clause elimination drops clauses that flipping a choice can always satisfy
//! (Biere, Lonsing and Seidl, "Blocked Clause Elimination for QBF"). A pure choice is the simplest case of that.
//! Bounded variable elimination resolves a choice away (Eén and Biere, "Effective Preprocessing in SAT through Variable
//! and Clause Elimination").

use crate::sat::{Cnf, Lit};
use foldhash::HashSet;
use std::collections::{BTreeSet, VecDeque};

/// Elimination stops when it has read this many literals for each literal of the clauses.
const WORK_PER_LITERAL: usize = 200;
/// A choice with more resolvents than this is not tried for elimination.
const MAX_RESOLVENTS: usize = 100;

#[derive(Clone)]
pub(super) struct Matrix {
    /// Sorted, and none has a literal with its negation.
    pub(super) clauses: Vec<Vec<Lit>>,
    /// By literal: the clauses that have it.
    occurrences: Vec<Vec<usize>>,
    /// By variable: whether it is a condition of an edge. Any other variable is a choice.
    pub(super) is_condition: Vec<bool>,
}

/// Whether the resolvent of two sorted clauses on `pivot`, which is in the first, always holds.
pub(super) fn clash(one: &[Lit], other: &[Lit], pivot: Lit) -> bool {
    let (short, long) = if one.len() < other.len() { (one, other) } else { (other, one) };
    short.iter().any(|&lit| lit.var() != pivot.var() && long.binary_search(&!lit).is_ok())
}

/// The clause sorted, unless it always holds.
fn tidy(mut clause: Vec<Lit>) -> Option<Vec<Lit>> {
    clause.sort_unstable();
    clause.dedup();
    clause.windows(2).all(|pair| pair[0] != !pair[1]).then_some(clause)
}

impl Matrix {
    pub(super) fn new(cnf: &Cnf, is_condition: Vec<bool>) -> Self {
        let occurrences = vec![Vec::new(); 2 * is_condition.len()];
        let mut matrix = Self {
            clauses: cnf.clauses().filter_map(|clause| tidy(clause.to_vec())).collect(),
            occurrences,
            is_condition,
        };
        matrix.keep(|_| true);
        matrix
    }

    pub(super) fn with(&self, lit: Lit) -> &[usize] {
        &self.occurrences[lit.lidx()]
    }

    pub(super) fn is_choice(&self, lit: Lit) -> bool {
        !self.is_condition[lit.vidx()]
    }

    /// Both literals of every choice that occurs.
    pub(super) fn choices(&self) -> impl Iterator<Item = Lit> {
        let lits = (0..self.is_condition.len() as u32).flat_map(|at| [Lit::positive(at), Lit::negative(at)]);
        lits.filter(|&lit| self.is_choice(lit) && self.with(lit).len() + self.with(!lit).len() > 0)
    }

    pub(super) fn size(&self) -> usize {
        self.clauses.iter().map(Vec::len).sum()
    }

    pub(super) fn to_cnf(&self) -> Cnf {
        let mut cnf = Cnf::with_variables(self.is_condition.len());
        self.clauses.iter().for_each(|clause| cnf.add(clause.iter().copied()));
        cnf
    }

    /// Keeps the clauses at these places, and numbers them anew.
    fn keep(&mut self, is_kept: impl Fn(usize) -> bool) {
        let mut places = 0..;
        self.clauses.retain(|_| places.next().is_some_and(&is_kept));
        self.occurrences.iter_mut().for_each(Vec::clear);
        for (at, clause) in self.clauses.iter().enumerate() {
            clause.iter().for_each(|lit| self.occurrences[lit.lidx()].push(at));
        }
    }

    /// A conflict leaves an empty clause. A unit that is a condition stays, since the match does not get to choose it.
    pub(super) fn propagate_units(&mut self) {
        let (mut pending, mut satisfied) = (Vec::from_iter(0..self.clauses.len()), vec![false; self.clauses.len()]);
        while let Some(at) = pending.pop() {
            let &[unit] = &self.clauses[at][..] else { continue };
            if !satisfied[at] && self.is_choice(unit) {
                self.occurrences[unit.lidx()].iter().for_each(|&other| satisfied[other] = true);
                for &other in &self.occurrences[(!unit).lidx()] {
                    self.clauses[other].retain(|&lit| lit != !unit);
                    pending.push(other);
                }
            }
        }
        self.keep(|at| !satisfied[at]);
    }

    pub(super) fn eliminate_blocked_clauses(&mut self) {
        let mut pending = VecDeque::from_iter(self.choices());
        let (mut is_pending, mut gone) = (vec![true; self.occurrences.len()], vec![false; self.clauses.len()]);
        let mut work = WORK_PER_LITERAL * self.size();
        while let Some(pivot) = pending.pop_front().filter(|_| work > 0) {
            is_pending[pivot.lidx()] = false;
            let mut opposite = Vec::from_iter(self.with(!pivot).iter().copied().filter(|&at| !gone[at]));
            for &at in self.with(pivot) {
                if gone[at] || work == 0 {
                    continue;
                }
                let clause = &self.clauses[at];
                let witness = opposite.iter().position(|&other| !clash(clause, &self.clauses[other], pivot));
                work = work.saturating_sub(clause.len() * (1 + witness.unwrap_or(opposite.len())));
                match witness {
                    // What keeps one clause is likely to keep the next.
                    Some(place) => opposite.swap(0, place),
                    None => {
                        gone[at] = true;
                        for lit in clause.iter().map(|&lit| !lit).filter(|&lit| self.is_choice(lit)) {
                            pending.extend((!std::mem::replace(&mut is_pending[lit.lidx()], true)).then_some(lit));
                        }
                    }
                }
            }
        }
        self.keep(|at| !gone[at]);
    }

    /// One pass, which replaces the clauses of a choice by their resolvents unless those are longer in all.
    /// Says whether it did so for any.
    pub(super) fn eliminate_variables(&mut self) -> bool {
        let mut choices = Vec::from_iter(self.choices().filter(|lit| lit.is_pos()));
        choices.sort_by_key(|&lit| self.with(lit).len() * self.with(!lit).len());
        let mut gone = vec![false; self.clauses.len()];
        for pivot in choices {
            let [positive, negative] =
                [pivot, !pivot].map(|lit| Vec::from_iter(self.with(lit).iter().copied().filter(|&at| !gone[at])));
            if positive.len() * negative.len() > MAX_RESOLVENTS {
                continue;
            }
            let resolve = |(&one, &other): (&usize, &usize)| {
                let both = self.clauses[one].iter().chain(&self.clauses[other]);
                tidy(both.copied().filter(|lit| lit.var() != pivot.var()).collect())
            };
            let pairs = positive.iter().flat_map(|one| negative.iter().map(move |other| (one, other)));
            let resolvents = BTreeSet::from_iter(pairs.filter_map(resolve));
            let old = positive.iter().chain(&negative);
            if resolvents.iter().map(Vec::len).sum::<usize>() <= old.clone().map(|&at| self.clauses[at].len()).sum() {
                old.for_each(|&at| gone[at] = true);
                for resolvent in resolvents {
                    resolvent.iter().for_each(|lit| self.occurrences[lit.lidx()].push(self.clauses.len()));
                    self.clauses.push(resolvent);
                    gone.push(false);
                }
            }
        }
        let mut seen = HashSet::default();
        let is_kept = Vec::from_iter(self.clauses.iter().zip(&gone).map(|(clause, gone)| !gone && seen.insert(clause)));
        self.keep(|at| is_kept[at]);
        gone.contains(&true)
    }

    /// By variable: whether its clauses define it as a conjunction or a disjunction of several literals.
    pub(super) fn gate_outputs(&self) -> Vec<bool> {
        let (mut is_output, mut implied_by) =
            (vec![false; self.is_condition.len()], vec![None; self.occurrences.len()]);
        for output in self.choices() {
            let binary = self.with(!output).iter().map(|&at| &self.clauses[at]).filter(|clause| clause.len() == 2);
            binary.flatten().for_each(|lit| implied_by[lit.lidx()] = Some(output));
            let closes = |clause: &Vec<Lit>| {
                clause.len() > 2 && clause.iter().all(|&lit| implied_by[(!lit).lidx()] == Some(output))
            };
            is_output[output.vidx()] |= self.with(output).iter().any(|&at| closes(&self.clauses[at]));
        }
        is_output
    }
}
