//! A `{...}` as a formula of counts that is monotone in its value shapes.
//!
//! The edges fill the slots of a tally exactly when, for every set of slots, enough edges fit one of
//! them to meet their lower bounds, and the edges that fit no other slot are within their upper bounds.
//! Only sets of slots that can compete for an edge need saying.

use super::formula::{Formula, Operator};
use super::lower::Lowering;
use super::route::Route;
use super::tally::{Atom, Choice, Kinds, Tally, UNBOUNDED};
use crate::graph::Direction;
use crate::graph::components::Partition;
use crate::schema::value::ValueTest;
use crate::schema::{TripleExpr, TripleExprId};
use crate::support::error::Result;
use crate::support::stack::deep;
use foldhash::HashMap;
use std::collections::{BTreeMap, BTreeSet};

impl<'s> Lowering<'_, 's> {
    /// Members of the outermost group that share no kind of edge give separate conjuncts.
    pub(super) fn count_edges(&mut self, expr: TripleExprId) -> Result<Formula> {
        let kinds = Kinds::of(self.catalogue.source, expr);
        let members = self.members(&kinds, expr)?;
        let kinds_of =
            |member: &Choice| member.iter().flat_map(Tally::keys).flatten().map(|atom| atom.0).collect::<Vec<_>>();
        let mut linked = Partition::new(kinds.all.len());
        members.iter().for_each(|member| kinds_of(member).windows(2).for_each(|pair| linked.join(pair[0], pair[1])));
        let mut groups: BTreeMap<usize, (Vec<usize>, Choice)> = BTreeMap::new();
        for kind in 0..kinds.all.len() {
            groups.entry(linked.find(kind)).or_insert_with(|| (Vec::new(), Choice::from([Tally::new()]))).0.push(kind);
        }
        for member in &members {
            let group = linked.find(kinds_of(member).first().copied().unwrap_or(0));
            let (_, choice) = groups.entry(group).or_default();
            *choice = self.sum(choice, member)?;
        }
        let mut conjuncts = Vec::new();
        for (own, choice) in groups.values() {
            let filled = |tally| Slots::new(self, &kinds, own, tally).are_filled();
            let disjuncts = choice.iter().map(filled).collect::<Result<Vec<_>>>()?;
            conjuncts.push(self.catalogue.formulas.or(disjuncts));
        }
        Ok(self.catalogue.formulas.and(conjuncts))
    }

    /// The parts of the outermost group. Where a part leaves no choice, each of its slots is one.
    fn members(&mut self, kinds: &Kinds<'s>, expr: TripleExprId) -> Result<Vec<Choice>> {
        let (mut pending, mut members) = (vec![expr], Vec::new());
        while let Some(expr) = pending.pop() {
            self.catalogue.spend(1)?;
            if let TripleExpr::EachOf(parts) = &self.catalogue.source[expr] {
                pending.extend(parts.iter().rev());
                continue;
            }
            match self.tallies(kinds, expr)? {
                only if only.len() == 1 => {
                    members.extend(only.into_iter().flatten().map(|slot| Choice::from([Tally::from([slot])])))
                }
                choice => members.push(choice),
            }
        }
        Ok(members)
    }
}

/// The conditions for one tally. Slots are known by their places in it.
struct Slots<'a, 'l, 's> {
    lowering: &'a mut Lowering<'l, 's>,
    kinds: &'a Kinds<'s>,
    bounds: Vec<(u64, u64)>,
    /// For each kind of edge that the tally must account for, the slots that take it and what they ask.
    takers: BTreeMap<usize, Vec<(usize, Formula)>>,
}

impl<'a, 'l, 's> Slots<'a, 'l, 's> {
    fn new(lowering: &'a mut Lowering<'l, 's>, kinds: &'a Kinds<'s>, own: &[usize], tally: &Tally) -> Self {
        let mut takers: BTreeMap<_, _> = own.iter().map(|&kind| (kind, Vec::new())).collect();
        for (slot, atoms) in tally.keys().enumerate() {
            atoms.iter().for_each(|&(kind, far)| takers.entry(kind).or_default().push((slot, far)));
        }
        Self { lowering, kinds, bounds: tally.values().copied().collect(), takers }
    }

