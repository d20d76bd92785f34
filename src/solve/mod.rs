//! The queries: validate, models, consequences and encode.

mod options;
mod stats;

pub use options::Semantics;
pub(crate) use options::{Backend, Settings, Technique};
pub(crate) use stats::Stats;

use crate::error::{Error, Result};
use crate::graph::NodeId;
use crate::schema::{Instance, Pair, PathId, ShapeId};
use num_bigint::BigUint;
use std::fmt;
use std::ops::ControlFlow;

/// Whether a graph conforms to a schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Every target holds.
    Conforms,
    /// Some target fails or, under `brave`, no correct assignment exists.
    Violates,
    /// Under `cautious`: no correct assignment exists.
    Vacuous,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Conforms => "conforms",
            Self::Violates => "violates",
            Self::Vacuous => "vacuous",
        })
    }
}

/// Where an answer came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Fixpoint,
    Search,
}

/// The answer to `validate`.
pub(crate) struct Outcome<'a> {
    pub(crate) verdict: Verdict,
    pub(crate) method: Method,
    /// Whether any correct assignment exists.
    pub(crate) consistent: bool,
    /// The pairs that the targets ask for, each once, in no useful order.
    pub(crate) targets: Vec<Pair>,
    /// In the order of [`Instance::sort`].
    pub(crate) violations: Vec<Pair>,
    witness: Option<Witness<'a>>,
}

impl<'a> Outcome<'a> {
    /// A correct assignment in which this entry of `violations` fails. With `None`, the assignment
    /// that the semantics picks; under `cautious`, one that fails a target if any does.
    /// Fails if no correct assignment exists.
    pub(crate) fn witness(&mut self, _violation: Option<usize>) -> Result<&mut Witness<'a>> {
        self.witness.as_mut().ok_or_else(unbuilt)
    }
}

/// One correct assignment, evaluated on demand.
pub(crate) struct Witness<'a>(&'a Instance<'a>);

impl Witness<'_> {
    pub(crate) fn holds(&mut self, _shape: ShapeId, _node: NodeId) -> Result<bool> {
        Err(unbuilt())
    }

    /// The distinct ends of a path, sorted by id.
    pub(crate) fn ends(&mut self, _path: PathId, _node: NodeId) -> Result<Vec<NodeId>> {
        Err(unbuilt())
    }

    /// Every pair that holds, over the whole domain, in the order of [`Instance::sort`].
    pub(crate) fn assignment(&mut self) -> Result<Vec<Pair>> {
        Err(unbuilt())
    }
}

/// What the models of a formula stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Query {
    Models,
    Brave,
    Cautious,
}

/// Clauses, and the variable of each pair that has one.
pub(crate) struct Encoding {
    pub(crate) cnf: crate::sat::Cnf,
    /// In the order of [`Instance::sort`].
    pub(crate) atoms: Vec<(Pair, crate::sat::Var)>,
}

fn unbuilt() -> Error {
    Error::refused("the engine is not built yet")
}

/// The verdict with its violations.
pub(crate) fn validate<'a>(
    _instance: &'a Instance<'a>,
    _semantics: Semantics,
    _settings: &Settings,
    _stats: &mut Stats,
) -> Result<Outcome<'a>> {
    Err(unbuilt())
}

/// The verdict alone, which can be much cheaper.
pub(crate) fn verdict(
    _instance: &Instance<'_>,
    _semantics: Semantics,
    _settings: &Settings,
    _stats: &mut Stats,
) -> Result<Verdict> {
    Err(unbuilt())
}

/// Hands each correct assignment to `visit`, in the order of [`Instance::sort`] within.
pub(crate) fn models(
    _instance: &Instance<'_>,
    _conforming: bool,
    _settings: &Settings,
    _stats: &mut Stats,
    _visit: &mut dyn FnMut(&[Pair]) -> Result<ControlFlow<()>>,
) -> Result<()> {
    Err(unbuilt())
}

/// The number of correct assignments, or `limit` if there are more.
pub(crate) fn count(
    _instance: &Instance<'_>,
    _conforming: bool,
    _limit: Option<u64>,
    _settings: &Settings,
    _stats: &mut Stats,
) -> Result<BigUint> {
    Err(unbuilt())
}

/// The assignment of a fixpoint, or the union or intersection of all correct ones, sorted. `None` if none exists.
pub(crate) fn consequences(
    _instance: &Instance<'_>,
    _semantics: Semantics,
    _settings: &Settings,
    _stats: &mut Stats,
) -> Result<Option<Vec<Pair>>> {
    Err(unbuilt())
}

pub(crate) fn encode(
    _instance: &Instance<'_>,
    _query: Query,
    _settings: &Settings,
    _stats: &mut Stats,
) -> Result<Encoding> {
    Err(unbuilt())
}
