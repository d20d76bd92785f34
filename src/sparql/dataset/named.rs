//! The named graphs, indexed. This is built only for a query that has GRAPH.

use super::store::Dataset;
use super::triple_set::{TermId, Triple, TripleSet};
use crate::graph::{Graph, Interner};
use foldhash::HashMap;
use std::sync::{Arc, LazyLock};

/// The name of the shapes graph.
pub(crate) const SHAPES_GRAPH: &str = "urn:x-shapesat:shapes-graph";

#[derive(Debug, Default)]
pub(in crate::sparql) struct NamedIndex {
    /// The names and the terms of the shapes graph that the dataset lacks. They are numbered after its terms.
    pub(in crate::sparql) terms: Interner,
    /// Of the input's graphs. The shapes graph is found only by its name.
    pub(in crate::sparql) names: Vec<TermId>,
    pub(in crate::sparql) graphs: HashMap<TermId, TripleSet>,
    /// Each subject and object with each of the input's graphs that has it, sorted.
    holders: Vec<(TermId, TermId)>,
}

impl NamedIndex {
    pub(in crate::sparql) fn of(data: Dataset<'_>, shapes: Option<&Arc<Graph>>) -> Arc<Self> {
        static NO_SHAPES: LazyLock<Arc<u8>> = LazyLock::new(Arc::default);
        let make = || Arc::new(Self::new(data, shapes.map(Arc::as_ref)));
        Arc::clone(match shapes {
            Some(shapes) => data.memo.get(shapes, make),
            None => data.memo.get(&NO_SHAPES, make),
        })
    }

    fn new(data: Dataset<'_>, shapes: Option<&Graph>) -> Self {
        let (mut index, named) = (Self::default(), &data.graph.named);
        let mut intern =
            |text: &str| data.find(text).unwrap_or_else(|| TermId(data.len() as u32 + index.terms.intern(text)));
        index.names = (0..named.names.len() as u32).map(|name| intern(named.names.get(name))).collect();
        let mut lists = vec![Vec::new(); index.names.len()];
        for &(name, (s, p, o)) in &named.quads {
            lists[name as usize].push([s.into(), data.predicate_term(p), o.into()]);
            index.holders.extend([s, o].map(|node| (node.into(), index.names[name as usize])));
        }
        index.holders.sort_unstable();
        index.holders.dedup();
        index.graphs.extend(index.names.iter().copied().zip(lists.into_iter().map(|list| TripleSet::new(&list))));
        if let Some(shapes) = shapes {
            let predicates: Vec<TermId> =
                shapes.predicates().map(|p| intern(&shapes.predicate_iri(p).to_string())).collect();
            let copy = shapes
                .triples()
                .map(|(s, p, o)| [intern(shapes.text(s)), predicates[p.index()], intern(shapes.text(o))]);
            let triples: Vec<Triple> = copy.collect();
            index.graphs.insert(intern(&format!("<{SHAPES_GRAPH}>")), TripleSet::new(&triples));
        }
        index
    }

    /// The names of the input's graphs in which the term is a subject or an object.
    pub(in crate::sparql) fn holding(&self, term: TermId) -> impl Iterator<Item = TermId> + '_ {
        let start = self.holders.partition_point(|&(node, _)| node < term);
        self.holders[start..].iter().take_while(move |&&(node, _)| node == term).map(|&(_, name)| name)
    }
}
