//! `verify`: whether a certificate proves its verdict for these inputs.

use super::flags::{Destination, Format, Inputs};
use super::output::tolerate_closed_pipe;
use super::{Session, Status};
use crate::check::certificate::{self, Claim, Judgement};
use crate::engine::solve::Semantics;
use crate::report::validation::one_line;
use crate::schema::Instance;
use crate::support::error::{Error, Result};
use clap::{Args, ValueHint};
use serde_json::json;
use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

/// Check a certificate from `validate --certificate`, without the engine or a SAT solver
#[derive(Args)]
#[command(after_help = "Exits 0 for a good certificate, whatever its verdict, and 1 for any other.\n\n\
    Example:\n  shapesat verify --schema shapes.ttl --data data.ttl --certificate evidence")]
pub(super) struct Verify {
    #[command(flatten)]
    inputs: Inputs,
    /// The folder of the certificate
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    certificate: PathBuf,
    /// Reject a certificate for any other semantics [default: that of the certificate]
    #[arg(long, ignore_case = true)]
    semantics: Option<Semantics>,
    /// The form of the answer
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
    #[command(flatten)]
    destination: Destination,
}

impl Verify {
    pub(super) fn run(&self, session: &mut Session) -> Result<Status> {
        if !self.certificate.is_dir() {
            return Err(Error::input(format!("there is no folder {}", self.certificate.display()))
                .help("`shapesat validate --certificate DIR` makes a certificate"));
        }
        let mut output = self.destination.open()?;
        let loaded = self.inputs.load(session)?;
        let instance = Instance::new(&loaded.schema, &loaded.graph, &session.cancel)?;
        let start = Instant::now();
        let judgement = certificate::verify(&instance, self.semantics, &self.certificate, &session.cancel)?;
        session.stats.phase("verify", start);
        let written = writeln!(output, "{}", self.render(&judgement)).map_err(Error::from);
        tolerate_closed_pipe(written.and_then(|()| output.finish()))?;
        Ok(if matches!(judgement, Judgement::Accepted(..)) { Status::Success } else { Status::Failure })
    }

    fn render(&self, judgement: &Judgement) -> String {
        match (judgement, self.format) {
            (Judgement::Accepted(Claim { semantics, verdict }, checked), Format::Text) => {
                format!("certificate accepted: {verdict} under {semantics} semantics\n  {}", checked.join("\n  "))
            }
            (Judgement::Accepted(Claim { semantics, verdict }, checked), Format::Json) => {
                let (semantics, verdict) = (semantics.to_string(), verdict.to_string());
                json!({"accepted": true, "semantics": semantics, "verdict": verdict, "checked": checked}).to_string()
            }
            (Judgement::Rejected(reason), Format::Text) => format!("certificate rejected: {}", one_line(reason)),
            (Judgement::Rejected(reason), Format::Json) => json!({"accepted": false, "reason": reason}).to_string(),
        }
    }
}
