//! Predicates as terms, for queries, whose variables range over nodes and predicates alike.

use super::{Graph, Interner, NodeId, PredicateId};
use foldhash::HashMap;

#[derive(Debug, Default)]
pub(crate) struct PredicateTerms {
    /// The predicates that are not also nodes, in N-Triples syntax. They are numbered after the nodes.
    pub(crate) others: Interner,
    terms: Vec<NodeId>,
    predicates: HashMap<NodeId, PredicateId>,
}

impl PredicateTerms {
    pub(super) fn new(graph: &Graph) -> Self {
        let mut table = Self::default();
        for predicate in graph.predicates() {
            let text = ["<", graph.predicate_iri(predicate).as_str(), ">"].concat();
            let term = graph
                .node_by_text(&text)
                .unwrap_or_else(|| NodeId(graph.node_count() as u32 + table.others.intern(&text)));
            table.terms.push(term);
            table.predicates.insert(term, predicate);
        }
        table
    }

    #[inline]
    pub(crate) fn term(&self, predicate: PredicateId) -> NodeId {
        self.terms[predicate.index()]
    }

    #[inline]
    pub(crate) fn predicate(&self, term: NodeId) -> Option<PredicateId> {
        self.predicates.get(&term).copied()
    }
}
