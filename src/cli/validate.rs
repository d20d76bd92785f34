//! `validate`: whether a graph conforms, and where it does not.

use super::flags::{Destination, Inputs, Search, SemanticsChoice};
use super::output::tolerate_closed_pipe;
use super::watchdog::Unknown;
use super::{Session, Status};
use crate::error::Result;
use crate::schema::Instance;
use crate::solve::{self, Semantics};
use clap::{Args, ValueEnum};
use std::io::Write;
use std::time::Instant;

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
        self.prepare_for_unknown(session, self.semantics.semantics);
        let loaded = self.inputs.load(session)?;
        let semantics = self.semantics.for_schema(&loaded.schema);
        self.prepare_for_unknown(session, Some(semantics));
        let instance = Instance::new(&loaded.schema, &loaded.graph, &session.cancel)?;
        let Some(mut output) = output else {
            return Ok(solve::verdict(&instance, semantics, &settings, &mut session.stats)?.into());
        };
        let outcome = solve::validate(&instance, semantics, &settings, &mut session.stats)?;
        let start = Instant::now();
        let written = writeln!(output, "{}", outcome.verdict).map_err(Into::into);
        tolerate_closed_pipe(written.and_then(|()| output.finish()))?;
        session.stats.phase("report", start);
        Ok(outcome.verdict.into())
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
