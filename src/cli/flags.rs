//! The groups of flags that commands share.

use super::output::Output;
use super::session::Session;
use crate::engine::solve::{Backend, Semantics, Settings, Technique};
use crate::schema::{Language, Schema};
use crate::support::error::{Error, Result, Warning};
use crate::support::process::words;
use crate::syntax::load::{self, Loaded, Request};
use crate::syntax::rdf::{self, RdfFormat};
use clap::builder::PossibleValue;
use clap::{Args, ValueEnum, ValueHint};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// The flags that every command takes. A command finds them in its [`Session`].
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Common options")]
pub(super) struct Common {
    /// Give up after this long, with exit status 3
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub(super) timeout: Option<Duration>,
    /// Use at most this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    pub(super) threads: Option<NonZeroUsize>,
    /// Seed for random choices [default: 0]
    #[arg(long, global = true, value_name = "N")]
    pub(super) seed: Option<u64>,
    /// Print time by phase and sizes to standard error
    #[arg(long, global = true)]
    pub(super) stats: bool,
    /// Turn warnings into errors
    #[arg(long, global = true)]
    pub(super) strict: bool,
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, such as 30 or 0.5")
}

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
    fn request(&self, session: &Session) -> Request {
        let cancel = session.cancel.clone();
        let options = rdf::Options {
            format: None,
            base: self.base.clone(),
            lenient: self.lenient,
            cancel,
            progress: Default::default(),
        };
        let (schemas, maps) = (self.schema.clone(), self.map.clone());
        Request { schemas, data: Vec::new(), maps, options, ..Request::default() }
    }

    /// Reads the files and prints their warnings.
    pub(super) fn load(&self, session: &mut Session) -> Result<Schema> {
        Ok(read(self.request(session), session)?.schema)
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
    pub(super) fn load(&self, session: &mut Session) -> Result<Loaded> {
        let mut request = Request { data: self.data.clone(), ..self.schema.request(session) };
        request.options.format = self.data_format;
        let loaded = read(request, session)?;
        if self.data.is_empty() && loaded.schema.language != Language::Shacl {
            session.warn(&[Warning::new("no data was given, so the graph is empty").help("name it with --data")])?;
        }
        session.stats.size("triples", loaded.graph.triple_count());
        session.stats.size("nodes", loaded.graph.node_count());
        Ok(loaded)
    }
}

fn read(mut request: Request, session: &mut Session) -> Result<Loaded> {
    let start = Instant::now();
    let sizes = request.schemas.iter().chain(&request.data).filter_map(|path| Some(path.metadata().ok()?.len()));
    request.options.progress = super::progress::start(sizes.sum());
    let loaded = load::load(&request)?;
    session.stats.phase("read", start);
    session.warn(&loaded.schema.warnings)?;
    Ok(loaded)
}

#[derive(Args, Clone, Copy, Debug)]
pub(super) struct SemanticsChoice {
    /// Which correct assignments count [default: gfp for ShEx, else brave]
    #[arg(long, ignore_case = true)]
    pub(super) semantics: Option<Semantics>,
}

impl SemanticsChoice {
    pub(super) fn for_schema(self, schema: &Schema) -> Semantics {
        self.semantics.unwrap_or_else(|| Semantics::default_for(schema))
    }
}

/// How to search. None of it changes a verdict.
#[derive(Args, Clone, Debug)]
pub(super) struct Search {
    /// The SAT solver
    #[arg(long, default_value = "auto", ignore_case = true, help_heading = "Search")]
    solver: Solver,
    /// Run this DIMACS solver, with no shell; the formula's file replaces {} or else comes last
    #[arg(long, value_name = "CMD", conflicts_with = "solver", help_heading = "Search")]
    solver_command: Option<String>,
    /// Switch techniques off, to measure what they buy
    #[arg(long, value_name = "TECHNIQUE,...", value_delimiter = ',', help_heading = "Search")]
    disable: Vec<Technique>,
}

#[derive(ValueEnum, Clone, Copy, Debug)]
enum Solver {
    Auto,
    Cadical,
    Varisat,
}

impl Search {
    pub(super) fn settings(&self, session: &Session) -> Result<Settings> {
        let backend = match (&self.solver_command, self.solver) {
            (Some(command), _) => Backend::Command(words(command)?),
            (None, Solver::Auto) => Backend::Auto,
            (None, Solver::Cadical) if cfg!(feature = "cadical") => Backend::Cadical,
            (None, Solver::Cadical) => {
                return Err(Error::refused("this build has no CaDiCaL: it was made without the cadical feature")
                    .help("use --solver varisat, or --solver-command cadical"));
            }
            (None, Solver::Varisat) => Backend::Varisat,
        };
        Ok(Settings { backend, disabled: self.disable.clone(), ..session.settings() })
    }
}

/// Refuses two columns of a table with one name.
pub(super) fn require_distinct<'a>(mut names: impl Iterator<Item = &'a str>) -> Result<()> {
    let mut seen = foldhash::HashSet::default();
    match names.find(|&name| !seen.insert(name)) {
        Some(name) => Err(Error::input(format!("the name {name:?} is used twice")).help("name each one: NAME=...")),
        None => Ok(()),
    }
}

#[derive(Args, Clone, Debug)]
pub(super) struct Destination {
    /// Write to this file, which is replaced whole or not at all [default: standard output]
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(super) output: Option<PathBuf>,
}

impl Destination {
    pub(super) fn open(&self) -> Result<Output> {
        Output::open(self.output.as_deref())
    }
}

#[derive(ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Format {
    #[default]
    Text,
    Json,
}

impl ValueEnum for Semantics {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Self::Lfp => PossibleValue::new("lfp").help("the least one; needs a stratified catalogue"),
            Self::Gfp => PossibleValue::new("gfp").help("the greatest one; needs a stratified catalogue"),
            Self::Brave => PossibleValue::new("brave").help("some one, the same for all targets"),
            Self::Cautious => PossibleValue::new("cautious").help("every one"),
        })
    }
}

impl ValueEnum for Technique {
    fn value_variants<'a>() -> &'a [Self] {
        static VARIANTS: std::sync::LazyLock<Vec<Technique>> =
            std::sync::LazyLock::new(|| Technique::ALL.iter().map(|entry| entry.0).collect());
        &VARIANTS
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Self::ALL.iter().find(|entry| entry.0 == *self).map(|&(_, name, help)| PossibleValue::new(name).help(help))
    }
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
