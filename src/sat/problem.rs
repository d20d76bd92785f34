//! Clauses in compact form: a threshold, or all that one literal implies, is a single constraint.

use super::cnf::try_for_each_subset;
use super::{Cnf, Lit, holds};
use std::ops::ControlFlow;

/// One of `guards` holds, or at least `need` of `lits` do. A clause has no guards and needs one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Constraint<'p> {
    pub(super) guards: &'p [Lit],
    pub(super) lits: &'p [Lit],
    pub(super) need: u32,
}

impl<'p> Constraint<'p> {
    #[inline]
    pub(super) fn clause(self) -> Option<&'p [Lit]> {
        (self.need == 1).then_some(self.lits)
    }

    /// A literal and the others with each of which it forms a binary clause, if that is all that this says.
    #[inline]
    pub(super) fn binaries(self) -> Option<(Lit, &'p [Lit])> {
        match (self.guards, self.lits) {
            (&[], &[first, _]) if self.need == 1 => Some((first, &self.lits[1..])),
            (&[guard], lits) if self.need as usize == lits.len() => Some((guard, lits)),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn all(self) -> impl Iterator<Item = Lit> + Clone + 'p {
        self.guards.iter().chain(self.lits).copied()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Entry {
    start: u32,
    guards_end: u32,
    end: u32,
    need: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Problem {
    pub(super) variables: usize,
    lits: Vec<Lit>,
    entries: Vec<Entry>,
}

/// Dense over both signs of all variables.
#[inline]
pub(super) fn code(lit: Lit) -> usize {
    lit.lidx()
}

impl Problem {
    pub(super) fn new(variables: usize) -> Self {
        Self { variables, ..Self::default() }
    }

    /// What is left where each literal is true (1), false (-1) or open (0).
    #[inline]
    pub(super) fn under(&self, value: impl Fn(Lit) -> i8) -> Self {
        let (lits, entries) = (Vec::with_capacity(self.lits.len()), Vec::with_capacity(self.len()));
        let mut rest = Self { variables: self.variables, lits, entries };
        let open = |lit: &Lit| value(*lit) == 0;
        let held = |lits: &[Lit]| lits.iter().filter(|&&lit| value(lit) > 0).count() as u32;
        for it in self.constraints() {
            let have = held(it.lits);
            if have < it.need && held(it.guards) == 0 {
                rest.add(it.guards.iter().copied().filter(open), it.lits.iter().copied().filter(open), it.need - have);
            }
        }
        rest
    }

    pub(super) fn from_cnf(cnf: &Cnf) -> Self {
        let mut problem = Self::new(cnf.variable_count());
        let mut next = 0;
        for threshold in cnf.thresholds() {
            (next..threshold.clauses.start).for_each(|at| problem.add_clause(cnf.clause(at).iter().copied()));
            problem.add(threshold.guards.iter().copied(), threshold.lits.iter().copied(), threshold.need as u32);
            next = threshold.clauses.end;
        }
        (next..cnf.clause_count()).for_each(|at| problem.add_clause(cnf.clause(at).iter().copied()));
        problem
    }

    pub(super) fn to_cnf(&self) -> Cnf {
        let mut cnf = Cnf::with_variables(self.variables);
        let _ = self.try_for_each_clause(|clause| {
            cnf.add(clause.iter().copied());
            ControlFlow::Continue(())
        });
        cnf
    }

    /// Visits the clauses that the constraints stand for.
    pub(super) fn try_for_each_clause(&self, mut visit: impl FnMut(&[Lit]) -> ControlFlow<()>) -> ControlFlow<()> {
        let mut clause = Vec::new();
        self.constraints().try_for_each(|it| match (it.clause(), it.binaries()) {
            (Some(clause), _) => visit(clause),
            (None, Some((first, others))) => others.iter().try_for_each(|&other| visit(&[first, other])),
            (None, None) => try_for_each_subset(it.lits.len(), it.lits.len() + 1 - it.need as usize, |chosen| {
                clause.clear();
                clause.extend(it.guards.iter().copied().chain(chosen.iter().map(|&at| it.lits[at])));
                visit(&clause)
            }),
        })
    }

    /// Whether every constraint holds, given a value for each variable.
    pub(super) fn is_satisfied_by(&self, model: &[bool]) -> bool {
        let held = |lits: &[Lit]| lits.iter().filter(|&&lit| holds(model, lit)).count();
        self.constraints().all(|it| held(it.guards) > 0 || held(it.lits) >= it.need as usize)
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    /// The number of literals.
    pub(super) fn size(&self) -> usize {
        self.lits.len()
    }

    #[inline]
    pub(super) fn add_clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.add([], lits, 1);
    }

    /// `need` is at least 1.
    #[inline]
    pub(super) fn add(
        &mut self,
        guards: impl IntoIterator<Item = Lit>,
        lits: impl IntoIterator<Item = Lit>,
        mut need: u32,
    ) {
        let start = self.lits.len() as u32;
        self.lits.extend(guards);
        let guards_end = self.lits.len() as u32;
        self.lits.extend(lits);
        let (guards, lits) = self.lits[start as usize..].split_at((guards_end - start) as usize);
        let needs_guard = need as usize == lits.len() && guards.iter().any(|guard| lits.contains(guard));
        if need as usize > lits.len() || needs_guard {
            self.lits.truncate(guards_end as usize);
            need = 1;
        }
        // A binary clause that repeats its literal is a unit, which the searches must not take for a conflict of two.
        if need == 1 && matches!(self.lits[start as usize..], [one, other] if one == other) {
            self.lits.pop();
        }
        let end = self.lits.len() as u32;
        self.entries.push(Entry { start, guards_end: if need == 1 { start } else { guards_end }, end, need });
    }

    #[inline]
    pub(super) fn constraint(&self, at: usize) -> Constraint<'_> {
        let Entry { start, guards_end, end, need } = self.entries[at];
        let (guards, lits) = self.lits[start as usize..end as usize].split_at((guards_end - start) as usize);
        Constraint { guards, lits, need }
    }

    #[inline]
    pub(super) fn constraints(&self) -> impl ExactSizeIterator<Item = Constraint<'_>> + Clone {
        (0..self.len()).map(|at| self.constraint(at))
    }
}
