//! The input flags of the command line, as a builder.

use super::loaded::{Graph, Reading, Schema};
use super::monitor::Monitor;
use crate::support::control::Cancel;
use crate::support::error::Result;
use crate::syntax::load::{self, Request};
use crate::syntax::rdf::{Document, Given, RdfFormat};
use oxrdf::Quad;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Files and texts to read. A text counts as the content of a file with the given name, which sets
/// its language and base IRI and appears in messages; two texts need two names.
/// Its `owl:imports` and JSON-LD contexts are found only through [`Self::resolve`] and [`Self::imports`].
///
/// ```
/// use shapesat::{Inputs, Options, Semantics, Verdict};
///
/// let (schema, graph) = Inputs::new()
///     .base("http://example.org/")
///     .schema_text("schema.shex", "<Person> { <knows> @<Person> + }")
///     .map_text("targets.sm", "<alice>@<Person>")
///     .data_text("data.ttl", "<alice> <knows> <bob> . <bob> <knows> <alice> .")
///     .load()?;
/// let report = schema.validate(&graph, &Options::default())?;
/// assert_eq!((report.semantics, report.verdict), (Semantics::Gfp, Verdict::Conforms));
/// # Ok::<(), shapesat::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Inputs {
    request: Request,
    monitor: Monitor,
}

impl Inputs {
    pub(crate) fn from_request(request: Request) -> Self {
        Self { request, monitor: Monitor::new() }
    }

    /// Nothing to read yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a schema file: SHACL in any RDF format, ShExC, ShExJ or `.ssl`. All must be in one language.
    pub fn schema_file(mut self, path: impl AsRef<Path>) -> Self {
        self.request.schemas.push(path.as_ref().to_owned());
        self
    }

    /// Adds a schema text. Like a file, ShEx text may import local files, unless [`Self::confined`] is set.
    pub fn schema_text(self, name: &str, text: impl Into<String>) -> Self {
        self.with_text(name, text.into()).schema_file(name)
    }

    /// Adds the targets of a ShEx shape map, for a schema in any language.
    pub fn map_file(mut self, path: impl AsRef<Path>) -> Self {
        self.request.maps.push(path.as_ref().to_owned());
        self
    }

    /// Adds the text of a shape map.
    pub fn map_text(self, name: &str, text: impl Into<String>) -> Self {
        self.with_text(name, text.into()).map_file(name)
    }

    /// Adds an RDF file, gzipped or not, to the data. Blank nodes of different files stay apart.
    pub fn data_file(mut self, path: impl AsRef<Path>) -> Self {
        self.request.data.push(path.as_ref().to_owned());
        self
    }

    /// Adds an RDF text to the data.
    pub fn data_text(self, name: &str, text: impl Into<String>) -> Self {
        self.with_text(name, text.into()).data_file(name)
    }

