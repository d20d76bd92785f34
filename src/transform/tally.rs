//! A triple expression as a choice among tallies. A tally is a flat group of slots, each of which
//! takes a bounded number of edges. A star over a group has no such form, and is refused.

use super::formula::Formula;
use super::lower::Lowering;
use crate::graph::Direction;
use crate::schema::{Cardinality, Schema, TripleExpr, TripleExprId};
use crate::support::error::Result;
use crate::support::stack::deep;
use foldhash::HashSet;
use oxrdf::NamedNode;
use std::collections::{BTreeMap, BTreeSet};

pub(super) const UNBOUNDED: u64 = u64::MAX;

/// The kinds of edge that an expression tells apart. `None` stands for every predicate that it does not mention.
pub(super) struct Kinds<'s> {
    pub(super) all: Vec<(Direction, Option<&'s NamedNode>)>,
    index: foldhash::HashMap<(Direction, Option<&'s NamedNode>), usize>,
}

/// An edge of one kind, whose far end satisfies a formula.
pub(super) type Atom = (usize, Formula);
/// For each sorted set of atoms, the least and the most edges that it takes. The most is never 0.
pub(super) type Tally = BTreeMap<Vec<Atom>, (u64, u64)>;
pub(super) type Choice = BTreeSet<Tally>;

impl<'s> Kinds<'s> {
    pub(super) fn of(schema: &'s Schema, expr: TripleExprId) -> Self {
        let mut all = Vec::new();
        let (mut pending, mut seen) = (vec![expr], HashSet::default());
        while let Some(expr) = pending.pop() {
            match &schema[expr] {
                _ if !seen.insert(expr) => {}
                TripleExpr::Edge(direction, predicate, _) => all.push((*direction, Some(predicate))),
                TripleExpr::Other(direction, listed) => {
                    all.extend(listed.iter().map(|predicate| (*direction, Some(predicate))))
                }
                TripleExpr::EachOf(parts) | TripleExpr::OneOf(parts) => pending.extend(parts.iter().rev()),
                TripleExpr::Repeat(inner, _) => pending.push(*inner),
            }
        }
        all.extend([(Direction::Forward, None), (Direction::Backward, None)]);
        let mut distinct = HashSet::default();
        all.retain(|&kind| distinct.insert(kind));
        Self { index: all.iter().enumerate().map(|(at, &kind)| (kind, at)).collect(), all }
    }
}

fn nothing_taken() -> Choice {
    Choice::from([Tally::new()])
}

fn one_edge(mut atoms: Vec<Atom>) -> Tally {
    atoms.sort_unstable();
    atoms.dedup();
    Tally::from([(atoms, (1, 1))])
}

/// Any number of edges that fit these atoms. Each has a slot of its own, so that predicates stay apart.
fn any_edges<'t>(atoms: impl IntoIterator<Item = &'t Atom>) -> Tally {
    atoms.into_iter().map(|&atom| (vec![atom], (0, UNBOUNDED))).collect()
}

/// The atoms and bounds of a tally with one slot.
fn only_slot(tally: &Tally) -> Option<(&Vec<Atom>, (u64, u64))> {
    tally.first_key_value().filter(|_| tally.len() == 1).map(|(atoms, bounds)| (atoms, *bounds))
}

