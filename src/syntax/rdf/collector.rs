//! Gathers the triples of several files. A blank node whose label cannot be fixed yet has a
//! provisional id, counted down from the top, until all labels that are kept as written are known.

use super::Document;
use super::blank_graphs::{BlankGraph, BlankGraphs};
use crate::graph::{Graph, GraphBuilder, IdTriple, Interner, NodeId, PredicateId};
use crate::schema::Prefixes;
use crate::support::error::{Error, Result, Warning};
use foldhash::HashMap;
use std::ops::Range;

const MAX_SIZE: usize = 2_000_000_000;

#[derive(Debug, Default)]
pub(crate) struct Collector {
    pub(super) builder: GraphBuilder,
    prefixes: Prefixes,
    pub(super) warnings: Vec<Warning>,
    /// Whether the labels of the current file are kept whatever else is read.
    keeps_labels: bool,
    /// What every provisional node's label starts with.
    prefix: &'static str,
    /// What anonymous nodes are called, before their number.
    stem: &'static str,
    /// The label that each provisional node was written with.
    provisional: Vec<Option<Box<str>>>,
    /// The provisional nodes of the current file.
    scope: HashMap<Box<str>, NodeId>,
    pub(super) blank_graphs: BlankGraphs,
}

fn provisional_id(index: usize) -> NodeId {
    NodeId(u32::MAX - index as u32)
}

impl Collector {
    pub(crate) fn for_data() -> Self {
        Self { keeps_labels: true, stem: "b", ..Self::default() }
    }

    /// For a shapes graph, whose labels all give way to those of the data. If the data is not known
    /// yet, they get a prefix that data does not use.
    pub(crate) fn for_shapes(detached: bool) -> Self {
        Self { prefix: if detached { "shapes-" } else { "" }, stem: "s", ..Self::default() }
    }

    pub(crate) fn triple_count(&self) -> usize {
        self.builder.triples.len()
    }

    /// Some of the triples. Their ids are final once the collector has settled.
    pub(crate) fn triples(&self, span: Range<usize>) -> &[IdTriple] {
        &self.builder.triples[span]
    }

    /// The node for a term of the current file, given in canonical N-Triples syntax.
    #[inline]
    pub(super) fn node(&mut self, text: &str) -> NodeId {
        if self.keeps_labels || !text.starts_with('_') {
            return NodeId(self.builder.nodes.intern(text));
        }
        self.scope.get(text).copied().unwrap_or_else(|| {
            let node = self.add_provisional(Some(text.into()));
            self.scope.insert(text.into(), node);
            node
        })
    }

    /// [`Self::node`] for each of the first `count` terms.
    pub(super) fn nodes(&mut self, terms: &Interner, count: usize) -> Vec<NodeId> {
        if self.keeps_labels {
            self.builder.nodes.intern_all(terms, count).into_iter().map(NodeId).collect()
        } else {
            (0..count as u32).map(|id| self.node(terms.get(id))).collect()
        }
    }

    pub(super) fn anonymous(&mut self) -> NodeId {
        self.add_provisional(None)
    }

    fn add_provisional(&mut self, label: Option<Box<str>>) -> NodeId {
        self.provisional.push(label);
        provisional_id(self.provisional.len() - 1)
    }

    /// The triples that follow are in the graph with this name, in canonical N-Triples syntax, or in the default graph.
    pub(super) fn enter_graph(&mut self, name: Option<&str>) {
        match name {
            Some(label) if label.starts_with('_') && !self.keeps_labels => {
                let graph = self.blank_graphs.labelled(label);
                self.enter_blank_graph(graph);
            }
            _ => {
                name.into_iter().filter(|name| name.starts_with('_')).for_each(|label| self.blank_graphs.keep(label));
                self.builder.enter_graph(name);
            }
        }
    }

    pub(super) fn enter_blank_graph(&mut self, graph: BlankGraph) {
        self.builder.enter_graph(Some(&graph.stand_in()));
    }

    pub(super) fn predicate(&mut self, iri: &str) -> PredicateId {
        PredicateId(self.builder.predicates.intern(iri))
    }

    /// Fails if that many more triples, each with two new nodes, could exhaust the ids.
    pub(super) fn make_room(&self, triples: usize) -> Result<()> {
        let nodes = self.builder.nodes.len() + self.provisional.len() + 2 * triples;
        if nodes.max(self.triple_count() + triples) > MAX_SIZE {
            return Err(Error::refused("the graph is past the limit of two billion triples or nodes"));
        }
        Ok(())
    }

    /// Notes the prefixes that are still free.
    pub(super) fn declare<'a>(&mut self, prefixes: impl Iterator<Item = (&'a str, &'a str)>) {
        for (prefix, namespace) in prefixes {
            if self.prefixes.namespace(prefix).is_none() {
                self.prefixes.insert(prefix, namespace);
            }
        }
    }

    pub(super) fn end_file(&mut self) {
        self.builder.enter_graph(None);
        self.blank_graphs.end_file(&self.scope);
        self.keeps_labels = false;
        self.scope = HashMap::default();
    }

    /// Takes over some triples of another collector, which has settled, with the very same blank nodes.
    pub(crate) fn share(&mut self, other: &Self, triples: Range<usize>) {
        self.prefixes.merge(&other.prefixes);
        for &(subject, predicate, object) in &other.builder.triples[triples] {
            let mut node = |node: NodeId| NodeId(self.builder.nodes.intern(other.builder.nodes.get(node.0)));
            let (subject, object) = (node(subject), node(object));
            let triple: IdTriple = (subject, self.predicate(other.builder.predicates.get(predicate.0)), object);
            self.builder.triples.push(triple);
        }
    }

    /// Gives every provisional node a label that is used neither here nor in `apart_from`.
    pub(crate) fn settle(&mut self, apart_from: Option<&Graph>) {
        if self.provisional.is_empty() {
            return;
        }
        let (nodes, prefix, stem) = (&mut self.builder.nodes, self.prefix, self.stem);
        let first = nodes.len() as u32;
        let mut anonymous = 0_u64;
        // Where the search for each label that was taken left off, since many files may use the same ones.
        let mut attempts = HashMap::<Box<str>, u64>::default();
        for written in std::mem::take(&mut self.provisional) {
            let mut attempt = written.as_ref().and_then(|written| attempts.get(written)).copied().unwrap_or(0);
            let label = loop {
                attempt += 1;
                anonymous += u64::from(written.is_none());
                let label = match &written {
                    Some(written) if attempt == 1 => format!("_:{prefix}{}", &written[2..]),
                    Some(written) => format!("_:{prefix}{}_{attempt}", &written[2..]),
                    None => format!("_:{prefix}{stem}{anonymous}"),
                };
                if nodes.find(&label).is_none()
                    && !self.blank_graphs.is_kept(&label)
                    && apart_from.is_none_or(|graph| graph.node_by_text(&label).is_none())
                {
                    break label;
                }
            };
            nodes.intern(&label);
            attempts.extend(written.filter(|_| attempt > 1).map(|written| (written, attempt)));
        }
        let ends = self.builder.triples.iter_mut().flat_map(|(subject, _, object)| [subject, object]);
        ends.chain(self.blank_graphs.nodes_mut())
            .filter(|node| node.0 >= first)
            .for_each(|node| node.0 = first + (u32::MAX - node.0));
    }

    pub(crate) fn finish(mut self, apart_from: Option<&Graph>) -> Document {
        self.settle(apart_from);
        let mut graph = self.builder.build();
        self.blank_graphs.name(&mut graph);
        Document { graph, prefixes: self.prefixes, warnings: self.warnings }
    }
}
