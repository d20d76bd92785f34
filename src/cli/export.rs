//! `export`: an instance in the language of another kind of solver.

use super::flags::Destination;
use super::inputs::Inputs;
use super::session::Session;
use super::status::Status;
use crate::{Format, Query, Result};
use clap::{Args, ValueEnum};
use std::io::Write;

/// Write a logic program, for clingo, whose answer sets are the correct assignments
#[derive(Args)]
#[command(after_help = "Example:\n  shapesat export --to asp --schema schema.ssl --data data.nt | clingo 0")]
pub(super) struct Export {
    #[command(flatten)]
    inputs: Inputs,
    /// The language
    #[arg(long, default_value = "asp", value_name = "LANGUAGE", ignore_case = true)]
    to: Formalism,
    /// Which correct assignments are answer sets
    #[arg(long, default_value = "models", ignore_case = true)]
    query: Which,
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

#[derive(ValueEnum, Clone, Copy)]
enum Which {
    /// All of them
    Models,
    /// Those in which every target holds: there is one exactly when the graph conforms under brave
    Brave,
    /// Those in which some target fails: there is one exactly when the graph violates under cautious
    Cautious,
}

impl Export {
    pub(super) fn run(&self, session: &Session) -> Result<Status> {
        let mut output = self.destination.open()?;
        let (schema, graph) = self.inputs.load(session)?;
        let query = match self.query {
            Which::Models => Query::Models,
            Which::Brave => Query::Brave,
            Which::Cautious => Query::Cautious,
        };
        match (self.to, self.format) {
            (Formalism::Asp, Format::Text) => schema.write_asp(&graph, query, &session.options(), &mut output)?,
            (Formalism::Asp, Format::Json) => {
                let mut program = Vec::new();
                schema.write_asp(&graph, query, &session.options(), &mut program)?;
                writeln!(output, "{}", serde_json::json!({ "program": String::from_utf8_lossy(&program) }))?;
            }
        }
        output.finish()?;
        Ok(Status::Success)
    }
}
