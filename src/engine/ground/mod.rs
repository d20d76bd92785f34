//! The undecided pairs as a shared circuit.

mod colour_refinement;
mod formula;
mod lazy;
mod loop_formulas;
mod parts;
mod symmetry;
#[cfg(test)]
mod tests;

pub(crate) use formula::{Formula, Grounder};
pub(crate) use parts::Part;
