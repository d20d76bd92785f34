//! Whether a bag of edges matches a triple expression.
//!
//! Every method works on counts of edge types, so for a fixed expression the time is polynomial
//! in the graph. The cheapest exact one is used: intervals where each edge fits one slot, max-flow for a
//! group of buckets, trying every division where there are few, and SAT for the rest.

mod bag;
mod derivation;
mod expansion;
mod flow;
pub(crate) mod hall;
mod interval;
mod lemma;
mod neighbourhood;
mod pattern;
mod skolem;
mod template;
#[cfg(test)]
mod tests;

pub(crate) use bag::{Bag, Fits, OpenBag, fitting};
pub(crate) use derivation::Derivation;
pub(crate) use lemma::Learner;
pub(crate) use neighbourhood::Neighbourhood;
pub(crate) use pattern::{Bucket, Class, Pattern, TermId};

use crate::engine::circuit::{Circuit, Clauses, Signal};
use crate::sat::{Backend, Request, Solver};
use crate::support::control::Cancel;
use crate::support::error::Result;
use foldhash::HashMap;
use interval::Interval;
use std::sync::{Mutex, PoisonError};

/// How many partial divisions are tried before the SAT solver is asked.
const MAX_DIVISIONS: usize = 200;
/// Each takes a pass over the pattern, so a large pattern gets only as many as visit this many terms.
const MAX_DIVISION_WORK: usize = 50_000;
const MAX_REMEMBERED: usize = 50_000;

#[derive(Debug)]
pub(crate) struct Matcher<'s> {
    pub(crate) pattern: Pattern<'s>,
    buckets: Option<Vec<Bucket>>,
    /// Most nodes of a graph have one of a few bags.
    remembered: Mutex<HashMap<Bag, bool>>,
}

impl<'s> Matcher<'s> {
    pub(crate) fn new(pattern: Pattern<'s>) -> Self {
        Self { buckets: pattern.flat(), pattern, remembered: Mutex::default() }
    }

    pub(crate) fn matches(&self, bag: &Bag, cancel: &Cancel) -> Result<bool> {
        if bag.types().any(|(slots, _)| slots.is_empty()) {
            return Ok(false);
        }
        if let Some(&known) = self.remembered.lock().unwrap_or_else(PoisonError::into_inner).get(bag) {
            return Ok(known);
        }
        let ambiguous = bag.types().any(|(slots, _)| slots.len() > 1);
        let quick = match &self.buckets {
            Some(buckets) if ambiguous => Some(flow::fits(buckets, bag)),
            _ => self.divide(bag, (MAX_DIVISION_WORK / self.pattern.terms.len().max(1)).clamp(1, MAX_DIVISIONS)),
        };
        let matches = match quick {
            Some(matches) => matches,
            None => self.derive(bag, cancel)?.is_some(),
        };
        let mut remembered = self.remembered.lock().unwrap_or_else(PoisonError::into_inner);
        if remembered.len() >= MAX_REMEMBERED {
            remembered.clear();
        }
        remembered.insert(bag.clone(), matches);
        Ok(matches)
    }

    /// Backtracking: places the ambiguous edges one by one, depth first. Intervals prune, and are exact once all are placed.
    fn divide(&self, bag: &Bag, budget: usize) -> Option<bool> {
        let root = self.pattern.root()?;
        let mut counts: Vec<Interval> = vec![(0, 0); self.pattern.terms.len()];
        let mut ambiguous = Vec::new();
        for (slots, count) in bag.types() {
            slots.iter().for_each(|slot| counts[slot.index()].1 += count);
            match slots {
                [only] => counts[only.index()].0 += count,
                _ => ambiguous.extend(std::iter::repeat_n(slots, count.min(budget as u64) as usize)),
            }
        }
        let mut pending = vec![(counts, 0, 0)];
        for _ in 0..budget {
            let Some((counts, placed, first)) = pending.pop() else { return Some(false) };
            if !interval::admits(&self.pattern, root, counts.clone()) {
                continue;
            }
            let Some(&slots) = ambiguous.get(placed) else { return Some(true) };
            if pending.len() + slots.len() > budget {
                return None;
            }
            for (choice, chosen) in slots.iter().enumerate().skip(first) {
                let mut counts = counts.clone();
                slots.iter().for_each(|slot| counts[slot.index()].1 -= u64::from(slot != chosen));
                counts[chosen.index()].0 += 1;
                // Edges of one type are interchangeable, so they take slots in rising order.
                let alike = ambiguous.get(placed + 1) == Some(&slots);
                pending.push((counts, placed + 1, if alike { choice } else { 0 }));
            }
        }
        None
    }

    /// How often each term is used in some match.
    fn derive(&self, bag: &Bag, cancel: &Cancel) -> Result<Option<Vec<u64>>> {
        let (mut circuit, mut clauses) = (Circuit::default(), Clauses::new(true, true));
        let derivation =
            Derivation::new(&mut circuit, &self.pattern, &OpenBag { known: bag.clone(), open: Vec::new() });
        clauses.assert(&mut circuit, derivation.valid);
        let model = Solver::new(&Backend::Auto, 0, cancel)?.solve(&clauses.cnf, &Request::default())?.into_model();
        Ok(model.map(|model| {
            let values = circuit.evaluate(|variable| clauses.reads(&model, variable));
            let holds = |bit: Signal| values[bit.gate().index()] != bit.is_negated();
            derivation.uses.iter().map(|number| number.value(holds)).collect()
        }))
    }
}
