//! The default graph as a query sees it: a graph, and perhaps an overlay.
//!
//! Terms are numbered in layers: the graph's nodes, its other predicates, and then the terms of the overlay.

use super::overlay::Overlay;
use super::triple_set::{Flow, TermId, Triple};
use crate::graph::{Direction, Domain, Graph, Memo, NodeId, PredicateId, PredicateTerms, TermView, term_text};
use oxrdf::{Term, TermRef};
use std::ops::ControlFlow::Continue;

/// A term that goes into a query or comes out of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binding {
    /// A term of the dataset.
    Known(TermId),
    /// In N-Triples syntax. What a query returns has this form only if the dataset lacks it.
    Text(Box<str>),
}

impl From<TermRef<'_>> for Binding {
    fn from(term: TermRef<'_>) -> Self {
        Self::Text(term_text(term).into())
    }
}

impl Binding {
    pub(crate) fn of(domain: &Domain<'_>, node: NodeId) -> Self {
        if node.index() < domain.graph.node_count() {
            Self::Known(node.into())
        } else {
            Self::Text(domain.text(node).into())
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Dataset<'a> {
    pub(crate) graph: &'a Graph,
    predicates: &'a PredicateTerms,
    overlay: Option<&'a Overlay>,
    /// Keeps the plans of queries for this data.
    pub(in crate::sparql) memo: &'a Memo,
}

impl<'a> Dataset<'a> {
    /// The memo must serve no other graph.
    #[inline]
    pub(crate) fn new(graph: &'a Graph, memo: &'a Memo) -> Self {
        Self { graph, predicates: graph.predicate_terms(), overlay: None, memo }
    }

    /// The number of terms.
    pub(in crate::sparql) fn len(self) -> usize {
        self.graph.node_count() + self.predicates.others.len() + self.overlay.map_or(0, |overlay| overlay.terms.len())
    }

    /// The term in N-Triples syntax.
    #[inline]
    pub(crate) fn text(self, term: TermId) -> &'a str {
        let Some(past_nodes) = term.index().checked_sub(self.graph.node_count()) else {
            return self.graph.text(NodeId(term.0));
        };
        match (past_nodes.checked_sub(self.predicates.others.len()), self.overlay) {
            (Some(past_predicates), Some(overlay)) => overlay.terms.get(past_predicates as u32),
            _ => self.predicates.others.get(past_nodes as u32),
        }
    }

    pub(crate) fn find(self, text: &str) -> Option<TermId> {
        let (nodes, others) = (self.graph.node_count() as u32, &self.predicates.others);
        let derived = || Some(others.len() as u32 + self.overlay?.terms.find(text)?);
        self.graph
            .node_by_text(text)
            .map(TermId::from)
            .or_else(|| Some(TermId(nodes + others.find(text).or_else(derived)?)))
    }

    pub(crate) fn text_of<'b>(self, binding: &'b Binding) -> &'b str
    where
        'a: 'b,
    {
        match binding {
            Binding::Known(term) => self.text(*term),
            Binding::Text(text) => text,
        }
    }

    pub(crate) fn term(self, binding: &Binding) -> Term {
        TermView::of(self.text_of(binding)).to_term()
    }

    pub(in crate::sparql) fn predicate_term(self, predicate: PredicateId) -> TermId {
        self.predicates.term(predicate).into()
    }

    /// The number that the graph gives the term as a predicate.
    #[inline]
    pub(in crate::sparql) fn predicate(self, term: TermId) -> Option<PredicateId> {
        self.predicates.predicate(NodeId(term.0))
    }

    /// How many triples of the overlay have this predicate.
    pub(in crate::sparql) fn derived(self, predicate: TermId) -> usize {
        self.overlay.and_then(|overlay| overlay.counts.get(&predicate).copied()).unwrap_or(0)
    }

    /// Whether the term is a subject or an object.
    pub(in crate::sparql) fn is_node(self, term: TermId) -> bool {
        let has_edges = |direction| !self.graph.edges(NodeId(term.0), direction).ends.is_empty();
        has_edges(Direction::Forward)
            || has_edges(Direction::Backward)
            || self.overlay.is_some_and(|overlay| overlay.set.has_node(term))
    }