    fn are_filled(&mut self) -> Result<Formula> {
        let mut conditions = Vec::new();
        for kind in self.takers.keys().copied().collect::<Vec<_>>() {
            let fits = self.fits(kind, |_| true);
            conditions.push(!self.at_least(1, (kind, !fits))?);
        }
        for rivals in self.rivals()? {
            for set in self.subsets(&rivals, |(least, _)| least > 0)? {
                conditions.push(self.has_enough(&set)?);
            }
            for set in self.subsets(&rivals, |(_, most)| most < UNBOUNDED)? {
                conditions.push(self.has_room(&set, &rivals)?);
            }
        }
        Ok(self.lowering.catalogue.formulas.and(conditions))
    }

    /// Holds at the far ends for which an edge of this kind fits one of the chosen slots.
    fn fits(&mut self, kind: usize, chosen: impl Fn(usize) -> bool) -> Formula {
        let asked = self.takers[&kind].iter().filter(|(slot, _)| chosen(*slot)).map(|(_, far)| *far);
        self.lowering.catalogue.formulas.or(asked)
    }

    /// The classes of slots that may compete for an edge.
    fn rivals(&mut self) -> Result<Vec<Vec<usize>>> {
        let mut classes = Partition::new(self.bounds.len());
        for takers in self.takers.values() {
            self.lowering.catalogue.spend(takers.len() * takers.len() / 8)?;
            for (at, &(slot, far)) in takers.iter().enumerate() {
                takers[..at]
                    .iter()
                    .filter(|(_, other)| !self.are_disjoint(far, *other))
                    .for_each(|(rival, _)| classes.join(slot, *rival));
            }
        }
        let mut members: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        (0..self.bounds.len()).for_each(|slot| members.entry(classes.find(slot)).or_default().push(slot));
        Ok(members.into_values().collect())
    }

    /// Whether it is plain that no node satisfies both.
    fn are_disjoint(&self, one: Formula, other: Formula) -> bool {
        let formulas = &self.lowering.catalogue.formulas;
        let clash = |one: Formula, other: Formula| match (formulas.affirmed(one), formulas.affirmed(other)) {
            (Some(Operator::Among(one)), Some(Operator::Among(other))) => !one.iter().any(|term| other.contains(term)),
            (Some(Operator::Value(ValueTest::Datatype(one))), Some(Operator::Value(ValueTest::Datatype(other)))) => {
                one != other
            }
            _ => one == !other,
        };
        let (ones, others) = (formulas.conjuncts(one), formulas.conjuncts(other));
        ones.contains(&!other)
            || others.contains(&!one)
            || ones.iter().any(|&one| others.iter().any(|&other| clash(one, other)))
    }

    /// The non-empty sets of those slots whose bounds pass.
    fn subsets(&mut self, slots: &[usize], passes: fn((u64, u64)) -> bool) -> Result<Vec<BTreeSet<usize>>> {
        let slots: Vec<usize> = slots.iter().copied().filter(|&slot| passes(self.bounds[slot])).collect();
        let count = 1_usize << slots.len().min(30);
        self.lowering.catalogue.spend(count.saturating_mul(slots.len()))?;
        let subset = |bits: usize| {
            slots.iter().enumerate().filter(|(at, _)| bits >> at & 1 == 1).map(|(_, &slot)| slot).collect()
        };
        Ok((1..count).map(subset).collect())
    }

    fn kinds_of(&self, set: &BTreeSet<usize>) -> Vec<usize> {
        self.takers
            .iter()
            .filter(|(_, takers)| takers.iter().any(|(slot, _)| set.contains(slot)))
            .map(|(&kind, _)| kind)
            .collect()
    }

