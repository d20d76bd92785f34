//! Splits a formula into independent parts.
//!
//! The cubes are the leaves of a binary decision tree, so every valuation satisfies exactly one of
//! them: the formula is satisfiable exactly when some part is, and the parts share no model. The
//! choice of leaf and variable affects only how evenly the work divides.

use super::{Cnf, Lit, Var};
use crate::control::Cancel;
use crate::error::Result;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// How many variables are looked ahead on for each split.
const CANDIDATES: usize = 100;

/// Gives `count` cubes, or one for each valuation if those are fewer.
pub(crate) fn split(cnf: &Cnf, count: usize, cancel: &Cancel) -> Result<Vec<Vec<Lit>>> {
    let mut lookahead = Lookahead::new(cnf);
    // The leaf with the most open variables is split next; among equals, the shallowest.
    let mut leaves = BinaryHeap::from([(0, Reverse(0), Vec::new())]);
    let mut cubes = Vec::new();
    while leaves.len() + cubes.len() < count {
        cancel.check()?;
        let Some((_, _, cube)) = leaves.pop() else { break };
        let unused = || unused_variable(cnf, &cube);
        let Some(var) = lookahead.best_variable(&cube).or_else(unused) else {
            cubes.push(cube);
            continue;
        };
        for lit in [var.pos_lit(), var.neg_lit()] {
            let child = [&cube[..], &[lit]].concat();
            let open = if lookahead.enter(&child) { cnf.variable_count() - lookahead.trail.len() } else { 0 };
            leaves.push((open, Reverse(child.len()), child));
        }
    }
    cubes.extend(leaves.into_iter().map(|(_, _, cube)| cube));
    cubes.sort_unstable();
    Ok(cubes)
}

fn unused_variable(cnf: &Cnf, cube: &[Lit]) -> Option<Var> {
    (0..cnf.variable_count() as u32).map(Var::new).find(|&var| cube.iter().all(|lit| lit.var() != var))
}

/// Unit propagation that also measures how much it shortens the clauses.
struct Lookahead<'a> {
    cnf: &'a Cnf,
    /// The clauses that have each literal.
    occurrences: Vec<Vec<u32>>,
    /// By literal.
    is_true: Vec<bool>,
    trail: Vec<Lit>,
}

impl<'a> Lookahead<'a> {
    fn new(cnf: &'a Cnf) -> Self {
        let mut occurrences = vec![Vec::new(); 2 * cnf.variable_count()];
        for (index, clause) in (0..).zip(cnf.clauses()) {
            clause.iter().for_each(|lit| occurrences[lit.lidx()].push(index));
        }
        Self { cnf, is_true: vec![false; occurrences.len()], occurrences, trail: Vec::new() }
    }

    fn is_open(&self, lit: Lit) -> bool {
        !self.is_true[lit.lidx()] && !self.is_true[(!lit).lidx()]
    }

    /// The number of open literals in a clause, or `None` if it is satisfied.
    fn width(&self, clause: &[Lit]) -> Option<usize> {
        let satisfied = clause.iter().any(|lit| self.is_true[lit.lidx()]);
        (!satisfied).then(|| clause.iter().filter(|&&lit| self.is_open(lit)).count())
    }

    fn set(&mut self, lit: Lit) {
        self.is_true[lit.lidx()] = true;
        self.trail.push(lit);
    }

    fn undo_to(&mut self, length: usize) {
        for lit in self.trail.drain(length..) {
            self.is_true[lit.lidx()] = false;
        }
    }

    /// Propagates a literal. Gives the weight of the clauses that it shortens, or `None` on a conflict.
    fn assume(&mut self, lit: Lit) -> Option<f64> {
        if !self.is_open(lit) {
            return self.is_true[lit.lidx()].then_some(0.0);
        }
        let (mut next, mut weight) = (self.trail.len(), 0.0);
        self.set(lit);
        while let Some(falsified) = self.trail.get(next).map(|&lit| !lit) {
            next += 1;
            for place in 0..self.occurrences[falsified.lidx()].len() {
                let clause = self.cnf.clause(self.occurrences[falsified.lidx()][place] as usize);
                let Some(width) = self.width(clause) else { continue };
                weight += weight_of(width);
                if width <= 1 {
                    self.set(*clause.iter().find(|&&lit| self.is_open(lit))?);
                }
            }
        }
        Some(weight)
    }

