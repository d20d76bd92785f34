//! Why a shape that has no outline fails at a node: which constraints, or which triples.
//!
//! The walk stays at the node and its own edges, and stops after a few reasons, so a report costs
//! no more than the failing nodes' neighbourhoods. Every reason is true of the witness.

pub(crate) mod excerpt;
mod neighbourhood;

use crate::engine::solve::Witness;
use crate::graph::{Direction, NodeId, TermView};
use crate::schema::{Instance, Pair, Path, PathId, Shape, ShapeId};
use crate::support::error::Result;
use crate::support::stack::deep;
use foldhash::{HashMap, HashSet};
use neighbourhood::Plan;
use oxrdf::NamedNode;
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
    lines: Vec<String>,
}

impl<'a> Reasoner<'a> {
    pub(super) fn new(instance: &'a Instance<'a>) -> Self {
        let (excerpts, plans, entered) = Default::default();
        Self { instance, excerpts, plans, entered, lines: Vec::new() }
    }

    /// One line for each reason.
    pub(super) fn reasons(&mut self, witness: &mut Witness<'_>, pair: Pair) -> Result<Vec<String>> {
        self.entered.clear();
        self.explain(witness, self.instance.schema[pair.name].body, pair.node, 0)?;
        if self.is_full() {
            self.lines.truncate(MAX_REASONS);
            self.lines.push("further reasons are left out".to_owned());
        }
        Ok(std::mem::take(&mut self.lines))
    }

    fn is_full(&self) -> bool {
        self.lines.len() > MAX_REASONS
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
                let evidence = self.evidence(witness, shape, node)?;
                ["does not satisfy ", &self.excerpt(shape), if evidence.is_empty() { "" } else { ": " }, &evidence]
                    .concat()
            }
        };
        self.lines.push(line);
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
        self.lines[start..].iter_mut().for_each(|line| line.insert_str(0, context));
        Ok(())
    }

    fn is_test(&self, shape: ShapeId) -> bool {
        matches!(self.instance.schema[shape], Shape::Among(_) | Shape::Value(_) | Shape::False)
    }

    /// The triples that break a shape which looks one edge away. A longer path could cost a walk of the whole graph.
    fn evidence(&mut self, witness: &mut Witness<'_>, shape: ShapeId, node: NodeId) -> Result<String> {
        let graph = self.instance.domain.graph;
        let (path, inner, wanted) = match &self.instance.schema[shape] {
            Shape::Forall(path, inner) => (*path, *inner, false),
            Shape::AtLeast(_, path, inner) | Shape::AtMost(_, path, inner) => (*path, *inner, true),
            Shape::Closed(allowed) => {
                let edges = graph.edges(node, Direction::Forward).iter();
                let edges = edges.map(|(predicate, end)| (graph.predicate_iri(predicate), end));
                let strays: Vec<_> = edges.filter(|(iri, _)| allowed.iter().all(|listed| listed != iri)).collect();
                let triples = strays.iter().map(|(iri, end)| self.triple(Direction::Forward, iri.as_str(), *end));
                return Ok(format!("found {}", examples(strays.len(), triples)));
            }
            _ => return Ok(String::new()),
        };
        let Some((direction, iri)) = self.single_step(path) else { return Ok(String::new()) };
        let mut found = Vec::new();
        for &end in graph.predicate(iri.as_str()).map_or(&[][..], |predicate| graph.ends(node, predicate, direction)) {
            found.extend((witness.holds(inner, end)? == wanted).then_some(end));
        }
        let triples = examples(found.len(), found.iter().map(|&end| self.triple(direction, iri.as_str(), end)));
        Ok([if wanted { "found " } else { "broken by " }, &triples].concat())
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
            TermView::Iri(iri) if iri.len() + 2 < excerpt::MAX_LENGTH => {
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
fn examples(count: usize, texts: impl Iterator<Item = String>) -> String {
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
