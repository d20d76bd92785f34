//! A plain evaluator that follows the definitions and shares no logic with the engine.
//!
//! It computes the extension of each shape, the set of all nodes where it holds, from the
//! extensions of its operands. Checking an assignment is one such pass over the catalogue.

mod assignment;
pub(crate) mod bag;
#[cfg(any(test, fuzzing))]
mod brute_force;
mod canon;
pub(crate) mod certificate;
mod evaluator;
mod formula;
mod judge;
pub(crate) mod lrat;
mod neighbourhood;
mod path;
pub(crate) mod pigeonhole;
mod semantics;
#[cfg(test)]
mod tests;
mod transport;

pub(crate) use assignment::{Assignment, NodeSet};
pub(crate) use canon::{Canon, hex};
pub(crate) use evaluator::Evaluator;
pub(crate) use formula::{Definition, Formula, Symmetry, unfounded_pair};
pub(crate) use judge::{Judge, Rule};
pub(crate) use path::Walker;
