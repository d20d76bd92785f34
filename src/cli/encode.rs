//! `encode`: a question as DIMACS CNF, for any SAT tool.

use super::cubes;
use super::flags::{Destination, QueryChoice, Search};
use super::inputs::Inputs;
use super::output::Output;
use super::session::Session;
use super::status::Status;
use crate::{Format, Result};
use clap::Args;

/// Write a question as DIMACS CNF, for any SAT tool
///
/// A line "c atom VARIABLE SHAPE NODE" names each pair that has a variable.
#[derive(Args)]
#[command(
    after_help = "Example:\n  shapesat encode --schema schema.ssl --data data.nt --query brave --output brave.cnf"
)]
pub(super) struct Encode {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    query: QueryChoice,
    /// text is DIMACS; json has the same atoms and clauses in one object
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
    /// Split the formula into cube-1.cnf to cube-N.cnf in the folder --output; it is satisfiable exactly when one of them is
    #[arg(long, value_name = "N", requires = "output", conflicts_with = "format")]
    #[arg(value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..=1_000_000))]
    cubes: Option<usize>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    search: Search,
}

impl Encode {
    pub(super) fn run(&self, session: &Session) -> Result<Status> {
        let (query, options) = (self.query.query()?, self.search.apply(session.options())?);
        let split = self.destination.output.as_deref().zip(self.cubes);
        split.map_or(Ok(()), |(folder, count)| cubes::prepare(folder, count))?;
        let mut output = Output::open(self.destination.output.as_deref().filter(|_| split.is_none()))?;
        let (schema, graph) = self.inputs.load(session)?;
        let encoding = schema.encode(&graph, query, &options)?;
        match (split, self.format) {
            (Some((folder, count)), _) => cubes::write(folder, count, &encoding)?,
            (None, Format::Text) => encoding.write_dimacs(&mut output)?,
            (None, Format::Json) => encoding.write_json(&mut output)?,
        }
        output.finish()?;
        Ok(Status::Success)
    }
}
