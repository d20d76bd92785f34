//! The command line: one file for each command.

use clap::Parser;
use std::process::ExitCode;

/// An exact solver for recursive RDF shape schemas.
#[derive(Parser)]
#[command(version)]
struct Arguments {}

/// Runs the command that the process arguments name.
pub fn main() -> ExitCode {
    Arguments::parse();
    ExitCode::SUCCESS
}
