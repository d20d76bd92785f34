//! Node expressions, and SHACL shapes without recursion, at single nodes of a dataset.
//!
//! The engine needs a finished graph. This reads one that is still growing, and only near the nodes that it is asked about.

use super::automaton::{Automaton, State, Step};
use super::expression::{ExpressionConstraint, NodeExpression};
use super::functions::Callee;
use crate::graph::{TermView, term_text};
use crate::schema::{Comparison, NodeTest, PathId, Schema, Shape, ShapeId, value};
use crate::sparql::SparqlConstraint;
use crate::sparql::dataset::{Binding, Dataset, TermId};
use crate::sparql::function::DefinedFunction;
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use crate::support::stack::deep;
use foldhash::{HashMap, HashSet};
use oxrdf::{Literal, NamedNode};
use std::any::Any;
use std::cmp::Ordering;

const TRUE: &str = "\"true\"^^<http://www.w3.org/2001/XMLSchema#boolean>";

/// Every list of nodes here is without repeats, and in the same order on every run.
pub(crate) struct Evaluator<'a> {
    schema: &'a Schema,
    data: Dataset<'a>,
    cancel: &'a Cancel,
    routes: HashMap<PathId, Route>,
    members: HashMap<ShapeId, HashSet<Binding>>,
    known: HashMap<(ShapeId, Binding), bool>,
}

/// A predicate, with the places of the near and the far end.
type Edge = (TermId, usize, usize);

/// The automaton of a path, in the ids of the dataset. It starts in its first state.
struct Route {
    moves: Vec<Vec<(Option<Edge>, State)>>,
    end: State,
}

impl Route {
    fn new(schema: &Schema, path: PathId, data: Dataset<'_>) -> Self {
        let mut automaton = Automaton::default();
        let start = automaton.add_state();
        let end = automaton.lay_path(start, schema, path);
        let mut moves = vec![Vec::new(); automaton.states];
        for (from, step, to) in automaton.moves {
            moves[from.index()].extend(match step {
                Step::Triple { pattern: [_, predicate, _], near, far, .. } => {
                    predicate.and_then(|text| data.find(&text)).map(|predicate| (Some((predicate, near, far)), to))
                }
                _ => Some((None, to)),
            });
        }
        Self { moves, end }
    }
}