impl<'s> Lowering<'_, 's> {
    pub(super) fn tallies(&mut self, kinds: &Kinds<'s>, expr: TripleExprId) -> Result<Choice> {
        let source = self.catalogue.source;
        self.catalogue.spend(1)?;
        deep(|| match &source[expr] {
            TripleExpr::Edge(direction, predicate, value) => {
                Ok(Choice::from([one_edge(vec![(kinds.index[&(*direction, Some(predicate))], self.shape(*value)?)])]))
            }
            TripleExpr::Other(direction, listed) => {
                let listed: HashSet<_> = listed.iter().map(Some).collect();
                let allowed =
                    kinds.all.iter().enumerate().filter(|(_, kind)| kind.0 == *direction && !listed.contains(&kind.1));
                Ok(Choice::from([one_edge(allowed.map(|(kind, _)| (kind, Formula::TRUE)).collect())]))
            }
            TripleExpr::EachOf(parts) => parts.iter().try_fold(nothing_taken(), |sum, &part| {
                self.tallies(kinds, part).and_then(|next| self.sum(&sum, &next))
            }),
            TripleExpr::OneOf(parts) => {
                let branches = parts.iter().map(|&part| self.tallies(kinds, part)).collect::<Result<Vec<_>>>()?;
                let is_single = |tally: &Tally| only_slot(tally).is_some_and(|(_, bounds)| bounds == (1, 1));
                let (singles, mut choice): (Choice, Choice) = branches.into_iter().flatten().partition(is_single);
                let atoms: Vec<Atom> = singles.into_iter().flat_map(Tally::into_keys).flatten().collect();
                choice.extend((!atoms.is_empty()).then(|| one_edge(atoms)));
                Ok(choice)
            }
            TripleExpr::Repeat(_, Cardinality { min, max: Some(max) }) if max < min => Ok(Choice::new()),
            TripleExpr::Repeat(_, Cardinality { max: Some(0), .. }) => Ok(nothing_taken()),
            TripleExpr::Repeat(inner, Cardinality { min, max }) => {
                self.tallies(kinds, *inner).and_then(|body| self.repeat(&body, *min, max.unwrap_or(UNBOUNDED)))
            }
        })
    }

    /// Every way to put a tally of each choice together.
    pub(super) fn sum(&mut self, one: &Choice, other: &Choice) -> Result<Choice> {
        let mut sums = Choice::new();
        for (first, second) in one.iter().flat_map(|first| other.iter().map(move |second| (first, second))) {
            self.catalogue.spend(1 + first.len() + second.len())?;
            let mut sum = first.clone();
            for (atoms, &(least, most)) in second {
                let bounds = sum.entry(atoms.clone()).or_default();
                *bounds = (bounds.0.saturating_add(least), bounds.1.saturating_add(most));
            }
            sums.insert(sum);
        }
        Ok(sums)
    }

    fn repeat(&mut self, body: &Choice, min: u64, max: u64) -> Result<Choice> {
        if let Some((atoms, (least, most))) = body.first().filter(|_| body.len() == 1).and_then(only_slot) {
            let (low, high) = (least.saturating_mul(min), most.saturating_mul(max));
            // The gaps between the ranges of successive rounds only shrink.
            if min == max || low.saturating_add(least) <= most.saturating_mul(min).saturating_add(1) {
                let tally = if (low, high) == (0, UNBOUNDED) {
                    any_edges(atoms)
                } else {
                    Tally::from([(atoms.clone(), (low, high))])
                };
                return Ok(Choice::from([tally]));
            }
            if most > least {
                self.catalogue.spend(100)?;
                let mut choice = deep(|| self.repeat(body, min + 1, max))?;
                choice.extend(self.power(body, min)?);
                return Ok(choice);
            }
        }
        let mut rounds = self.power(body, min)?;
        if max == UNBOUNDED {
            let further =
                star(body).ok_or_else(|| self.catalogue.outside("a star over a group of triple constraints"))?;
            return self.sum(&rounds, &Choice::from([further]));
        }
        let mut choice = rounds.clone();
        for _ in min..max {
            self.catalogue.spend(1)?;
            rounds = self.sum(&rounds, body)?;
            choice.extend(rounds.iter().cloned());
        }
        Ok(choice)
    }

    /// Exactly this many rounds.
    fn power(&mut self, body: &Choice, rounds: u64) -> Result<Choice> {
        if rounds == 0 {
            return Ok(nothing_taken());
        }
        let half = self.power(body, rounds / 2)?;
        let even = self.sum(&half, &half)?;
        if rounds.is_multiple_of(2) { Ok(even) } else { self.sum(&even, body) }
    }
}

/// Any number of rounds, provided that each edge of a round could be a round by itself.
fn star(body: &Choice) -> Option<Tally> {
    let needed = |tally: &Tally| tally.values().fold(0, |sum, &(least, _)| least.saturating_add(sum));
    let mut alone = BTreeSet::new();
    for tally in body {
        let needed = needed(tally);
        alone.extend(
            tally.iter().filter(|(_, (least, _))| needed <= 1 && *least == needed).flat_map(|(atoms, _)| atoms),
        );
    }
    body.iter().flat_map(Tally::keys).flatten().all(|atom| alone.contains(atom)).then(|| any_edges(alone))
}
