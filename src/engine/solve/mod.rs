//! The queries: validate, models, consequences and encode.

mod consequences;
mod encode;
mod fewest;
mod grounding;
mod maximise;
mod models;
mod options;
mod possibilities;
mod search;
mod stats;
#[cfg(test)]
mod tests;
mod validate;

pub(crate) use crate::engine::fixpoint::{Valuation, Witness};
pub(crate) use crate::sat::Backend;
pub(crate) use consequences::consequences;
pub use encode::Query;
pub(crate) use encode::{Encoding, encode};
pub(crate) use models::{Model, Selection, count, models};
pub use options::Semantics;
pub(crate) use options::{Settings, Technique};
pub(crate) use stats::Stats;
pub use validate::Verdict;
pub(crate) use validate::{Method, Outcome, has_targets, validate, verdict};
