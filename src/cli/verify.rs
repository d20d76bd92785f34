//! `verify`: whether a certificate proves its verdict for these inputs.

use super::flags::Destination;
use super::inputs::Inputs;
use super::output::deliver;
use super::session::Session;
use super::status::Status;
use crate::{Format, Options, Result, Semantics};
use clap::{Args, ValueHint};
use std::path::PathBuf;

/// Check a certificate, without the engine or a SAT solver
///
/// `validate --certificate` makes one.
#[derive(Args)]
#[command(after_help = "Exits 0 for a good certificate, whatever its verdict, and 1 for any other.\n\n\
    Example:\n  shapesat verify --schema shapes.ttl --data data.ttl --certificate evidence")]
pub(super) struct Verify {
    #[command(flatten)]
    inputs: Inputs,
    /// The folder of the certificate
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    certificate: PathBuf,
    /// Reject a certificate for any other semantics [default: that of the certificate]
    #[arg(long, ignore_case = true)]
    semantics: Option<Semantics>,
    /// The form of the answer
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
    #[command(flatten)]
    destination: Destination,
}

impl Verify {
    pub(super) fn run(&self, session: &Session) -> Result<Status> {
        let output = self.destination.open()?;
        let (schema, graph) = self.inputs.load_under(self.semantics, session)?;
        let options = Options { semantics: self.semantics, ..session.options() };
        let verification = schema.verify(&graph, &self.certificate, &options)?;
        deliver(output, &if self.format == Format::Json { verification.json() } else { verification.text() })?;
        Ok(if verification.proved().is_some() { Status::Success } else { Status::Failure })
    }
}
