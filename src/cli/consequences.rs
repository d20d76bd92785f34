//! `consequences`: the one assignment that a semantics stands for.

use super::flags::{Destination, Search, SemanticsChoice};
use super::inputs::Inputs;
use super::output::tolerate_closed_pipe;
use super::session::Session;
use super::status::Status;
use crate::{Format, Options, Result};
use clap::Args;

/// Print what holds under a semantics: in its fixpoint, in some assignment (brave) or in all (cautious)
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
    pub(super) fn run(&self, session: &Session) -> Result<Status> {
        let options = self.search.apply(Options { semantics: self.semantics.semantics, ..session.options() })?;
        let mut output = self.destination.open()?;
        let (schema, graph) = self.inputs.load_under(options.semantics, session)?;
        let consistent = schema.write_consequences(&graph, &options, self.format, &mut output)?;
        tolerate_closed_pipe(output.finish())?;
        Ok(if consistent { Status::Success } else { Status::Vacuous })
    }
}
