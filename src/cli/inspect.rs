//! `inspect`: what kind of schema this is, and whether the semantics differ on a graph.

use super::flags::Search;
use super::inputs::Inputs;
use super::output::deliver;
use super::presentation::{Form, Presentation};
use super::session::Session;
use super::status::Status;
use crate::{Options, Result, Warning};
use clap::Args;

/// Describe a schema's recursion and, with --data, compare the semantics
#[derive(Args)]
#[command(after_help = "Example:\n  shapesat inspect --schema shapes.ttl --data data.ttl")]
#[command(mut_arg("data", |data| data.help("RDF data on which to compare the semantics; repeatable; - is standard input")))]
pub(super) struct Inspect {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    presentation: Presentation,
    #[command(flatten)]
    search: Search,
}

impl Inspect {
    pub(super) fn run(&self, session: &Session) -> Result<Status> {
        let options = self.search.apply(Options { brief: !self.presentation.show_all, ..session.options() })?;
        let output = self.presentation.open(session)?;
        let inference = self.inputs.inference();
        let (schema, mut graph) = if self.inputs.data.is_empty() && !inference.rules && !inference.rdfs {
            (self.inputs.schema.load(session)?, None)
        } else {
            self.inputs.load(session).map(|(schema, graph)| (schema, Some(graph)))?
        };
        if graph.take_if(|_| matches!(self.presentation.format, Form::Dot | Form::Svg)).is_some() {
            session.warn(&[
                Warning::new("the picture shows the schema alone").help("text and json compare the semantics")
            ])?;
        }
        let inspection = schema.inspect(graph.as_ref(), &options)?;
        session.warn(inspection.warnings())?;
        let answer = match self.presentation.format {
            Form::Text => inspection.text(),
            Form::Json => inspection.json(),
            Form::Dot => inspection.dot(),
            Form::Svg => inspection.svg(),
        };
        deliver(output, &answer).map(|()| Status::Success)
    }
}
