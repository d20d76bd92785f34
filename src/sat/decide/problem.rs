//! Clauses, with each threshold kept as one constraint in place of its many clauses.

use crate::sat::{Cnf, Lit};

/// One of `guards` holds, or at least `need` of `lits` do. A clause has no guards and needs one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Constraint<'p> {
    pub(super) guards: &'p [Lit],
    pub(super) lits: &'p [Lit],
    pub(super) need: u32,
}

impl<'p> Constraint<'p> {
    pub(super) fn clause(self) -> Option<&'p [Lit]> {
        (self.need == 1).then_some(self.lits)
    }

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
pub(super) struct Problem {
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

    /// Empty, with as much room as `self` takes.
    pub(super) fn emptied(&self) -> Self {
        Self {
            variables: self.variables,
            lits: Vec::with_capacity(self.lits.len()),
            entries: Vec::with_capacity(self.len()),
        }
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
        for constraint in self.constraints() {
            match constraint.clause() {
                Some(clause) => cnf.add(clause.iter().copied()),
                None => cnf.add_threshold(constraint.guards, constraint.lits, constraint.need as usize),
            }
        }
        cnf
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
        if need > self.lits.len() as u32 - guards_end {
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

    pub(super) fn constraints(&self) -> impl ExactSizeIterator<Item = Constraint<'_>> + Clone {
        (0..self.len()).map(|at| self.constraint(at))
    }
}

/// A list for each of some keys, stored end to end.
#[derive(Clone, Debug)]
pub(super) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: Vec::new(), items: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    pub(super) fn new(keys: usize, pairs: &[(usize, T)]) -> Self {
        let mut lists = Self::default();
        lists.refill(keys, pairs);
        lists
    }

    pub(super) fn refill(&mut self, keys: usize, pairs: &[(usize, T)]) {
        self.starts.clear();
        self.starts.resize(keys + 2, 0);
        pairs.iter().for_each(|&(key, _)| self.starts[key + 2] += 1);
        (2..keys + 2).for_each(|key| self.starts[key] += self.starts[key - 1]);
        self.items.clear();
        self.items.extend(pairs.iter().map(|&(_, item)| item));
        for &(key, item) in pairs {
            self.items[self.starts[key + 1] as usize] = item;
            self.starts[key + 1] += 1;
        }
    }

    #[inline]
    pub(super) fn of(&self, key: usize) -> &[T] {
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}
