//! A schema and a graph together, which fix the domain.

use super::{NameId, Schema, Selector};
use crate::control::Cancel;
use crate::error::Result;
use crate::graph::{Domain, Graph, NodeId};

/// A shape name at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Pair {
    pub(crate) name: NameId,
    pub(crate) node: NodeId,
}

#[derive(Debug)]
pub(crate) struct Instance<'a> {
    pub(crate) schema: &'a Schema,
    pub(crate) domain: Domain<'a>,
    /// What the targets with a [`Selector::Query`] ask for.
    pub(crate) queried: Vec<Pair>,
}

impl<'a> Instance<'a> {
    pub(crate) fn new(schema: &'a Schema, graph: &'a Graph, cancel: &Cancel) -> Result<Self> {
        let mut domain = Domain::new(graph);
        for constant in schema.constants() {
            domain.insert(constant.as_ref());
        }
        let mut queried = Vec::new();
        for target in &schema.targets {
            if let Selector::Query(query) = &target.selector {
                let terms = query.select(graph, cancel)?;
                queried.extend(terms.iter().map(|term| Pair { name: target.name, node: domain.insert(term.as_ref()) }));
            }
        }
        Ok(Self { schema, domain, queried })
    }

    /// Every name at every node.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = Pair> + Clone + '_ {
        self.schema.names().flat_map(|name| self.domain.nodes().map(move |node| Pair { name, node }))
    }

    /// Puts pairs in the order of all output: by the text of the name, then of the node.
    pub(crate) fn sort(&self, pairs: &mut [Pair]) {
        let mut names: Vec<NameId> = self.schema.names().collect();
        names.sort_by_cached_key(|&name| self.schema[name].name.to_string());
        let mut rank = vec![0; names.len()];
        for (place, name) in names.iter().enumerate() {
            rank[name.index()] = place;
        }
        pairs.sort_by_cached_key(|pair| (rank[pair.name.index()], self.domain.text(pair.node)));
    }
}