    /// Every edge is known to fit some slot, so where the set has all takers of a kind, its edges count as they are.
    fn has_enough(&mut self, set: &BTreeSet<usize>) -> Result<Formula> {
        let mut atoms = Vec::new();
        for kind in self.kinds_of(set) {
            let has_all = self.takers[&kind].iter().all(|(slot, _)| set.contains(slot));
            atoms.push((kind, if has_all { Formula::TRUE } else { self.fits(kind, |slot| set.contains(&slot)) }));
        }
        let least = set.iter().fold(0, |sum, &slot| self.bounds[slot].0.saturating_add(sum));
        self.at_least_in_sum(least, &atoms, &mut HashMap::default())
    }

    fn has_room(&mut self, set: &BTreeSet<usize>, rivals: &[usize]) -> Result<Formula> {
        let mut atoms = Vec::new();
        for kind in self.kinds_of(set) {
            let inside = self.fits(kind, |slot| set.contains(&slot));
            let has_strangers = self.takers[&kind].iter().any(|(slot, _)| !rivals.contains(slot));
            // To name what fits the set is shorter than to deny all strangers, but would negate any name in it.
            let confined = if has_strangers && !self.lowering.catalogue.formulas.has_names(inside) {
                let elsewhere = self.fits(kind, |slot| !set.contains(&slot) && rivals.contains(&slot));
                self.lowering.catalogue.formulas.and([inside, !elsewhere])
            } else {
                !self.fits(kind, |slot| !set.contains(&slot))
            };
            atoms.push((kind, confined));
        }
        let too_many = set.iter().fold(1, |sum, &slot| self.bounds[slot].1.saturating_add(sum));
        Ok(!self.at_least_in_sum(too_many, &atoms, &mut HashMap::default())?)
    }

    /// At least so many edges fit one of these atoms, which are of distinct kinds.
    fn at_least_in_sum(
        &mut self,
        count: u64,
        atoms: &[Atom],
        done: &mut HashMap<(u64, usize), Formula>,
    ) -> Result<Formula> {
        if let Some(&known) = done.get(&(count, atoms.len())) {
            return Ok(known);
        }
        let formula = match atoms {
            _ if count == 0 => Formula::TRUE,
            [] => Formula::FALSE,
            [only] => self.at_least(count, *only)?,
            [first, rest @ ..] => {
                let mut cases = Vec::new();
                for share in (0..=count).rev() {
                    let both =
                        [self.at_least(share, *first)?, deep(|| self.at_least_in_sum(count - share, rest, done))?];
                    cases.push(self.lowering.catalogue.formulas.and(both));
                }
                self.lowering.catalogue.formulas.or(cases)
            }
        };
        done.insert((count, atoms.len()), formula);
        Ok(formula)
    }

    fn at_least(&mut self, count: u64, (kind, far): Atom) -> Result<Formula> {
        let catalogue = &mut *self.lowering.catalogue;
        catalogue.spend(1)?;
        match self.kinds.all[kind] {
            _ if count == 0 => Ok(Formula::TRUE),
            _ if far == Formula::FALSE => Ok(Formula::FALSE),
            (direction, Some(predicate)) => {
                let step = catalogue.formulas.routes.intern(Route::Step(direction, predicate.clone()));
                Ok(catalogue.formulas.at_least(count, step, far))
            }
            (Direction::Forward, None) if count == 1 => {
                let forward = self.kinds.all.iter().filter(|kind| kind.0 == Direction::Forward);
                Ok(!catalogue.formulas.leaf(Operator::Closed(forward.filter_map(|kind| kind.1.cloned()).collect())))
            }
            (Direction::Forward, None) => Err(catalogue.outside("a count of edges with unlisted predicates")),
            (Direction::Backward, None) => {
                let error = catalogue.outside("a limit on incoming edges with unlisted predicates");
                Err(error.help("to allow them, add `; ^other(...)*` to the triple expression"))
            }
        }
    }
}
