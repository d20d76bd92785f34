//! Splits a formula into independent parts, for cube and conquer (Heule et al., *Cube and Conquer*, 2011).
//!
//! The cubes are the leaves of a binary decision tree, so every valuation satisfies exactly one of
//! them: the formula is satisfiable exactly when some part is, and the parts share no model. The
//! choice of leaf and variable affects only how evenly the work divides.

use super::look_ahead::best_split;
use super::propagator::Propagator;
use crate::sat::Problem;
use crate::sat::{Cnf, Lit, Var};
use crate::support::control::Cancel;
use crate::support::error::Result;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Gives `count` cubes, or one for each valuation if those are fewer.
pub(crate) fn split(cnf: &Cnf, count: usize, cancel: &Cancel) -> Result<Vec<Vec<Lit>>> {
    cnf.require_small()?;
    let problem = Problem::from_cnf(cnf);
    // The leaf with the most literals left is split next; among equals, the shallowest.
    let mut leaves = BinaryHeap::from([(0, Reverse(0), Vec::new())]);
    let mut cubes = Vec::new();
    while leaves.len() + cubes.len() < count {
        cancel.check()?;
        let Some((_, _, cube)) = leaves.pop() else { break };
        let unused = || unused_variable(cnf, &cube);
        let Some(var) = best_variable(&problem, &cube).or_else(unused) else {
            cubes.push(cube);
            continue;
        };
        for lit in [var.pos_lit(), var.neg_lit()] {
            let child = [&cube[..], &[lit]].concat();
            let open = within(&problem, &child).map_or(0, |rest| rest.size());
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

/// What is left of the problem in a cube, unless propagation refutes it.
fn within(problem: &Problem, cube: &[Lit]) -> Option<Problem> {
    let mut propagator = Propagator::default();
    (propagator.load(problem) && cube.iter().all(|&lit| propagator.assume(problem, lit)))
        .then(|| propagator.residue(problem))
}

fn best_variable(problem: &Problem, cube: &[Lit]) -> Option<Var> {
    let (rest, mut propagator) = (within(problem, cube)?, Propagator::default());
    (rest.len() > 0 && propagator.load(&rest)).then(|| best_split(&mut propagator, &rest))?.map(|lit| lit.var())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::rng::Rng;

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
        // Variable 1 is a unit, 2 fails when true, and 9 shortens clauses either way. None of these holds trivially.
        let around_nine: [&[i32]; 8] = [
            &[9, 5, 6],
            &[9, -7, -8],
            &[9, 3, 4],
            &[9, -5, 7],
            &[-9, -5, -6],
            &[-9, 7, 8],
            &[-9, -3, -4],
            &[-9, 5, -7],
        ];
        let cnf = formula(9, &[&[&[1][..], &[-2, 3], &[-2, -3]][..], &around_nine].concat());
        let nine = Var::new(8);
        assert_eq!(split(&cnf, 2, &Cancel::new()).unwrap(), [[nine.pos_lit()], [nine.neg_lit()]]);
    }

    #[test]
    fn gives_no_more_cubes_than_valuations() {
        assert_eq!(split(&formula(2, &[]), 5, &Cancel::new()).unwrap().len(), 4);
    }
}
