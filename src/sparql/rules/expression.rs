//! Node expressions, each of which gives a set of nodes for a focus node, and the constraint that has one.

use super::functions::Callee;
use crate::graph::components::Condensation;
use crate::schema::outline::OutlineId;
use crate::schema::{NodeTest, PathId, Schema, Shape, ShapeId};
use crate::support::error::Result;
use oxrdf::{Literal, Term};
use std::any::Any;
use std::sync::{Arc, OnceLock};

/// The reader bounds its depth.
#[derive(Clone, Debug)]
pub(crate) enum NodeExpression {
    This,
    /// In N-Triples syntax.
    Constant(Box<str>),
    /// The ends of the path from the nodes.
    Path(PathId, Box<Self>),
    /// The nodes that have the shape.
    Filter(OutlineId, Box<Self>),
    Union(Vec<Self>),
    Intersection(Vec<Self>),
    /// The nodes of the first that the second lacks.
    Minus(Box<[Self; 2]>),
    /// The second if the first is just `true`, and else the third.
    If(Box<[Self; 3]>),
    Exists(Box<Self>),
    Count(Box<Self>),
    /// The results for every combination of arguments.
    Call(Callee, Vec<Self>),
}

/// `sh:expression`: at each value, the expression gives `true` and nothing else.
#[derive(Clone, Debug)]
pub(crate) struct ExpressionConstraint {
    pub(crate) expression: NodeExpression,
    /// Leads to the values.
    pub(crate) path: Option<PathId>,
    pub(crate) messages: Vec<Literal>,
    pub(crate) source: Term,
    /// The shapes and paths that it refers to, once all are read. See [`ExpressionConstraint::complete`].
    pub(crate) schema: OnceLock<Result<Arc<Schema>>>,
}

impl NodeExpression {
    pub(super) fn operands(&self) -> &[Self] {
        match self {
            Self::This | Self::Constant(_) => &[],
            Self::Path(_, only) | Self::Filter(_, only) | Self::Exists(only) | Self::Count(only) => {
                std::slice::from_ref(only)
            }
            Self::Union(all) | Self::Intersection(all) | Self::Call(_, all) => all,
            Self::Minus(both) => &both[..],
            Self::If(all) => &all[..],
        }
    }

    /// The shapes that it filters by.
    pub(crate) fn filters(&self, schema: &Schema) -> Vec<ShapeId> {
        let own = if let Self::Filter(outline, _) = self { Some(schema.outlines[*outline].shape) } else { None };
        self.operands().iter().flat_map(|operand| operand.filters(schema)).chain(own).collect()
    }
}

impl ExpressionConstraint {
    pub(super) fn of(test: &dyn NodeTest) -> Option<&Self> {
        (test as &dyn Any).downcast_ref()
    }
}

/// The shapes that a shape asks about directly.
pub(super) fn used_by(schema: &Schema, shape: ShapeId) -> Vec<ShapeId> {
    match &schema[shape] {
        Shape::Ref(name) => vec![schema[*name].body],
        Shape::Opaque(test) => ExpressionConstraint::of(&**test).map_or(Vec::new(), |it| it.expression.filters(schema)),
        _ => schema.operands(shape).into_iter().map(|(operand, _)| operand).collect(),
    }
}

/// By shape: whether it depends on one that depends on itself.
pub(crate) fn recursive_shapes(schema: &Schema) -> Vec<bool> {
    let uses = Vec::from_iter(schema.shapes().map(|shape| used_by(schema, shape)));
    let condensed = Condensation::new(uses.len(), |shape| uses[shape].iter().map(|used| used.index()));
    let mut recursive = vec![false; uses.len()];
    for shape in condensed.iter().flatten().map(|&shape| shape as usize) {
        let is_on_cycle = |used: &ShapeId| condensed.component[used.index()] == condensed.component[shape];
        recursive[shape] = uses[shape].iter().any(|used| is_on_cycle(used) || recursive[used.index()]);
    }
    recursive
}
