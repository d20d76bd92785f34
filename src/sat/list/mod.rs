//! Listing the models of a formula, each once, in memory that does not grow with their number.

mod dpll;
mod enumerate;
mod lister;
mod step;
#[cfg(test)]
pub(super) mod tests;

pub(crate) use dpll::Dpll;
pub(super) use enumerate::Enumerator;
pub(crate) use lister::{Lister, Source};
pub(crate) use step::Step;
