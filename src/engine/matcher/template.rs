//! The condition under which edges match in the manner of one known match.
//!
//! Fixing how often each group is used leaves only buckets, for which Hall's condition is exact.
//! Any rule for making the choices is sound, so where the edges decide a choice it follows them,
//! and only otherwise the known match.

use super::bag::{Fits, OpenBag};
use super::hall;
use super::pattern::{Bucket, Pattern, Term, TermId};
use crate::engine::circuit::{Circuit, Signal};
use crate::graph::components::Partition;
use crate::schema::Cardinality;
use foldhash::HashMap;
use std::collections::BTreeMap;

/// Hall's condition has a part for each subset of the bounded buckets that compete for edges.
const MAX_RIVALS: usize = 8;

/// A choice that is made once: its options that are groups of buckets, with that of the known match first.
type Choice = Vec<Vec<Bucket>>;

/// An edge's fits among the bounded buckets, whether a free bucket takes it, and how many such edges there are.
type Contender = (Vec<(usize, Signal)>, Signal, usize);

/// A pattern cut down to buckets, each of which is there only while its signal holds.
pub(super) struct Template<'a, 's> {
    circuit: &'a mut Circuit,
    pattern: &'a Pattern<'s>,
    groups: Vec<(Fits, u64)>,
    /// For each slot, the conditions under which each edge fits it.
    offers: HashMap<TermId, Vec<Signal>>,
    buckets: Vec<(Bucket, Signal)>,
    conditions: Vec<Signal>,
}

impl<'a, 's> Template<'a, 's> {
    pub(super) fn new(circuit: &'a mut Circuit, pattern: &'a Pattern<'s>, bag: &OpenBag) -> Self {
        let groups = bag.groups();
        let mut offers: HashMap<TermId, Vec<Signal>> = HashMap::default();
        for &(slot, condition) in groups.iter().flat_map(|(fits, _)| fits) {
            offers.entry(slot).or_default().push(condition);
        }
        Self { circuit, pattern, groups, offers, buckets: Vec::new(), conditions: Vec::new() }
    }

    /// `uses` says how often the known match uses each term. `None` if there are restrictions, or too many buckets compete.
    pub(super) fn condition(mut self, uses: &[u64]) -> Option<Signal> {
        let (mut pending, mut choices) = (vec![(self.pattern.root()?, 1_u64)], Vec::new());
        while let Some((term, times)) = pending.pop() {
            let scaled = |bounds: Cardinality| Cardinality {
                min: bounds.min.saturating_mul(times),
                max: bounds.max.map(|max| max.saturating_mul(times)),
            };
            let recorded = |term: &TermId| (*term, uses[term.index()]);
            match (self.pattern.bucket(term), self.pattern.term(term)) {
                _ if times == 0 => {}
                (Some(Bucket { slots, bounds }), _) => {
                    self.buckets.push((Bucket { slots, bounds: scaled(bounds) }, Signal::TRUE))
                }
                (None, Term::EachOf(members)) => pending.extend(members.iter().map(|&member| (member, times))),
                (None, Term::OneOf(options)) => {
                    let taken = options.iter().find(|option| times == 1 && recorded(option).1 == 1);
                    match taken.and_then(|&taken| self.choice(taken, options)) {
                        Some(choice) => choices.push(choice),
                        None => pending.extend(options.iter().map(recorded)),
                    }
                }
                (None, Term::Repeat(operand, _)) => pending.push(recorded(operand)),
                (None, Term::Slot(..)) => return None,
            }
        }
        choices.into_iter().for_each(|choice| self.make_choice(choice));
        self.place_edges()
    }

    fn choice(&self, taken: TermId, options: &[TermId]) -> Option<Choice> {
        let others =
            options.iter().filter(|&&option| option != taken).filter_map(|&option| self.pattern.buckets(option));
        Some(std::iter::once(self.pattern.buckets(taken)?).chain(others).collect())
    }

