//! The public API. It goes through the same loading, solving and reporting as the command line.

mod answer;
mod inputs;

pub use answer::{Assignment, Pair, Report};
pub use inputs::Inputs;

use crate::engine::solve::{self, Semantics, Settings, Stats, Verdict};
use crate::report::validation::{self as report, Allowance, Format as ReportFormat};
use crate::schema::Instance;
use crate::support::control::Cancel;
use crate::support::error::{Result, Warning};
use crate::syntax::load;
use oxrdf::TripleRef;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;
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
pub struct Graph(Arc<crate::graph::Graph>);

impl Graph {
    /// The graph of these triples. A reference to an [`oxrdf::Graph`] will do.
    pub fn from_triples<'a>(triples: impl IntoIterator<Item = impl Into<TripleRef<'a>>>) -> Self {
        Self(Arc::new(crate::graph::Graph::from_triples(triples)))
    }

    /// Reads an RDF file in any format. [`Inputs`] has more ways to read.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Inputs::new().data_file(path).load_graph()
    }

    /// The number of distinct triples.
    pub fn triple_count(&self) -> usize {
        self.0.triple_count()
    }
}

/// How to answer a question. Start from the default, and set what differs.
///
/// ```
/// use shapesat::{ErrorKind, Graph, Options, Schema, Semantics};
///
/// let schema = Schema::from_text("s.ssl", "shape S = not S  target S on test(<urn:a>)")?;
/// let mut options = Options::default();
/// options.semantics = Some(Semantics::Cautious);
///
/// // Any thread can stop the work through a clone of the handle.
/// options.cancel.clone().cancel();
/// let stopped = schema.validate(&Graph::from_triples(&shapesat::oxrdf::Graph::new()), &options);
/// assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), shapesat::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// By default `gfp` for ShEx, and `brave` otherwise.
    pub semantics: Option<Semantics>,
    /// The most threads that a search may use; by default one for each core. With 1, every run gives the same report.
    pub threads: Option<usize>,
    /// The seed for random choices, which never change a verdict.
    pub seed: u64,
    /// Stops the work.
    pub cancel: Cancel,
}

impl Options {
    fn settings(&self) -> Settings {
        let default = Settings::default();
        let threads = self.threads.unwrap_or(default.threads).max(1);
        Settings { threads, seed: self.seed, cancel: self.cancel.clone(), ..default }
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
pub struct Schema(Arc<crate::schema::Schema>);

impl Schema {
    /// Reads a schema file in any language. [`Inputs`] reads several, and shape maps.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Inputs::new().schema_file(path).load_schema()
    }

    /// Reads a text as if it were the content of a file with this name.
    pub fn from_text(name: &str, text: impl Into<String>) -> Result<Self> {
        Inputs::new().schema_text(name, text).load_schema()
    }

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

    /// Whether the graph conforms, and which targets fail.
    pub fn validate(&self, graph: &Graph, options: &Options) -> Result<Report> {
        let (instance, semantics) = self.instance(graph, options)?;
        let outcome = solve::validate(&instance, semantics, &options.settings(), &mut Stats::default())?;
        Ok(Report::new(&instance, semantics, &outcome))
    }

    /// The verdict alone, which can be much cheaper than [`Self::validate`].
    pub fn verdict(&self, graph: &Graph, options: &Options) -> Result<Verdict> {
        let (instance, semantics) = self.instance(graph, options)?;
        solve::verdict(&instance, semantics, &options.settings(), &mut Stats::default())
    }

    /// Validates, and writes the report that the command line would, with paths, values and messages.
    ///
    /// ```
    /// use shapesat::{Graph, ReportFormat, Schema};
    ///
    /// let schema = Schema::from_file("examples/suppliers/shapes.ttl")?;
    /// let graph = Graph::from_file("examples/suppliers/data.ttl")?;
    /// let mut turtle = Vec::new();
    /// schema.write_report(&graph, &Default::default(), ReportFormat::Turtle, &mut turtle)?;
    /// assert!(String::from_utf8_lossy(&turtle).contains("sh:conforms true"));
    /// # Ok::<(), shapesat::Error>(())
    /// ```
    pub fn write_report(
        &self,
        graph: &Graph,
        options: &Options,
        format: ReportFormat,
        mut out: impl Write,
    ) -> Result<Verdict> {
        let (instance, semantics) = self.instance(graph, options)?;
        let mut outcome = solve::validate(&instance, semantics, &options.settings(), &mut Stats::default())?;
        let cancel = options.cancel.clone();
        let style = report::Options { format, semantics, allowance: Allowance::Nothing, shown: usize::MAX, cancel };
        report::write(&style, &instance, &mut outcome, &mut out)?;
        out.flush()?;
        Ok(outcome.verdict)
    }

    /// The `lfp` or `gfp` assignment, the union of all correct assignments (`brave`), or their
    /// intersection (`cautious`). `None` if no correct assignment exists.
    pub fn consequences(&self, graph: &Graph, options: &Options) -> Result<Option<Assignment>> {
        let (instance, semantics) = self.instance(graph, options)?;
        let pairs = solve::consequences(&instance, semantics, &options.settings(), &mut Stats::default())?;
        Ok(pairs.map(|pairs| answer::pairs(&instance, &pairs)))
    }

    /// Hands each correct assignment to `visit` as it is found, until `visit` breaks.
    ///
    /// ```
    /// use shapesat::{Inputs, Schema};
    /// use std::ops::ControlFlow;
    ///
    /// let schema = Schema::from_text("s.ssl", "shape S = exists <urn:p> . S")?;
    /// let graph = Inputs::new().data_text("loop.nt", "<urn:a> <urn:p> <urn:a> .").load_graph()?;
    /// let mut sizes = Vec::new();
    /// schema.models(&graph, &Default::default(), |assignment| {
    ///     sizes.push(assignment.len());
    ///     ControlFlow::Continue(())
    /// })?;
    /// sizes.sort();
    /// assert_eq!(sizes, [0, 1]);
    /// # Ok::<(), shapesat::Error>(())
    /// ```
    pub fn models(
        &self,
        graph: &Graph,
        options: &Options,
        mut visit: impl FnMut(Assignment) -> ControlFlow<()>,
    ) -> Result<()> {
        let (instance, _) = self.instance(graph, options)?;
        let mut visit = |pairs: &[crate::schema::Pair]| Ok(visit(answer::pairs(&instance, pairs)));
        solve::models(&instance, false, &options.settings(), &mut Stats::default(), &mut visit)
    }

    fn instance<'a>(&'a self, graph: &'a Graph, options: &Options) -> Result<(Instance<'a>, Semantics)> {
        options.cancel.check()?;
        let semantics = options.semantics.unwrap_or_else(|| Semantics::default_for(&self.0));
        Ok((Instance::new(&self.0, &graph.0, &options.cancel)?, semantics))
    }
}
