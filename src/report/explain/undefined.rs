//! Why a pair is undefined in the well-founded model: a way through undefined pairs into a loop through negation.
//!
//! There always is one. Undefined pairs that read no others, and each other only positively, would be unfounded.

use super::chain::{Chain, Ending, Link, Step};
use super::claims::{Quantifier, edges_at};
use crate::check::{Evaluator, Judge, Walker};
use crate::engine::solve::Witness;
use crate::graph::components::Condensation;
use crate::graph::{Direction, IdTriple, NodeId};
use crate::schema::{Pair, Polarity, Shape, ShapeId, TripleExpr};
use crate::support::error::{Error, ErrorKind, Result};
use foldhash::{HashMap, HashSet};
use std::collections::VecDeque;

/// An undefined part of a pair's shape, at a node.
#[derive(Clone, Copy)]
struct Visit {
    shape: ShapeId,
    node: NodeId,
    sign: Polarity,
    /// The place of the visit that it is an operand of. The first visit is its own.
    parent: usize,
    /// The edge from there, if that is a triple expression.
    triple: Option<IdTriple>,
}

/// The undefined pairs that some others depend on.
pub(super) struct Undefined<'a> {
    evaluator: &'a Evaluator<'a>,
    judge: Judge<'a>,
    pairs: Vec<Pair>,
    numbers: HashMap<Pair, usize>,
    /// For each pair, those that it reads, and whether negatively.
    reads: Vec<Vec<(usize, bool)>>,
}

impl<'a> Undefined<'a> {
    pub(super) fn new(evaluator: &'a Evaluator<'a>) -> Self {
        let (pairs, numbers, reads) = Default::default();
        Self { evaluator, judge: Judge::new(evaluator), pairs, numbers, reads }
    }

    pub(super) fn chain(&mut self, root: Pair, witness: &mut Witness<'_>) -> Result<Chain> {
        let root = self.number(root);
        while let Some(&pair) = self.pairs.get(self.reads.len()) {
            self.evaluator.cancel.check()?;
            let visits = self.visits(pair, witness)?;
            let reads = visits.iter().filter_map(|visit| Some((self.number(self.pair(visit)?), is_negative(visit))));
            let reads = reads.collect();
            self.reads.push(reads);
        }
        let lost = || Error::new(ErrorKind::Io, "an undefined pair has no loop").help("this is a bug in shapesat");
        let way = self.way_round(root).ok_or_else(lost)?;
        let (mut steps, mut places) = (Vec::new(), HashMap::default());
        for (at, &(pair, negative)) in way.iter().enumerate() {
            if let Some(start) = places.insert(pair, at) {
                return Ok(Chain { steps, ending: Ending::Cycle(start), founded: false, undefined: true });
            }
            let (next, _) = way.get(at + 1).ok_or_else(lost)?;
            let links = self.links(self.pairs[pair], self.pairs[*next], negative, witness)?;
            steps.push(Step { pair: self.pairs[pair], holds: false, links });
        }
        Err(lost())
    }

    fn number(&mut self, pair: Pair) -> usize {
        *self.numbers.entry(pair).or_insert_with(|| {
            self.pairs.push(pair);
            self.pairs.len() - 1
        })
    }

    fn pair(&self, visit: &Visit) -> Option<Pair> {
        let Shape::Ref(name) = self.evaluator.instance.schema[visit.shape] else { return None };
        Some(Pair { name, node: visit.node })
    }

    /// From the root to the nearest negative step that lies on a loop, and round that loop. Marks that step.
    fn way_round(&self, root: usize) -> Option<Vec<(usize, bool)>> {
        let component =
            Condensation::new(self.pairs.len(), |pair| self.reads[pair].iter().map(|read| read.0)).component;
        let across = |pair: usize| {
            self.reads[pair].iter().find(|&&(next, negative)| negative && component[next] == component[pair])
        };
        let there = self.shortest_way(root, |pair| across(pair).is_some())?;
        let turn = *there.last()?;
        let back = self.shortest_way(across(turn)?.0, |pair| pair == turn)?;
        Some(there.into_iter().chain(back).map(|pair| (pair, pair == turn)).collect())
    }

