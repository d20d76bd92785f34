//! The ends of a path, by a search through pairs of a place in the path and a node.
//!
//! No pair is visited twice, so a search is linear and yields each end once.

use crate::graph::{Direction, Graph, NodeId, PredicateId};
use crate::schema::{Instance, Path, PathId, Schema};
use crate::stack::deep;
use foldhash::HashSet;

type Place = usize;
const START: Place = 0;
const END: Place = 1;

/// A move to another place: along an edge or, with none, staying at the node.
type Move = (Option<(PredicateId, Direction)>, Place);

pub(super) struct Walker<'a> {
    graph: &'a Graph,
    /// The moves from each place.
    moves: Vec<Vec<Move>>,
    pending: Vec<(Place, NodeId)>,
}

impl<'a> Walker<'a> {
    pub(super) fn new(instance: &Instance<'a>, path: PathId, direction: Direction) -> Self {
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

    /// The distinct ends from any of some distinct nodes, found as they are asked for.
    pub(super) fn ends(&mut self, starts: impl IntoIterator<Item = NodeId>) -> impl Iterator<Item = NodeId> {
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
