//! Why a shape that has no outline fails at a node: which constraints, or which triples.
//!
//! The walk stays at the node and its own edges, and stops after a few reasons, so a report costs
//! no more than the failing nodes' neighbourhoods. Every reason is true of the witness.
//! A reason can note the shapes that fail further on, for a report to follow.

mod choices;
pub(crate) mod excerpt;
mod neighbourhood;
mod plan;

use super::leads::{Cause, UNDERSCORE, fails_on_underscore};
use crate::engine::solve::Witness;
use crate::graph::{Direction, NodeId, TermView};
use crate::schema::{Instance, Path, PathId, Shape, ShapeId};
use crate::support::error::Result;
use crate::support::stack::deep;
use foldhash::{HashMap, HashSet};
use oxrdf::NamedNode;
use plan::Plan;
use std::iter::once;
use std::sync::Arc;

/// The most reasons for one pair.
const MAX_REASONS: usize = 12;
/// How many references and alternatives the walk enters, one within another.
const MAX_DEPTH: usize = 3;
/// How many triples one reason names.
const MAX_EXAMPLES: usize = 3;

pub(super) struct Reasoner<'a> {
    instance: &'a Instance<'a>,
    excerpts: HashMap<ShapeId, Arc<str>>,
    plans: HashMap<ShapeId, Arc<Plan<'a>>>,
    /// The conjunctions that have been entered for this pair.
    entered: HashSet<ShapeId>,
    /// By shape: whether there is more to say of its failure than that it fails. Empty if causes are not noted.
    has_parts: Vec<bool>,
    lines: Vec<Line>,
}

/// A reason in words, with its causes.
type Line = (String, Vec<Cause>);

impl<'a> Reasoner<'a> {
    pub(super) fn new(instance: &'a Instance<'a>, notes_causes: bool) -> Self {
        let (excerpts, plans, entered) = Default::default();
        let mut has_parts: Vec<bool> = Vec::new();
        for shape in instance.schema.shapes().filter(|_| notes_causes) {
            has_parts.push(match &instance.schema[shape] {
                Shape::And(operands) | Shape::Or(operands) => operands.iter().any(|it| has_parts[it.index()]),
                Shape::True | Shape::False | Shape::Among(_) | Shape::Value(_) | Shape::Not(_) => false,
                _ => true,
            });
        }
        Self { instance, excerpts, plans, entered, has_parts, lines: Vec::new() }
    }

    /// One line for each reason.
    pub(super) fn reasons(&mut self, witness: &mut Witness<'_>, shape: ShapeId, node: NodeId) -> Result<Vec<Line>> {
        self.lines.clear();
        self.entered.clear();
        self.explain(witness, shape, node, 0)?;
        if self.is_full() {
            self.lines.truncate(MAX_REASONS);
            self.say("further reasons are left out".to_owned());
        }
        Ok(std::mem::take(&mut self.lines))
    }

    fn is_full(&self) -> bool {
        self.lines.len() > MAX_REASONS
    }

    fn say(&mut self, text: String) {
        self.lines.push((text, Vec::new()));
    }

    /// A shape that fails at each of the nodes, as causes. Alternatives are causes of their own.
    fn causes(&self, shapes: impl Iterator<Item = ShapeId> + Clone, nodes: &[NodeId]) -> Vec<Cause> {
        let schema = self.instance.schema;
        if !shapes.clone().any(|shape| self.has_parts.get(shape.index()) == Some(&true)) {
            return Vec::new();
        }
        let alternatives = |shape: ShapeId| match &schema[shape] {
            Shape::Or(operands) => operands.clone(),
            Shape::Not(_) => Vec::new(),
            _ => vec![shape],
        };
        let shapes = Vec::from_iter(shapes.flat_map(alternatives));
        nodes.iter().flat_map(|&node| shapes.iter().map(move |&shape| Cause::of_shape(schema, shape, node))).collect()
    }

