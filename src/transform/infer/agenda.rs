//! What each rule has yet to do, and whose turn it is.

use crate::sparql::rules::RuleSet;
use crate::sparql::{TermId, Triple};
use std::collections::BTreeMap;

/// Its lists may have repeats, and nodes that are not focus nodes.
#[derive(Default)]
pub(super) struct Work {
    /// Whether to run at every focus node.
    pub(super) is_everywhere: bool,
    pub(super) nodes: Vec<TermId>,
    pub(super) seeds: Vec<Seed>,
}

/// Asks for just the solutions in which one triple pattern of a query matches a new triple.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Seed {
    /// `None` for every focus node.
    pub(super) focus: Option<TermId>,
    pub(super) atom: usize,
    pub(super) triple: Triple,
}

pub(super) struct Agenda<'a> {
    set: &'a RuleSet,
    /// The rules of each holder.
    held: Vec<Vec<usize>>,
    due: BTreeMap<usize, Work>,
    /// The first rule of the order after the one that ran last.
    turn: usize,
}

impl<'a> Agenda<'a> {
    /// Every rule is due everywhere.
    pub(super) fn new(set: &'a RuleSet) -> Self {
        let mut held = vec![Vec::new(); set.holders.len()];
        set.rules.iter().enumerate().for_each(|(index, rule)| held[rule.holder].push(index));
        let due = (0..set.rules.len()).map(|rule| (rule, Work { is_everywhere: true, ..Work::default() }));
        Self { set, held, due: due.collect(), turn: 0 }
    }

    pub(super) fn work(&mut self, rule: usize) -> &mut Work {
        self.due.entry(rule).or_default()
    }

    pub(super) fn add_focus(&mut self, holder: usize, node: TermId) {
        self.held[holder].iter().for_each(|&rule| self.due.entry(rule).or_default().nodes.push(node));
    }

    /// Takes the work of the next order that has any.
    pub(super) fn next_round(&mut self) -> Option<Vec<(usize, Work)>> {
        let (&first, _) = self.due.range(self.turn..).next().or_else(|| self.due.first_key_value())?;
        self.turn = self.set.rules.partition_point(|rule| rule.order <= self.set.rules[first].order);
        let rules = Vec::from_iter(self.due.range(first..self.turn).map(|(&rule, _)| rule));
        Some(rules.iter().filter_map(|rule| self.due.remove_entry(rule)).collect())
    }
}
