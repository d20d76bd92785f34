//! From one match to a condition under which the edges are sure to match.
//!
//! Such conditions are how search learns, lazily, that a match cannot be denied. The more
//! assignments one covers, the fewer are needed. Fixing how often each group is used leaves only
//! buckets, for which Hall's condition is exact; and a choice that the edges themselves decide is
//! left to follow them.

use super::bag::{Fits, OpenBag};
use super::pattern::{Bucket, Pattern, Term, TermId};
use super::{Matcher, hall};
use crate::circuit::{Circuit, Signal};
use crate::control::Cancel;
use crate::error::Result;
use crate::graph::components::Partition;
use crate::schema::Cardinality;
use foldhash::HashMap;
use std::collections::BTreeMap;

/// Hall's condition has a part for each subset of the bounded buckets that compete for edges.
const MAX_RIVALS: usize = 8;

/// What is kept of a match. [`Matcher::sufficient`] checks it, so a wrong one can do no harm.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Lemma {
    /// How often each term is used.
    Uses(Vec<u64>),
    /// Which conditions of the open edges are needed.
    Needs(Vec<bool>),
}

impl Matcher<'_> {
    /// If the edges match where just the conditions that pass hold: a lemma that covers this case, and its condition.
    pub(crate) fn learn(
        &self,
        circuit: &mut Circuit,
        bag: &OpenBag,
        passes: impl Fn(Signal) -> bool,
        cancel: &Cancel,
    ) -> Result<Option<(Lemma, Signal)>> {
        let Some(uses) = self.derive(&bag.resolve(&passes), cancel)? else { return Ok(None) };
        if let Some(condition) = Template::new(circuit, &self.pattern, bag).condition(&uses) {
            return Ok(Some((Lemma::Uses(uses), condition)));
        }
        let mut needs: Vec<bool> = bag.conditions().map(passes).collect();
        for (at, condition) in bag.conditions().enumerate() {
            if needs[at] && condition != Signal::TRUE {
                needs[at] = false;
                needs[at] = !self.matches_with(bag, &needs, cancel)?;
            }
        }
        let lemma = Lemma::Needs(needs);
        Ok(self.sufficient(circuit, bag, &lemma, cancel)?.map(|condition| (lemma, condition)))
    }

    /// A signal that holds only where the edges match, or `None` if the lemma is not one.
    pub(crate) fn sufficient(
        &self,
        circuit: &mut Circuit,
        bag: &OpenBag,
        lemma: &Lemma,
        cancel: &Cancel,
    ) -> Result<Option<Signal>> {
        Ok(match lemma {
            Lemma::Uses(uses) => Template::new(circuit, &self.pattern, bag).condition(uses),
            Lemma::Needs(needs) => (needs.len() == bag.conditions().count()
                && self.matches_with(bag, needs, cancel)?)
            .then(|| circuit.and(bag.conditions().zip(needs).filter(|(_, needed)| **needed).map(|(it, _)| it))),
        })
    }

    fn matches_with(&self, bag: &OpenBag, needs: &[bool], cancel: &Cancel) -> Result<bool> {
        let mut needs = needs.iter();
        self.matches(&bag.resolve(|_| needs.next() == Some(&true)), cancel)
    }
}

/// A pattern cut down to buckets, each of which is there only while its signal holds.
struct Template<'a, 's> {
    circuit: &'a mut Circuit,
    pattern: &'a Pattern<'s>,
    groups: Vec<(Fits, u64)>,
    /// For each slot, the conditions under which each edge fits it.
    offers: HashMap<TermId, Vec<Signal>>,
    buckets: Vec<(Bucket, Signal)>,
    conditions: Vec<Signal>,
}

impl<'a, 's> Template<'a, 's> {
    fn new(circuit: &'a mut Circuit, pattern: &'a Pattern<'s>, bag: &OpenBag) -> Self {
        let groups = bag.groups();
        let mut offers: HashMap<TermId, Vec<Signal>> = HashMap::default();
        for &(slot, condition) in groups.iter().flat_map(|(fits, _)| fits) {
            offers.entry(slot).or_default().push(condition);
        }
        Self { circuit, pattern, groups, offers, buckets: Vec::new(), conditions: Vec::new() }
    }

    fn condition(mut self, uses: &[u64]) -> Option<Signal> {
        (uses.len() == self.pattern.terms.len()).then_some(())?;
        let mut pending = vec![(self.pattern.root()?, 1_u64)];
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
                    let total = options.iter().try_fold(0_u64, |total, option| total.checked_add(recorded(option).1));
                    (total == Some(times)).then_some(())?;
                    let taken = options.iter().find(|option| times == 1 && recorded(option).1 == 1);
                    if taken.and_then(|&taken| self.follow_edges(taken, options)).is_none() {
                        pending.extend(options.iter().map(recorded));
                    }
                }
                (None, Term::Repeat(operand, bounds)) => {
                    let (rounds, bounds) = (recorded(operand).1, scaled(*bounds));
                    (bounds.min <= rounds && bounds.max.is_none_or(|max| rounds <= max)).then_some(())?;
                    pending.push(recorded(operand));
                }
                (None, Term::Slot(..)) => return None,
            }
        }
        self.place_edges()
    }

    /// Takes the option `taken` while its mandatory edges are there, and else the first other one whose are.
    fn follow_edges(&mut self, taken: TermId, options: &[TermId]) -> Option<()> {
        let first = self.pattern.buckets(taken)?;
        self.is_available(&first).constant().is_none().then_some(())?;
        let others =
            options.iter().filter(|&&option| option != taken).filter_map(|&option| self.pattern.buckets(option));
        let mut unspent = Signal::TRUE;
        for buckets in std::iter::once(first).chain(others).collect::<Vec<_>>() {
            let available = self.is_available(&buckets);
            let chosen = self.circuit.and([unspent, available]);
            unspent = self.circuit.and([unspent, !available]);
            self.buckets.extend(buckets.into_iter().filter(|_| chosen != Signal::FALSE).map(|bucket| (bucket, chosen)));
        }
        self.conditions.push(!unspent);
        Some(())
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

    /// Each edge comes with its fits among the members, whether a free bucket takes it, and its multiplicity.
    fn hall(&mut self, members: &[usize], edges: &[(Vec<(usize, Signal)>, Signal, usize)]) {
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
