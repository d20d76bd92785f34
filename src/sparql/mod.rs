//! SPARQL over the graph store, for constraints and targets that the algebra cannot say.
//!
//! A query reads the data and never an assignment, so it is a leaf. No query reaches the network.

mod constraint;
mod dataset;
mod exactness;
mod matching;
mod prebinding;
mod probing;
mod query;

pub(crate) use constraint::{Check, SparqlConstraint};
pub(crate) use query::{Context, Query};

use crate::graph::Graph;
use crate::schema::{NodeQuery, Prefixes};
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use oxrdf::{Term, Variable};
use std::ops::ControlFlow;
use std::sync::Arc;

/// Selects the values of the first variable that a SELECT query projects. The error has no position.
pub(crate) fn selector(text: &str, prefixes: &Prefixes, base: Option<&str>) -> Result<Arc<dyn NodeQuery>> {
    let query = Query::new(text, &Context { base, ..Context::new(prefixes) })?;
    let variable = query.projection().and_then(<[Variable]>::first).cloned();
    let variable = variable.ok_or_else(|| Error::input("a SPARQL selector must be a SELECT query with a variable"))?;
    Ok(Arc::new(Selection { query, variable, arguments: Vec::new() }))
}

/// The values of one variable in the solutions of a query.
#[derive(Debug)]
pub(crate) struct Selection {
    pub(crate) query: Query,
    pub(crate) variable: Variable,
    /// The values of the query's pre-bound variables.
    pub(crate) arguments: Vec<Term>,
}

impl NodeQuery for Selection {
    fn select(&self, graph: &Graph, cancel: &Cancel) -> Result<Vec<Term>> {
        let mut terms = Vec::new();
        self.query.select(graph, &self.arguments, cancel, |solution| {
            terms.extend(solution.get(&self.variable).cloned());
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(terms)
    }
}
