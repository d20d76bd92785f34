//! The undecided pairs as a shared circuit.

mod formula;
mod kinship;
mod lazy;
mod loop_formulas;
mod parts;
mod symmetry;
#[cfg(test)]
mod tests;

pub(crate) use formula::{Formula, Grounder};
pub(crate) use parts::Part;
