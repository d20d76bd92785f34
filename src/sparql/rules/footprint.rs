//! What rules read, as one automaton.
//!
//! The invariant: every triple that can change the result at a focus node lies on a walk from that node, starting in
//! the state that was given for it. So walking back from a new triple finds all the focus nodes that it concerns.

use super::automaton::{Automaton, State, Step};
use super::expression::{ExpressionConstraint, NodeExpression};
use super::functions::Functions;
use super::reads;
use super::rule::{Action, Rule};
use crate::schema::{NodeTest, Schema, Shape, ShapeId};
use crate::sparql::{Check, Query, SparqlConstraint};
use crate::support::error::Result;
use foldhash::HashMap;
use std::any::Any;
use std::sync::Arc;

pub(crate) struct Footprint<'s> {
    schema: &'s Schema,
    automaton: Automaton,
    shapes: HashMap<ShapeId, State>,
    /// The shapes that have a state but no moves yet.
    pending: Vec<(ShapeId, State)>,
    /// Where all that functions read begins, if one is called.
    calls: Option<State>,
}

impl<'s> Footprint<'s> {
    /// The first `entries` states are for the caller to give out.
    pub(crate) fn new(schema: &'s Schema, entries: usize) -> Self {
        let automaton = Automaton { states: entries, moves: Vec::new() };
        Self { schema, automaton, shapes: HashMap::default(), pending: Vec::new(), calls: None }
    }

    pub(crate) fn add_rule(&mut self, from: State, rule: &Rule) {
        rule.conditions.iter().for_each(|&condition| self.shape(from, condition));
        match &rule.action {
            Action::Triples(parts) => parts.iter().for_each(|part| _ = self.expression(from, part)),
            Action::Construct(query) => self.query(from, query, &[from]),
        }
    }

    /// `arguments` has the state in which each argument's value is found.
    pub(crate) fn query(&mut self, from: State, query: &Query, arguments: &[State]) {
        reads::lay(&mut self.automaton, query, from, arguments);
        if query.calls_functions() {
            self.call(from);
        }
    }

    pub(crate) fn finish(mut self, functions: &Arc<Functions>) -> Result<Automaton> {
        while let Some((shape, state)) = self.pending.pop() {
            self.define(shape, state);
        }
        if let Some(calls) = self.calls {
            functions.bodies()?.iter().for_each(|body| reads::lay(&mut self.automaton, body, calls, &[]));
        }
        Ok(self.automaton)
    }

    fn call(&mut self, from: State) {
        let calls = *self.calls.get_or_insert_with(|| self.automaton.add_state());
        self.automaton.moves.push((from, Step::Jump, calls));
    }

    fn shape(&mut self, from: State, shape: ShapeId) {
        if matches!(self.schema[shape], Shape::True | Shape::False | Shape::Among(_) | Shape::Value(_)) {
            return;
        }
        let state = *self.shapes.entry(shape).or_insert_with(|| {
            let state = self.automaton.add_state();
            self.pending.push((shape, state));
            state
        });
        self.automaton.moves.push((from, Step::Stay, state));
    }

    fn define(&mut self, shape: ShapeId, state: State) {
        let schema = self.schema;
        match &schema[shape] {
            Shape::Ref(name) => self.shape(state, schema[*name].body),
            &(Shape::AtLeast(_, path, inner) | Shape::AtMost(_, path, inner) | Shape::Forall(path, inner)) => {
                let values = self.automaton.lay_path(state, schema, path);
                self.shape(values, inner);
            }
            Shape::Closed(_) => _ = self.automaton.after_edge(state, None, false),
            Shape::Compare(_, path, predicate) => {
                self.automaton.lay_path(state, schema, *path);
                self.automaton.after_edge(state, Some(predicate.to_string().into()), false);
            }
            Shape::UniqueLanguages(path) => _ = self.automaton.lay_path(state, schema, *path),
            Shape::Opaque(test) => self.test(state, &**test),
            _ => schema.operands(shape).into_iter().for_each(|(operand, _)| self.shape(state, operand)),
        }
    }

    fn test(&mut self, from: State, test: &dyn NodeTest) {
        if let Some(constraint) = ExpressionConstraint::of(test) {
            let values = constraint.path.map_or(from, |path| self.automaton.lay_path(from, self.schema, path));
            self.expression(values, &constraint.expression);
        } else if let Some(SparqlConstraint { query, check, .. }) = (test as &dyn Any).downcast_ref() {
            match &**check {
                Check::Select { .. } => self.query(from, query, &[from]),
                Check::Ask { others: None, .. } => self.query(from, query, &[from, from]),
                Check::Ask { others: Some(others), .. } => {
                    let anywhere = self.automaton.after(from, Step::Jump);
                    self.query(from, others, &[from]);
                    self.query(from, query, &[from, anywhere]);
                }
            }
        }
    }

    /// The state in which its nodes are found. `None` if they may be anywhere.
    fn expression(&mut self, from: State, expression: &NodeExpression) -> Option<State> {
        let operands = Vec::from_iter(expression.operands().iter().map(|operand| self.expression(from, operand)));
        let mut first = || operands[0].unwrap_or_else(|| self.automaton.after(from, Step::Jump));
        match expression {
            NodeExpression::This => Some(from),
            NodeExpression::Path(path, _) => {
                let starts = first();
                Some(self.automaton.lay_path(starts, self.schema, *path))
            }
            NodeExpression::Filter(outline, _) => {
                let nodes = first();
                self.shape(nodes, self.schema.outlines[*outline].shape);
                Some(nodes)
            }
            NodeExpression::Intersection(_) => operands.into_iter().flatten().next(),
            NodeExpression::Minus(_) => operands[0],
            NodeExpression::Union(_) => Some(self.automaton.merge(operands.into_iter().collect::<Option<_>>()?)),
            NodeExpression::If(_) => Some(self.automaton.merge(vec![operands[1]?, operands[2]?])),
            NodeExpression::Call(..) => {
                self.call(from);
                None
            }
            NodeExpression::Constant(_) | NodeExpression::Exists(_) | NodeExpression::Count(_) => None,
        }
    }
}
