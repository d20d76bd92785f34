//! `explain`: why the verdict is what it is, or why one shape holds or fails at one node.

use super::flags::{Search, SemanticsChoice};
use super::inputs::Inputs;
use super::output::deliver;
use super::presentation::{Form, Presentation};
use super::session::Session;
use super::status::Status;
use crate::{Options, Result};
use clap::Args;
use std::num::NonZeroU64;

/// Say why a graph conforms or not, in words or as a picture
#[derive(Args)]
#[command(after_help = "Exits 0 when it has an explanation, whatever the verdict.\n\n\
    Example:\n  shapesat explain --schema shapes.ttl --data data.ttl --shape ex:Person --node ex:alice")]
pub(super) struct Explain {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    semantics: SemanticsChoice,
    /// Explain this node alone, which need not be a target: an IRI, a prefixed name, a blank node or a literal
    #[arg(long, value_name = "TERM", requires = "shape", allow_negative_numbers = true)]
    node: Option<String>,
    /// The shape to explain at --node
    #[arg(long, value_name = "NAME", requires = "node")]
    shape: Option<String>,
    /// Explain at most this many violations
    #[arg(long, value_name = "N", default_value = "5")]
    limit: NonZeroU64,
    #[command(flatten)]
    presentation: Presentation,
    #[command(flatten)]
    search: Search,
}

impl Explain {
    pub(super) fn run(&self, session: &Session) -> Result<Status> {
        let (semantics, brief) = (self.semantics.semantics, !self.presentation.show_all);
        let mut options =
            self.search.apply(Options { semantics, brief, limit: Some(self.limit.get()), ..session.options() })?;
        let output = self.presentation.open(session)?;
        let (schema, graph) = self.inputs.load_under(options.semantics, session)?;
        options.time_limit = session.time_left();
        let explanation = match (&self.shape, &self.node) {
            (Some(shape), Some(node)) => schema.explain_node(&graph, shape, node, &options)?,
            _ => schema.explain(&graph, &options)?,
        };
        let answer = match self.presentation.format {
            Form::Text => explanation.text(),
            Form::Json => explanation.json(),
            Form::Dot => explanation.dot(),
            Form::Svg => explanation.svg(),
        };
        deliver(output, &answer).map(|()| Status::Success)
    }
}
