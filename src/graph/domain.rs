//! The nodes that shapes are assigned to: those of a graph, then the constants that it lacks.

use super::{Graph, Interner, Memo, NodeId, TermView, term_text};
use oxrdf::TermRef;

#[derive(Debug)]
pub(crate) struct Domain<'g> {
    pub(crate) graph: &'g Graph,
    /// Numbered after the graph's nodes.
    outsiders: Interner,
    /// The plans of queries, and what they have found.
    pub(crate) memo: Memo,
}

impl<'g> Domain<'g> {
    pub(crate) fn new(graph: &'g Graph) -> Self {
        Self { graph, outsiders: Interner::default(), memo: Memo::default() }
    }

    pub(crate) fn insert(&mut self, term: TermRef<'_>) -> NodeId {
        let known = self.graph.node(term);
        known.unwrap_or_else(|| NodeId(self.graph.node_count() as u32 + self.outsiders.intern(&term_text(term))))
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.graph.node_count() + self.outsiders.len()
    }

    pub(crate) fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + Clone + use<> {
        (0..self.len()).map(NodeId::new)
    }

    pub(crate) fn node(&self, term: TermRef<'_>) -> Option<NodeId> {
        self.node_by_text(&term_text(term))
    }

    /// The node with this canonical N-Triples text.
    pub(crate) fn node_by_text(&self, text: &str) -> Option<NodeId> {
        let outside = || self.outsiders.find(text).map(|id| id + self.graph.node_count() as u32);
        self.graph.nodes.find(text).or_else(outside).map(NodeId)
    }

    /// The node in N-Triples syntax.
    #[inline(always)]
    pub(crate) fn text(&self, node: NodeId) -> &str {
        match node.index().checked_sub(self.graph.node_count()) {
            None => self.graph.text(node),
            Some(outsider) => self.outsiders.get(outsider as u32),
        }
    }

    #[inline]
    pub(crate) fn view(&self, node: NodeId) -> TermView<'_> {
        TermView::of(self.text(node))
    }
}
