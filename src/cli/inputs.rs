//! The flags that name input files.

use super::progress;
use super::session::Session;
use crate::{Graph, Language, RdfFormat, Result, Schema, Warning};
use clap::builder::PossibleValue;
use clap::{Args, ValueEnum, ValueHint};
use std::path::PathBuf;

/// A schema without data.
#[derive(Args, Clone, Debug)]
pub(super) struct SchemaInput {
    /// Schema: SHACL in any RDF format, ShEx (.shex, .shexj) or .ssl; repeatable
    #[arg(short, long, value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    pub(super) schema: Vec<PathBuf>,
    /// More targets, as a ShEx shape map (compact or JSON); repeatable
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(super) map: Vec<PathBuf>,
    /// Base for relative IRIs [default: each file's own URL]
    #[arg(long, value_name = "IRI", value_parser = absolute_iri)]
    pub(super) base: Option<String>,
    /// Accept IRIs and language tags in RDF files that are not quite valid
    #[arg(long)]
    pub(super) lenient: bool,
}

fn absolute_iri(text: &str) -> Result<String, String> {
    oxiri::Iri::parse(text).map(|_| text.to_owned()).map_err(|error| format!("not an absolute IRI: {error}"))
}

impl SchemaInput {
    fn inputs(&self, session: &Session) -> crate::Inputs {
        let mut inputs = crate::Inputs::new().cancel(session.cancel.clone()).monitor(session.monitor.clone());
        inputs = self.schema.iter().fold(inputs, crate::Inputs::schema_file);
        inputs = self.map.iter().fold(inputs, crate::Inputs::map_file);
        inputs = self.base.iter().fold(inputs, crate::Inputs::base);
        if self.lenient { inputs.lenient() } else { inputs }
    }

    /// Reads the files and prints their warnings.
    pub(super) fn load(&self, session: &Session) -> Result<Schema> {
        Ok(read(&self.inputs(session), session)?.0)
    }
}

/// A schema with data.
#[derive(Args, Clone, Debug)]
pub(super) struct Inputs {
    #[command(flatten)]
    pub(super) schema: SchemaInput,
    /// RDF data, gzipped or not; repeatable; - is standard input [default: the SHACL files]
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(super) data: Vec<PathBuf>,
    /// Format of the data [default: by extension, else by content]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    pub(super) data_format: Option<RdfFormat>,
}

impl Inputs {
    /// Reads the files and prints their warnings.
    pub(super) fn load(&self, session: &Session) -> Result<(Schema, Graph)> {
        let mut inputs = self.data.iter().fold(self.schema.inputs(session), crate::Inputs::data_file);
        inputs = self.data_format.into_iter().fold(inputs, crate::Inputs::data_format);
        let (schema, graph) = read(&inputs, session)?;
        if self.data.is_empty() && schema.language() != Language::Shacl {
            session.warn(&[Warning::new("no data was given, so the graph is empty").help("name it with --data")])?;
        }
        Ok((schema, graph))
    }
}

fn read(inputs: &crate::Inputs, session: &Session) -> Result<(Schema, Graph)> {
    progress::start(session.monitor.clone());
    let (schema, graph) = inputs.load()?;
    session.warn(schema.warnings())?;
    Ok((schema, graph))
}

impl ValueEnum for RdfFormat {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Turtle, Self::NTriples, Self::TriG, Self::NQuads, Self::RdfXml, Self::JsonLd]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Self::Turtle => PossibleValue::new("turtle").aliases(["ttl", "n3"]),
            Self::NTriples => PossibleValue::new("ntriples").aliases(["nt", "n-triples"]),
            Self::TriG => PossibleValue::new("trig"),
            Self::NQuads => PossibleValue::new("nquads").aliases(["nq", "n-quads"]),
            Self::RdfXml => PossibleValue::new("rdfxml").aliases(["rdf", "xml", "rdf-xml", "rdf/xml"]),
            Self::JsonLd => PossibleValue::new("jsonld").aliases(["json-ld", "json"]),
        })
    }
}