    /// Takes the first option whose mandatory edges are there.
    fn make_choice(&mut self, choice: Choice) {
        let mut unspent = Signal::TRUE;
        for buckets in choice {
            let available = self.is_available(&buckets);
            let chosen = self.circuit.and([unspent, available]);
            unspent = self.circuit.and([unspent, !available]);
            self.buckets.extend(buckets.into_iter().filter(|_| chosen != Signal::FALSE).map(|bucket| (bucket, chosen)));
        }
        self.conditions.push(!unspent);
    }

    fn is_available(&mut self, buckets: &[Bucket]) -> Signal {
        let mandatory = buckets.iter().filter(|bucket| bucket.bounds.min > 0);
        let offered = |bucket: &Bucket| {
            self.circuit.or(bucket.slots.iter().filter_map(|slot| self.offers.get(slot)).flatten().copied())
        };
        let offered: Vec<Signal> = mandatory.map(offered).collect();
        self.circuit.and(offered)
    }

    /// Hall's condition, for each set of buckets that compete for edges.
    fn place_edges(mut self) -> Option<Signal> {
        let bucket_of: HashMap<TermId, usize> = self
            .buckets
            .iter()
            .enumerate()
            .flat_map(|(at, (it, _))| it.slots.iter().map(move |&slot| (slot, at)))
            .collect();
        let is_free = |at: usize| self.buckets[at].0.bounds == Cardinality::STAR;
        let mut rivals = Partition::new(self.buckets.len());
        let mut edges = Vec::new();
        for (fits, count) in &self.groups {
            let fits = fits.iter().filter_map(|(slot, condition)| Some((*bucket_of.get(slot)?, *condition)));
            let fits = fits.map(|(at, condition)| (at, self.circuit.and([condition, self.buckets[at].1])));
            let (free, bounded): (Vec<_>, Vec<_>) = fits.partition(|&(at, _)| is_free(at));
            bounded.windows(2).for_each(|pair| rivals.join(pair[0].0, pair[1].0));
            edges.push((bounded, self.circuit.or(free.into_iter().map(|(_, fit)| fit)), *count as usize));
        }
        let mut contests: BTreeMap<usize, (Vec<usize>, Vec<_>)> = BTreeMap::new();
        for at in (0..self.buckets.len()).filter(|&at| !is_free(at)) {
            contests.entry(rivals.find(at)).or_default().0.push(at);
        }
        for edge in edges {
            match edge.0.first() {
                Some(&(at, _)) => contests.entry(rivals.find(at)).or_default().1.push(edge),
                None => self.conditions.push(edge.1),
            }
        }
        for (members, edges) in contests.values() {
            (members.len() <= MAX_RIVALS).then_some(())?;
            self.hall(members, edges);
        }
        Some(self.circuit.and(self.conditions))
    }

    fn hall(&mut self, members: &[usize], edges: &[Contender]) {
        let total: usize = edges.iter().map(|edge| edge.2).sum();
        let bounds: Vec<Cardinality> = members.iter().map(|&at| self.buckets[at].0.bounds).collect();
        for demand in hall::demands(&bounds) {
            let chosen: Vec<usize> = demand.buckets.iter().map(|&at| members[at]).collect();
            let mut inputs = Vec::new();
            for (fits, free, count) in edges {
                let counted = fits.iter().filter(|(at, _)| chosen.contains(at) == demand.lower).map(|&(_, fit)| fit);
                let counted = self.circuit.or(counted.chain((!demand.lower).then_some(*free)));
                inputs.extend(std::iter::repeat_n(counted, *count));
            }
            // A bucket that is not there demands nothing and takes nothing.
            let mut need = if demand.lower { 0 } else { total };
            for (bucket, present) in chosen.iter().map(|&at| &self.buckets[at]) {
                let bound = if demand.lower { bucket.bounds.min } else { bucket.bounds.max.unwrap_or(u64::MAX) };
                let weight = bound.min(total as u64 + 1) as usize;
                inputs.extend(std::iter::repeat_n(present.negated_if(demand.lower), weight));
                need += if demand.lower { weight } else { 0 };
            }
            self.conditions.push(self.circuit.at_least(need, inputs));
        }
    }
}
