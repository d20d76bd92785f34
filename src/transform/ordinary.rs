//! Recognises a `{...}` that is an open or closed ShEx shape, whatever its triple expression.

use crate::graph::Direction;
use crate::schema::{Cardinality, Schema, ShapeId, TripleExpr, TripleExprId};
use oxrdf::NamedNode;

/// The most operators in an expression that is written as it stands.
const MAX_OPERATORS: usize = 200_000;

/// A group of triple constraints, any further incoming edges, and perhaps further outgoing ones.
pub(super) struct Ordinary<'a> {
    /// None has `other` or an empty part in it.
    pub(super) members: Vec<TripleExprId>,
    /// The triple constraints of the members, from left to right.
    pub(super) constraints: Vec<(Direction, &'a NamedNode, ShapeId)>,
    /// The predicates that further outgoing edges must not have. With `None`, the shape is closed.
    pub(super) open_but_for: Option<&'a [NamedNode]>,
}

impl<'a> Ordinary<'a> {
    pub(super) fn of(schema: &'a Schema, expr: TripleExprId) -> Option<Self> {
        let mut ordinary = Self { members: Vec::new(), constraints: Vec::new(), open_but_for: None };
        let (mut pending, mut takes_incoming) = (vec![(expr, true)], false);
        for _ in 0..MAX_OPERATORS {
            let Some((expr, is_outermost)) = pending.pop() else { return takes_incoming.then_some(ordinary) };
            match (&schema[expr], rest(schema, expr).filter(|_| is_outermost)) {
                (_, Some((Direction::Backward, []))) => takes_incoming = true,
                (_, Some((Direction::Forward, listed))) if ordinary.open_but_for.is_none() => {
                    ordinary.open_but_for = Some(listed)
                }
                (TripleExpr::EachOf(parts), _) if is_outermost => {
                    pending.extend(parts.iter().rev().map(|&part| (part, true)))
                }
                _ if is_outermost => {
                    ordinary.members.push(expr);
                    pending.push((expr, false));
                }
                (TripleExpr::Edge(direction, predicate, value), _) => {
                    ordinary.constraints.push((*direction, predicate, *value))
                }
                (TripleExpr::EachOf(parts) | TripleExpr::OneOf(parts), _) if !parts.is_empty() => {
                    pending.extend(parts.iter().rev().map(|&part| (part, false)));
                }
                (TripleExpr::Repeat(inner, Cardinality { min, max }), _) if max.is_none_or(|max| *min <= max) => {
                    pending.push((*inner, false))
                }
                _ => return None,
            }
        }
        None
    }
}

/// The direction and the list of an `other(...)*`.
fn rest(schema: &Schema, expr: TripleExprId) -> Option<(Direction, &[NamedNode])> {
    let TripleExpr::Repeat(inner, Cardinality::STAR) = schema[expr] else { return None };
    let TripleExpr::Other(direction, listed) = &schema[inner] else { return None };
    Some((*direction, listed))
}
