//! The command line: one file for each command. Each parses flags, asks the library, prints, and
//! chooses an exit status.
//!
//! A command is a struct of flags with `run(&self, &Session) -> Result<Status>`. It flattens in
//! the groups of `flags` that it needs, and its help ends with an example.

mod bench;
mod consequences;
mod console;
mod cubes;
mod dual;
mod encode;
mod explain;
mod export;
mod flags;
mod folder;
mod generate;
mod infer;
mod inputs;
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
mod status;
mod translate;
mod validate;
mod verify;
mod watchdog;

pub use memory::Allocator;

use crate::Result;
use clap::{CommandFactory, Parser, Subcommand};
use session::Session;
use status::Status;
use std::ffi::OsString;
use std::process::ExitCode;

/// An exact solver for recursive RDF shape schemas: SHACL, ShEx and .ssl
#[derive(Parser)]
#[command(name = "shapesat", version, arg_required_else_help = true, max_term_width = 120, after_help = AFTER_HELP)]
#[command(help_template = help_template())]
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

/// Every command, by its purpose.
const GROUPS: [(&str, &[&str]); 5] = [
    ("Check data", &["validate", "explain", "verify", "infer"]),
    ("Study a schema", &["inspect", "models", "consequences"]),
    ("Convert", &["translate", "dual", "encode", "export"]),
    ("Run experiments", &["reduce", "generate", "bench", "probe"]),
    ("Set up a shell", &["completions", "man"]),
];

#[derive(Subcommand)]
enum Command {
    Validate(validate::Validate),
    Explain(explain::Explain),
    Inspect(inspect::Inspect),
    Verify(verify::Verify),
    Infer(infer::Infer),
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
    fn run(&self, session: &Session) -> Result<Status> {
        match self {
            Self::Validate(command) => command.run(session),
            Self::Explain(command) => command.run(session),
            Self::Inspect(command) => command.run(session),
            Self::Verify(command) => command.run(session),
            Self::Infer(command) => command.run(session),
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
            Self::Completions(command) => command.run(Arguments::command()),
            Self::Man(command) => command.run(Arguments::command()),
        }
    }
}

/// Runs the command that the process arguments name.
pub fn main() -> ExitCode {
    ExitCode::from(run(std::env::args_os()))
}

/// Runs the command inside another program, such as Python, and returns the exit status. It takes over the
/// process: it installs signal handlers, and may exit. `program` is what starts the command again.
pub fn run_as(program: std::path::PathBuf, arguments: Vec<OsString>) -> u8 {
    crate::research::bench::PROGRAM.get_or_init(|| program);
    run(arguments)
}

fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = Arguments::parse_from(arguments);
    let session = Session::start(arguments.common);
    // The main thread's own stack is mapped only as it is used, and a failure then would be a crash.
    let result = stacker::grow(8 << 20, || arguments.command.run(&session));
    session.end(result)
}

/// The usual help, with the commands in their groups.
fn help_template() -> String {
    let commands = Command::augment_subcommands(clap::Command::new("shapesat"));
    let (header, literal) = (commands.get_styles().get_header(), commands.get_styles().get_literal());
    let mut template = String::from("{about}\n\n{usage-heading} {usage}\n");
    for (purpose, names) in GROUPS {
        template += &format!("\n{header}{purpose}:{header:#}\n");
        for name in names {
            let about = commands.find_subcommand(name).and_then(clap::Command::get_about).cloned().unwrap_or_default();
            template += &format!("  {literal}{name:<14}{literal:#}{about}\n");
        }
    }
    template + &format!("\n{header}Common options:{header:#}\n{{options}}{{after-help}}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flags_are_consistent() {
        Arguments::command().debug_assert();
    }

    #[test]
    fn each_command_is_in_one_group() {
        let root = Arguments::command();
        let mut commands = Vec::from_iter(root.get_subcommands().map(clap::Command::get_name));
        let mut grouped = GROUPS.map(|(_, names)| names).concat();
        commands.sort_unstable();
        grouped.sort_unstable();
        assert_eq!(commands, grouped);
    }
}
