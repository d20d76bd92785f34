//! Whether a certificate proves its verdict for these inputs.

use super::loaded::{Graph, Schema};
use super::options::Options;
use crate::check::certificate::{self, Claim, Draft, Judgement};
use crate::engine::solve::{Semantics, Verdict};
use crate::report::validation::{Allowance, one_line};
use crate::support::error::{Error, Result};
use serde_json::json;
use std::path::Path;
use std::time::Instant;

/// What checking a certificate found.
///
/// ```
/// use shapesat::{Graph, Options, Schema, Semantics, Verdict};
///
/// let schema = Schema::from_file("examples/suppliers/shapes.ttl")?;
/// let graph = Graph::from_file("examples/suppliers/data.ttl")?;
/// let (folder, options) = (tempfile::tempdir()?, Options::default());
/// schema.validate_with(&graph, &options, |validation| validation.certify(folder.path()))?;
///
/// let verification = schema.verify(&graph, folder.path(), &options)?;
/// assert_eq!(verification.proved(), Some((Semantics::Brave, Verdict::Conforms)));
///
/// let other = Graph::from_file("examples/suppliers/ring.ttl")?;
/// assert!(schema.verify(&other, folder.path(), &options)?.text().starts_with("certificate rejected"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Verification(Judgement);

impl Verification {
    /// The verdict that the certificate proves, with its semantics. `None` if it was rejected.
    pub fn proved(&self) -> Option<(Semantics, Verdict)> {
        match self.0 {
            Judgement::Accepted(Claim { semantics, verdict }, _) => Some((semantics, verdict)),
            Judgement::Rejected(_) => None,
        }
    }

    /// What was checked, or why the certificate was rejected.
    pub fn text(&self) -> String {
        match &self.0 {
            Judgement::Accepted(Claim { semantics, verdict }, checked) => {
                format!("certificate accepted: {verdict} under {semantics} semantics\n  {}\n", checked.join("\n  "))
            }
            Judgement::Rejected(reason) => format!("certificate rejected: {}\n", one_line(reason)),
        }
    }

    /// The same as one JSON object, on a line.
    pub fn json(&self) -> String {
        let object = match &self.0 {
            Judgement::Accepted(Claim { semantics, verdict }, checked) => {
                let (semantics, verdict) = (semantics.to_string(), verdict.to_string());
                json!({"accepted": true, "semantics": semantics, "verdict": verdict, "checked": checked})
            }
            Judgement::Rejected(reason) => json!({"accepted": false, "reason": reason}),
        };
        format!("{object}\n")
    }
}

impl Schema {
    /// Checks a certificate from [`Validation::certify`](crate::Validation::certify), without the engine or a SAT
    /// solver. If the options name a semantics, a certificate for any other is rejected.
    pub fn verify(&self, graph: &Graph, folder: impl AsRef<Path>, options: &Options) -> Result<Verification> {
        let folder = folder.as_ref();
        if !folder.is_dir() {
            return Err(Error::input(format!("there is no folder {}", folder.display()))
                .help("`shapesat validate --certificate DIR` makes a certificate"));
        }
        self.run(graph, options, |instance, job| {
            let start = Instant::now();
            let judgement = certificate::verify(&instance, options.semantics, folder, &job.settings.cancel)?;
            job.stats.phase("verify", start);
            Ok(Verification(judgement))
        })
    }
}

/// Fails now if a certificate could not be written there after the search.
pub(crate) fn check_certificate_folder(folder: &Path, options: &Options) -> Result<()> {
    require_certifiable(options)?;
    Draft::open(folder).map(drop)
}

pub(super) fn require_certifiable(options: &Options) -> Result<()> {
    if options.allow != Allowance::Nothing {
        return Err(Error::refused("a certificate cannot cover allowed severities"));
    }
    match options.semantics.filter(|semantics| semantics.extends_lfp()) {
        Some(semantics) => Err(Error::refused(format!("there are no certificates for the {semantics} semantics"))
            .help("on a stratified catalogue it is the same as lfp, which has them")),
        None => Ok(()),
    }
}
