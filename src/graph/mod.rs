//! An RDF graph as dense integer ids, with edges indexed in both directions.

mod adjacency;
mod census;
pub(crate) mod components;
mod domain;
mod interner;
mod memo;
mod named;
mod predicate_terms;
mod term;

pub(crate) use adjacency::Edges;
pub(crate) use domain::Domain;
pub(crate) use interner::{Interner, starts_with};
pub(crate) use memo::Memo;
pub(crate) use predicate_terms::PredicateTerms;
pub(crate) use term::{LiteralView, TermView, needs_escape, push_escaped, term_text};

use adjacency::Adjacency;
use census::Census;
use named::{NamedGraphs, Sections};
use oxrdf::{NamedNodeRef, TermRef, TripleRef};
use std::sync::OnceLock;

/// Declares a dense `u32` id.
macro_rules! id_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub(crate) u32);

        impl $name {
            #[inline]
            pub(crate) fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use id_type;

id_type!(
    /// A subject, an object, or a constant of the schema.
    NodeId
);
id_type!(
    /// An IRI in predicate position. Predicates are numbered apart from nodes.
    PredicateId
);

/// Which way an edge is followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub(crate) fn reversed(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }
}

/// Subject, predicate and object.
pub(crate) type IdTriple = (NodeId, PredicateId, NodeId);

/// A set of triples. It never changes once built.
#[derive(Debug)]
pub(crate) struct Graph {
    /// By [`term_text`].
    nodes: Interner,
    /// By IRI, without brackets.
    predicates: Interner,
    outgoing: Adjacency,
    /// Built on first use, since many schemas never follow an edge backward.
    incoming: OnceLock<Adjacency>,
    /// These two are built for the first query.
    census: OnceLock<Census>,
    predicate_terms: OnceLock<PredicateTerms>,
    pub(crate) named: NamedGraphs,
}

impl Graph {
    pub(crate) fn from_triples<'a>(triples: impl IntoIterator<Item = impl Into<TripleRef<'a>>>) -> Self {
        let mut builder = GraphBuilder::default();
        triples.into_iter().for_each(|triple| builder.insert(triple.into()));
        builder.build()
    }

    #[inline]
    pub(crate) fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn triple_count(&self) -> usize {
        self.outgoing.len()
    }

    pub(crate) fn node(&self, term: TermRef<'_>) -> Option<NodeId> {
        self.node_by_text(&term_text(term))
    }

    /// The node with this canonical N-Triples text.
    pub(crate) fn node_by_text(&self, text: &str) -> Option<NodeId> {
        self.nodes.find(text).map(NodeId)
    }

    /// The node in N-Triples syntax.
    #[inline(always)]
    pub(crate) fn text(&self, node: NodeId) -> &str {
        self.nodes.get(node.0)
    }

    pub(crate) fn view(&self, node: NodeId) -> TermView<'_> {
        TermView::of(self.text(node))
    }

    pub(crate) fn predicate(&self, iri: &str) -> Option<PredicateId> {
        self.predicates.find(iri).map(PredicateId)
    }

    pub(crate) fn predicate_iri(&self, predicate: PredicateId) -> NamedNodeRef<'_> {
        NamedNodeRef::new_unchecked(self.predicates.get(predicate.0))
    }

    pub(crate) fn predicates(&self) -> impl Iterator<Item = PredicateId> + use<> {
        (0..self.predicates.len()).map(PredicateId::new)
    }

    /// The edges at a node, sorted by predicate and then far end. A constant outside the graph has none.
    #[inline(always)]
    pub(crate) fn edges(&self, node: NodeId, direction: Direction) -> Edges<'_> {
        let adjacency = match direction {
            Direction::Forward => &self.outgoing,
            Direction::Backward => self.incoming.get_or_init(|| self.outgoing.reversed()),
        };
        adjacency.edges(node)
    }

    /// The far ends of one predicate's edges at a node, sorted and distinct.
    #[inline(always)]
    pub(crate) fn ends(&self, node: NodeId, predicate: PredicateId, direction: Direction) -> &[NodeId] {
        self.edges(node, direction).ends_of(predicate)
    }

    pub(crate) fn census(&self) -> &Census {
        self.census.get_or_init(|| Census::new(&self.outgoing, self.node_count(), self.predicates.len()))
    }

    #[inline]
    pub(crate) fn predicate_terms(&self) -> &PredicateTerms {
        self.predicate_terms.get_or_init(|| PredicateTerms::new(self))
    }

    /// Every triple, sorted by id.
    pub(crate) fn triples(&self) -> impl Iterator<Item = IdTriple> + Clone + '_ {
        self.outgoing.triples()
    }
}

/// Collects triples. Repeated triples count once.
#[derive(Debug, Default)]
pub(crate) struct GraphBuilder {
    pub(crate) nodes: Interner,
    pub(crate) predicates: Interner,
    pub(crate) triples: Vec<IdTriple>,
    pub(crate) sections: Sections,
}

impl GraphBuilder {
    pub(crate) fn insert(&mut self, triple: TripleRef<'_>) {
        let subject = NodeId(self.nodes.intern(&term_text(triple.subject.into())));
        let predicate = PredicateId(self.predicates.intern(triple.predicate.as_str()));
        let object = NodeId(self.nodes.intern(&term_text(triple.object)));
        self.triples.push((subject, predicate, object));
    }

    /// The triples that follow belong to the graph with this name in N-Triples syntax, or to the default graph.
    pub(crate) fn enter_graph(&mut self, name: Option<&str>) {
        self.sections.start(self.triples.len(), name);
    }

    pub(crate) fn build(self) -> Graph {
        Graph {
            outgoing: Adjacency::new(self.nodes.len(), self.triples.iter().copied()),
            incoming: OnceLock::new(),
            census: OnceLock::new(),
            predicate_terms: OnceLock::new(),
            named: self.sections.divide(&self.triples),
            nodes: self.nodes,
            predicates: self.predicates,
        }
    }
}
