//! A formula in conjunctive normal form, stored end to end.

use super::{Lit, Var};
use crate::support::error::{Error, Result};
use std::io::{self, Write};
use std::ops::{ControlFlow, Range};

/// These keep every index within 32 bits, and every variable within the 28 that varisat has.
const MAX_LITERALS: usize = 1_000_000_000;
const MAX_VARIABLES: usize = 200_000_000;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Cnf {
    variables: u32,
    literals: Vec<Lit>,
    ends: Vec<usize>,
    thresholds: Vec<Threshold>,
}

/// What a run of clauses says: one of `guards` holds, or at least `need` of `lits` do.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Threshold {
    pub(super) clauses: Range<usize>,
    pub(super) guards: Vec<Lit>,
    pub(super) lits: Vec<Lit>,
    pub(super) need: usize,
}

impl Cnf {
    pub(crate) fn with_variables(variables: usize) -> Self {
        Self { variables: variables as u32, ..Self::default() }
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.variables as usize
    }

    pub(crate) fn clause_count(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn literal_count(&self) -> usize {
        self.literals.len()
    }

    pub(super) fn require_small(&self) -> Result<()> {
        require_small(self.variable_count(), self.literal_count())
    }

    pub(crate) fn new_variable(&mut self) -> Var {
        self.variables += 1;
        Var::new(self.variables - 1)
    }

    /// Adds a clause over variables that exist already.
    pub(crate) fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.literals.extend(clause);
        self.ends.push(self.literals.len());
    }

    /// Says that a guard holds or at least `need` literals do, by a clause for each subset that
    /// cannot be false throughout. `need` lies between 1 and the number of literals.
    pub(crate) fn add_threshold(&mut self, guards: &[Lit], lits: &[Lit], need: usize) {
        let first = self.clause_count();
        let _ = try_for_each_subset(lits.len(), lits.len() - need + 1, |chosen| {
            self.add(guards.iter().copied().chain(chosen.iter().map(|&at| lits[at])));
            ControlFlow::Continue(())
        });
        self.thresholds.push(Threshold {
            clauses: first..self.clause_count(),
            guards: guards.to_vec(),
            lits: lits.to_vec(),
            need,
        });
    }

    pub(super) fn thresholds(&self) -> &[Threshold] {
        &self.thresholds
    }

    #[inline]
    pub(crate) fn clause(&self, index: usize) -> &[Lit] {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.literals[start..self.ends[index]]
    }

    pub(crate) fn clauses(&self) -> impl ExactSizeIterator<Item = &[Lit]> + Clone {
        (0..self.ends.len()).map(|index| self.clause(index))
    }

    /// Whether every clause holds, given a value for each variable.
    pub(crate) fn is_satisfied_by(&self, model: &[bool]) -> bool {
        self.clauses().all(|clause| clause.iter().any(|&lit| super::holds(model, lit)))
    }

    /// Writes the header and the clauses, with `units` as further clauses.
    pub(crate) fn write_dimacs(&self, units: &[Lit], out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "p cnf {} {}", self.variables, self.clause_count() + units.len())?;
        for clause in self.clauses().chain(units.chunks(1)) {
            clause.iter().try_for_each(|lit| write!(out, "{} ", lit.to_ipasir()))?;
            out.write_all(b"0\n")?;
        }
        Ok(())
    }
}

pub(super) fn require_small(variables: usize, literals: usize) -> Result<()> {
    if literals > MAX_LITERALS || variables > MAX_VARIABLES {
        return Err(Error::limit(format!(
            "the clauses have more than {MAX_LITERALS} literals or {MAX_VARIABLES} variables"
        )));
    }
    Ok(())
}

/// Visits the subsets of `0..of` that have `size` members, in lexicographic order.
pub(super) fn try_for_each_subset(
    of: usize,
    size: usize,
    mut visit: impl FnMut(&[usize]) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let mut chosen: Vec<usize> = (0..size).collect();
    loop {
        visit(&chosen)?;
        let Some(movable) = (0..size).rfind(|&at| chosen[at] < of - size + at) else {
            return ControlFlow::Continue(());
        };
        let next = chosen[movable] + 1;
        chosen[movable..].iter_mut().zip(next..).for_each(|(place, next)| *place = next);
    }
}
