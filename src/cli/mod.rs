//! The command line: one file for each command.
//!
//! A command is a struct of flags with `run(&self, &mut Session) -> Result<Status>`. It flattens in
//! the groups of `flags` that it needs, and its help ends with an example.

mod assignment;
mod bench;
mod certify;
mod consequences;
mod cubes;
mod dual;
mod encode;
mod explain;
mod export;
mod flags;
mod folder;
mod generate;
mod inspect;
mod manual;
mod memory;
mod models;
mod output;
mod presentation;
mod probe;
mod progress;
mod reduce;
mod session;
mod translate;
mod validate;
mod verify;
mod watchdog;

pub use memory::Allocator;

use crate::engine::solve::Verdict;
use crate::support::error::Result;
use clap::{Parser, Subcommand};
use session::Session;
use std::process::ExitCode;

/// An exact solver for recursive RDF shape schemas: SHACL, ShEx and .ssl
#[derive(Parser)]
#[command(name = "shapesat", version, arg_required_else_help = true, max_term_width = 120, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: flags::Common,
}

const AFTER_HELP: &str = "\
Exit status:
  0  conforms, or the command succeeded
  1  violates, or a certificate was rejected
  2  bad usage or input, or a refusal
  3  unknown: a time or resource limit was reached
  4  vacuous: no correct assignment exists

Example:
  shapesat validate --schema shapes.ttl --data data.ttl";

#[derive(Subcommand)]
enum Command {
    Validate(validate::Validate),
    Explain(explain::Explain),
    Inspect(inspect::Inspect),
    Verify(verify::Verify),
    Models(models::Models),
    Consequences(consequences::Consequences),
    Encode(encode::Encode),
    Dual(dual::Dual),
    Translate(translate::Translate),
    Reduce(reduce::Reduce),
    Generate(generate::Generate),
    Export(export::Export),
    Bench(Box<bench::Bench>),
    Probe(probe::Probe),
    Completions(manual::Completions),
    Man(manual::Man),
}

impl Command {
    fn run(&self, session: &mut Session) -> Result<Status> {
        match self {
            Self::Validate(command) => command.run(session),
            Self::Explain(command) => command.run(session),
            Self::Inspect(command) => command.run(session),
            Self::Verify(command) => command.run(session),
            Self::Models(command) => command.run(session),
            Self::Consequences(command) => command.run(session),
            Self::Encode(command) => command.run(session),
            Self::Dual(command) => command.run(session),
            Self::Translate(command) => command.run(session),
            Self::Reduce(command) => command.run(session),
            Self::Generate(command) => command.run(session),
            Self::Export(command) => command.run(session),
            Self::Bench(command) => command.run(session),
            Self::Probe(command) => command.run(session),
            Self::Completions(command) => command.run(session),
            Self::Man(command) => command.run(session),
        }
    }
}

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Success = 0,
    /// The graph violates the schema, or a certificate was rejected.
    Failure = 1,
    Error = 2,
    Unknown = 3,
    Vacuous = 4,
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Conforms => Self::Success,
            Verdict::Violates => Self::Failure,
            Verdict::Vacuous => Self::Vacuous,
        }
    }
}

/// Runs the command that the process arguments name.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let mut session = Session::start(arguments.common);
    let result = arguments.command.run(&mut session);
    ExitCode::from(session.end(result))
}

#[cfg(test)]
mod tests {
    use super::*;
    use clap::CommandFactory;

    #[test]
    fn the_flags_are_consistent() {
        Arguments::command().debug_assert();
    }
}
