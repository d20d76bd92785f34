//! A match as a circuit over the edges' conditions alone, exact in both directions.
//!
//! It is dynamic programming, laid out as a decision diagram. Edge by edge, it keeps for every bag that the edges so far can make the condition under which
//! they can. Matching is monotone, so it does no harm to take an edge for less than it fits.

use super::bag::{Fits, OpenBag, fitting};
use super::{Matcher, TermId};
use crate::engine::circuit::{Circuit, Signal};
use crate::support::control::Cancel;
use crate::support::error::Result;
use foldhash::HashMap;
use std::collections::BTreeMap;

/// With restrictions an edge needs several slots at once, so all subsets of its conditions are tried.
const MAX_JOINT_CONDITIONS: usize = 12;
/// Each bag must be matched in the end, which counts as one step for so many terms of the pattern.
const TERMS_PER_STEP: usize = 10;

impl Matcher<'_> {
    /// The exact circuit, unless it takes more than `budget` steps.
    pub(crate) fn expand(
        &self,
        circuit: &mut Circuit,
        bag: &OpenBag,
        budget: usize,
        cancel: &Cancel,
    ) -> Result<Option<Signal>> {
        // A bag is kept as the sorted numbers of its open edges' types, since the known edges can be many.
        let (mut reachable, mut types) = (BTreeMap::from([(Vec::new(), Signal::TRUE)]), Vec::new());
        let (mut numbers, mut steps) = (HashMap::default(), 0);
        for fits in &bag.open {
            cancel.check()?;
            let Some(readings) = self.readings(circuit, fits) else { return Ok(None) };
            steps += reachable.len() * readings.len();
            if steps > budget || reachable.len() * self.pattern.terms.len() / TERMS_PER_STEP > budget {
                return Ok(None);
            }
            let mut ways: BTreeMap<Vec<usize>, Vec<Signal>> = BTreeMap::new();
            for (slots, condition) in readings {
                let number = *numbers.entry(slots).or_insert_with_key(|slots| {
                    types.push(slots.clone());
                    types.len() - 1
                });
                for (before, &reached) in &reachable {
                    let mut after = before.clone();
                    after.insert(before.partition_point(|&other| other < number), number);
                    ways.entry(after).or_default().push(circuit.and([reached, condition]));
                }
            }
            let merged = ways.into_iter().map(|(bag, ways)| (bag, circuit.or(ways)));
            reachable = merged.filter(|&(_, reached)| reached != Signal::FALSE).collect();
        }
        let mut matching = Vec::new();
        for (numbers, reached) in reachable {
            let mut whole = bag.known.clone();
            numbers.into_iter().for_each(|number| whole.insert(&types[number]));
            if self.matches(&whole, cancel)? {
                matching.push(reached);
            }
        }
        Ok(Some(circuit.or(matching)))
    }

    /// The types that an edge can be taken for, each with its condition.
    fn readings(&self, circuit: &mut Circuit, fits: &Fits) -> Option<Vec<(Vec<TermId>, Signal)>> {
        let mut conditions: Vec<Signal> = fits.iter().map(|&(_, condition)| condition).collect();
        conditions.sort_unstable();
        conditions.dedup();
        if self.pattern.root().is_some() {
            return Some(conditions.iter().map(|&one| (fitting(fits, |condition| condition == one), one)).collect());
        }
        conditions.retain(|&condition| condition != Signal::TRUE);
        let subsets = (conditions.len() <= MAX_JOINT_CONDITIONS).then(|| 0..1_usize << conditions.len())?;
        let reading = |subset: usize| {
            let held: Vec<Signal> =
                (0..conditions.len()).filter(|at| subset >> at & 1 == 1).map(|at| conditions[at]).collect();
            (fitting(fits, |condition| condition == Signal::TRUE || held.contains(&condition)), circuit.and(held))
        };
        Some(subsets.map(reading).collect())
    }
}