    fn shortest_way(&self, start: usize, is_end: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        let (mut pending, mut earlier) = (VecDeque::from([start]), HashMap::from_iter([(start, None)]));
        let end = loop {
            let pair = pending.pop_front()?;
            if is_end(pair) {
                break pair;
            }
            for &(next, _) in &self.reads[pair] {
                earlier.entry(next).or_insert_with(|| {
                    pending.push_back(next);
                    Some(pair)
                });
            }
        };
        let mut way = Vec::from_iter(std::iter::successors(Some(end), |pair| earlier[pair]));
        way.reverse();
        Some(way)
    }

    /// The undefined parts of a pair's shape, down to the names, breadth first.
    fn visits(&mut self, pair: Pair, witness: &mut Witness<'_>) -> Result<Vec<Visit>> {
        let (instance, schema) = (self.evaluator.instance, self.evaluator.instance.schema);
        let first =
            Visit { shape: schema[pair.name].body, node: pair.node, sign: Polarity::POSITIVE, parent: 0, triple: None };
        let (mut visits, mut seen, mut parent) = (vec![first], HashSet::default(), 0);
        while let Some(&Visit { shape, node, sign, .. }) = visits.get(parent) {
            let at =
                |(operand, inner), node, triple| Visit { shape: operand, node, sign: sign.then(inner), parent, triple };
            let mut operands = Vec::new();
            if let Some(Quantifier { path, .. }) = Quantifier::of(&schema[shape]) {
                let (operand, mut ends) = (schema.operands(shape)[0], witness.ends(path, node)?);
                ends.sort_unstable_by_key(|&end| instance.domain.text(end));
                operands.extend(ends.into_iter().map(|end| at(operand, end, None)));
            } else if matches!(schema[shape], Shape::Neighbourhood(_) | Shape::Split(_)) {
                for (direction, triple, far) in edges_at(instance, node) {
                    for &atom in self.judge.takers(shape, direction, triple.1) {
                        if let TripleExpr::Edge(_, _, asked) = schema[atom] {
                            operands.push(at((asked, Polarity::POSITIVE), far, Some(triple)));
                        }
                    }
                }
            } else {
                operands.extend(schema.operands(shape).into_iter().map(|operand| at(operand, node, None)));
            }
            for operand in operands {
                if seen.insert((operand.shape, operand.node, operand.sign))
                    && witness.truth(operand.shape, operand.node)?.is_none()
                {
                    visits.push(operand);
                }
            }
            parent += 1;
        }
        Ok(visits)
    }

    /// The triples by which one pair reads another. With `negative`, by which it does so negatively.
    fn links(&mut self, pair: Pair, next: Pair, negative: bool, witness: &mut Witness<'_>) -> Result<Vec<Link>> {
        let (instance, visits) = (self.evaluator.instance, self.visits(pair, witness)?);
        let last = visits.iter().position(|visit| self.pair(visit) == Some(next) && (is_negative(visit) || !negative));
        let upward = std::iter::successors(last, |&at| Some(visits[at].parent)).take_while(|&at| at > 0);
        let link = |at: usize| {
            let (from, to) = (visits[visits[at].parent], visits[at]);
            let triples = match to.triple {
                Some(triple) => vec![triple],
                None => {
                    let path = Quantifier::of(&instance.schema[from.shape])?.path;
                    Walker::new(instance, path, Direction::Forward).walks(from.node, &[to.node])
                }
            };
            Some(Link { constraint: from.shape, triples })
        };
        let mut links = Vec::from_iter(upward.filter_map(link));
        links.reverse();
        Ok(links)
    }
}

fn is_negative(visit: &Visit) -> bool {
    visit.sign.contains(Polarity::NEGATIVE)
}
