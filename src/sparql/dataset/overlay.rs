//! Triples and terms that are added to a graph, which itself never changes.

use super::triple_set::{TermId, Triple, TripleSet};
use crate::graph::{Interner, Memo};
use foldhash::HashMap;

/// What has been derived from one graph. It holds no triple and no term of that graph.
#[derive(Debug, Default)]
pub(crate) struct Overlay {
    pub(super) terms: Interner,
    pub(super) set: TripleSet,
    /// The number of triples by predicate.
    pub(super) counts: HashMap<TermId, usize>,
    /// In the order in which they were added.
    pub(crate) triples: Vec<Triple>,
    /// Plans are made anew after each change.
    pub(super) memo: Memo,
}

impl Overlay {
    /// `None` if nothing here has the predicate, which spares most patterns a search.
    #[inline]
    pub(super) fn with_predicate(&self, predicate: TermId) -> Option<&TripleSet> {
        (!predicate.is_some() || self.counts.contains_key(&predicate)).then_some(&self.set)
    }
}
