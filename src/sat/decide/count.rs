//! Counting the models of a small formula without listing them: split on a variable, multiply the
//! counts of the components that are left, and remember each component's count.

use super::components;
use super::propagator::Propagator;
use crate::sat::Problem;
use crate::sat::{Cnf, Lit};
use crate::support::control::Cancel;
use crate::support::error::Result;
use crate::support::stack::deep;
use foldhash::HashMap;
use num_bigint::BigUint;

/// Each level of the recursion holds a copy of the problem, so this bounds both its depth and its memory.
const MAX_SIZE: usize = 20_000;
/// The literals of all remembered problems together.
const MAX_REMEMBERED: usize = 30_000_000;

/// The number of models over all variables, unless the formula is too large for this method.
pub(crate) fn count(cnf: &Cnf, cancel: &Cancel) -> Result<Option<BigUint>> {
    let problem = Problem::from_cnf(cnf);
    let mut counter = Counter { propagator: Propagator::default(), known: HashMap::default(), remembered: 0, cancel };
    (problem.size() <= MAX_SIZE).then(|| counter.under(&problem, None)).transpose()
}

struct Counter<'c> {
    propagator: Propagator,
    known: HashMap<Problem, BigUint>,
    remembered: usize,
    cancel: &'c Cancel,
}

impl Counter<'_> {
    fn under(&mut self, problem: &Problem, assumed: Option<Lit>) -> Result<BigUint> {
        self.cancel.check()?;
        if !(self.propagator.load(problem) && assumed.is_none_or(|lit| self.propagator.assume(problem, lit))) {
            return Ok(BigUint::ZERO);
        }
        let components = components::split(&self.propagator.residue(problem), 0);
        let bound: usize = components.iter().map(|component| component.variables.len()).sum();
        let mut total = BigUint::from(1_u8) << (problem.variables - self.propagator.trail.len() - bound);
        for component in components {
            total *= deep(|| self.connected(component.problem))?;
            if total == BigUint::ZERO {
                break;
            }
        }
        Ok(total)
    }

    fn connected(&mut self, problem: Problem) -> Result<BigUint> {
        if problem.len() == 1 && problem.constraint(0).need == 1 && problem.size() == problem.variables {
            return Ok((BigUint::from(1_u8) << problem.variables) - 1_u8);
        }
        if let Some(count) = self.known.get(&problem) {
            return Ok(count.clone());
        }
        let lit = busiest(&problem);
        let count = self.under(&problem, Some(lit))? + self.under(&problem, Some(!lit))?;
        self.remembered += problem.size();
        if self.remembered > MAX_REMEMBERED {
            (self.known, self.remembered) = (HashMap::default(), 0);
        }
        self.known.insert(problem, count.clone());
        Ok(count)
    }
}

/// A variable with the most occurrences. Among equals the middle one is likeliest to cut the problem in two.
fn busiest(problem: &Problem) -> Lit {
    let mut occurrences = vec![0_u32; problem.variables];
    problem.constraints().flat_map(|constraint| constraint.all()).for_each(|lit| occurrences[lit.vidx()] += 1);
    let off_centre = |variable: usize| std::cmp::Reverse(variable.abs_diff(problem.variables / 2));
    Lit::positive((0..problem.variables).max_by_key(|&at| (occurrences[at], off_centre(at))).unwrap_or(0) as u32)
}
