//! Random formulas. The variables of a clause are distinct.

use super::{require, require_size, sample};
use crate::sat::{Cnf, Lit, Var};
use crate::support::error::Result;
use crate::support::rng::Rng;
use crate::syntax::dimacs::Qbf;
use std::ops::Range;

fn literals(rng: &mut Rng, count: usize, variables: Range<usize>) -> Vec<Lit> {
    let drawn = sample(rng, count, variables.len());
    drawn.into_iter().map(|index| Lit::new((variables.start + index) as u32, rng.below(2) == 1)).collect()
}

/// With `planted`, a hidden valuation satisfies every clause. Without a number of `clauses` there
/// are 4.26 for each variable, which is where large formulas turn from satisfiable to not.
pub(crate) fn three_sat(variables: usize, clauses: Option<usize>, planted: bool, rng: &mut Rng) -> Result<Cnf> {
    require(variables >= 3, "clauses of three literals need at least 3 variables")?;
    let clauses = clauses.unwrap_or(variables.saturating_mul(426).saturating_add(50) / 100);
    require_size(variables.max(clauses.saturating_mul(3)))?;
    let hidden: Option<Vec<bool>> = planted.then(|| (0..variables).map(|_| rng.below(2) == 1).collect());
    let mut formula = Cnf::with_variables(variables);
    while formula.clause_count() < clauses {
        let clause = literals(rng, 3, 0..variables);
        if hidden.as_ref().is_none_or(|values| clause.iter().any(|lit| values[lit.vidx()] == lit.is_pos())) {
            formula.add(clause);
        }
    }
    Ok(formula)
}

/// A block of variables, and how many of them each clause has.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub(crate) variables: usize,
    pub(crate) width: usize,
}

pub(crate) fn two_qbf(universal: Block, existential: Block, clauses: usize, rng: &mut Rng) -> Result<Qbf> {
    for Block { variables, width } in [universal, existential] {
        require(width <= variables, format!("a clause cannot take {width} variables from a block of {variables}"))?;
        require_size(variables.max(clauses.saturating_mul(width.max(1))))?;
    }
    let (outer, inner) = (0..universal.variables, universal.variables..universal.variables + existential.variables);
    let mut matrix = Cnf::with_variables(inner.end);
    for _ in 0..clauses {
        let from_outer = literals(rng, universal.width, outer.clone());
        matrix.add(from_outer.into_iter().chain(literals(rng, existential.width, inner.clone())));
    }
    let block = |range: Range<usize>| range.map(|index| Var::new(index as u32)).collect();
    Ok(Qbf { universal: block(outer), existential: block(inner), matrix })
}
