//! Paths as automata over the predicates of one graph, and the nodes that they lead to.

use crate::graph::{Direction, Graph, NodeId, PredicateId};
use crate::schema::{Path, PathId, Schema};
use crate::support::error::{Error, Result};
use crate::support::stack::deep;
use foldhash::HashSet;

/// The most steps and operators in one path, once the parts that it shares are written out.
const MAX_PATH_SIZE: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Step {
    pub(super) predicate: PredicateId,
    pub(super) direction: Direction,
}

impl Step {
    #[inline(always)]
    pub(super) fn ends(self, graph: &Graph, node: NodeId) -> &[NodeId] {
        graph.ends(node, self.predicate, self.direction)
    }

    pub(super) fn reversed(self) -> Self {
        Self { direction: self.direction.reversed(), ..self }
    }
}

/// Starts in state 0. A move with no step stays at the node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Automaton {
    moves: Vec<Vec<(Option<Step>, usize)>>,
    pub(super) accepting: usize,
}

/// A state at a node.
pub(super) type Position = (usize, NodeId);

pub(super) fn require_small(schema: &Schema, path: PathId) -> Result<()> {
    let mut pending = vec![path];
    for _ in 0..MAX_PATH_SIZE {
        let Some(path) = pending.pop() else { return Ok(()) };
        match &schema[path] {
            Path::Identity | Path::Predicate(_) => {}
            Path::Sequence(parts) | Path::Alternative(parts) => pending.extend(parts),
            Path::Inverse(inner) | Path::ZeroOrMore(inner) | Path::OneOrMore(inner) | Path::ZeroOrOne(inner) => {
                pending.push(*inner)
            }
        }
    }
    Err(Error::refused(format!("this path has more than {MAX_PATH_SIZE} parts")))
}

impl Automaton {
    pub(super) fn new(schema: &Schema, graph: &Graph, path: PathId, direction: Direction) -> Self {
        let (path, accepting) = match schema[path] {
            Path::ZeroOrMore(inner) => (inner, 0),
            _ => (path, 1),
        };
        let mut automaton = Self { moves: vec![Vec::new(); accepting + 1], accepting };
        automaton.connect(schema, graph, path, direction, (0, accepting));
        automaton
    }

    pub(super) fn state_count(&self) -> usize {
        self.moves.len()
    }

    fn state(&mut self) -> usize {
        self.moves.push(Vec::new());
        self.moves.len() - 1
    }

    /// Adds no move into `from` or out of `to`, so paths can share these two states.
    fn connect(
        &mut self,
        schema: &Schema,
        graph: &Graph,
        path: PathId,
        direction: Direction,
        (from, to): (usize, usize),
    ) {
        let nested =
            |this: &mut Self, path, direction, ends| deep(|| this.connect(schema, graph, path, direction, ends));
        match &schema[path] {
            Path::Identity => self.moves[from].push((None, to)),
            Path::Predicate(iri) => {
                let step = graph.predicate(iri.as_str()).map(|predicate| Step { predicate, direction });
                self.moves[from].extend(step.map(|step| (Some(step), to)));
            }
            Path::Inverse(inner) => nested(self, *inner, direction.reversed(), (from, to)),
            Path::Alternative(options) => {
                options.iter().for_each(|&option| nested(self, option, direction, (from, to)))
            }
            Path::Sequence(parts) => {
                let mut at = from;
                for part in in_order(parts, direction) {
                    let next = self.state();
                    nested(self, part, direction, (at, next));
                    at = next;
                }
                self.moves[at].push((None, to));
            }
            Path::ZeroOrOne(inner) => {
                self.moves[from].push((None, to));
                nested(self, *inner, direction, (from, to));
            }
            whole @ (Path::ZeroOrMore(inner) | Path::OneOrMore(inner)) => {
                let entry = self.state();
                let exit = if matches!(whole, Path::ZeroOrMore(_)) { entry } else { self.state() };
                self.moves[from].push((None, entry));
                self.moves[exit].extend([(None, entry), (None, to)]);
                nested(self, *inner, direction, (entry, exit));
            }
        }
    }

    /// Accepts the same walks, taken backward.
    pub(super) fn reversed(&self) -> Self {
        let renamed = |state| {
            if state == 0 {
                self.accepting
            } else if state == self.accepting {
                0
            } else {
                state
            }
        };
        let mut moves = vec![Vec::new(); self.moves.len()];
        for (from, outgoing) in self.moves.iter().enumerate() {
            for &(step, to) in outgoing {
                moves[renamed(to)].push((step.map(Step::reversed), renamed(from)));
            }
        }
        Self { moves, accepting: self.accepting }
    }

    pub(super) fn successors(&self, graph: &Graph, (state, node): Position, mut visit: impl FnMut(Position)) {
        for &(step, next) in &self.moves[state] {
            match step {
                None => visit((next, node)),
                Some(step) => step.ends(graph, node).iter().for_each(|&end| visit((next, end))),
            }
        }
    }

    /// The distinct nodes at which a walk from one of `starts` can end, found as they are asked for.
    pub(super) fn ends<'a>(&'a self, graph: &'a Graph, starts: &[NodeId]) -> impl Iterator<Item = NodeId> + use<'a> {
        let mut seen = HashSet::default();
        let mut pending: Vec<Position> = starts.iter().map(|&start| (0, start)).filter(|&it| seen.insert(it)).collect();
        std::iter::from_fn(move || {
            loop {
                let position = pending.pop()?;
                self.successors(graph, position, |next| pending.extend(seen.insert(next).then_some(next)));
                if position.0 == self.accepting {
                    return Some(position.1);
                }
            }
        })
    }

    pub(super) fn sorted_ends(&self, graph: &Graph, start: NodeId) -> Vec<NodeId> {
        if let ([(Some(step), 1)], 2, 1) = (&self.moves[0][..], self.moves.len(), self.accepting) {
            return step.ends(graph, start).to_vec();
        }
        let mut ends: Vec<NodeId> = self.ends(graph, &[start]).collect();
        ends.sort_unstable();
        ends
    }
}

/// The parts of a sequence in the order in which a walk meets them.
pub(super) fn in_order(parts: &[PathId], direction: Direction) -> Vec<PathId> {
    let mut parts = parts.to_vec();
    if direction == Direction::Backward {
        parts.reverse();
    }
    parts
}
