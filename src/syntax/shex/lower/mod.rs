//! Lowers a ShEx schema into the shape algebra.
//!
//! Each expression is lowered once and then shared. A shape becomes one `EachOf` over the whole
//! neighbourhood: its own expression, then the remainder that `EXTRA` and openness allow. A name
//! gains a negative occurrence only under `EXTRA`, where the specification counts one too.

mod complement;
mod demand;
mod inheritance;
mod node;
mod references;
mod share;

pub(super) use node::Patterns;

use super::actions::Actions;
use super::ast::*;
use super::external::Undefined;
use super::structure::{DefinitionId, Structure};
use crate::graph::Direction;
use crate::schema::{Cardinality, NameId, Schema, Shape, ShapeId, ShapeName, TripleExpr, TripleExprId};
use crate::support::error::{Error, Result};
use crate::support::source::Origin;
use crate::support::stack::deep;
use foldhash::{HashMap, HashSet};
use inheritance::Inheritance;
use oxrdf::{BlankNode, NamedNode};
use std::sync::Arc;

/// The most triple expressions that shapes may take in by inclusion and inheritance, in all.
const MAX_INHERITED: usize = 20_000_000;

pub(super) fn lower<'a>(
    structure: &'a Structure<'a>,
    patterns: Patterns<'a>,
    supplied: &'a [Action],
    schema: &mut Schema,
) -> Result<()> {
    let document = structure.document;
    let names = structure.definitions().map(|id| schema.declare(shape_name(structure[id].label))).collect();
    let mut lowering = Lowering {
        structure,
        document,
        schema,
        names,
        actions: Actions::new(supplied),
        exprs: vec![None; document.expr_ids().len()],
        triples: vec![None; document.triples_ids().len()],
        open_values: HashMap::default(),
        patterns,
        inheritance: Inheritance::default(),
        budget: MAX_INHERITED + 4 * document.triples_ids().len(),
    };
    let doomed = lowering.actions.fail(&document.start_actions, &Origin::Unknown);
    structure.definitions().try_for_each(|id| lowering.define(id, doomed))?;
    if let Some(start) = document.start {
        lowering.schema.start = Some(lowering.start(start, doomed)?);
    }
    lowering.schema.warnings.append(&mut lowering.actions.warnings);
    Ok(())
}

pub(crate) fn shape_name(label: &Label) -> ShapeName {
    match label {
        Label::NamedNode(iri) => ShapeName::Iri(iri.clone()),
        Label::BlankNode(node) => ShapeName::Blank(node.clone()),
    }
}

struct Lowering<'a, 's> {
    structure: &'a Structure<'a>,
    document: &'a Document,
    schema: &'s mut Schema,
    /// By definition.
    names: Vec<NameId>,
    actions: Actions<'a>,
    exprs: Vec<Option<ShapeId>>,
    triples: Vec<Option<TripleExprId>>,
    /// The value expressions that are being lowered, each with its name if it has reached itself.
    open_values: HashMap<ExprId, Option<NameId>>,
    patterns: Patterns<'a>,
    inheritance: Inheritance,
    budget: usize,
}

/// A triple constraint, lowered.
type Edge = (Direction, NamedNode, ShapeId);

