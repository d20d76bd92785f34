//! The ends of a path, by a search through pairs of a place in the path and a node: reachability in the product of
//! automaton and graph (Mendelzon and Wood, "Finding Regular Simple Paths in Graph Databases").
//!
//! No pair is visited twice, so a search is linear and yields each end once.
//! The formula of a certificate follows these places, so how they are laid out is part of its format.

use crate::graph::{Direction, Graph, IdTriple, NodeId, PredicateId};
use crate::schema::{Instance, Path, PathId, Schema};
use crate::support::stack::deep;
use foldhash::{HashMap, HashSet};
use std::collections::VecDeque;

pub(super) type Place = usize;
pub(super) const START: Place = 0;
pub(super) const END: Place = 1;

/// A move to another place: along an edge or, with none, staying at the node.
type Move = (Option<(PredicateId, Direction)>, Place);

pub(crate) struct Walker<'a> {
    graph: &'a Graph,
    /// The moves from each place.
    moves: Vec<Vec<Move>>,
    pending: Vec<(Place, NodeId)>,
}

impl<'a> Walker<'a> {
    pub(crate) fn new(instance: &Instance<'a>, path: PathId, direction: Direction) -> Self {
        let mut walker = Self { graph: instance.domain.graph, moves: vec![Vec::new(); 2], pending: Vec::new() };
        walker.link(instance.schema, path, direction, START, END);
        walker
    }

    fn place(&mut self) -> Place {
        self.moves.push(Vec::new());
        self.moves.len() - 1
    }

    /// Lays a path between two places. It adds no move into `from` and none out of `to`, so alternatives can share them.
    fn link(&mut self, schema: &Schema, path: PathId, direction: Direction, from: Place, to: Place) {
        if matches!(schema[path], Path::Identity | Path::ZeroOrMore(_) | Path::ZeroOrOne(_)) {
            self.moves[from].push((None, to));
        }
        deep(|| match &schema[path] {
            Path::Identity => {}
            Path::Predicate(iri) => {
                self.moves[from].extend(self.graph.predicate(iri.as_str()).map(|id| (Some((id, direction)), to)));
            }
            Path::Inverse(inner) => self.link(schema, *inner, direction.reversed(), from, to),
            Path::ZeroOrOne(inner) => self.link(schema, *inner, direction, from, to),
            Path::Alternative(choices) => choices.iter().for_each(|&each| self.link(schema, each, direction, from, to)),
            Path::Sequence(steps) => {
                let mut reached = from;
                for at in 0..steps.len() {
                    let step = steps[if direction == Direction::Forward { at } else { steps.len() - 1 - at }];
                    let next = self.place();
                    self.link(schema, step, direction, reached, next);
                    reached = next;
                }
                self.moves[reached].push((None, to));
            }
            Path::ZeroOrMore(inner) | Path::OneOrMore(inner) => {
                let (before, after) = (self.place(), self.place());
                self.link(schema, *inner, direction, before, after);
                self.moves[from].push((None, before));
                self.moves[after].extend([(None, before), (None, to)]);
            }
        });
    }

    /// The states that follow one, each with the triple that leads there unless the node stays.
    pub(super) fn moves(
        &self,
        (place, node): (Place, NodeId),
    ) -> impl Iterator<Item = ((Place, NodeId), Option<IdTriple>)> {
        self.moves[place].iter().flat_map(move |&(edge, next)| {
            let along = edge.into_iter().flat_map(move |(id, direction)| {
                let triple = move |far| if direction == Direction::Forward { (node, id, far) } else { (far, id, node) };
                self.graph.ends(node, id, direction).iter().map(move |&far| ((next, far), Some(triple(far))))
            });
            along.chain(edge.is_none().then_some(((next, node), None)))
        })
    }

    /// The triples of short walks from a node to some of its ends, in the order walked. A shared start comes once.
    pub(crate) fn walks(&self, from: NodeId, ends: &[NodeId]) -> Vec<IdTriple> {
        let (mut pending, mut earlier) = (VecDeque::from([(START, from)]), HashMap::default());
        let mut triples = Vec::new();
        let mut walked = HashSet::default();
        for &end in ends {
            while !earlier.contains_key(&(END, end))
                && let Some(state) = pending.pop_front()
            {
                for (next, triple) in self.moves(state) {
                    earlier.entry(next).or_insert_with(|| {
                        pending.push_back(next);
                        (state, triple)
                    });
                }
            }
            let (start, mut state) = (triples.len(), (END, end));
            while walked.insert(state)
                && let Some(&(before, triple)) = earlier.get(&state)
            {
                triples.extend(triple);
                state = before;
            }
            triples[start..].reverse();
        }
        triples
    }

    /// The distinct ends from any of some distinct nodes, found as they are asked for.
    pub(crate) fn ends(&mut self, starts: impl IntoIterator<Item = NodeId>) -> impl Iterator<Item = NodeId> {
        let (mut starts, mut seen) = (starts.into_iter(), HashSet::default());
        self.pending.clear();
        std::iter::from_fn(move || {
            loop {
                let (place, node) = self.pending.pop().or_else(|| starts.next().map(|start| (START, start)))?;
                if place == END {
                    return Some(node);
                }
                for &(edge, next) in &self.moves[place] {
                    let stay = [node];
                    let reached = edge.map_or(&stay[..], |(id, direction)| self.graph.ends(node, id, direction));
                    self.pending.extend(reached.iter().map(|&far| (next, far)).filter(|&pair| seen.insert(pair)));
                }
            }
        })
    }
}
