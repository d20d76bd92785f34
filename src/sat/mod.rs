//! Clauses and the solvers that decide them. Nothing here knows of shapes.

mod cnf;
pub(crate) mod cubes;

pub(crate) use cnf::Cnf;
pub(crate) use rustsat::types::{Lit, Var};
