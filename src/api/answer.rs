//! Answers as owned values, which outlive the schema and the graph.

use crate::engine::solve::{Outcome, Semantics, Verdict};
use crate::schema::{self, Instance, ShapeName};
use oxrdf::Term;

/// A shape name at a node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Pair {
    /// The name.
    pub shape: ShapeName,
    /// A node of the graph, or a constant of the schema.
    pub node: Term,
}

/// The pairs that hold, sorted by the text of the name and then of the node.
pub type Assignment = Vec<Pair>;

/// What [`Schema::validate`](crate::Schema::validate) found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Whether the graph conforms.
    pub verdict: Verdict,
    /// The semantics that was used.
    pub semantics: Semantics,
    /// The targets that fail, sorted. Under `brave` they fail together in one correct assignment, and
    /// no correct assignment fails only some of them. Under `cautious` each fails in some correct assignment.
    pub violations: Vec<Pair>,
    /// Whether any correct assignment exists. If none does, there are no violations, and yet no conformance.
    pub consistent: bool,
    /// How many pairs the targets asked for. With 0, nothing was checked.
    pub target_count: usize,
}

impl Report {
    pub(super) fn new(instance: &Instance<'_>, semantics: Semantics, outcome: &Outcome<'_>) -> Self {
        let (verdict, consistent, target_count) = (outcome.verdict, outcome.consistent, outcome.targets.len());
        Self { verdict, semantics, violations: pairs(instance, &outcome.violations), consistent, target_count }
    }
}

pub(super) fn pairs(instance: &Instance<'_>, pairs: &[schema::Pair]) -> Vec<Pair> {
    let owned = |pair: &schema::Pair| Pair {
        shape: instance.schema[pair.name].name.clone(),
        node: instance.domain.view(pair.node).to_term(),
    };
    pairs.iter().map(owned).collect()
}
