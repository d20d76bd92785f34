//! RDF files into one [`Graph`]. Named graphs are merged, and blank nodes of different files stay apart.
//!
//! The blank nodes of the first file keep their labels. Those of later files keep theirs where the
//! label is still free, and anonymous ones are numbered in order of appearance.

mod blank_graphs;
mod collector;
mod feed;
mod format;
mod general;
mod given;
mod iri;
mod json_ld;
mod names;
mod ontology;
mod scan;
mod screen;
mod sink;
#[cfg(test)]
mod suites;
#[cfg(test)]
mod tests;
mod xml;

pub use format::RdfFormat;

use super::resolver::Place;
use super::text::{self, Stream};
use crate::graph::Graph;
use crate::schema::Prefixes;
use crate::support::control::Cancel;
use crate::support::error::{Error, Result, Warning};
pub(crate) use collector::Collector;
pub(crate) use given::Given;
pub(crate) use ontology::{OWL_IMPORTS, OWL_VERSION_IRI, OntologyHeader};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// How to read RDF files.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// By default the extension or the content decides.
    pub(crate) format: Option<RdfFormat>,
    /// By default each file's own URL.
    pub(crate) base: Option<String>,
    /// Accept IRIs and language tags that are not quite valid.
    pub(crate) lenient: bool,
    pub(crate) cancel: Cancel,
    /// Counts the bytes of the files as they are read.
    pub(crate) progress: Arc<AtomicU64>,
    /// Statements that stand in for the content of the texts of these names.
    pub(crate) given: Vec<(PathBuf, Arc<Given>)>,
}

impl Options {
    /// Called between blocks. Fails if the work was cancelled.
    fn report_progress(&self, stream: &mut Stream) -> Result<()> {
        self.progress.fetch_add(stream.take_progress(), Ordering::Relaxed);
        self.cancel.check()
    }

    pub(crate) fn base_of(&self, path: &Path) -> String {
        self.base.clone().unwrap_or_else(|| text::file_url(path))
    }

    /// The format that the options or the file's name fix, if they do.
    pub(crate) fn format_of(&self, path: &Path) -> Option<RdfFormat> {
        self.format.or_else(|| RdfFormat::from_extension(&text::extension(path)?))
    }
}

/// A graph with the prefixes that its files declared.
#[derive(Debug)]
pub(crate) struct Document {
    pub(crate) graph: Graph,
    pub(crate) prefixes: Prefixes,
    pub(crate) warnings: Vec<Warning>,
}

impl Collector {
    /// Adds the triples of one more file. Returns its base, which an `@base` or the `xml:base` of its root may change.
    pub(crate) fn read(
        &mut self,
        mut stream: Stream,
        format: Option<RdfFormat>,
        place: &Place,
        options: &Options,
    ) -> Result<String> {
        if let Some((_, given)) = options.given.iter().find(|(name, _)| *name == place.path) {
            return self.take_over(given, &options.cancel).map(|()| place.base.clone());
        }
        let format = match format {
            Some(format) => format,
            None => RdfFormat::sniff(stream.peek()?),
        };
        let base = &place.base;
        let base = oxiri::Iri::parse(base.clone())
            .map_err(|error| Error::input(format!("the base <{base}> is not an absolute IRI: {error}")))?;
        let base = match format {
            RdfFormat::RdfXml => xml::read(self, stream, &place.base, options)?,
            RdfFormat::JsonLd => json_ld::read(self, stream, place, options).map(|()| base.into_inner())?,
            _ => {
                let (context, unfinished) = scan::read(self, &mut stream, format, scan::Context::new(base), options)?;
                if unfinished {
                    general::read(self, &mut stream, format, &context, options)?;
                }
                self.declare(context.prefixes.iter().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str())));
                context.base.into_inner()
            }
        };
        self.end_file();
        Ok(base)
    }
}
