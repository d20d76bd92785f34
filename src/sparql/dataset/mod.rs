//! The data that a query runs on, as dense ids.

mod named;
mod overlay;
mod store;
mod triple_set;

pub(super) use named::NamedIndex;
pub(crate) use named::SHAPES_GRAPH;
pub(crate) use overlay::Overlay;
pub(crate) use store::{Binding, Dataset};
pub(super) use triple_set::{Flow, TripleSet};
pub(crate) use triple_set::{TermId, Triple};
