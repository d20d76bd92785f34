//! A property path as a nondeterministic automaton over edges, by Thompson's construction.

use crate::graph::{Direction, PredicateId};
use crate::sparql::algebra::{Algebra, Path, PathId};
use crate::sparql::dataset::{Dataset, TermId};
use crate::support::stack::deep;

/// It starts in state 0.
#[derive(Debug)]
pub(in crate::sparql) struct Automaton {
    /// By state, each with the state that it leads to.
    pub(in crate::sparql) moves: Vec<Vec<(Move, u32)>>,
    pub(in crate::sparql) accepting: u32,
}

#[derive(Debug)]
pub(in crate::sparql) enum Move {
    Stay,
    /// Along an edge with this predicate, which is also given as the graph numbers it.
    Link(Direction, TermId, Option<PredicateId>),
    /// Along an edge with none of these.
    Other(Direction, Vec<TermId>),
}

/// A query with its constants looked up in one dataset.
pub(super) struct Resolver<'a> {
    pub(super) algebra: &'a Algebra,
    pub(super) data: Dataset<'a>,
    pub(super) constants: &'a [TermId],
}

impl Resolver<'_> {
    pub(super) fn automaton(&self, path: PathId, direction: Direction) -> Automaton {
        let mut moves = vec![Vec::new(), Vec::new()];
        let accepting = u32::from(!matches!(self.algebra[path], Path::ZeroOrMore(_)));
        match self.algebra[path] {
            Path::ZeroOrMore(inner) | Path::OneOrMore(inner) => {
                self.add(inner, direction, (0, accepting), &mut moves);
                moves[1].push((Move::Stay, 0));
            }
            _ => self.add(path, direction, (0, accepting), &mut moves),
        }
        Automaton { moves, accepting }
    }

    /// Adds no move into `from` and none out of `to`, so that paths can share those states.
    fn add(&self, path: PathId, direction: Direction, (from, to): (u32, u32), moves: &mut Vec<Vec<(Move, u32)>>) {
        let fresh = |moves: &mut Vec<_>| {
            moves.push(Vec::new());
            moves.len() as u32 - 1
        };
        deep(|| match &self.algebra[path] {
            Path::Link(predicate) => {
                let predicate = self.constants[predicate.index()];
                moves[from as usize].push((Move::Link(direction, predicate, self.data.predicate(predicate)), to));
            }
            Path::Negated(predicates) => {
                let excluded = predicates.iter().map(|predicate| self.constants[predicate.index()]).collect();
                moves[from as usize].push((Move::Other(direction, excluded), to));
            }
            Path::Inverse(inner) => self.add(*inner, direction.reversed(), (from, to), moves),
            Path::Alternative(options) => {
                options.iter().for_each(|&option| self.add(option, direction, (from, to), moves))
            }
            Path::Sequence(steps) => {
                let mut state = from;
                for place in 0..steps.len() {
                    let step = steps[if direction == Direction::Forward { place } else { steps.len() - 1 - place }];
                    let next = if place + 1 == steps.len() { to } else { fresh(moves) };
                    self.add(step, direction, (std::mem::replace(&mut state, next), next), moves);
                }
            }
            Path::ZeroOrOne(inner) => {
                moves[from as usize].push((Move::Stay, to));
                self.add(*inner, direction, (from, to), moves);
            }
            repeated @ (Path::ZeroOrMore(inner) | Path::OneOrMore(inner)) => {
                let entry = fresh(moves);
                let exit = if matches!(repeated, Path::OneOrMore(_)) { fresh(moves) } else { entry };
                self.add(*inner, direction, (entry, exit), moves);
                moves[from as usize].push((Move::Stay, entry));
                moves[exit as usize].extend([(Move::Stay, to), (Move::Stay, entry)]);
            }
        });
    }

    /// Whether the path leads from a constant that is no node to itself. A sequence does not, since section 18.4
    /// joins its steps through a variable, which ranges over nodes.
    pub(super) fn stays_outside(&self, path: PathId) -> bool {
        deep(|| match &self.algebra[path] {
            Path::Link(_) | Path::Negated(_) | Path::Sequence(_) => false,
            Path::ZeroOrMore(_) | Path::ZeroOrOne(_) => true,
            Path::Inverse(inner) | Path::OneOrMore(inner) => self.stays_outside(*inner),
            Path::Alternative(options) => options.iter().any(|&option| self.stays_outside(option)),
        })
    }
}
