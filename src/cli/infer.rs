//! `infer`: the triples that SHACL rules and RDFS derive.

use super::flags::{Destination, SemanticsChoice};
use super::inputs::Inputs;
use super::output::tolerate_closed_pipe;
use super::session::Session;
use super::status::Status;
use crate::Result;
use clap::Args;

/// Write the triples that SHACL rules or RDFS derive, as N-Triples
///
/// With neither --rules nor --inference, it runs the rules. --semantics decides the conditions that are recursive.
#[derive(Args)]
#[command(after_help = "Example:\n  shapesat infer --schema shapes.ttl --data data.ttl --rules --inference rdfs")]
pub(super) struct Infer {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    semantics: SemanticsChoice,
    #[command(flatten)]
    destination: Destination,
}

impl Infer {
    pub(super) fn run(&self, session: &Session) -> Result<Status> {
        let mut output = self.destination.open()?;
        let mut inference = self.inputs.inference();
        inference.rules |= !inference.rdfs;
        let (schema, graph) = self.inputs.read(session, &inference)?;
        let inferred = super::inputs::infer(&schema, &graph, &inference, self.semantics.semantics, session)?;
        tolerate_closed_pipe(inferred.write_derived(&mut output).and_then(|()| output.finish()))?;
        Ok(Status::Success)
    }
}
