//! Conditions on an ancestor's share that are not a match of a triple expression as they stand.
//!
//! Each is either turned into one, or shown to see the same edges in the share as in the whole neighbourhood.

use super::Lowering;
use crate::graph::Direction;
use crate::schema::{Cardinality, Shape, ShapeId, TripleExpr, TripleExprId};
use crate::support::error::Result;
use crate::support::source::Origin;
use crate::syntax::shex::ast::*;
use foldhash::HashSet;
use oxrdf::NamedNode;

/// A constraint on outgoing edges with its cardinality.
type Property = (NamedNode, ShapeId, Cardinality);

impl<'a> Lowering<'a, '_> {
    /// For a shape that only lists constraints on distinct predicates: its own expression,
    /// and one for the sets of edges that do not satisfy it.
    pub(super) fn complement(&mut self, id: ExprId, origin: &Origin) -> Result<Option<(TripleExprId, TripleExprId)>> {
        let Some((shape, expression)) = self.plain_shape(id) else { return Ok(None) };
        let written = self.triples(expression)?;
        let Some(properties) = self.properties(written) else { return Ok(None) };
        let mut faults = Vec::new();
        if shape.closed {
            let listed = properties.iter().map(|(predicate, ..)| predicate.clone()).collect();
            let stray = self.schema.add_triple_expr(TripleExpr::Other(Direction::Forward, listed));
            faults.push(self.among_others(stray, Vec::new()));
        }
        for property in properties {
            let (predicate, is_extra) = (property.0.clone(), shape.extra.contains(&property.0));
            let fault = self.fault(property, is_extra, origin);
            faults.push(self.among_others(fault, vec![predicate]));
        }
        Ok(Some((written, self.schema.add_triple_expr(TripleExpr::OneOf(faults)))))
    }

    /// A shape with no parents or actions, written in place or under a label with no descendants.
    fn plain_shape(&self, mut id: ExprId) -> Option<(&'a ShapeDef, TriplesId)> {
        if let ShapeExpr::Ref(label) = &self.document[id] {
            let definition = &self.structure[self.structure.shape(label)];
            id = (!definition.is_abstract && definition.children.is_empty()).then_some(definition.body)?;
        }
        let ShapeExpr::Shape(shape) = &self.document[id] else { return None };
        (shape.extends.is_empty() && shape.notes.actions.is_empty()).then_some((shape, shape.expression?))
    }

    fn properties(&self, root: TripleExprId) -> Option<Vec<Property>> {
        let (mut pending, mut properties, mut seen) = (vec![root], Vec::new(), HashSet::default());
        while let Some(expr) = pending.pop() {
            let (once, cardinality) = match &self.schema[expr] {
                TripleExpr::EachOf(parts) => {
                    pending.extend(parts);
                    continue;
                }
                TripleExpr::Repeat(once, cardinality) => (*once, *cardinality),
                _ => (expr, Cardinality::ONE),
            };
            match &self.schema[once] {
                TripleExpr::Edge(Direction::Forward, predicate, value) if seen.insert(predicate) => {
                    properties.push((predicate.clone(), *value, cardinality));
                }
                _ => return None,
            }
        }
        Some(properties)
    }

    /// The sets of edges on the predicate with too few or too many right values, or with a wrong one that is not extra.
    fn fault(&mut self, (predicate, value, allowed): Property, is_extra: bool, origin: &Origin) -> TripleExprId {
        let values = [value, self.add(Shape::Not(value), origin), self.add(Shape::True, origin)];
        let [right, wrong, any] = values
            .map(|value| self.schema.add_triple_expr(TripleExpr::Edge(Direction::Forward, predicate.clone(), value)));
        let too_few = allowed.min.checked_sub(1).map(|max| Cardinality { min: 0, max: Some(max) });
        let too_many = allowed.max.and_then(|max| max.checked_add(1)).map(|min| Cardinality { min, max: None });
        // Without `EXTRA` every edge may count, which keeps the value to one polarity.
        let counted = if is_extra { right } else { any };
        let counts = too_few.into_iter().chain(too_many).map(|count| self.repeat(counted, count)).collect();
        let miscounted = self.schema.add_triple_expr(TripleExpr::OneOf(counts));
        let fault = if is_extra {
            TripleExpr::EachOf(vec![miscounted, self.repeat(wrong, Cardinality::STAR)])
        } else {
            let misfit = TripleExpr::EachOf(vec![wrong, self.repeat(any, Cardinality::STAR)]);
            TripleExpr::OneOf(vec![miscounted, self.schema.add_triple_expr(misfit)])
        };
        self.schema.add_triple_expr(fault)
    }

    /// The expression, beside any incoming edges and any outgoing ones on other predicates than these.
    pub(super) fn among_others(&mut self, expr: TripleExprId, listed: Vec<NamedNode>) -> TripleExprId {
        let outgoing = self.star(TripleExpr::Other(Direction::Forward, listed));
        let incoming = self.star(TripleExpr::Other(Direction::Backward, Vec::new()));
        self.schema.add_triple_expr(TripleExpr::EachOf(vec![expr, outgoing, incoming]))
    }

    /// Whether an expression looks only at outgoing edges of its node, and at none on these predicates.
    pub(super) fn avoids(&mut self, root: ExprId, contested: &HashSet<NamedNode>) -> Result<bool> {
        let (document, structure) = (self.document, self.structure);
        let (mut exprs, mut names, mut parts) = (vec![root], Vec::new(), Vec::new());
        let (mut seen_exprs, mut seen_names) = (HashSet::default(), HashSet::default());
        while let Some(expr) = exprs.pop() {
            match &document[expr] {
                _ if !seen_exprs.insert(expr) => {}
                ShapeExpr::And(operands) | ShapeExpr::Or(operands) => exprs.extend(operands),
                ShapeExpr::Not(operand) => exprs.push(*operand),
                ShapeExpr::Ref(label) => names.push(structure.shape(label)),
                ShapeExpr::Node(_) | ShapeExpr::External(_) => {}
                ShapeExpr::Shape(shape) if shape.closed => return Ok(false),
                ShapeExpr::Shape(shape) => {
                    parts.extend(shape.expression.map(|expression| self.triples(expression)).transpose()?);
                    exprs.extend(shape.extends.iter().map(|parent| structure[structure.shape(parent)].body));
                }
            }
            while let Some(name) = names.pop() {
                if seen_names.insert(name) {
                    exprs.push(structure[name].body);
                    names.extend(&structure[name].children);
                }
            }
        }
        let origin = document.origin(root);
        self.spend(seen_exprs.len(), origin)?;
        let edges = self.edges(&parts, origin)?;
        Ok(edges.iter().all(|(way, predicate, _)| *way == Direction::Forward && !contested.contains(predicate)))
    }
}
