//! `consequences`: the one assignment that a semantics stands for.

use super::assignment::AssignmentWriter;
use super::flags::{Destination, Format, Inputs, Search, SemanticsChoice};
use super::output::{Output, tolerate_closed_pipe};
use super::{Session, Status};
use crate::engine::solve::{self, Semantics};
use crate::schema::{Instance, Pair};
use crate::support::error::Result;
use clap::Args;
use std::io::Write;

/// Print the lfp or gfp assignment, or the union (brave) or intersection (cautious) of all correct ones
#[derive(Args)]
#[command(after_help = "Example:\n  shapesat consequences --schema shapes.ttl --data data.ttl --semantics cautious")]
pub(super) struct Consequences {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    semantics: SemanticsChoice,
    /// The form of the answer
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    search: Search,
}

impl Consequences {
    pub(super) fn run(&self, session: &mut Session) -> Result<Status> {
        let settings = self.search.settings(session)?;
        let output = self.destination.open()?;
        let loaded = self.inputs.load(session)?;
        let semantics = self.semantics.for_schema(&loaded.schema);
        let instance = Instance::new(&loaded.schema, &loaded.graph, &session.cancel)?;
        let pairs = solve::consequences(&instance, semantics, &settings, &mut session.stats)?;
        tolerate_closed_pipe(self.write(&AssignmentWriter::new(&instance), semantics, pairs.as_deref(), output))?;
        Ok(if pairs.is_some() { Status::Success } else { Status::Vacuous })
    }

    fn write(
        &self,
        writer: &AssignmentWriter<'_>,
        semantics: Semantics,
        pairs: Option<&[Pair]>,
        mut out: Output,
    ) -> Result<()> {
        match (self.format, pairs) {
            (Format::Json, Some(pairs)) => {
                out.write_all(b"{\"assignment\": ")?;
                writer.json(pairs, &mut out)?;
                out.write_all(b"}")?;
            }
            (Format::Json, None) => write!(
                out,
                r#"{{"assignment": null, "semantics": "{semantics}", "verdict": "vacuous", "reason": "{NO_MODEL}"}}"#
            )?,
            (Format::Text, Some(pairs)) => {
                writeln!(out, "{semantics} semantics: {}", meaning(semantics))?;
                writer.text(pairs, "\n", &mut out)?;
            }
            (Format::Text, None) => write!(out, "vacuous under {semantics} semantics: {NO_MODEL}")?,
        }
        writeln!(out)?;
        out.finish()
    }
}

const NO_MODEL: &str = "no correct assignment exists";

fn meaning(semantics: Semantics) -> &'static str {
    match semantics {
        Semantics::Lfp => "the least correct assignment, from a fixpoint",
        Semantics::Gfp => "the greatest correct assignment, from a fixpoint",
        Semantics::Brave => "what holds in some correct assignment",
        Semantics::Cautious => "what holds in every correct assignment",
    }
}
