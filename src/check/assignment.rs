//! A set of nodes for each shape name. Every set has the size of the domain.

use crate::graph::NodeId;
use crate::schema::{Instance, NameId, Pair};
use fixedbitset::FixedBitSet;

/// Nodes, by index.
pub(crate) type NodeSet = FixedBitSet;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Assignment(Vec<NodeSet>);

impl Assignment {
    /// The assignment in which exactly these pairs hold.
    pub(crate) fn new(instance: &Instance<'_>, pairs: impl IntoIterator<Item = Pair>) -> Self {
        let mut assignment = Self(vec![NodeSet::with_capacity(instance.domain.len()); instance.schema.names().len()]);
        pairs.into_iter().for_each(|pair| assignment.set(pair, true));
        assignment
    }

    pub(crate) fn holds(&self, pair: Pair) -> bool {
        self.nodes(pair.name).contains(pair.node.index())
    }

    pub(crate) fn set(&mut self, pair: Pair, holds: bool) {
        self.nodes_mut(pair.name).set(pair.node.index(), holds);
    }

    pub(crate) fn nodes(&self, name: NameId) -> &NodeSet {
        &self.0[name.index()]
    }

    pub(super) fn nodes_mut(&mut self, name: NameId) -> &mut NodeSet {
        &mut self.0[name.index()]
    }

    /// The pairs that hold, in order of id.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = Pair> + '_ {
        let pair = |name, node| Pair { name: NameId::new(name), node: NodeId::new(node) };
        self.0.iter().enumerate().flat_map(move |(name, nodes)| nodes.ones().map(move |node| pair(name, node)))
    }
}