    /// Adds statements to the data, with prefixes for reports. Their blank nodes keep their labels, so a
    /// label means one node in all statements that are given this way.
    ///
    /// ```
    /// use shapesat::oxrdf::{GraphName, NamedNode, Quad};
    ///
    /// let node = NamedNode::new("http://example.org/a")?;
    /// let quad = Quad::new(node.clone(), node.clone(), node, GraphName::DefaultGraph);
    /// let prefixes = vec![("ex".to_owned(), "http://example.org/".to_owned())];
    /// let graph = shapesat::Inputs::new().data_quads("loop", vec![quad], prefixes).load_graph()?;
    /// assert_eq!((graph.triples().count(), graph.prefixes().count()), (1, 1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn data_quads(self, name: &str, quads: Vec<Quad>, prefixes: Vec<(String, String)>) -> Self {
        self.with_quads(name, Given { quads, prefixes }).data_file(name)
    }

    /// Adds statements to a SHACL schema, as [`Self::data_quads`] does to the data.
    pub fn schema_quads(self, name: &str, quads: Vec<Quad>, prefixes: Vec<(String, String)>) -> Self {
        self.with_quads(name, Given { quads, prefixes }).schema_file(name)
    }

    /// Sets the format of the data. By default the extension decides, or else the content.
    pub fn data_format(mut self, format: RdfFormat) -> Self {
        self.request.options.format = Some(format);
        self
    }

    /// Sets the base for relative IRIs. By default it is each file's own URL.
    pub fn base(mut self, iri: impl Into<String>) -> Self {
        self.request.options.base = Some(iri.into());
        self
    }

    /// Accepts IRIs and language tags in RDF that are not quite valid.
    pub fn lenient(mut self) -> Self {
        self.request.options.lenient = true;
        self
    }

    /// Names the local file for an `owl:imports`, a ShEx `IMPORT` or a JSON-LD context. The file's base
    /// is that URL. If the path is a folder, the URL is a prefix, and the rest of a URL is a path under it.
    pub fn resolve(mut self, url: impl Into<String>, path: impl AsRef<Path>) -> Self {
        Arc::make_mut(&mut self.request.resolver).mappings.push((url.into(), path.as_ref().to_owned()));
        self
    }

    /// Finds each `owl:imports` among the RDF files under a folder, by the ontology IRI or version IRI that they declare.
    pub fn imports(mut self, folder: impl AsRef<Path>) -> Self {
        Arc::make_mut(&mut self.request.resolver).ontology_folders.push(folder.as_ref().to_owned());
        self
    }

    /// Lets no input make us read a file, except through [`Self::resolve`] and [`Self::imports`].
    /// Use it for a schema that you do not trust.
    pub fn confined(mut self) -> Self {
        self.request.confined = true;
        self
    }

    /// Lets this handle stop the reading of RDF.
    pub fn cancel(mut self, cancel: Cancel) -> Self {
        self.request.options.cancel = cancel;
        self
    }

    /// Lets this handle follow the reading.
    pub fn monitor(mut self, monitor: Monitor) -> Self {
        self.monitor = monitor;
        self
    }

    /// Reads everything, just as the command line does: with no data a SHACL file is also the data,
    /// and a file that is both shares its blank nodes between the two.
    pub fn load(&self) -> Result<(Schema, Graph)> {
        let loaded = self.monitor.read(self.request.clone(), load::load)?;
        self.monitor.measure(&loaded.graph);
        Ok((Schema(Arc::new(loaded.schema)), Graph::new(loaded.graph)))
    }

    /// Reads the schema and the maps, for use on any graph. The labels of blank nodes in SHACL files
    /// start with `shapes-`, which keeps them apart from those of the data.
    pub fn load_schema(&self) -> Result<Schema> {
        let request = Request { data: Vec::new(), detached: true, ..self.request.clone() };
        Ok(Schema(Arc::new(self.monitor.read(request, load::load)?.schema)))
    }

    /// Reads the data alone, on the threads of the current `rayon` pool.
    pub fn load_graph(&self) -> Result<Graph> {
        let Document { graph, prefixes, warnings } = self.monitor.read(self.request.clone(), load::data_alone)?;
        self.monitor.measure(&graph);
        Ok(Graph(Arc::new(graph), Arc::new(Reading { prefixes, warnings, has_rules_run: false })))
    }

    /// The text only holds the name. It differs for each call, so that a name that is used twice is refused.
    fn with_quads(mut self, name: &str, given: Given) -> Self {
        self.request.options.given.push((PathBuf::from(name), Arc::new(given)));
        let text = format!("# {}", self.request.options.given.len());
        self.with_text(name, text)
    }

    fn with_text(mut self, name: &str, text: String) -> Self {
        self.request.texts.push((PathBuf::from(name), text.into_bytes().into()));
        self
    }
}

impl Graph {
    /// Reads an RDF file in any format. [`Inputs`] has more ways to read.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Inputs::new().data_file(path).load_graph()
    }
}

impl Schema {
    /// Reads a schema file in any language. [`Inputs`] reads several, and shape maps.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Inputs::new().schema_file(path).load_schema()
    }

    /// Reads a text as if it were the content of a file with this name.
    pub fn from_text(name: &str, text: impl Into<String>) -> Result<Self> {
        Inputs::new().schema_text(name, text).load_schema()
    }
}
