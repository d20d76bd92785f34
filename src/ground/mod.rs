//! The undecided pairs as a shared circuit.

mod formula;
mod lazy;
mod parts;
mod symmetry;

pub(crate) use formula::{Formula, Grounder};
pub(crate) use parts::Part;