    /// Starts afresh from the unit clauses and a cube. False if they conflict.
    fn enter(&mut self, cube: &[Lit]) -> bool {
        self.undo_to(0);
        let units = self.cnf.clauses().filter(|clause| clause.len() == 1).flatten();
        units.chain(cube).all(|&lit| self.assume(lit).is_some())
    }

    /// The open variables that occur most in short clauses, in both signs.
    fn candidates(&self) -> Vec<Var> {
        let mut weights = vec![0.0; self.is_true.len()];
        for (clause, width) in self.cnf.clauses().filter_map(|clause| Some((clause, self.width(clause)?))) {
            clause.iter().filter(|&&lit| self.is_open(lit)).for_each(|lit| weights[lit.lidx()] += weight_of(width));
        }
        let score = |var: &Var| balance(weights[var.pos_lit().lidx()], weights[var.neg_lit().lidx()]);
        let mut open: Vec<Var> = (0..self.cnf.variable_count() as u32).map(Var::new).collect();
        open.retain(|var| score(var) > 0.0);
        open.sort_by(|one, other| score(other).total_cmp(&score(one)));
        open.truncate(CANDIDATES);
        open
    }

    /// The variable both of whose values simplify the formula most. One with a value that fails at
    /// once would leave all the work on the other side, so it is fixed and passed over.
    fn best_variable(&mut self, cube: &[Lit]) -> Option<Var> {
        self.enter(cube).then_some(())?;
        let mut scored = Vec::new();
        for var in self.candidates() {
            let length = self.trail.len();
            let weights = [var.pos_lit(), var.neg_lit()].map(|lit| {
                let weight = self.assume(lit);
                self.undo_to(length);
                weight
            });
            match weights {
                [Some(positive), Some(negative)] => scored.push((balance(positive, negative), var)),
                [positive, _] => _ = self.assume(var.lit(positive.is_none()))?,
            }
        }
        scored.retain(|(_, var)| self.is_open(var.pos_lit()));
        scored.into_iter().max_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, var)| var)
    }
}

/// A shorter clause is a much stronger constraint.
fn weight_of(width: usize) -> f64 {
    0.25_f64.powi(width.clamp(2, 20) as i32)
}

/// Prefers two good sides to one excellent side.
fn balance(one: f64, other: f64) -> f64 {
    1024.0 * one * other + one + other
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rng::Rng;

    fn formula(variables: usize, clauses: &[&[i32]]) -> Cnf {
        let mut cnf = Cnf::with_variables(variables);
        clauses.iter().for_each(|clause| cnf.add(clause.iter().map(|&n| Lit::from_ipasir(n).unwrap())));
        cnf
    }

    #[test]
    fn every_valuation_is_in_exactly_one_cube() {
        let mut rng = Rng::new(5);
        for _ in 0..300 {
            let variables = 1 + rng.below(7);
            let mut cnf = Cnf::with_variables(variables);
            for _ in 0..rng.below(20) {
                let width = rng.below(5);
                cnf.add((0..width).map(|_| Lit::new(rng.below(variables) as u32, rng.chance(0.5))));
            }
            let count = 1 + rng.below(1 << variables);
            let cubes = split(&cnf, count, &Cancel::new()).unwrap();
            assert_eq!(cubes.len(), count);
            for bits in 0..1_usize << variables {
                let inside = |cube: &&Vec<Lit>| cube.iter().all(|lit| (bits >> lit.vidx() & 1 == 1) == lit.is_pos());
                assert_eq!(cubes.iter().filter(inside).count(), 1);
            }
        }
    }

    #[test]
    fn splits_where_both_sides_simplify() {
        // Variable 1 is a unit, 2 fails when true, and 9 shortens clauses either way.
        let cnf =
            formula(9, &[&[1], &[-2, 3], &[-2, -3], &[2, 3, 4], &[9, 5, 6], &[9, 7, 8], &[-9, 5, 7], &[-9, 6, 8]]);
        let nine = Var::new(8);
        assert_eq!(split(&cnf, 2, &Cancel::new()).unwrap(), [[nine.pos_lit()], [nine.neg_lit()]]);
    }

    #[test]
    fn gives_no_more_cubes_than_valuations() {
        assert_eq!(split(&formula(2, &[]), 5, &Cancel::new()).unwrap().len(), 4);
    }
}
