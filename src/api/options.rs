//! How to answer a question.

use super::monitor::Monitor;
use crate::engine::solve::{Backend, Semantics, Settings, Technique};
use crate::report::validation::Allowance;
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use std::time::Duration;

/// How to answer a question. Start from the default, and set what differs.
///
/// ```
/// use shapesat::{ErrorKind, Graph, Options, Schema, Semantics, Solver};
/// use std::time::Duration;
///
/// let schema = Schema::from_text("s.ssl", "shape S = not S  target S on test(<urn:a>)")?;
/// let mut options = Options::default();
/// options.semantics = Some(Semantics::Cautious);
/// options.solver = Solver::Varisat;
/// options.time_limit = Some(Duration::from_secs(60));
///
/// // Any thread can stop the work through a clone of the handle.
/// options.cancel.clone().cancel();
/// let stopped = schema.validate(&Graph::from_triples(&shapesat::oxrdf::Graph::new()), &options);
/// assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), shapesat::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// By default `gfp` for ShEx, and `brave` otherwise.
    pub semantics: Option<Semantics>,
    /// The severities that are reported, but do not count against conformance.
    pub allow: Allowance,
    /// Keeps only the correct assignments in which every target holds, when they are listed or counted.
    pub conforming: bool,
    /// Keeps only the stable assignments, when they are listed or counted. A stable semantics implies it.
    pub stable: bool,
    /// Lists or counts the assignments of these shape names alone, so that those that agree on them are one.
    /// A name is given in full, with a prefix, or by its local name. Empty means all names.
    pub projection: Vec<String>,
    /// Under `brave` and `stable-brave`, reports as few violations as any assignment has. At the time limit the report
    /// is the best so far, and [`Report::fewest`](crate::Report::fewest) has its bounds. Refused under the cautious semantics.
    pub fewest: bool,
    /// The most assignments to list or count, or violations to explain. By default all assignments, and 5 violations.
    pub limit: Option<u64>,
    /// Nests the results of referenced shapes under each result of a report.
    pub details: bool,
    /// Cuts long lists and pictures short, as the command does without `--show-all`.
    pub brief: bool,
    /// The SAT solver.
    pub solver: Solver,
    /// The most threads that the work may use; by default one for each core. With 1, every run gives the same report.
    pub threads: Option<usize>,
    /// The seed for random choices, which never change a verdict.
    pub seed: u64,
    /// Each question fails with [`ErrorKind::Limit`](crate::ErrorKind::Limit) after this long.
    pub time_limit: Option<Duration>,
    /// Stops the work.
    pub cancel: Cancel,
    /// Follows the work, and gathers its statistics.
    pub monitor: Monitor,
    pub(crate) disabled: Vec<Technique>,
}

/// The SAT solver that does the search. [`Options`] has an example.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// The best that this build has, with other searches beside it.
    #[default]
    Auto,
    /// CaDiCaL. A build without the `cadical` feature refuses it.
    Cadical,
    /// Kissat for a single question, and CaDiCaL for a series. A build without the `cadical` feature refuses it.
    Kissat,
    /// varisat, which is pure Rust.
    Varisat,
    /// A DIMACS solver and its arguments, run with no shell. The formula's file replaces `{}`, or else comes last.
    Command(Vec<String>),
}

impl Solver {
    pub(crate) fn backend(&self) -> Result<Backend> {
        Ok(match self {
            Self::Auto => Backend::Auto,
            Self::Cadical if cfg!(feature = "cadical") => Backend::Cadical,
            Self::Cadical => {
                return Err(Error::refused("this build has no CaDiCaL: it was made without the cadical feature")
                    .help("use --solver varisat, or --solver-command cadical"));
            }
            Self::Kissat if cfg!(feature = "cadical") => Backend::Kissat,
            Self::Kissat => {
                return Err(Error::refused("this build has no Kissat: it was made without the cadical feature")
                    .help("use --solver varisat, or --solver-command kissat"));
            }
            Self::Varisat => Backend::Varisat,
            Self::Command(words) => Backend::Command(words.clone()),
        })
    }
}

impl Options {
    pub(super) fn settings(&self) -> Result<Settings> {
        let default = Settings::default();
        let cancel = self.cancel.child();
        Ok(Settings {
            backend: self.solver.backend()?,
            threads: self.threads.unwrap_or(default.threads).max(1),
            seed: self.seed,
            disabled: self.disabled.clone(),
            hurry: cancel.child(),
            cancel,
            ..default
        })
    }

    /// The most entries of a list that a text shows.
    pub(super) fn listed(&self) -> usize {
        if self.brief { 20 } else { usize::MAX }
    }
}
