//! An instance that the project makes itself: a graph, and a schema in each language that can say it.
//!
//! Every IRI is in [`NAMESPACE`], and a graph is streamed, so its size is not bounded by memory.

use crate::schema::Language;
use crate::support::error::{Error, Result};
use std::fmt::Display;
use std::io::{self, Write};

pub(crate) const NAMESPACE: &str = "http://example.org/";

/// The files of an instance's folder, with [`schema_file`].
pub(crate) const DATA_FILE: &str = "data.nt";
pub(crate) const MAP_FILE: &str = "targets.sm";

pub(crate) fn schema_file(language: Language) -> &'static str {
    match language {
        Language::Ssl => "schema.ssl",
        Language::Shacl => "schema.ttl",
        Language::Shex => "schema.shex",
    }
}

/// Writes a file.
pub(crate) type Content<'a> = Box<dyn Fn(&mut dyn Write) -> io::Result<()> + 'a>;

pub(crate) trait Problem {
    /// Fails if the language cannot say it.
    fn schema(&self, language: Language) -> Result<SchemaText>;

    fn data(&self, out: &mut Triples<'_>) -> io::Result<()>;

    /// The language to use when none is asked for.
    fn native_language(&self) -> Language {
        Language::Ssl
    }

    /// The source problem in its own format, with a name for its file.
    fn source(&self) -> Option<(&'static str, Content<'_>)> {
        None
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SchemaText {
    pub(crate) text: String,
    /// The targets as a shape map, for ShEx.
    pub(crate) map: Option<String>,
}

impl SchemaText {
    /// A schema that has its own targets.
    pub(crate) fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), map: None }
    }

    /// A ShEx schema with one target, given by local names.
    pub(crate) fn shex(text: impl Into<String>, node: &str, name: &str) -> Self {
        Self { text: text.into(), map: Some(format!("<{NAMESPACE}{node}>@<{NAMESPACE}{name}>\n")) }
    }
}

/// A schema that does not depend on the input, as the folder `encodings` has it.
pub(crate) struct Fixed {
    pub(crate) ssl: &'static str,
    pub(crate) shacl: &'static str,
    pub(crate) shex: &'static str,
    pub(crate) map: &'static str,
}

/// The [`Fixed`] schema with this file stem.
macro_rules! fixed {
    ($stem:literal) => {
        $crate::research::reduce::Fixed {
            ssl: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/encodings/", $stem, ".ssl")),
            shacl: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/encodings/", $stem, ".ttl")),
            shex: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/encodings/", $stem, ".shex")),
            map: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/encodings/", $stem, ".sm")),
        }
    };
}
pub(crate) use fixed;

impl Fixed {
    pub(crate) fn text(&self, language: Language) -> SchemaText {
        match language {
            Language::Ssl => SchemaText::plain(self.ssl),
            Language::Shacl => SchemaText::plain(self.shacl),
            Language::Shex => SchemaText { text: self.shex.into(), map: Some(self.map.into()) },
        }
    }
}

/// The refusal of a language, naming the `--to` values that work.
pub(crate) fn unavailable(reason: &str, available: &str) -> Error {
    Error::refused(reason).help(format!("use --to {available}"))
}

/// Writes N-Triples.
pub(crate) struct Triples<'a>(pub(crate) &'a mut dyn Write);

impl Triples<'_> {
    /// An edge given by three local names.
    pub(crate) fn edge(
        &mut self,
        subject: impl Display,
        predicate: impl Display,
        object: impl Display,
    ) -> io::Result<()> {
        writeln!(self.0, "<{NAMESPACE}{subject}> <{NAMESPACE}{predicate}> <{NAMESPACE}{object}> .")
    }

    /// An edge to a literal in N-Triples syntax.
    pub(crate) fn value(
        &mut self,
        subject: impl Display,
        predicate: impl Display,
        literal: impl Display,
    ) -> io::Result<()> {
        writeln!(self.0, "<{NAMESPACE}{subject}> <{NAMESPACE}{predicate}> {literal} .")
    }

    pub(crate) fn class(&mut self, subject: impl Display, class: &str) -> io::Result<()> {
        writeln!(self.0, "<{NAMESPACE}{subject}> {} <{NAMESPACE}{class}> .", oxrdf::vocab::rdf::TYPE)
    }
}
