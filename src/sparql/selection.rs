//! Targets that a query selects.

use super::context::Context;
use super::dataset::Dataset;
use super::parse::Form;
use super::query::Query;
use crate::graph::Domain;
use crate::schema::{NodeQuery, Prefixes};
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use oxrdf::Term;
use std::sync::Arc;

/// The values of one variable in the solutions of a query without arguments.
#[derive(Debug)]
pub(crate) struct Selection {
    pub(crate) query: Query,
    pub(crate) column: usize,
}

/// Selects the values of the first variable that a SELECT query projects. The error has no position.
pub(crate) fn selector(text: &str, prefixes: &Prefixes, base: Option<&str>) -> Result<Arc<dyn NodeQuery>> {
    let (query, _) = Query::new(text, &Context { base, ..Context::new(prefixes) })?;
    if query.form() != Form::Select || query.variables().next().is_none() {
        return Err(Error::input("a SPARQL selector must be a SELECT query with a variable"));
    }
    Ok(Arc::new(Selection { query, column: 0 }))
}

impl NodeQuery for Selection {
    fn select(&self, domain: &Domain<'_>, cancel: &Cancel) -> Result<Vec<Term>> {
        let data = Dataset::new(domain.graph, &domain.memo);
        let solutions = self.query.select(data, &[], cancel)?;
        Ok(solutions.iter().filter_map(|solution| Some(data.term(solution[self.column].as_ref()?))).collect())
    }
}
