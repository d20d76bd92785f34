//! `validate`: whether a graph conforms, and where it does not.

use super::flags::{Destination, Search, SemanticsChoice};
use super::inputs::Inputs;
use super::output::tolerate_closed_pipe;
use super::session::Session;
use super::status::Status;
use super::watchdog::Unknown;
use crate::api::check_certificate_folder;
use crate::{Allowance, Options, ReportFormat, Result, Semantics};
use clap::builder::PossibleValue;
use clap::{Args, ValueEnum};

/// Decide whether a graph conforms to a schema
#[derive(Args)]
#[command(after_help = "Example:\n  shapesat validate --schema shapes.ttl --data data.ttl --semantics gfp")]
pub(super) struct Validate {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    semantics: SemanticsChoice,
    /// The form of the report
    #[arg(long, default_value = "text", ignore_case = true)]
    format: ReportFormat,
    #[command(flatten)]
    destination: Destination,
    /// Print nothing, and compute only the verdict for the exit status
    #[arg(short, long)]
    quiet: bool,
    /// Report as few violations as any assignment has; at --timeout, the best report so far
    #[arg(long)]
    fewest: bool,
    /// List every failing node and result in the text report, not only the first 20 of each
    #[arg(long)]
    show_all: bool,
    /// Nest the results of referenced shapes under each result: sh:detail in Turtle, "details" in JSON
    #[arg(long)]
    details: bool,
    /// Keep only the targets at this node; may be repeated
    #[arg(long, value_name = "NODE", conflicts_with = "certificate")]
    focus: Vec<String>,
    /// Keep only the targets of this shape; may be repeated
    #[arg(long, value_name = "SHAPE", conflicts_with = "certificate")]
    shape: Vec<String>,
    /// Report results of severity sh:Warning and sh:Info, but do not count them against conformance
    #[arg(long, alias = "allow-warning")]
    allow_warnings: bool,
    /// Report results of severity sh:Info, but do not count them against conformance
    #[arg(long, alias = "allow-info")]
    allow_infos: bool,
    /// Also write evidence for the verdict into this folder, for `verify` to check
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath, conflicts_with_all = ["allow_warnings", "allow_infos"])]
    certificate: Option<std::path::PathBuf>,
    #[command(flatten)]
    search: Search,
}

impl ValueEnum for ReportFormat {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Text, Self::Json, Self::Turtle, Self::ShapeMap]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Self::Text => PossibleValue::new("text"),
            Self::Json => PossibleValue::new("json"),
            Self::Turtle => PossibleValue::new("turtle").help("A SHACL validation report"),
            Self::ShapeMap => PossibleValue::new("shapemap").help("A ShEx result shape map"),
        })
    }
}

impl Validate {
    pub(super) fn run(&self, session: &Session) -> Result<Status> {
        let mut options = self.search.apply(self.options(session))?;
        let output = if self.quiet { None } else { Some(self.destination.open()?) };
        self.certificate.as_deref().map_or(Ok(()), |folder| check_certificate_folder(folder, &options))?;
        self.prepare_for_unknown(session, options.semantics);
        let (mut schema, graph) = self.inputs.load_under(options.semantics, session)?;
        let is_plain = !self.quiet && self.format == ReportFormat::Text && !schema.is_recursive();
        self.prepare_for_unknown(session, (!is_plain).then(|| schema.semantics(&options)));
        if !self.shape.is_empty() {
            schema = schema.only_shapes(&self.shape)?;
        }
        if !self.focus.is_empty() {
            schema = schema.only_nodes(&graph, &self.focus)?;
        }
        if output.is_none() && self.certificate.is_none() {
            if session.common.strict {
                let warnings = schema.warnings_on(&graph, &options)?;
                session.warn(&Vec::from_iter(warnings.into_iter().filter(|warning| !warning.is_note())))?;
            }
            return Ok(schema.verdict(&graph, &options)?.into());
        }
        options.time_limit = session.time_left().filter(|_| self.fewest);
        schema.validate_with(&graph, &options, |validation| {
            session.warn(&validation.warnings())?;
            self.certificate.iter().try_for_each(|folder| validation.certify(folder))?;
            if let Some(mut output) = output {
                let written = validation.write(self.format, &mut output);
                tolerate_closed_pipe(written.and_then(|()| output.finish()))?;
            }
            Ok(validation.verdict().into())
        })
    }

    fn options(&self, session: &Session) -> Options {
        let allow = match (self.allow_warnings, self.allow_infos) {
            (true, _) => Allowance::Warnings,
            (false, true) => Allowance::Infos,
            (false, false) => Allowance::Nothing,
        };
        Options {
            semantics: self.semantics.semantics,
            allow,
            fewest: self.fewest,
            details: self.details,
            brief: !self.show_all,
            ..session.options()
        }
    }
    /// The default semantics is not known until the schema has been read.
    fn prepare_for_unknown(&self, session: &Session, semantics: Option<Semantics>) {
        if self.quiet {
            return;
        }
        let format = self.format;
        let render = move |reason: &str| match (format, semantics.map(|semantics| semantics.to_string())) {
            (ReportFormat::Json, semantics) => {
                let report = serde_json::json!({"semantics": semantics, "verdict": "unknown", "reason": reason, "violations": []});
                format!("{report}\n")
            }
            (ReportFormat::Text, Some(semantics)) => format!("unknown under {semantics} semantics\n"),
            (ReportFormat::Text, None) => "unknown\n".to_owned(),
            // Neither form can say "unknown", and a report without results would read as conformance.
            (ReportFormat::Turtle | ReportFormat::ShapeMap, _) => "# verdict: unknown\n".to_owned(),
        };
        session.if_unknown(Unknown { path: self.destination.output.clone(), render: Box::new(render) });
    }
}