    /// Visits the triples that match a pattern. `link` is [`Self::predicate`] of the pattern's predicate.
    #[inline]
    pub(in crate::sparql) fn scan(
        self,
        pattern: Triple,
        link: Option<PredicateId>,
        mut visit: impl FnMut(Triple) -> Flow,
    ) -> Flow {
        match link {
            Some(link) => self.scan_link(pattern, link, &mut visit)?,
            None if pattern[1].is_some() => {}
            None => self.scan_any(pattern, &mut visit)?,
        }
        match self.overlay.and_then(|overlay| overlay.with_predicate(pattern[1])) {
            Some(set) => set.matches(pattern).try_for_each(visit),
            None => Continue(()),
        }
    }

    #[inline]
    fn scan_link(self, [s, p, o]: Triple, link: PredicateId, visit: &mut impl FnMut(Triple) -> Flow) -> Flow {
        let ends = |term: TermId, direction| self.graph.ends(NodeId(term.0), link, direction);
        let mut from = |s: TermId| ends(s, Direction::Forward).iter().try_for_each(|&o| visit([s, p, o.into()]));
        match (s.is_some(), o.is_some()) {
            (true, false) => from(s),
            (false, false) => self.graph.census().subjects(link).iter().try_for_each(|&s| from(s.into())),
            (false, true) => ends(o, Direction::Backward).iter().try_for_each(|&s| visit([s.into(), p, o])),
            (true, true) if ends(s, Direction::Forward).binary_search(&NodeId(o.0)).is_ok() => visit([s, p, o]),
            (true, true) => Continue(()),
        }
    }

    fn scan_any(self, [s, _, o]: Triple, visit: &mut dyn FnMut(Triple) -> Flow) -> Flow {
        let edges = |term: TermId, direction| self.graph.edges(NodeId(term.0), direction);
        let mut visit = |s: NodeId, p, o: NodeId| visit([s.into(), self.predicate_term(p), o.into()]);
        let (subject, object) = (NodeId(s.0), NodeId(o.0));
        let is_forward = s.is_some() && {
            let degree = edges(s, Direction::Forward).ends.len();
            !o.is_some() || degree < 64 || degree < edges(o, Direction::Backward).ends.len()
        };
        if is_forward {
            let mut found = edges(s, Direction::Forward).iter().filter(|&(_, end)| !o.is_some() || end == object);
            found.try_for_each(|(p, end)| visit(subject, p, end))
        } else if o.is_some() {
            let mut found = edges(o, Direction::Backward).iter().filter(|&(_, end)| !s.is_some() || end == subject);
            found.try_for_each(|(p, end)| visit(end, p, object))
        } else {
            self.graph.triples().try_for_each(|(s, p, o)| visit(s, p, o))
        }
    }
}

impl Overlay {
    /// The graph together with what has been derived from it.
    pub(crate) fn over<'a>(&'a self, graph: &'a Graph) -> Dataset<'a> {
        Dataset { overlay: Some(self), ..Dataset::new(graph, &self.memo) }
    }

    pub(crate) fn intern(&mut self, graph: &Graph, term: &Binding) -> TermId {
        let data = self.over(graph);
        let (text, next) = match term {
            Binding::Known(term) => return *term,
            Binding::Text(text) => (text, TermId::new(data.len())),
        };
        data.find(text).unwrap_or_else(|| {
            self.terms.intern(text);
            self.memo.clear();
            next
        })
    }

    /// Whether the triple is new, both here and in the graph.
    pub(crate) fn insert(&mut self, graph: &Graph, triple: Triple) -> bool {
        let data = Dataset::new(graph, &self.memo);
        let is_given = data.scan(triple, data.predicate(triple[1]), |_| Flow::Break(())).is_break();
        let is_new = !is_given && self.set.insert(triple);
        if is_new {
            *self.counts.entry(triple[1]).or_default() += 1;
            self.triples.push(triple);
            self.memo.clear();
        }
        is_new
    }
}
