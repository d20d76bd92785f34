//! The flags that name input files.

use super::progress;
use super::session::Session;
use crate::{Graph, Inference, Inferred, Language, Options, RdfFormat, Result, Schema, Semantics, Warning};
use clap::builder::PossibleValue;
use clap::{Args, ValueEnum, ValueHint};
use std::path::{Path, PathBuf};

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
    /// Accept IRIs and language tags that are not quite valid, and older ShEx syntax
    #[arg(long)]
    pub(super) lenient: bool,
    /// Local file for an owl:imports, a ShEx IMPORT or a JSON-LD context; with a folder, URL is a prefix; repeatable
    #[arg(long, value_name = "URL=PATH", value_parser = mapping)]
    pub(super) resolve: Vec<(String, PathBuf)>,
    /// Find each owl:imports among the RDF files under this folder, by the IRI that they declare; repeatable
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub(super) imports: Vec<PathBuf>,
}

/// Either side may hold a `=`, so the split is where the rest is a path that exists, or else at the last.
fn mapping(text: &str) -> Result<(String, PathBuf), &'static str> {
    let mut splits = text.match_indices('=').map(|(at, _)| (&text[..at], Path::new(&text[at + 1..])));
    let split = splits.clone().find(|(_, path)| path.exists()).or_else(|| splits.next_back());
    let split = split.filter(|(url, path)| !url.is_empty() && !path.as_os_str().is_empty());
    split.map(|(url, path)| (url.to_owned(), path.to_owned())).ok_or("expected a URL, then =, then a file or folder")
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
        inputs = self.resolve.iter().fold(inputs, |inputs, (url, path)| inputs.resolve(url, path));
        inputs = self.imports.iter().fold(inputs, crate::Inputs::imports);
        if self.lenient { inputs.lenient() } else { inputs }
    }

    /// Reads the files and prints their warnings.
    pub(super) fn load(&self, session: &Session) -> Result<Schema> {
        Ok(read(&self.inputs(session), &Inference::default(), session)?.0)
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
    /// First run the schema's SHACL rules, until they derive nothing new
    #[arg(long)]
    rules: bool,
    /// First add the triples that the data entails
    #[arg(long, value_name = "KIND", default_value = "none", ignore_case = true)]
    inference: Entailment,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq)]
enum Entailment {
    None,
    /// By subclass, subproperty, domain and range
    Rdfs,
}

impl Inputs {
    pub(super) fn inference(&self) -> Inference {
        Inference { rules: self.rules, rdfs: self.inference == Entailment::Rdfs }
    }

    /// Reads the files, prints their warnings, and adds to the data what the flags ask to derive.
    pub(super) fn load(&self, session: &Session) -> Result<(Schema, Graph)> {
        self.load_under(None, session)
    }

    /// The same for a command with a semantics, which then decides the recursive conditions of rules too.
    pub(super) fn load_under(&self, semantics: Option<Semantics>, session: &Session) -> Result<(Schema, Graph)> {
        let inference = self.inference();
        let (schema, mut graph) = self.read(session, &inference)?;
        if inference.rules || inference.rdfs {
            graph = infer(&schema, &graph, &inference, semantics, session)?.graph();
        }
        Ok((schema, graph))
    }

    /// Reads the files, and prints the warnings that hold if this inference follows.
    pub(super) fn read(&self, session: &Session, inference: &Inference) -> Result<(Schema, Graph)> {
        let mut inputs = self.data.iter().fold(self.schema.inputs(session), crate::Inputs::data_file);
        inputs = self.data_format.into_iter().fold(inputs, crate::Inputs::data_format);
        let (schema, graph) = read(&inputs, inference, session)?;
        if self.data.is_empty() && schema.language() != Language::Shacl {
            session.warn(&[Warning::new("no data was given, so the graph is empty").help("name it with --data")])?;
        }
        Ok((schema, graph))
    }
}

pub(super) fn infer(
    schema: &Schema,
    graph: &Graph,
    inference: &Inference,
    semantics: Option<Semantics>,
    session: &Session,
) -> Result<Inferred> {
    let inferred = schema.infer(graph, inference, &Options { semantics, ..session.options() })?;
    session.warn(inferred.warnings())?;
    Ok(inferred)
}

fn read(inputs: &crate::Inputs, inference: &Inference, session: &Session) -> Result<(Schema, Graph)> {
    progress::start(session.monitor.clone());
    let (schema, graph) = inputs.load()?;
    session.warn(&schema.warnings_with(inference))?;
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
