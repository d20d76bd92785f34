//! `inspect`: what kind of schema this is, and whether the semantics differ on a graph.

use super::flags::{Inputs, Search};
use super::presentation::Presentation;
use super::{Session, Status};
use crate::report::inspect::{self, Comparison, Profile};
use crate::schema::Instance;
use crate::support::error::{Result, Warning};
use crate::syntax::load;
use clap::Args;

/// Describe a schema's recursion and, with --data, compare the four semantics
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
    pub(super) fn run(&self, session: &mut Session) -> Result<Status> {
        let (settings, output) = (self.search.settings(session)?, self.presentation.open(session)?);
        let (schema, mut graph) = if self.inputs.data.is_empty() {
            (self.inputs.schema.load(session)?, None)
        } else {
            self.inputs.load(session).map(|loaded| (loaded.schema, Some(loaded.graph)))?
        };
        if graph.take_if(|_| self.presentation.is_picture()).is_some() {
            session.warn(&[
                Warning::new("the picture shows the schema alone").help("text and json compare the semantics")
            ])?;
        }
        let instance = graph.as_ref().map(|graph| Instance::new(&schema, graph, &session.cancel)).transpose()?;
        let comparison = instance.as_ref().map(|it| Comparison::new(it, &settings, &mut session.stats)).transpose()?;
        if let Some(graph) = graph.as_ref().filter(|_| comparison.as_ref().is_some_and(|it| it.target_count == 0)) {
            session.warn(&[load::nothing_targeted(&schema, graph)])?;
        }
        let (profile, comparison) = (Profile::new(&schema), comparison.as_ref());
        self.presentation.write(
            output,
            |shown| inspect::text(&profile, comparison, shown),
            || inspect::json(&profile, comparison),
            |room| profile.picture(room),
        )
    }
}
