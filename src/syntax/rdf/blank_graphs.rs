//! Graphs that are named by blank nodes whose labels are not fixed yet.
//!
//! Such a graph goes under a stand-in. In the end it takes the label of its node, if the node is in a triple,
//! and otherwise a label of its own, since a name alone makes no node.

use crate::graph::{Graph, Interner, NodeId};
use foldhash::HashMap;

#[derive(Clone, Copy, Debug)]
pub(super) struct BlankGraph(u32);

impl BlankGraph {
    pub(super) fn stand_in(self) -> String {
        self.0.to_string()
    }
}

#[derive(Debug, Default)]
pub(super) struct BlankGraphs {
    /// The node of each graph.
    nodes: Vec<Option<NodeId>>,
    /// The graphs of the current file, by their labels as written.
    labels: HashMap<Box<str>, BlankGraph>,
    /// The labels of graphs that stay as written, which no other node may get.
    kept: Interner,
}

impl BlankGraphs {
    pub(super) fn anonymous(&mut self) -> BlankGraph {
        self.nodes.push(None);
        BlankGraph(self.nodes.len() as u32 - 1)
    }

    pub(super) fn labelled(&mut self, label: &str) -> BlankGraph {
        self.labels.get(label).copied().unwrap_or_else(|| {
            let graph = self.anonymous();
            self.labels.insert(label.into(), graph);
            graph
        })
    }

    pub(super) fn keep(&mut self, label: &str) {
        self.kept.intern(label);
    }

    pub(super) fn is_kept(&self, label: &str) -> bool {
        self.kept.find(label).is_some()
    }

    pub(super) fn identify(&mut self, graph: BlankGraph, node: NodeId) {
        self.nodes[graph.0 as usize] = Some(node);
    }

    /// `scope` has the nodes of the file by their labels as written.
    pub(super) fn end_file(&mut self, scope: &HashMap<Box<str>, NodeId>) {
        for (label, graph) in std::mem::take(&mut self.labels) {
            scope.get(&label).into_iter().for_each(|&node| self.identify(graph, node));
        }
    }

    pub(super) fn nodes_mut(&mut self) -> impl Iterator<Item = &mut NodeId> {
        self.nodes.iter_mut().flatten()
    }

    /// Replaces the stand-ins.
    pub(super) fn name(&self, graph: &mut Graph) {
        if self.nodes.is_empty() {
            return;
        }
        let (given, mut names) = (&graph.named.names, Interner::default());
        let is_free = |label: &String| graph.node_by_text(label).is_none() && given.find(label).is_none();
        let mut fresh = (1..).map(|number: u64| format!("_:g{number}")).filter(is_free);
        for name in (0..given.len() as u32).map(|name| given.get(name)) {
            match name.parse().map(|number: usize| self.nodes[number]) {
                Ok(Some(node)) => names.intern(graph.text(node)),
                Ok(None) => names.intern(&fresh.next().unwrap_or_default()),
                Err(_) => names.intern(name),
            };
        }
        graph.named.names = names;
    }
}
