//! The constructors of shapes, paths and triple expressions.

use super::value::ValueTest;
use super::{NameId, PathId, ShapeId, TripleExprId};
use crate::graph::{Direction, Domain, NodeId};
use crate::support::control::Cancel;
use crate::support::error::Result;
use oxrdf::{NamedNode, Term};
use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

/// A condition on one node. Counting over a path counts distinct end nodes.
#[derive(Clone, Debug)]
pub(crate) enum Shape {
    True,
    False,
    /// The node is one of these terms, which thereby belong to the domain.
    Among(Vec<Term>),
    /// A test of the term alone.
    Value(ValueTest),
    Ref(NameId),
    Not(ShapeId),
    And(Vec<ShapeId>),
    Or(Vec<ShapeId>),
    ExactlyOne(Vec<ShapeId>),
    AtLeast(u64, PathId, ShapeId),
    AtMost(u64, PathId, ShapeId),
    Forall(PathId, ShapeId),
    /// Every outgoing edge has one of these predicates.
    Closed(Vec<NamedNode>),
    /// Relates the ends of the path to the objects of the predicate.
    Compare(Comparison, PathId, NamedNode),
    /// No two ends of the path have the same language tag.
    UniqueLanguages(PathId),
    /// All edges at the node, incoming ones too, match the expression.
    Neighbourhood(TripleExprId),
    Split(Split),
    /// A test that reads the graph but no shape name.
    Opaque(Arc<dyn NodeTest>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Equal,
    Disjoint,
    /// Every end is less than every object.
    Less,
    LessOrEqual,
}

/// A set of pairs of nodes.
#[derive(Clone, Debug)]
pub(crate) enum Path {
    Identity,
    Predicate(NamedNode),
    Inverse(PathId),
    Sequence(Vec<PathId>),
    Alternative(Vec<PathId>),
    ZeroOrMore(PathId),
    OneOrMore(PathId),
    ZeroOrOne(PathId),
}

/// A family of sets of edges. The empty `EachOf` matches only the empty set; the empty `OneOf`, nothing.
#[derive(Clone, Debug)]
pub(crate) enum TripleExpr {
    /// One edge with this predicate, whose far end has the shape.
    Edge(Direction, NamedNode, ShapeId),
    /// One edge whose predicate is not listed.
    Other(Direction, Vec<NamedNode>),
    EachOf(Vec<TripleExprId>),
    OneOf(Vec<TripleExprId>),
    Repeat(TripleExprId, Cardinality),
}

/// Inclusive bounds on a number of repetitions. With `max` below `min` no number is within them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cardinality {
    pub(crate) min: u64,
    pub(crate) max: Option<u64>,
}

impl Cardinality {
    pub(crate) const ONE: Self = Self { min: 1, max: Some(1) };
    pub(crate) const OPTIONAL: Self = Self { min: 0, max: Some(1) };
    pub(crate) const STAR: Self = Self { min: 0, max: None };
    pub(crate) const PLUS: Self = Self { min: 1, max: None };
}

/// All edges at the node divide among `parts` so that each share matches its part, and the shares
/// that a restriction names, taken together, match that restriction too. Shape inheritance needs this.
#[derive(Clone, Debug)]
pub(crate) struct Split {
    pub(crate) parts: Vec<TripleExprId>,
    pub(crate) restrictions: Vec<Restriction>,
}

#[derive(Clone, Debug)]
pub(crate) struct Restriction {
    /// Distinct positions in [`Split::parts`].
    pub(crate) parts: Vec<usize>,
    pub(crate) expr: TripleExprId,
}

impl Split {
    pub(crate) fn expressions(&self) -> impl Iterator<Item = TripleExprId> + '_ {
        self.parts.iter().copied().chain(self.restrictions.iter().map(|restriction| restriction.expr))
    }
}

/// A condition that the algebra cannot say, such as a SPARQL constraint.
pub(crate) trait NodeTest: Any + Debug + Send + Sync {
    fn holds(&self, domain: &Domain<'_>, node: NodeId, cancel: &Cancel) -> Result<bool>;

    /// What to call it in a message.
    fn description(&self) -> String;
}

/// A selection of nodes that the algebra cannot say, such as a SPARQL target.
pub(crate) trait NodeQuery: Any + Debug + Send + Sync {
    fn select(&self, domain: &Domain<'_>, cancel: &Cancel) -> Result<Vec<Term>>;
}
