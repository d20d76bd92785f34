//! A match as a circuit over the edges' conditions alone, exact in both directions.
//!
//! Edge by edge, it keeps for every bag that the edges so far can make the condition under which
//! they can. Matching is monotone, so it does no harm to take an edge for less than it fits.

use super::bag::{Bag, Fits, OpenBag, fitting};
use super::{Matcher, TermId};
use crate::engine::circuit::{Circuit, Signal};
use crate::support::control::Cancel;
use crate::support::error::Result;
use std::collections::BTreeMap;

/// With restrictions an edge needs several slots at once, so all subsets of its conditions are tried.
const MAX_JOINT_CONDITIONS: usize = 12;

impl Matcher<'_> {
    /// The exact circuit, unless it takes more than `budget` steps.
    pub(crate) fn expand(
        &self,
        circuit: &mut Circuit,
        bag: &OpenBag,
        budget: usize,
        cancel: &Cancel,
    ) -> Result<Option<Signal>> {
        let mut reachable = BTreeMap::from([(bag.known.clone(), Signal::TRUE)]);
        let mut steps = 0;
        for fits in &bag.open {
            cancel.check()?;
            let Some(readings) = self.readings(circuit, fits) else { return Ok(None) };
            steps += reachable.len() * readings.len();
            if steps > budget {
                return Ok(None);
            }
            let mut ways: BTreeMap<Bag, Vec<Signal>> = BTreeMap::new();
            for (before, &reached) in &reachable {
                for (slots, condition) in &readings {
                    let mut after = before.clone();
                    after.insert(slots);
                    ways.entry(after).or_default().push(circuit.and([reached, *condition]));
                }
            }
            let merged = ways.into_iter().map(|(bag, ways)| (bag, circuit.or(ways)));
            reachable = merged.filter(|&(_, reached)| reached != Signal::FALSE).collect();
        }
        let mut matching = Vec::new();
        for (bag, reached) in reachable {
            if self.matches(&bag, cancel)? {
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
