//! The input flags of the command line, as a builder.

use super::{Graph, Schema};
use crate::support::control::Cancel;
use crate::support::error::Result;
use crate::syntax::load::{self, Request};
use crate::syntax::rdf::RdfFormat;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Files and texts to read. A text counts as the content of a file with the given name, which sets
/// its language and base IRI and appears in messages; two texts need two names.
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
pub struct Inputs(Request);

impl Inputs {
    /// Nothing to read yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a schema file: SHACL in any RDF format, ShExC, ShExJ or `.ssl`. All must be in one language.
    pub fn schema_file(mut self, path: impl AsRef<Path>) -> Self {
        self.0.schemas.push(path.as_ref().to_owned());
        self
    }

    /// Adds a schema text. Like a file, ShEx text may import local files.
    pub fn schema_text(self, name: &str, text: impl Into<String>) -> Self {
        self.with_text(name, text.into()).schema_file(name)
    }

    /// Adds the targets of a ShEx shape map, for a schema in any language.
    pub fn map_file(mut self, path: impl AsRef<Path>) -> Self {
        self.0.maps.push(path.as_ref().to_owned());
        self
    }

    /// Adds the text of a shape map.
    pub fn map_text(self, name: &str, text: impl Into<String>) -> Self {
        self.with_text(name, text.into()).map_file(name)
    }

    /// Adds an RDF file, gzipped or not, to the data. Blank nodes of different files stay apart.
    pub fn data_file(mut self, path: impl AsRef<Path>) -> Self {
        self.0.data.push(path.as_ref().to_owned());
        self
    }

    /// Adds an RDF text to the data.
    pub fn data_text(self, name: &str, text: impl Into<String>) -> Self {
        self.with_text(name, text.into()).data_file(name)
    }

    /// Sets the format of the data. By default the extension decides, or else the content.
    pub fn data_format(mut self, format: RdfFormat) -> Self {
        self.0.options.format = Some(format);
        self
    }

    /// Sets the base for relative IRIs. By default it is each file's own URL.
    pub fn base(mut self, iri: impl Into<String>) -> Self {
        self.0.options.base = Some(iri.into());
        self
    }

    /// Accepts IRIs and language tags in RDF that are not quite valid.
    pub fn lenient(mut self) -> Self {
        self.0.options.lenient = true;
        self
    }

    /// Lets this handle stop the reading of RDF.
    pub fn cancel(mut self, cancel: Cancel) -> Self {
        self.0.options.cancel = cancel;
        self
    }

    /// Reads everything, just as the command line does: with no data a SHACL file is also the data,
    /// and a file that is both shares its blank nodes between the two.
    pub fn load(&self) -> Result<(Schema, Graph)> {
        let loaded = load::load(&self.0)?;
        Ok((Schema(Arc::new(loaded.schema)), Graph(loaded.graph)))
    }

    /// Reads the schema and the maps, for use on any graph. The labels of blank nodes in SHACL files
    /// start with `shapes-`, which keeps them apart from those of the data.
    pub fn load_schema(&self) -> Result<Schema> {
        let request = Request { data: Vec::new(), detached: true, ..self.0.clone() };
        Ok(Schema(Arc::new(load::load(&request)?.schema)))
    }

    /// Reads the data alone, on the threads of the current `rayon` pool.
    pub fn load_graph(&self) -> Result<Graph> {
        Ok(Graph(Arc::new(load::data_alone(&self.0)?)))
    }

    fn with_text(mut self, name: &str, text: String) -> Self {
        self.0.texts.push((PathBuf::from(name), text.into_bytes().into()));
        self
    }
}
