//! `export`: an instance in the language of another kind of solver.

use super::flags::{Destination, QueryChoice};
use super::inputs::Inputs;
use super::session::Session;
use super::status::Status;
use crate::{Format, Result};
use clap::{Args, ValueEnum};
use std::io::Write;

/// Write a logic program, for clingo, whose answer sets are the correct or the stable assignments
#[derive(Args)]
#[command(after_help = "Example:\n  shapesat export --to asp --schema schema.ssl --data data.nt | clingo 0")]
pub(super) struct Export {
    #[command(flatten)]
    inputs: Inputs,
    /// The language
    #[arg(long, default_value = "asp", value_name = "LANGUAGE", ignore_case = true)]
    to: Formalism,
    #[command(flatten)]
    query: QueryChoice,
    /// text is the program itself; json has it as the string "program"
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
    #[command(flatten)]
    destination: Destination,
}

#[derive(ValueEnum, Clone, Copy)]
enum Formalism {
    /// Answer set programming
    Asp,
}

impl Export {
    pub(super) fn run(&self, session: &Session) -> Result<Status> {
        let (query, options) = (self.query.query()?, session.options());
        let mut output = self.destination.open()?;
        let (schema, graph) = self.inputs.load(session)?;
        match (self.to, self.format) {
            (Formalism::Asp, Format::Text) => schema.write_asp(&graph, query, &options, &mut output)?,
            (Formalism::Asp, Format::Json) => {
                let mut program = Vec::new();
                schema.write_asp(&graph, query, &options, &mut program)?;
                writeln!(output, "{}", serde_json::json!({ "program": String::from_utf8_lossy(&program) }))?;
            }
        }
        output.finish()?;
        Ok(Status::Success)
    }
}
