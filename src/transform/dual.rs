//! The dual of a catalogue: each shape negated, with every name in it negated too.
//!
//! An assignment is correct for the dual exactly when its complement is correct for the source.
//! Every name keeps its polarity, so the strata stay, and `lfp` and `gfp` change places.

use crate::schema::{NameId, Restriction, Schema, Shape, ShapeId, ShapeName, Split, TripleExpr, TripleExprId};
use crate::support::stack::deep;
use foldhash::HashMap;
use oxrdf::{BlankNode, NamedNode};

/// The dual, with the source's names, constants and targets. With `keep_verdict`, each target asks
/// for the negation of its name instead, through a new name.
pub(crate) fn dual(source: &Schema, keep_verdict: bool) -> Schema {
    let mut dualiser =
        Dualiser { source, dual: source.clone(), shapes: HashMap::default(), triples: HashMap::default() };
    for name in source.names() {
        let body = dualiser.shape(source[name].body, true);
        dualiser.dual.define(name, body, source[name].origin.clone());
    }
    let mut dual = dualiser.dual;
    if keep_verdict {
        let mut negations = HashMap::default();
        for (at, target) in source.targets.iter().enumerate() {
            dual.targets[at].name =
                *negations.entry(target.name).or_insert_with(|| declare_negation(&mut dual, target.name));
        }
    }
    dual
}

fn declare_negation(schema: &mut Schema, name: NameId) -> NameId {
    let extended = |name: &ShapeName, suffix| match name {
        ShapeName::Bare(text) => ShapeName::Bare(format!("{text}{suffix}")),
        ShapeName::Iri(iri) => ShapeName::Iri(NamedNode::new_unchecked(format!("{}{suffix}", iri.as_str()))),
        ShapeName::Blank(node) => ShapeName::Blank(BlankNode::new_unchecked(format!("{}{suffix}", node.as_str()))),
    };
    let mut fresh = extended(&schema[name].name, "_fails");
    while schema.find(&fresh).is_some() {
        fresh = extended(&fresh, "_");
    }
    let (negation, reference) = (schema.declare(fresh), schema.add(Shape::Ref(name)));
    let body = schema.add(Shape::Not(reference));
    schema.define(negation, body, schema[name].origin.clone());
    negation
}

struct Dualiser<'a> {
    source: &'a Schema,
    /// Starts as a copy of the source, so paths and constants carry over.
    dual: Schema,
    shapes: HashMap<(ShapeId, bool), ShapeId>,
    triples: HashMap<TripleExprId, TripleExprId>,
}

impl Dualiser<'_> {
    /// The shape with every name negated, and itself `negated` or not, with negations pushed inward.
    fn shape(&mut self, shape: ShapeId, negated: bool) -> ShapeId {
        if let Some(&known) = self.shapes.get(&(shape, negated)) {
            return known;
        }
        let result = deep(|| match self.source[shape] {
            Shape::Not(inner) => self.shape(inner, !negated),
            _ => {
                let built = if negated { self.negation(shape) } else { self.affirmation(shape) };
                self.dual.add_at(built, self.source.origin(shape).clone())
            }
        });
        self.shapes.insert((shape, negated), result);
        result
    }

    fn shapes(&mut self, shapes: &[ShapeId], negated: bool) -> Vec<ShapeId> {
        shapes.iter().map(|&shape| self.shape(shape, negated)).collect()
    }

    fn negation(&mut self, shape: ShapeId) -> Shape {
        let source = self.source;
        match source[shape] {
            Shape::True => Shape::False,
            Shape::False => Shape::True,
            Shape::Ref(name) => Shape::Ref(name),
            Shape::And(ref operands) => Shape::Or(self.shapes(operands, true)),
            Shape::Or(ref operands) => Shape::And(self.shapes(operands, true)),
            Shape::Forall(path, inner) => Shape::AtLeast(1, path, self.shape(inner, true)),
            Shape::AtLeast(1, path, inner) => Shape::Forall(path, self.shape(inner, true)),
            Shape::AtLeast(count @ 2.., path, inner) => Shape::AtMost(count - 1, path, self.shape(inner, false)),
            Shape::AtMost(count, path, inner) => {
                Shape::AtLeast(count.saturating_add(1), path, self.shape(inner, false))
            }
            _ => Shape::Not(self.shape(shape, false)),
        }
    }

    fn affirmation(&mut self, shape: ShapeId) -> Shape {
        let source = self.source;
        match source[shape] {
            Shape::Ref(_) => Shape::Not(shape),
            Shape::And(ref operands) => Shape::And(self.shapes(operands, false)),
            Shape::Or(ref operands) => Shape::Or(self.shapes(operands, false)),
            Shape::ExactlyOne(ref operands) => Shape::ExactlyOne(self.shapes(operands, false)),
            Shape::Forall(path, inner) => Shape::Forall(path, self.shape(inner, false)),
            Shape::AtLeast(count, path, inner) => Shape::AtLeast(count, path, self.shape(inner, false)),
            Shape::AtMost(count, path, inner) => Shape::AtMost(count, path, self.shape(inner, false)),
            Shape::Neighbourhood(expr) => Shape::Neighbourhood(self.triples(expr)),
            Shape::Split(ref split) => {
                let parts = self.all_triples(&split.parts);
                let restrict =
                    |each: &Restriction| Restriction { parts: each.parts.clone(), expr: self.triples(each.expr) };
                Shape::Split(Split { parts, restrictions: split.restrictions.iter().map(restrict).collect() })
            }
            ref without_names => without_names.clone(),
        }
    }

    fn all_triples(&mut self, exprs: &[TripleExprId]) -> Vec<TripleExprId> {
        exprs.iter().map(|&expr| self.triples(expr)).collect()
    }

    fn triples(&mut self, expr: TripleExprId) -> TripleExprId {
        if let Some(&known) = self.triples.get(&expr) {
            return known;
        }
        let source = self.source;
        let built = deep(|| match &source[expr] {
            TripleExpr::Edge(direction, predicate, far) => {
                TripleExpr::Edge(*direction, predicate.clone(), self.shape(*far, false))
            }
            TripleExpr::EachOf(parts) => TripleExpr::EachOf(self.all_triples(parts)),
            TripleExpr::OneOf(parts) => TripleExpr::OneOf(self.all_triples(parts)),
            TripleExpr::Repeat(inner, bounds) => TripleExpr::Repeat(self.triples(*inner), *bounds),
            other @ TripleExpr::Other(..) => other.clone(),
        });
        let result = self.dual.add_triple_expr(built);
        self.triples.insert(expr, result);
        result
    }
}
