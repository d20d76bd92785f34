//! Look-ahead search (Heule and van Maaren, *Look-Ahead Based SAT Solvers*, Handbook of Satisfiability, 2009).
//!
//! It learns nothing, and tries splits before it makes one. On small instances with little
//! structure, learnt clauses are long and useless, and choosing splits with care wins by far.

mod on_choices;
mod on_clauses;
mod probing;
mod tree;

pub(super) use on_clauses::best_split;
pub(super) use tree::Tree;
