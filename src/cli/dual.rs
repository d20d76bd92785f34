//! `dual`: the catalogue whose correct assignments are the complements of the source's.

use super::flags::Destination;
use super::inputs::SchemaInput;
use super::session::Session;
use super::status::Status;
use crate::{Format, Result};
use clap::Args;
use serde_json::json;
use std::io::Write;

/// Write the dual catalogue as .ssl
///
/// Its gfp assignment is the complement of the source's lfp one, and the reverse.
#[derive(Args)]
#[command(after_help = "Example:\n  shapesat dual --schema safe.ssl --output reach.ssl")]
pub(super) struct Dual {
    #[command(flatten)]
    input: SchemaInput,
    /// Negate the targets too, so that gfp gives the source's lfp verdict, and the reverse
    #[arg(long)]
    keep_verdict: bool,
    /// With json, one object that holds the text
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
    #[command(flatten)]
    destination: Destination,
}

impl Dual {
    pub(super) fn run(&self, session: &Session) -> Result<Status> {
        let mut output = self.destination.open()?;
        let text = self.input.load(session)?.dual(self.keep_verdict)?;
        match self.format {
            Format::Text => output.write_all(text.as_bytes())?,
            Format::Json => writeln!(output, "{}", json!({"schema": text}))?,
        }
        output.finish().map(|()| Status::Success)
    }
}
