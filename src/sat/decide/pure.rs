//! Pure literals (Davis and Putnam, *A Computing Procedure for Quantification Theory*, 1960): a literal whose
//! negation occurs nowhere may as well be true.

use crate::sat::problem::code;
use crate::sat::{Lit, Problem};
use std::borrow::Cow;

/// Each round is a pass over the problem, and can make further literals pure.
const MAX_ROUNDS: usize = 3;

/// Writes pure literals into the model, and returns what they leave of the problem.
pub(super) fn eliminate<'p>(mut problem: Cow<'p, Problem>, model: &mut [bool]) -> Cow<'p, Problem> {
    for _ in 0..MAX_ROUNDS {
        let mut occurs = vec![false; 2 * problem.variables];
        problem.constraints().for_each(|it| it.all().for_each(|lit| occurs[code(lit)] = true));
        let is_pure = |lit: Lit| occurs[code(lit)] && !occurs[code(!lit)];
        let lits =
            (0..problem.variables as u32).flat_map(|variable| [Lit::positive(variable), Lit::negative(variable)]);
        let pure = Vec::from_iter(lits.filter(|&lit| is_pure(lit)));
        if pure.is_empty() {
            break;
        }
        pure.into_iter().for_each(|lit| model[lit.vidx()] = lit.is_pos());
        problem = Cow::Owned(problem.under(|lit| i8::from(is_pure(lit))));
    }
    problem
}
