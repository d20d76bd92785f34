//! Puts claims in an order in which each follows from earlier ones, breadth first from the triples.
//! This is forward chaining with counters, as for Horn clauses (Dowling and Gallier, 1984).
//!
//! So where one reason is enough a claim gets its nearest, and where all are needed it ends with its farthest.
//! When nothing more follows, the rest lies on or behind a cycle. The pairs of the lowest stratum are then
//! assumed: under a fixpoint only those that have its starting value, since the others must be derived.
//! Under the stable and well-founded semantics, unfounded sets come before any other assumption.

use super::claims::{Claim, ClaimId, Claims, Need, Subject};
use crate::engine::solve::Semantics;
use crate::schema::{Shape, Strata};
use crate::support::error::Result;
use std::collections::{BTreeSet, VecDeque};

/// A match with more known reasons than this is tried again only when their number doubles, or nothing else is left.
const EAGER_REASONS: usize = 16;

struct Ranking<'r, 'a> {
    claims: &'r mut Claims<'a>,
    readers: Vec<Vec<ClaimId>>,
    pending: VecDeque<ClaimId>,
    /// Wide matches with reasons that have not been tried, the narrowest first.
    put_off: BTreeSet<(usize, ClaimId)>,
    founded: bool,
}

impl Claims<'_> {
    /// Returns a pair that holds although nothing but its own holding leads to it, if the semantics forbids that.
    pub(super) fn rank(&mut self, semantics: Semantics) -> Result<Option<ClaimId>> {
        let (schema, mut readers) = (self.instance.schema, vec![Vec::new(); self.all.len()]);
        for (reader, claim) in self.all.iter().enumerate() {
            claim.reasons.iter().for_each(|&reason| readers[reason].push(reader));
        }
        // Tests of a term come first, so that a chain ends rather at a triple.
        let is_test = |claim: &Claim| matches!(claim.subject, Subject::Shape(it) if matches!(schema[it], Shape::Among(_) | Shape::Value(_) | Shape::True | Shape::False));
        let mut order = Vec::from_iter(0..self.all.len());
        order.sort_by_key(|&claim| !is_test(&self[claim]));
        let strata = Strata::new(schema);
        let assumptions = self.assumptions(semantics, &strata);
        let (pending, put_off) = Default::default();
        let mut ranking = Ranking { claims: self, readers, pending, put_off, founded: true };
        order.into_iter().try_for_each(|claim| ranking.attempt(claim))?;
        ranking.propagate()?;
        ranking.founded = semantics.is_stable();
        while semantics.extends_lfp() && ranking.assume_unfounded()? {}
        ranking.founded = false;
        let mut circular = None;
        for batch in assumptions.chunk_by(|one, other| one.0 == other.0) {
            for &((_, is_derived), claim) in batch {
                if ranking.claims[claim].founded.is_none() {
                    circular = circular.or(is_derived.then_some(claim));
                    ranking.assume(claim);
                }
            }
            ranking.propagate()?;
        }
        Ok(circular)
    }

    /// The claims about pairs, in the order in which they may be assumed.
    fn assumptions(&self, semantics: Semantics, strata: &Strata) -> Vec<((usize, bool), ClaimId)> {
        let is_derived = |holds: bool| match semantics {
            Semantics::Brave | Semantics::Cautious => false,
            Semantics::Gfp => !holds,
            _ => holds,
        };
        let turn = |(id, claim): (ClaimId, &Claim)| match claim.subject {
            Subject::Name(name) => Some(((strata.level(name), is_derived(claim.holds)), id)),
            Subject::Shape(_) => None,
        };
        let mut assumptions = Vec::from_iter(self.all.iter().enumerate().filter_map(turn));
        assumptions.sort_unstable();
        assumptions
    }
}

impl Ranking<'_, '_> {
    fn accept(&mut self, claim: ClaimId) {
        self.claims.all[claim].founded = Some(self.founded);
        self.pending.push_back(claim);
    }

    fn assume(&mut self, claim: ClaimId) {
        self.claims.all[claim].grounds = self.claims[claim].reasons.clone();
        self.accept(claim);
    }

    /// Assumes the greatest set of failing pairs whose failure follows from itself and from what is ranked,
    /// through no further pair that holds. Says whether there was any.
    fn assume_unfounded(&mut self) -> Result<bool> {
        let is_name = |claim: &Claim| matches!(claim.subject, Subject::Name(_));
        let mut usable = vec![true; self.claims.all.len()];
        let mut left = Vec::from_iter(self.claims.all.iter().map(|claim| claim.reasons.len()));
        let is_open = |claim: &Claim| claim.founded.is_none();
        let holding = (0..usable.len())
            .filter(|&at| is_open(&self.claims[at]) && is_name(&self.claims[at]) && self.claims[at].holds);
        let (mut dropped, mut doubted) = (Vec::from_iter(holding), BTreeSet::new());
        loop {
            while let Some(claim) = dropped.pop() {
                if std::mem::replace(&mut usable[claim], false) {
                    for &reader in self.readers[claim].iter().filter(|&&reader| is_open(&self.claims[reader])) {
                        left[reader] -= 1;
                        match self.claims[reader].need {
                            Need::Count(need) => dropped.extend((left[reader] < need).then_some(reader)),
                            Need::Match(..) => _ = doubted.insert((self.claims[reader].reasons.len(), reader)),
                        }
                    }
                }
            }
            self.claims.cancel.check()?;
            let Some((_, claim)) = doubted.pop_first() else { break };
            let known = Vec::from_iter(self.claims[claim].reasons.iter().copied().filter(|&reason| usable[reason]));
            dropped.extend((usable[claim] && !self.claims.is_forced(claim, &known)?).then_some(claim));
        }
        let unfounded = Vec::from_iter(
            (0..usable.len()).filter(|&at| usable[at] && is_open(&self.claims[at]) && is_name(&self.claims[at])),
        );
        unfounded.iter().for_each(|&claim| self.assume(claim));
        self.propagate()?;
        Ok(!unfounded.is_empty())
    }

    /// Accepts a claim if the reasons known so far force it, and keeps the shortest start of them that does.
    fn attempt(&mut self, claim: ClaimId) -> Result<()> {
        let mut known = std::mem::take(&mut self.claims.all[claim].grounds);
        if self.claims[claim].founded.is_none() && self.claims.is_forced(claim, &known)? {
            let mut too_few = 0;
            while too_few + 1 < known.len() {
                let middle = (too_few + known.len()) / 2;
                if self.claims.is_forced(claim, &known[..middle])? { known.truncate(middle) } else { too_few = middle }
            }
            self.accept(claim);
        }
        self.claims.all[claim].grounds = known;
        Ok(())
    }

    fn propagate(&mut self) -> Result<()> {
        loop {
            while let Some(reason) = self.pending.pop_front() {
                std::mem::take(&mut self.readers[reason])
                    .into_iter()
                    .try_for_each(|reader| self.tell(reader, reason))?;
            }
            let Some((_, claim)) = self.put_off.pop_first() else { return Ok(()) };
            self.attempt(claim)?;
        }
    }

    fn tell(&mut self, reader: ClaimId, reason: ClaimId) -> Result<()> {
        let Claim { founded: None, grounds, need, reasons, .. } = &mut self.claims.all[reader] else { return Ok(()) };
        grounds.push(reason);
        if matches!(need, Need::Count(_)) || grounds.len() <= EAGER_REASONS || grounds.len().is_power_of_two() {
            return self.attempt(reader);
        }
        self.put_off.insert((reasons.len(), reader));
        Ok(())
    }
}