fn distinct(mut nodes: Vec<Binding>) -> Vec<Binding> {
    if nodes.len() > 1 {
        let mut seen = HashSet::default();
        nodes.retain(|node| seen.insert(node.clone()));
    }
    nodes
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(schema: &'a Schema, data: Dataset<'a>, cancel: &'a Cancel) -> Self {
        let (routes, members, known) = Default::default();
        Self { schema, data, cancel, routes, members, known }
    }

    fn ends(&mut self, path: PathId, starts: &[Binding]) -> Vec<Binding> {
        let route = self.routes.entry(path).or_insert_with(|| Route::new(self.schema, path, self.data));
        let mut pending = Vec::from_iter(starts.iter().map(|start| (State(0), start.clone())));
        let (mut seen, mut ends) = (HashSet::default(), Vec::new());
        while let Some((state, node)) = pending.pop() {
            for &(edge, to) in &route.moves[state.index()] {
                let mut reach = |next: Binding| pending.extend(seen.insert((to, next.clone())).then_some((to, next)));
                match (edge, &node) {
                    (None, _) => reach(node.clone()),
                    (Some((predicate, near, far)), &Binding::Known(term)) => {
                        let mut pattern = [None, Some(predicate), None];
                        pattern[near] = Some(term);
                        self.data.each_match(pattern, |triple| reach(Binding::Known(triple[far])));
                    }
                    (Some(_), Binding::Text(_)) => {}
                }
            }
            ends.extend((state == route.end).then_some(node));
        }
        ends
    }

    fn values(&mut self, path: PathId, node: &Binding) -> Vec<Binding> {
        self.ends(path, std::slice::from_ref(node))
    }

    fn view<'b>(&'b self, node: &'b Binding) -> TermView<'b> {
        TermView::of(self.data.text_of(node))
    }

    pub(crate) fn holds(&mut self, shape: ShapeId, node: &Binding) -> Result<bool> {
        match &self.schema[shape] {
            Shape::True => Ok(true),
            Shape::False => Ok(false),
            Shape::Value(test) => test.holds(&self.view(node)),
            Shape::Among(terms) => {
                let members = || terms.iter().map(|term| self.data.binding_for(&term_text(term.as_ref()))).collect();
                Ok(self.members.entry(shape).or_insert_with(members).contains(node))
            }
            _ => {
                let key = (shape, node.clone());
                if let Some(&known) = self.known.get(&key) {
                    return Ok(known);
                }
                self.cancel.check()?;
                let holds = deep(|| self.compound(shape, node))?;
                self.known.insert(key, holds);
                Ok(holds)
            }
        }
    }

    fn compound(&mut self, shape: ShapeId, node: &Binding) -> Result<bool> {
        let schema = self.schema;
        let here = |operands: &'a [ShapeId]| operands.iter().map(move |&operand| (operand, node));
        let mut along = |path, inner, truth, enough| {
            let values = self.values(path, node);
            self.count(values.iter().map(|value| (inner, value)), truth, enough)
        };
        Ok(match &schema[shape] {
            &Shape::AtLeast(count, path, inner) => along(path, inner, true, count)? == count,
            &Shape::AtMost(count, path, inner) => along(path, inner, true, count.saturating_add(1))? <= count,
            &Shape::Forall(path, inner) => along(path, inner, false, 1)? == 0,
            Shape::Ref(name) => self.holds(schema[*name].body, node)?,
            Shape::Not(inner) => !self.holds(*inner, node)?,
            Shape::And(operands) => self.count(here(operands), false, 1)? == 0,
            Shape::Or(operands) => self.count(here(operands), true, 1)? == 1,
            Shape::ExactlyOne(operands) => self.count(here(operands), true, 2)? == 1,
            Shape::Closed(allowed) => self.is_closed(allowed, node),
            Shape::Compare(comparison, path, predicate) => self.compares(*comparison, *path, predicate, node),
            Shape::UniqueLanguages(path) => {
                let (values, mut seen) = (self.values(*path, node), HashSet::default());
                values.iter().all(|value| match self.view(value) {
                    TermView::Literal(literal) => literal.language.is_none_or(|tag| seen.insert(tag)),
                    _ => true,
                })
            }
            Shape::Opaque(test) => self.passes(&**test, node)?,
            _ => return Err(Error::refused("only a SHACL shape can be a condition")),
        })
    }

    /// How many of the tests come out as `truth`, up to `enough`.
    fn count<'n>(
        &mut self,
        mut tests: impl Iterator<Item = (ShapeId, &'n Binding)>,
        truth: bool,
        enough: u64,
    ) -> Result<u64> {
        let mut count = 0;
        while count < enough
            && let Some((shape, node)) = tests.next()
        {
            count += u64::from(self.holds(shape, node)? == truth);
        }
        Ok(count)
    }

    fn is_closed(&self, allowed: &[NamedNode], node: &Binding) -> bool {
        let &Binding::Known(subject) = node else { return true };
        let mut is_closed = true;
        self.data.each_match([Some(subject), None, None], |[_, predicate, _]| {
            let predicate = TermView::of(self.data.text(predicate));
            is_closed &= allowed.iter().any(|iri| predicate == TermView::Iri(iri.as_str()));
        });
        is_closed
    }

    fn compares(&mut self, comparison: Comparison, path: PathId, predicate: &NamedNode, node: &Binding) -> bool {
        let (values, mut objects) = (self.values(path, node), HashSet::default());
        if let (&Binding::Known(subject), Some(predicate)) = (node, self.data.find(&predicate.to_string())) {
            self.data.each_match([Some(subject), Some(predicate), None], |[.., object]| {
                objects.insert(Binding::Known(object));
            });
        }
        let all_are = |accepts: fn(Ordering) -> bool| {
            let is_accepted =
                |value, object| value::compare(&self.view(value), &self.view(object)).is_some_and(accepts);
            values.iter().all(|value| objects.iter().all(|object| is_accepted(value, object)))
        };
        match comparison {
            Comparison::Equal => values.len() == objects.len() && values.iter().all(|value| objects.contains(value)),
            Comparison::Disjoint => !values.iter().any(|value| objects.contains(value)),
            Comparison::Less => all_are(Ordering::is_lt),
            Comparison::LessOrEqual => all_are(Ordering::is_le),
        }
    }

    fn passes(&mut self, test: &dyn NodeTest, node: &Binding) -> Result<bool> {
        if let Some(constraint) = ExpressionConstraint::of(test) {
            return Ok(self.refuted(constraint, node)?.is_empty());
        }
        match (test as &dyn Any).downcast_ref::<SparqlConstraint>() {
            Some(constraint) => constraint.holds_in(self.data, node, self.cancel),
            None => Err(Error::refused(format!("{} cannot be a condition", test.description()))),
        }
    }

    /// The values at which the constraint fails.
    pub(super) fn refuted(&mut self, constraint: &ExpressionConstraint, focus: &Binding) -> Result<Vec<Binding>> {
        let mut refuted = Vec::new();
        for value in constraint.path.map_or_else(|| vec![focus.clone()], |path| self.values(path, focus)) {
            if !self.is_true(&constraint.expression, &value)? {
                refuted.push(value);
            }
        }
        Ok(refuted)
    }

    fn is_true(&mut self, expression: &NodeExpression, focus: &Binding) -> Result<bool> {
        Ok(matches!(&self.nodes(expression, focus)?[..], [only] if self.data.text_of(only) == TRUE))
    }

    pub(crate) fn nodes(&mut self, expression: &NodeExpression, focus: &Binding) -> Result<Vec<Binding>> {
        let data = self.data;
        let just = |literal: Literal| vec![data.binding_for(&literal.to_string())];
        Ok(match expression {
            NodeExpression::This => vec![focus.clone()],
            NodeExpression::Constant(text) => vec![data.binding_for(text)],
            NodeExpression::Path(path, starts) => self.nodes(starts, focus).map(|starts| self.ends(*path, &starts))?,
            NodeExpression::Filter(outline, nodes) => {
                let mut kept = Vec::new();
                for node in self.nodes(nodes, focus)? {
                    kept.extend(self.holds(self.schema.outlines[*outline].shape, &node)?.then_some(node));
                }
                kept
            }
            NodeExpression::Union(members) => distinct(self.each(members, focus)?.concat()),
            NodeExpression::Intersection(_) | NodeExpression::Minus(_) => {
                let mut sets = self.each(expression.operands(), focus)?.into_iter();
                let mut kept = sets.next().unwrap_or_default();
                for set in sets.map(HashSet::from_iter) {
                    kept.retain(|node| set.contains(node) == matches!(expression, NodeExpression::Intersection(_)));
                }
                kept
            }
            NodeExpression::If(parts) => {
                let branch = if self.is_true(&parts[0], focus)? { 1 } else { 2 };
                self.nodes(&parts[branch], focus)?
            }
            NodeExpression::Exists(nodes) => just((!self.nodes(nodes, focus)?.is_empty()).into()),
            NodeExpression::Count(nodes) => just((self.nodes(nodes, focus)?.len() as u64).into()),
            NodeExpression::Call(callee, arguments) => self.call(callee, arguments, focus)?,
        })
    }

    fn each(&mut self, expressions: &[NodeExpression], focus: &Binding) -> Result<Vec<Vec<Binding>>> {
        expressions.iter().map(|expression| self.nodes(expression, focus)).collect()
    }

    fn call(&mut self, callee: &Callee, arguments: &[NodeExpression], focus: &Binding) -> Result<Vec<Binding>> {
        let choices = self.each(arguments, focus)?;
        let mut parameters = callee.definition.parameters.iter().zip(&choices);
        if parameters.any(|(&(_, is_optional), nodes)| !is_optional && nodes.is_empty()) {
            return Ok(Vec::new());
        }
        let (mut picks, mut results) = (vec![0; choices.len()], Vec::new());
        loop {
            let arguments = Vec::from_iter(choices.iter().zip(&picks).map(|(nodes, &pick)| nodes.get(pick).cloned()));
            results.extend(callee.call(self.data, &arguments, self.cancel)?);
            let Some(turning) = (0..picks.len()).rfind(|&place| picks[place] + 1 < choices[place].len()) else {
                return Ok(distinct(results));
            };
            picks[turning] += 1;
            picks[turning + 1..].fill(0);
        }
    }
}
