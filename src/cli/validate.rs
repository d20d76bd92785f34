//! `validate`: whether a graph conforms, and where it does not.

use super::certify::Draft;
use super::flags::{Destination, Inputs, Search, SemanticsChoice};
use super::output::tolerate_closed_pipe;
use super::watchdog::Unknown;
use super::{Session, Status};
use crate::engine::solve::{self, Outcome, Semantics};
use crate::report::validation::{self as report, Allowance};
use crate::schema::Instance;
use crate::support::error::Result;
use crate::syntax::load;
use clap::{Args, ValueEnum};
use std::time::Instant;

const SHOWN: usize = 20;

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
    /// List every failing node and result in the text report, not only the first 20 of each
    #[arg(long)]
    show_all: bool,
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

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
enum ReportFormat {
    Text,
    Json,
    /// A SHACL validation report
    Turtle,
    /// A ShEx result shape map
    Shapemap,
}

impl Validate {
    pub(super) fn run(&self, session: &mut Session) -> Result<Status> {
        let settings = self.search.settings(session)?;
        let output = if self.quiet { None } else { Some(self.destination.open()?) };
        let draft = self.certificate.as_deref().map(Draft::open).transpose()?;
        self.prepare_for_unknown(session, self.semantics.semantics);
        let loaded = self.inputs.load(session)?;
        let semantics = self.semantics.for_schema(&loaded.schema);
        self.prepare_for_unknown(session, Some(semantics));
        let instance = Instance::new(&loaded.schema, &loaded.graph, &session.cancel)?;
        if output.is_none() && draft.is_none() {
            if session.common.strict && !solve::has_targets(&instance, &settings)? {
                return Err(load::nothing_targeted(&loaded.schema, &loaded.graph).into());
            }
            return Ok(report::verdict(&instance, self.allowance(), semantics, &settings, &mut session.stats)?.into());
        }
        let options = self.report_options(semantics, session);
        let mut stats = std::mem::take(&mut session.stats);
        let write = |instance: &Instance<'_>, outcome: &mut Outcome<'_>| {
            if outcome.targets.is_empty() {
                session.warn(&[load::nothing_targeted(instance.schema, instance.domain.graph)])?;
            }
            let start = Instant::now();
            draft.map_or(Ok(()), |draft| draft.finish(instance, semantics, outcome, &settings))?;
            if let Some(mut output) = output {
                let written = report::write(&options, instance, outcome, &mut output);
                tolerate_closed_pipe(written.and_then(|()| output.finish()))?;
            }
            Ok((outcome.verdict, start))
        };
        let reported = report::validate(&instance, options.allowance, semantics, &settings, &mut stats, write);
        session.stats = stats;
        let (verdict, start) = reported?;
        session.stats.phase("report", start);
        Ok(verdict.into())
    }

    fn allowance(&self) -> Allowance {
        match (self.allow_warnings, self.allow_infos) {
            (true, _) => Allowance::Warnings,
            (false, true) => Allowance::Infos,
            (false, false) => Allowance::Nothing,
        }
    }

    fn report_options(&self, semantics: Semantics, session: &Session) -> report::Options {
        let format = match self.format {
            ReportFormat::Text => report::Format::Text,
            ReportFormat::Json => report::Format::Json,
            ReportFormat::Turtle => report::Format::Turtle,
            ReportFormat::Shapemap => report::Format::ShapeMap,
        };
        let shown = if self.show_all { usize::MAX } else { SHOWN };
        report::Options { format, semantics, allowance: self.allowance(), shown, cancel: session.cancel.clone() }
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
            (ReportFormat::Turtle | ReportFormat::Shapemap, _) => "# verdict: unknown\n".to_owned(),
        };
        session.if_unknown(Unknown { path: self.destination.output.clone(), render: Box::new(render) });
    }
}
