//! A graph and a schema that have been read. Neither changes afterwards.

use crate::schema::{Language, Prefixes};
use crate::support::error::{Result, Warning};
use crate::syntax::load;
use oxrdf::{NamedOrBlankNode, Triple, TripleRef};
use std::sync::Arc;

/// An RDF graph, indexed for validation. Clones are cheap, and threads can share one.
///
/// ```
/// use shapesat::Graph;
/// use shapesat::oxrdf::{NamedNodeRef, TripleRef};
///
/// let (a, p) = (NamedNodeRef::new("http://example.org/a")?, NamedNodeRef::new("http://example.org/p")?);
/// let graph = Graph::from_triples([TripleRef::new(a, p, a), TripleRef::new(a, p, a)]);
/// assert_eq!(graph.triple_count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Graph(pub(super) Arc<crate::graph::Graph>, pub(super) Arc<Reading>);

/// What reading the data alone found besides the triples.
#[derive(Clone, Debug, Default)]
pub(super) struct Reading {
    pub(super) prefixes: Prefixes,
    pub(super) warnings: Vec<Warning>,
    /// Whether it comes from [`Schema::infer`] with rules.
    pub(super) has_rules_run: bool,
}

impl Graph {
    /// The graph of these triples. A reference to an [`oxrdf::Graph`] will do.
    pub fn from_triples<'a>(triples: impl IntoIterator<Item = impl Into<TripleRef<'a>>>) -> Self {
        Self::new(Arc::new(crate::graph::Graph::from_triples(triples)))
    }

    pub(super) fn new(graph: Arc<crate::graph::Graph>) -> Self {
        Self(graph, Arc::default())
    }

    /// Each triple once.
    pub fn triples(&self) -> impl Iterator<Item = Triple> {
        self.0.triples().filter_map(|(subject, predicate, object)| {
            let subject = NamedOrBlankNode::try_from(self.0.view(subject).to_term()).ok()?;
            Some(Triple::new(subject, self.0.predicate_iri(predicate), self.0.view(object).to_term()))
        })
    }

    /// The prefixes that the data declared, each with its namespace, if it was read alone.
    pub fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.1.prefixes.iter()
    }

    /// What reading the data alone had to say, such as a JSON-LD key that was dropped. If the data was
    /// loaded together with a schema, [`Schema::warnings`] has it all.
    pub fn warnings(&self) -> &[Warning] {
        &self.1.warnings
    }

    /// The number of distinct triples.
    pub fn triple_count(&self) -> usize {
        self.0.triple_count()
    }
}

/// A catalogue of shapes with targets, from SHACL, ShEx or `.ssl`. Load it once and validate many
/// graphs; clones are cheap, and threads can share one.
///
/// ```
/// use shapesat::{Inputs, Options, Schema, Verdict};
///
/// let schema = Schema::from_file("examples/suppliers/shapes.ttl")?;
/// let graph = |certified: bool| {
///     let text = format!("PREFIX : <http://example.org/> :mine a :Company ; :certified {certified} .");
///     Inputs::new().data_text("data.ttl", text).load_graph()
/// };
/// assert_eq!(schema.verdict(&graph(true)?, &Options::default())?, Verdict::Conforms);
/// assert_eq!(schema.verdict(&graph(false)?, &Options::default())?, Verdict::Violates);
/// # Ok::<(), shapesat::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Schema(pub(super) Arc<crate::schema::Schema>);

impl Schema {
    /// Reads a SHACL shapes graph. Its blank nodes are the same nodes in any graph that has them too.
    ///
    /// ```
    /// use shapesat::oxrdf::{Graph, NamedNode, Triple};
    ///
    /// let sh = |name: &str| NamedNode::new_unchecked(format!("http://www.w3.org/ns/shacl#{name}"));
    /// let (shape, node) = (NamedNode::new("urn:S")?, NamedNode::new("urn:a")?);
    /// let shapes = Graph::from_iter([
    ///     Triple::new(shape.clone(), sh("targetNode"), node.clone()),
    ///     Triple::new(shape, sh("nodeKind"), sh("Literal")),
    /// ]);
    /// let schema = shapesat::Schema::from_shapes_graph(&shapes)?;
    /// let report = schema.validate(&shapesat::Graph::from_triples(&Graph::new()), &Default::default())?;
    /// assert_eq!(report.violations[0].node, node.into());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_shapes_graph<'a>(triples: impl IntoIterator<Item = impl Into<TripleRef<'a>>>) -> Result<Self> {
        Ok(Self(Arc::new(load::from_shapes_graph(&Graph::from_triples(triples).0)?)))
    }

    /// What was accepted in the input, but is likely a mistake.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    /// The language in which it was written.
    pub fn language(&self) -> Language {
        self.0.language
    }
}
