//! `dual`: the catalogue whose correct assignments are the complements of the source's.

use super::flags::{Destination, SchemaInput};
use super::{Session, Status};
use crate::error::Result;
use crate::syntax::ssl;
use crate::transform;
use clap::Args;
use std::io::Write;

/// Write the dual catalogue as .ssl: its gfp assignment is the complement of the source's lfp one, and the reverse
#[derive(Args)]
#[command(after_help = "Example:\n  shapesat dual --schema safe.ssl --output reach.ssl")]
pub(super) struct Dual {
    #[command(flatten)]
    input: SchemaInput,
    /// Negate the targets too, so that gfp gives the source's lfp verdict, and the reverse
    #[arg(long)]
    keep_verdict: bool,
    #[command(flatten)]
    destination: Destination,
}

impl Dual {
    pub(super) fn run(&self, session: &mut Session) -> Result<Status> {
        let mut output = self.destination.open()?;
        let text = ssl::write(&transform::dual(&self.input.load(session)?, self.keep_verdict))?;
        let kept = if self.keep_verdict {
            "\n# The targets are negated, so gfp gives the source's lfp verdict, and the reverse."
        } else {
            ""
        };
        write!(
            output,
            "# A dual catalogue: each name holds under gfp where it fails in the source under lfp, and the reverse.{kept}\n\n{text}"
        )?;
        output.finish().map(|()| Status::Success)
    }
}
