//! The limits that stop rules that never end.
//!
//! A fixed set of terms has only finitely many triples, so rules go on for ever only if one of them keeps making
//! new terms. Only such rounds are counted, and a rule's first one is free.

use crate::graph::Graph;
use crate::sparql::rules::RuleSet;
use crate::support::error::{Error, Result};

/// In how many rounds a rule may make new terms, besides one for each triple of the data.
const ROUNDS: usize = 10_000;
/// How many triples it may produce in those, repeats included, besides some for each triple of the data.
const TRIPLES: usize = 1_000_000;
const TRIPLES_PER_TRIPLE: usize = 20;
/// So many bytes of new terms count as one more triple.
const BYTES_PER_TRIPLE: usize = 100;

pub(super) struct Budgets(Vec<Budget>);

#[derive(Clone, Default)]
pub(super) struct Budget {
    max_rounds: usize,
    max_triples: usize,
    rounds: usize,
    triples: usize,
    /// Of the current round.
    produced: usize,
    has_new_terms: bool,
}

impl Budgets {
    pub(super) fn new(set: &RuleSet, graph: &Graph) -> Self {
        let size = graph.triple_count();
        let (max_rounds, max_triples) = (ROUNDS + size, TRIPLES + TRIPLES_PER_TRIPLE * size);
        Self(vec![Budget { max_rounds, max_triples, ..Budget::default() }; set.rules.len()])
    }

    /// The budget of a rule that begins a round.
    pub(super) fn of(&mut self, rule: usize) -> &mut Budget {
        let budget = &mut self.0[rule];
        budget.triples += budget.charge();
        budget.rounds += usize::from(budget.has_new_terms);
        (budget.produced, budget.has_new_terms) = (0, false);
        budget
    }
}

impl Budget {
    /// What the current round costs so far.
    fn charge(&self) -> usize {
        if self.has_new_terms && self.rounds > 0 { self.produced } else { 0 }
    }

    /// Counts a triple whose new terms have this many bytes, and says whether that is still allowed.
    pub(super) fn allows(&mut self, new_bytes: usize) -> bool {
        self.produced += 1 + new_bytes / BYTES_PER_TRIPLE;
        self.has_new_terms |= new_bytes > 0;
        self.triples + self.charge() <= self.max_triples
    }

    pub(super) fn check(&self) -> Result<()> {
        let excess = if self.has_new_terms && self.rounds >= self.max_rounds {
            format!("and has passed the limit of {} rounds", self.max_rounds)
        } else if self.triples + self.charge() > self.max_triples {
            format!("and has passed the limit of {} triples", self.max_triples)
        } else {
            return Ok(());
        };
        Err(Error::limit(format!("it does not seem to end: it keeps making new terms, {excess}"))
            .help("give it an sh:condition or a FILTER that stops it"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_later_rounds_with_new_terms_count() {
        let mut budgets = Budgets(vec![Budget { max_rounds: 9, max_triples: 10, ..Budget::default() }]);
        let mut round = |triples: usize, new_bytes: usize| {
            let budget = budgets.of(0);
            ((0..triples).all(|_| budget.allows(new_bytes)), budget.check().is_ok())
        };
        assert_eq!([round(50, 1), round(50, 0), round(6, 1), round(1, 3 * BYTES_PER_TRIPLE)], [(true, true); 4]);
        assert_eq!(round(1, 1), (false, false));
    }
}
