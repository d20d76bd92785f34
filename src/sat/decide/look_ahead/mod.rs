//! Look-ahead search (Heule and van Maaren, *Look-Ahead Based SAT Solvers*, Handbook of Satisfiability, 2009).
//!
//! It learns nothing, and tries splits before it makes one. On small instances with little
//! structure, learnt clauses are long and useless, and choosing splits with care wins by far.

mod on_choices;
mod on_clauses;
mod probing;

pub(super) use on_choices::{Domains, Workspace};
pub(super) use on_clauses::{Residue, best_split};
pub(super) use probing::Expansion;
