//! Triples in three orders, so that the matches of every pattern are one range.

use crate::graph::{NodeId, id_type};
use std::collections::BTreeSet;
use std::ops::ControlFlow;

id_type!(
    /// Any term that a query meets. Equal terms have equal ids, and the nodes of the graph keep theirs.
    TermId
);

impl TermId {
    /// No term: an unbound variable, or an open place of a pattern.
    pub(in crate::sparql) const NONE: Self = Self(u32::MAX);

    #[inline]
    pub(in crate::sparql) fn is_some(self) -> bool {
        self != Self::NONE
    }

    #[inline]
    pub(in crate::sparql) fn get(self) -> Option<Self> {
        self.is_some().then_some(self)
    }
}

impl From<NodeId> for TermId {
    #[inline]
    fn from(node: NodeId) -> Self {
        Self(node.0)
    }
}

pub(crate) type Triple = [TermId; 3];
pub(in crate::sparql) type Flow = ControlFlow<()>;

#[derive(Debug, Default)]
pub(in crate::sparql) struct TripleSet {
    /// Each holds the triples rotated left by its place.
    orders: [BTreeSet<Triple>; 3],
}

fn rotated(triple: Triple, turns: usize) -> Triple {
    std::array::from_fn(|place| triple[(place + turns) % 3])
}

impl TripleSet {
    pub(super) fn new(triples: &[Triple]) -> Self {
        Self { orders: std::array::from_fn(|turns| triples.iter().map(|&triple| rotated(triple, turns)).collect()) }
    }

    /// Whether the triple is new.
    pub(super) fn insert(&mut self, triple: Triple) -> bool {
        self.orders.iter_mut().enumerate().all(|(turns, order)| order.insert(rotated(triple, turns)))
    }

    /// Whether the term is a subject or an object.
    pub(in crate::sparql) fn has_node(&self, term: TermId) -> bool {
        let open = TermId::NONE;
        self.matches([term, open, open]).next().is_some() || self.matches([open, open, term]).next().is_some()
    }

    pub(in crate::sparql) fn matches(&self, pattern: Triple) -> impl Iterator<Item = Triple> + '_ {
        // One rotation has all the given places first.
        let turns = (0..3).find(|&turns| rotated(pattern, turns).is_sorted_by_key(|term| !term.is_some())).unwrap_or(0);
        let last = rotated(pattern, turns);
        let first = last.map(|term| term.get().unwrap_or(TermId(0)));
        self.orders[turns].range(first..=last).map(move |&triple| rotated(triple, 3 - turns))
    }
}