impl<'a> Lowering<'a, '_> {
    /// A name holds where its own definition does, unless it is abstract, and where a child's name does.
    fn define(&mut self, id: DefinitionId, doomed: bool) -> Result<()> {
        let definition = &self.structure[id];
        let own = self.expr(definition.body)?;
        let mut ways: Vec<ShapeId> = (!definition.is_abstract).then_some(own).into_iter().collect();
        for child in &definition.children {
            ways.push(self.add(Shape::Ref(self.names[child.index()]), definition.origin));
        }
        let body = self.any(ways, definition.origin);
        if !definition.is_abstract && !definition.children.is_empty() {
            self.schema.own_definitions.insert(body, own);
        }
        let body = self.fail_if(doomed, body);
        self.schema.define(self.names[id.index()], body, definition.origin.clone());
        Ok(())
    }

    fn start(&mut self, start: ExprId, doomed: bool) -> Result<NameId> {
        if let ShapeExpr::Ref(label) = &self.document[start] {
            return Ok(self.name(label));
        }
        let (name, body) = (self.schema.declare(ShapeName::Bare("START".to_owned())), self.expr(start)?);
        let body = self.fail_if(doomed, body);
        self.schema.define(name, body, self.document.origin(start).clone());
        Ok(name)
    }

    fn name(&self, label: &Label) -> NameId {
        self.names[self.structure.shape(label).index()]
    }

    fn add(&mut self, shape: Shape, origin: &Origin) -> ShapeId {
        self.schema.add_at(shape, origin.clone())
    }

    fn all(&mut self, operands: Vec<ShapeId>, origin: &Origin) -> ShapeId {
        match operands[..] {
            [] => self.add(Shape::True, origin),
            [only] => only,
            _ => self.add(Shape::And(operands), origin),
        }
    }

    fn any(&mut self, operands: Vec<ShapeId>, origin: &Origin) -> ShapeId {
        match operands[..] {
            [] => self.add(Shape::False, origin),
            [only] => only,
            _ => self.add(Shape::Or(operands), origin),
        }
    }

    /// A failing action leaves the shape in place, since strata are judged on the schema as written.
    fn fail_if(&mut self, fails: bool, shape: ShapeId) -> ShapeId {
        if !fails {
            return shape;
        }
        let origin = self.schema.origin(shape).clone();
        let never = self.add(Shape::False, &origin);
        self.add(Shape::And(vec![shape, never]), &origin)
    }

    fn expr(&mut self, id: ExprId) -> Result<ShapeId> {
        if let Some(known) = self.exprs[id.index()] {
            return Ok(known);
        }
        let lowered = deep(|| self.new_expr(id))?;
        self.exprs[id.index()] = Some(lowered);
        Ok(lowered)
    }

    fn new_expr(&mut self, id: ExprId) -> Result<ShapeId> {
        let (expr, origin) = (&self.document[id], self.document.origin(id));
        let mut each = |operands: &[ExprId]| operands.iter().map(|&operand| self.expr(operand)).collect::<Result<_>>();
        let shape = match expr {
            ShapeExpr::Or(operands) => Shape::Or(each(operands)?),
            ShapeExpr::And(operands) => Shape::And(each(operands)?),
            ShapeExpr::Not(operand) => Shape::Not(self.expr(*operand)?),
            ShapeExpr::Ref(label) => Shape::Ref(self.name(label)),
            ShapeExpr::External(label) => {
                Shape::Opaque(Arc::new(Undefined { shown: self.structure.show(label), origin: origin.clone() }))
            }
            ShapeExpr::Node(node) => {
                let (shape, fails) = (self.node(node, origin), self.actions.fail(&node.notes.actions, origin));
                return Ok(self.fail_if(fails, shape));
            }
            ShapeExpr::Shape(shape) if is_trivial(shape) => {
                if self.actions.fail(&shape.notes.actions, origin) {
                    Shape::False
                } else {
                    Shape::True
                }
            }
            ShapeExpr::Shape(shape) => return self.shape(shape, origin),
        };
        Ok(self.add(shape, origin))
    }

    /// Lowers the value of a triple constraint. One that reaches itself by inclusion or extension,
    /// with no reference on the way, has to get a name.
    fn value(&mut self, id: ExprId) -> Result<ShapeId> {
        let origin = self.document.origin(id);
        if let Some(&known) = self.open_values.get(&id) {
            let name = known.unwrap_or_else(|| self.fresh_name());
            self.open_values.insert(id, Some(name));
            return Ok(self.add(Shape::Ref(name), origin));
        }
        self.open_values.insert(id, None);
        let outer = (std::mem::take(&mut self.inheritance.open), std::mem::take(&mut self.inheritance.denial));
        let mut lowered = self.expr(id)?;
        (self.inheritance.open, self.inheritance.denial) = outer;
        if let Some(Some(name)) = self.open_values.remove(&id) {
            self.schema.define(name, lowered, origin.clone());
            lowered = self.add(Shape::Ref(name), origin);
            self.exprs[id.index()] = Some(lowered);
        }
        Ok(lowered)
    }

    fn fresh_name(&mut self) -> NameId {
        let mut number = self.schema.names().len();
        loop {
            let name = ShapeName::Blank(BlankNode::new_unchecked(format!("inline{number}")));
            if self.schema.find(&name).is_none() {
                return self.schema.declare(name);
            }
            number += 1;
        }
    }

    fn triples(&mut self, id: TriplesId) -> Result<TripleExprId> {
        if let Some(known) = self.triples[id.index()] {
            return Ok(known);
        }
        let once = deep(|| self.once(id))?;
        let lowered = self.repeat(once, self.document[id].cardinality);
        self.triples[id.index()] = Some(lowered);
        Ok(lowered)
    }

    fn repeat(&mut self, once: TripleExprId, cardinality: Cardinality) -> TripleExprId {
        if cardinality == Cardinality::ONE {
            once
        } else {
            self.schema.add_triple_expr(TripleExpr::Repeat(once, cardinality))
        }
    }

    /// The parts of a group with how often each occurs, so that including one twice does not double its size.
    fn distinct(&mut self, parts: &[TriplesId]) -> Result<Vec<(TripleExprId, u64)>> {
        let (mut counted, mut places) = (Vec::new(), HashMap::default());
        for &part in parts {
            let part = self.triples(part)?;
            let place = *places.entry(part).or_insert_with(|| {
                counted.push((part, 0));
                counted.len() - 1
            });
            counted[place].1 += 1;
        }
        Ok(counted)
    }

    /// One repetition of a triple expression. Its actions apply to each repetition.
    fn once(&mut self, id: TriplesId) -> Result<TripleExprId> {
        let (Triples { form, notes, .. }, origin) = (&self.document[id], self.document.triples_origin(id));
        let fails = self.actions.fail(&notes.actions, origin);
        let group = match form {
            Form::EachOf(parts) => {
                let counted = self.distinct(parts)?.into_iter();
                TripleExpr::EachOf(
                    counted.map(|(part, n)| self.repeat(part, Cardinality { min: n, max: Some(n) })).collect(),
                )
            }
            Form::OneOf(parts) => TripleExpr::OneOf(self.distinct(parts)?.into_iter().map(|(part, _)| part).collect()),
            Form::Include(label) => return self.triples(self.structure.included(label)),
            Form::Constraint { direction, predicate, value } => {
                let value = match value {
                    Some(value) => self.value(*value)?,
                    None => self.add(Shape::True, origin),
                };
                let edge = TripleExpr::Edge(*direction, predicate.clone(), self.fail_if(fails, value));
                return Ok(self.schema.add_triple_expr(edge));
            }
        };
        let group = self.schema.add_triple_expr(group);
        if !fails {
            return Ok(group);
        }
        let never = self.schema.add_triple_expr(TripleExpr::OneOf(Vec::new()));
        Ok(self.schema.add_triple_expr(TripleExpr::EachOf(vec![group, never])))
    }

    fn spend(&mut self, amount: usize, origin: &Origin) -> Result<()> {
        self.budget = self.budget.checked_sub(amount).ok_or_else(|| {
            let cause = format!("the shapes include or inherit more than {MAX_INHERITED} expressions in all");
            Error::refused(cause).at(origin)
        })?;
        Ok(())
    }

    /// The triple constraints of some expressions, each once, from left to right.
    fn edges(&mut self, roots: &[TripleExprId], origin: &Origin) -> Result<Vec<Edge>> {
        let (mut edges, mut seen) = (Vec::new(), HashSet::default());
        let mut pending: Vec<TripleExprId> = roots.iter().rev().copied().collect();
        while let Some(expr) = pending.pop() {
            match &self.schema[expr] {
                _ if !seen.insert(expr) => {}
                TripleExpr::Edge(direction, predicate, value) => edges.push((*direction, predicate.clone(), *value)),
                TripleExpr::EachOf(parts) | TripleExpr::OneOf(parts) => pending.extend(parts.iter().rev()),
                TripleExpr::Repeat(inner, _) => pending.push(*inner),
                TripleExpr::Other(..) => {}
            }
        }
        self.spend(seen.len(), origin)?;
        Ok(edges)
    }

    fn star(&mut self, expr: TripleExpr) -> TripleExprId {
        let once = self.schema.add_triple_expr(expr);
        self.repeat(once, Cardinality::STAR)
    }

    fn none_of(&mut self, values: &[ShapeId], origin: &Origin) -> ShapeId {
        let negated = values.iter().map(|&value| self.add(Shape::Not(value), origin)).collect();
        self.all(negated, origin)
    }

    /// The edges that may be left over once `matched` has taken its own: those on an `EXTRA` predicate
    /// that fit no constraint, all incoming ones and, in an open shape, those on other predicates.
    fn remainder(&mut self, shape: &ShapeDef, matched: &[TripleExprId], origin: &Origin) -> Result<Vec<TripleExprId>> {
        let edges = self.edges(matched, origin)?;
        let (listed, mut values) = by_predicate(&edges);
        let mut remainder = Vec::new();
        for predicate in &shape.extra {
            if let Some(values) = values.remove(predicate) {
                let unmatched = self.none_of(&values, origin);
                remainder.push(self.star(TripleExpr::Edge(Direction::Forward, predicate.clone(), unmatched)));
            }
        }
        remainder.push(self.star(TripleExpr::Other(Direction::Backward, Vec::new())));
        if !shape.closed {
            remainder.push(self.star(TripleExpr::Other(Direction::Forward, listed)));
        }
        Ok(remainder)
    }
}

/// Whether the shape allows every neighbourhood.
fn is_trivial(shape: &ShapeDef) -> bool {
    shape.expression.is_none() && shape.extends.is_empty() && !shape.closed
}

/// The predicates of the outgoing edges in order, and the values that are asked for on each.
fn by_predicate(edges: &[Edge]) -> (Vec<NamedNode>, HashMap<&NamedNode, Vec<ShapeId>>) {
    let (mut listed, mut values) = (Vec::new(), HashMap::<_, Vec<_>>::default());
    for (_, predicate, value) in edges.iter().filter(|(direction, ..)| *direction == Direction::Forward) {
        let known = values.entry(predicate).or_default();
        listed.extend(known.is_empty().then(|| predicate.clone()));
        known.push(*value);
    }
    (listed, values)
}