    /// Adds the reasons why a shape fails at the node.
    fn explain(&mut self, witness: &mut Witness<'_>, shape: ShapeId, node: NodeId, depth: usize) -> Result<()> {
        let schema = self.instance.schema;
        let line = match &schema[shape] {
            Shape::And(operands) => {
                for &operand in operands {
                    let repeated = matches!(schema[operand], Shape::And(_)) && !self.entered.insert(operand);
                    if !repeated && !self.is_full() && !witness.holds(operand, node)? {
                        deep(|| self.explain(witness, operand, node, depth))?;
                    }
                }
                return Ok(());
            }
            _ if witness.truth(shape, node)?.is_none() => {
                [&self.excerpt(shape), " is undefined: it depends on a loop through negation"].concat()
            }
            Shape::Or(operands) if schema.own_definitions.contains_key(&shape) => {
                return self.explain_inherited(witness, operands, node, depth);
            }
            Shape::Or(operands) if depth < MAX_DEPTH && !operands.iter().all(|&operand| self.is_test(operand)) => {
                for (place, &operand) in operands.iter().enumerate().take(MAX_REASONS + 1) {
                    self.explain_within(&format!("alternative {}: ", place + 1), witness, operand, node, depth)?;
                }
                return Ok(());
            }
            Shape::Ref(name) if depth < MAX_DEPTH => {
                let context = format!("{}: ", self.excerpt(shape));
                return self.explain_within(&context, witness, schema[*name].body, node, depth);
            }
            Shape::Neighbourhood(_) | Shape::Split(_) => return self.mismatch(witness, shape, node),
            Shape::Not(inner) => ["must not satisfy ", &self.excerpt(*inner)].concat(),
            _ => {
                let (evidence, causes) = self.evidence(witness, shape, node)?;
                let colon = if evidence.is_empty() { "" } else { ": " };
                let text = ["does not satisfy ", &self.excerpt(shape), colon, &evidence].concat();
                self.lines.push((text, causes));
                return Ok(());
            }
        };
        self.say(line);
        Ok(())
    }

    /// The shape's own definition comes first. The shapes that extend it are worth following where the node
    /// has triples that it is closed to, since it may be meant as one of those.
    fn explain_inherited(
        &mut self,
        witness: &mut Witness<'_>,
        ways: &[ShapeId],
        node: NodeId,
        depth: usize,
    ) -> Result<()> {
        let start = self.lines.len();
        self.explain(witness, ways[0], node, depth)?;
        if self.lines[start..].iter().any(|(text, _)| text.ends_with(neighbourhood::CLOSED)) {
            let causes = self.causes(ways[1..].iter().copied(), &[node]);
            self.lines.push(("no shape that extends it holds either".to_owned(), causes));
        }
        Ok(())
    }

    fn explain_within(
        &mut self,
        context: &str,
        witness: &mut Witness<'_>,
        shape: ShapeId,
        node: NodeId,
        depth: usize,
    ) -> Result<()> {
        let start = self.lines.len();
        if !self.is_full() {
            self.explain(witness, shape, node, depth + 1)?;
        }
        self.lines[start..].iter_mut().for_each(|(text, _)| text.insert_str(0, context));
        Ok(())
    }

    fn is_test(&self, shape: ShapeId) -> bool {
        matches!(self.instance.schema[shape], Shape::Among(_) | Shape::Value(_) | Shape::False)
    }

