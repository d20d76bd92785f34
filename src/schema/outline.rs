//! Shapes as their author wrote them, for reports. No answer depends on anything here.
//!
//! An outline's shape holds at a node exactly when the shapes of all its constraints do.

use super::{NameId, PathId, ShapeId};
use crate::graph::{Domain, NodeId, id_type};
use crate::support::control::Cancel;
use crate::support::error::Result;
use foldhash::HashMap;
use oxrdf::{Literal, NamedNode, Term};
use std::fmt::Debug;
use std::ops::Index;
use std::sync::Arc;

id_type!(OutlineId);

#[derive(Clone, Debug, Default)]
pub(crate) struct Outlines {
    pub(crate) all: Vec<Outline>,
    pub(crate) by_name: HashMap<NameId, OutlineId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Outline {
    /// The node that stands for the shape in its document.
    pub(crate) source: Term,
    /// How other shapes refer to it: its name if it has one, else its body.
    pub(crate) shape: ShapeId,
    /// Leads from the focus node to the values. Without it, the focus node is the one value.
    pub(crate) path: Option<PathId>,
    pub(crate) severity: Severity,
    pub(crate) messages: Vec<Literal>,
    pub(crate) constraints: Vec<Constraint>,
    /// Whether it lies on a cycle of [`Blame::Nested`].
    pub(crate) nests_itself: bool,
}

/// How grave a [`ValidationResult`](crate::ValidationResult) is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// `sh:Info`.
    Info,
    /// `sh:Warning`.
    Warning,
    /// `sh:Violation`, and every failure in ShEx and `.ssl`.
    Violation,
    /// One that the schema's author made up.
    Other(NamedNode),
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    /// The kind of constraint.
    pub(crate) component: NamedNode,
    /// Holds at the focus nodes that satisfy the constraint.
    pub(crate) shape: ShapeId,
    pub(crate) blame: Blame,
    /// What it asks, for where the author gave no message.
    pub(crate) demand: String,
}

/// What is at fault where a constraint fails.
#[derive(Clone, Debug)]
pub(crate) enum Blame {
    /// The values taken together.
    Focus,
    /// Each value at which this shape fails.
    Values(ShapeId),
    /// Each value at which `each` fails, which combines these members. With `exclusive`, the members
    /// that hold are the cause if there are any. Otherwise it is those that fail.
    Members {
        each: ShapeId,
        members: Vec<OutlineId>,
        exclusive: bool,
    },
    /// The values taken together, of which too few have this shape.
    TooFew(OutlineId),
    /// The values taken together, of which too many have this shape.
    TooMany(ShapeId),
    /// Whatever is at fault when each value is checked against this outline.
    Nested(OutlineId),
    /// Each edge out of a value whose predicate is not one of these.
    Edges(Vec<NamedNode>),
    /// Each value or object that spoils this comparison with a predicate's objects.
    Comparison(super::Comparison, NamedNode),
    /// Each language tag that several values have.
    Languages,
    Opaque(Arc<dyn FaultFinder>),
}

/// The reasons behind a [`NodeTest`](super::NodeTest).
pub(crate) trait FaultFinder: Debug + Send + Sync {
    /// Empty exactly where the test holds.
    fn faults(&self, domain: &Domain<'_>, focus: NodeId, cancel: &Cancel) -> Result<Vec<Fault>>;

    /// The node that stands for the constraint in its document, if it has one.
    fn source(&self) -> Option<&Term>;
}

#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub(crate) value: Option<Term>,
    /// In place of the outline's path.
    pub(crate) predicate: Option<NamedNode>,
    pub(crate) messages: Vec<Literal>,
}

impl Outline {
    pub(crate) fn nested(&self) -> impl Iterator<Item = OutlineId> + '_ {
        self.constraints.iter().filter_map(|constraint| match constraint.blame {
            Blame::Nested(inner) => Some(inner),
            _ => None,
        })
    }
}

impl Severity {
    pub(crate) fn of(iri: NamedNode) -> Self {
        let standard =
            [Self::Info, Self::Warning, Self::Violation].into_iter().find(|known| known.iri() == iri.as_str());
        standard.unwrap_or(Self::Other(iri))
    }

    /// Its IRI.
    pub fn iri(&self) -> &str {
        match self {
            Self::Info => "http://www.w3.org/ns/shacl#Info",
            Self::Warning => "http://www.w3.org/ns/shacl#Warning",
            Self::Violation => "http://www.w3.org/ns/shacl#Violation",
            Self::Other(iri) => iri.as_str(),
        }
    }
}

impl Index<OutlineId> for Outlines {
    type Output = Outline;
    fn index(&self, outline: OutlineId) -> &Outline {
        &self.all[outline.index()]
    }
}
