//! What a query is read with.

use super::function::DefinedFunction;
use crate::graph::Graph;
use crate::schema::{PathId, Prefixes, Schema};
use oxrdf::Term;
use std::sync::Arc;

/// Finds a function by its IRI.
pub(crate) type Functions<'a> = &'a dyn Fn(&str) -> Option<Arc<dyn DefinedFunction>>;

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) prefixes: &'a Prefixes,
    /// For a prefix that is declared nowhere else.
    pub(crate) spare_prefixes: Option<&'a Prefixes>,
    pub(crate) base: Option<&'a str>,
    /// The pre-bound variables that have the same value in every run.
    pub(crate) constants: &'a [(String, Term)],
    /// The pre-bound variables that each run gives a value.
    pub(crate) arguments: &'a [&'a str],
    /// What `$PATH` stands for.
    pub(crate) path: Option<(&'a Schema, PathId)>,
    /// Whether to refuse the constructs for which SHACL leaves pre-binding undefined.
    pub(crate) restricted: bool,
    /// Whether to accept invalid IRIs, and VALUES in spite of `restricted`.
    pub(crate) lenient: bool,
    /// The graph that [`SHAPES_GRAPH`](super::SHAPES_GRAPH) names.
    pub(crate) shapes: Option<&'a Arc<Graph>>,
    pub(crate) functions: Option<Functions<'a>>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(prefixes: &'a Prefixes) -> Self {
        Self {
            prefixes,
            spare_prefixes: None,
            base: None,
            constants: &[],
            arguments: &[],
            path: None,
            restricted: false,
            lenient: false,
            shapes: None,
            functions: None,
        }
    }
}