    /// The triples that break a shape which looks one edge away. A longer path could cost a walk of the whole graph.
    fn evidence(&mut self, witness: &mut Witness<'_>, shape: ShapeId, node: NodeId) -> Result<Line> {
        let graph = self.instance.domain.graph;
        let (path, inner, wanted) = match &self.instance.schema[shape] {
            Shape::Forall(path, inner) => (*path, *inner, false),
            Shape::AtLeast(_, path, inner) | Shape::AtMost(_, path, inner) => (*path, *inner, true),
            Shape::Closed(allowed) => {
                let edges = graph.edges(node, Direction::Forward).iter();
                let edges = edges.map(|(predicate, end)| (graph.predicate_iri(predicate), end));
                let strays: Vec<_> = edges.filter(|(iri, _)| allowed.iter().all(|listed| listed != iri)).collect();
                let triples = strays.iter().map(|(iri, end)| self.triple(Direction::Forward, iri.as_str(), *end));
                return Ok((format!("found {}", examples(strays.len(), triples)), Vec::new()));
            }
            Shape::Ref(_) | Shape::Or(_) => return Ok((String::new(), self.causes(once(shape), &[node]))),
            _ if fails_on_underscore(self.instance, shape, node) => return Ok((UNDERSCORE.to_owned(), Vec::new())),
            _ => return Ok(Line::default()),
        };
        let Some((direction, iri)) = self.single_step(path) else { return Ok(Line::default()) };
        let (mut holding, mut failing) = (Vec::new(), Vec::new());
        for &end in graph.predicate(iri.as_str()).map_or(&[][..], |predicate| graph.ends(node, predicate, direction)) {
            if witness.holds(inner, end)? { &mut holding } else { &mut failing }.push(end);
        }
        let found = if wanted { &holding } else { &failing };
        let triples = examples(found.len(), found.iter().map(|&end| self.triple(direction, iri.as_str(), end)));
        let is_excess = matches!(self.instance.schema[shape], Shape::AtMost(..));
        let causes = self.causes(once(inner), if is_excess { &[] } else { &failing });
        Ok(([if wanted { "found " } else { "broken by " }, &triples].concat(), causes))
    }

    fn single_step(&self, path: PathId) -> Option<(Direction, &'a NamedNode)> {
        let schema = self.instance.schema;
        let (direction, step) = match schema[path] {
            Path::Inverse(inner) => (Direction::Backward, inner),
            _ => (Direction::Forward, path),
        };
        if let Path::Predicate(iri) = &schema[step] { Some((direction, iri)) } else { None }
    }

    fn excerpt(&mut self, shape: ShapeId) -> Arc<str> {
        Arc::clone(self.excerpts.entry(shape).or_insert_with(|| excerpt::of_shape(self.instance.schema, shape).into()))
    }

    /// An edge at the node, as in `:p :b` or `^:p :a`.
    fn triple(&self, direction: Direction, predicate: &str, end: NodeId) -> String {
        [&excerpt::of_step(self.instance.schema, direction, predicate), " ", &self.term(end)].concat()
    }

    fn push_term(&self, node: NodeId, out: &mut String) {
        match self.instance.domain.view(node) {
            TermView::Iri(iri) if iri.len() + 2 < excerpt::MAX_LENGTH && !iri.starts_with("file:") => {
                self.instance.schema.prefixes.push_iri(iri, out)
            }
            _ => out.push_str(&self.term(node)),
        }
    }

    fn term(&self, node: NodeId) -> String {
        excerpt::clipped(self.instance.schema.prefixes.brief(self.instance.domain.text(node)))
    }
}

/// The first few of `count` texts.
pub(super) fn examples(count: usize, texts: impl Iterator<Item = String>) -> String {
    listed(count, texts, |text, all| all.push_str(&text))
}

/// The first few of `count` items, each as `show` appends it.
fn listed<T>(count: usize, items: impl Iterator<Item = T>, show: impl Fn(T, &mut String)) -> String {
    let mut all = String::with_capacity(256);
    for (place, item) in items.take(MAX_EXAMPLES).enumerate() {
        all.push_str(if place == 0 { "" } else { ", " });
        show(item, &mut all);
    }
    match count {
        0 => "none".to_owned(),
        1..=MAX_EXAMPLES => all,
        _ => format!("{all} and {} more", count - MAX_EXAMPLES),
    }
}
