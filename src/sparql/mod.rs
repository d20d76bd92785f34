//! SPARQL 1.1 queries over the graph's ids, for constraints and targets that the algebra of shapes cannot say.
//!
//! A query reads the data and never an assignment, so it is a leaf. No query reaches the network. Its text goes
//! through `parse` into an `algebra`, which `plan` orders for one `dataset`, and `eval` runs for each focus node.

mod algebra;
mod constraint;
mod context;
mod dataset;
mod eval;
mod function;
mod parse;
mod patterns;
mod plan;
mod query;
pub(crate) mod rules;
mod selection;
#[cfg(test)]
mod tests;

pub(crate) use constraint::{Check, SparqlConstraint};
pub(crate) use context::Context;
pub(crate) use dataset::{Binding, Dataset, Overlay, SHAPES_GRAPH, TermId, Triple};
pub(crate) use parse::Form;
pub(crate) use query::Query;
pub(crate) use selection::{Selection, selector};
