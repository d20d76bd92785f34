//! A query that is parsed and checked once, and then run with many values of its pre-bound variables.

use super::dataset::Dataset;
use super::exactness::LastRead;
use super::matching::PatternFailure;
use super::prebinding::Prebinder;
use crate::graph::Graph;
use crate::schema::Prefixes;
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use oxrdf::{Term, Variable};
use spareval::{QueryEvaluationError, QueryResults, QuerySolution};
use spargebra::SparqlParser;
use spargebra::algebra::GraphPattern;
use std::ops::ControlFlow;
use std::sync::Arc;

/// The parser and the evaluator recurse on a query's nesting, so its length decides the stack that they get.
const MAX_BYTES: usize = 100_000;
const STACK_PER_BYTE: usize = if cfg!(debug_assertions) { 16 << 10 } else { 4 << 10 };

/// What a query is read with.
pub(crate) struct Context<'a> {
    pub(crate) prefixes: &'a Prefixes,
    pub(crate) base: Option<&'a str>,
    /// The names of the variables that get their values from outside.
    pub(crate) prebound: &'a [String],
    /// Whether to refuse the constructs for which SHACL leaves pre-binding undefined.
    pub(crate) restricted: bool,
    /// The one named graph.
    pub(crate) shapes: Option<&'a Arc<Graph>>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(prefixes: &'a Prefixes) -> Self {
        Self { prefixes, base: None, prebound: &[], restricted: false, shapes: None }
    }
}

#[derive(Debug)]
pub(crate) struct Query {
    algebra: spargebra::Query,
    shapes: Option<Arc<Graph>>,
    stack: usize,
}

impl Query {
    /// The name of the graph [`Context::shapes`].
    pub(crate) const SHAPES_GRAPH: &str = "urn:x-shapesat:shapes-graph";

    /// Takes SELECT and ASK. The error has no position.
    pub(crate) fn new(text: &str, context: &Context<'_>) -> Result<Self> {
        if text.len() > MAX_BYTES {
            return Err(Error::refused(format!("a SPARQL query may have at most {MAX_BYTES} bytes")));
        }
        let stack = (256 << 10) + text.len() * STACK_PER_BYTE;
        let algebra = stacker::maybe_grow(stack, stack, || prepare(text, context))?;
        let query = Self { algebra, shapes: context.shapes.cloned(), stack };
        // Planning finds the functions that the evaluator lacks.
        let nothing = Graph::from_triples(Vec::<oxrdf::TripleRef<'_>>::new());
        query.run(&nothing, &[], &Cancel::new(), |_| Ok(()))?;
        Ok(query)
    }

    /// The variables of a SELECT query, or `None` for ASK.
    pub(crate) fn projection(&self) -> Option<&[Variable]> {
        let spargebra::Query::Select { pattern, .. } = &self.algebra else { return None };
        let mut pattern = pattern;
        loop {
            match pattern {
                GraphPattern::Project { variables, .. } => return Some(variables),
                GraphPattern::Slice { inner, .. }
                | GraphPattern::Distinct { inner }
                | GraphPattern::Reduced { inner } => pattern = inner,
                _ => return Some(&[]),
            }
        }
    }

    /// `arguments` are the values of [`Context::prebound`], here and in [`Self::ask`].
    pub(super) fn select(
        &self,
        graph: &Graph,
        arguments: &[Term],
        cancel: &Cancel,
        mut visit: impl FnMut(QuerySolution) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        self.run(graph, arguments, cancel, |results| {
            let QueryResults::Solutions(solutions) = results else { return Ok(()) };
            for solution in solutions {
                cancel.check()?;
                if visit(solution.map_err(|error| failure(&error))?)?.is_break() {
                    break;
                }
            }
            Ok(())
        })
    }

    pub(super) fn ask(&self, graph: &Graph, arguments: &[Term], cancel: &Cancel) -> Result<bool> {
        self.run(graph, arguments, cancel, |results| Ok(matches!(results, QueryResults::Boolean(true))))
    }

    fn run<T>(
        &self,
        graph: &Graph,
        arguments: &[Term],
        cancel: &Cancel,
        read: impl FnOnce(QueryResults<'_>) -> Result<T>,
    ) -> Result<T> {
        let (last_read, patterns) = (&LastRead::default(), PatternFailure::default());
        let dataset = Dataset { data: graph, shapes: self.shapes.as_deref(), arguments, last_read, cancel };
        let answer = stacker::maybe_grow(self.stack, self.stack, || {
            read(
                patterns
                    .watch(last_read.evaluator())
                    .prepare(&self.algebra)
                    .execute(dataset)
                    .map_err(|error| failure(&error))?,
            )
        });
        // The evaluator takes an error inside EXISTS for an answer.
        cancel.check().and(patterns.check()).and(answer)
    }
}

fn prepare(text: &str, context: &Context<'_>) -> Result<spargebra::Query> {
    let bad_iri = |error| Error::input(format!("a namespace or the base of the SPARQL query is no IRI: {error}"));
    let mut parser = SparqlParser::new();
    if let Some(base) = context.base {
        parser = parser.with_base_iri(base).map_err(bad_iri)?;
    }
    for (prefix, namespace) in context.prefixes.iter() {
        parser = parser.with_prefix(prefix, namespace).map_err(bad_iri)?;
    }
    let mut query = parser.parse_query(text).map_err(|error| {
        let cause: String = error.to_string().replace('\n', " ").chars().take(200).collect();
        Error::input(format!("the SPARQL query does not parse: {cause}"))
    })?;
    match &mut query {
        spargebra::Query::Select { dataset: None, pattern, .. }
        | spargebra::Query::Ask { dataset: None, pattern, .. } => {
            Prebinder { names: context.prebound, restricted: context.restricted }.query(pattern)?;
        }
        _ => return Err(Error::refused("a SPARQL query must be SELECT or ASK, without FROM")),
    }
    Ok(query)
}

fn failure(error: &QueryEvaluationError) -> Error {
    Error::refused(format!("the SPARQL query cannot be evaluated: {error}"))
}
