//! Clauses and the solvers that decide them. Nothing here knows of shapes.

#[cfg(feature = "cadical")]
mod cadical;
mod cdcl;
mod clique;
mod cnf;
mod count;
mod decide;
mod external;
#[cfg(feature = "cadical")]
mod kissat;
mod list;
mod problem;
mod proof;
mod sink;
mod solver;
#[cfg(test)]
mod tests;
mod varisat;

pub(crate) use clique::largest_clique;
pub(crate) use cnf::Cnf;
pub(crate) use count::{Counting, count};
pub(crate) use decide::{Matrix, Strategy, cubes, decide, favour, most_switches};
pub(crate) use list::{Lister, Source, Step};
pub(crate) use problem::Problem;
pub(crate) use proof::refute;
pub(crate) use rustsat::types::{Lit, Var};
pub(crate) use sink::{Sink, subset_count};
pub(crate) use solver::{Answer, Backend, Request, Solver};

/// Whether a literal is true, given a value for each variable.
#[inline]
pub(crate) fn holds(model: &[bool], lit: Lit) -> bool {
    model[lit.vidx()] == lit.is_pos()
}
