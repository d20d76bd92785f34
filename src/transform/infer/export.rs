//! A graph of its own for the data and what was derived from it.

use crate::graph::{Graph, GraphBuilder, IdTriple, NodeId, PredicateId};
use crate::sparql::{Overlay, TermId};
use foldhash::HashMap;

#[derive(Debug)]
pub(crate) struct Derivation {
    /// `None` if nothing was derived. Derived triples are in no named graph.
    pub(crate) graph: Option<Graph>,
    /// In the ids of that graph.
    pub(crate) derived: Vec<IdTriple>,
}

impl Derivation {
    /// The nodes and predicates of the data keep their ids.
    pub(super) fn new(graph: &Graph, overlay: &Overlay) -> Self {
        if overlay.triples.is_empty() {
            return Self { graph: None, derived: Vec::new() };
        }
        let (data, mut builder) = (overlay.over(graph), GraphBuilder::default());
        (0..graph.node_count()).for_each(|node| _ = builder.nodes.intern(graph.text(NodeId::new(node))));
        graph.predicates().for_each(|predicate| _ = builder.predicates.intern(graph.predicate_iri(predicate).as_str()));
        let mut predicates = HashMap::default();
        let derived = Vec::from_iter(overlay.triples.iter().map(|&[subject, predicate, object]| {
            let [subject, object] = [subject, object].map(|term: TermId| {
                NodeId(if term.index() < graph.node_count() { term.0 } else { builder.nodes.intern(data.text(term)) })
            });
            let predicate = *predicates.entry(predicate).or_insert_with(|| {
                let text = data.text(predicate);
                PredicateId(builder.predicates.intern(&text[1..text.len() - 1]))
            });
            (subject, predicate, object)
        }));
        builder.triples = graph.triples().chain(derived.iter().copied()).collect();
        let mut extended = builder.build();
        extended.named.names.intern_all(&graph.named.names, graph.named.names.len());
        extended.named.quads.clone_from(&graph.named.quads);
        extended.named.are_discarded = graph.named.are_discarded;
        Self { graph: Some(extended), derived }
    }
}
