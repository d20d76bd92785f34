//! The store as the evaluator sees it: the data is the default graph, and the shapes are the one named graph.

use super::Query;
use super::exactness::LastRead;
use super::prebinding::{ITSELF, argument_of};
use crate::graph::{Direction, Graph, IdTriple, NodeId, PredicateId};
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use oxrdf::{NamedNode, Term};
use spareval::{ExpressionTerm, InternalQuad, QueryableDataset};
use std::iter;
use std::rc::Rc;

#[derive(Clone, Copy)]
pub(super) struct Dataset<'a> {
    pub(super) data: &'a Graph,
    pub(super) shapes: Option<&'a Graph>,
    pub(super) arguments: &'a [Term],
    pub(super) last_read: &'a LastRead,
    pub(super) cancel: &'a Cancel,
}

/// A node of the data is always `Node`, so equal terms have equal keys.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Node(NodeId),
    Other(Rc<Term>),
}

type Matches<'a, T> = Box<dyn Iterator<Item = T> + 'a>;

impl<'a> Dataset<'a> {
    fn key(self, term: Term) -> Key {
        self.data.node(term.as_ref()).map_or_else(|| Key::Other(Rc::new(term)), Key::Node)
    }

    fn term(self, key: &Key) -> Term {
        match key {
            Key::Node(node) => self.data.view(*node).to_term(),
            Key::Other(term) => Term::clone(term),
        }
    }

    fn iri<'k>(self, key: &'k Key) -> Option<&'k str>
    where
        'a: 'k,
    {
        match key {
            Key::Node(node) => self.data.text(*node).strip_prefix('<')?.strip_suffix('>'),
            Key::Other(term) => match term.as_ref() {
                Term::NamedNode(iri) => Some(iri.as_str()),
                _ => None,
            },
        }
    }

    /// `None` if nothing can match.
    fn quads(
        self,
        [subject, predicate, object]: [Option<&Key>; 3],
        name: Option<Option<&Key>>,
    ) -> Option<Matches<'a, InternalQuad<Key>>> {
        let (graph, graph_name) = match name {
            Some(None) => (self.data, None),
            Some(Some(name)) if self.iri(name) != Some(Query::SHAPES_GRAPH) => return None,
            _ => (self.shapes?, Some(self.key(NamedNode::new_unchecked(Query::SHAPES_GRAPH).into()))),
        };
        if let Some(predicate) = predicate.filter(|predicate| self.iri(predicate) == Some(ITSELF)) {
            let term = subject.filter(|&subject| object.is_none_or(|object| object == subject))?;
            let quad =
                InternalQuad { subject: term.clone(), predicate: predicate.clone(), object: term.clone(), graph_name };
            return Some(Box::new(iter::once(quad)));
        }
        let is_data = std::ptr::eq(graph, self.data);
        let node = |key: &Key| match key {
            Key::Node(node) if is_data => Some(*node),
            Key::Other(_) if is_data => None,
            _ => graph.node(self.term(key).as_ref()),
        };
        let wanted = found(predicate, |key| graph.predicate(self.iri(key)?))?;
        let triples = matching(graph, found(subject, node)?, wanted, found(object, node)?);
        let key = move |node| if is_data { Key::Node(node) } else { self.key(graph.view(node).to_term()) };
        let known = predicate.cloned();
        Some(Box::new(triples.map(move |(subject, predicate, object)| InternalQuad {
            subject: key(subject),
            predicate: known.clone().unwrap_or_else(|| self.key(graph.predicate_iri(predicate).into())),
            object: key(object),
            graph_name: graph_name.clone(),
        })))
    }
}

/// The id of a place of a pattern, which may be open; `None` if the graph lacks the term.
fn found<T>(key: Option<&Key>, find: impl Fn(&Key) -> Option<T>) -> Option<Option<T>> {
    key.map_or(Some(None), |key| find(key).map(Some))
}

fn matching(
    graph: &Graph,
    subject: Option<NodeId>,
    predicate: Option<PredicateId>,
    object: Option<NodeId>,
) -> Matches<'_, IdTriple> {
    let from = move |s, p| graph.ends(s, p, Direction::Forward).iter().map(move |&o| (s, p, o));
    match (subject, predicate, object) {
        (Some(s), Some(p), Some(o)) => {
            Box::new(graph.ends(s, p, Direction::Forward).binary_search(&o).map(|_| (s, p, o)).into_iter())
        }
        (Some(s), Some(p), None) => Box::new(from(s, p)),
        (Some(s), None, _) => {
            let edges = graph.edges(s, Direction::Forward).iter();
            Box::new(edges.filter(move |&(_, o)| object.is_none_or(|object| object == o)).map(move |(p, o)| (s, p, o)))
        }
        (None, Some(p), Some(o)) => Box::new(graph.ends(o, p, Direction::Backward).iter().map(move |&s| (s, p, o))),
        (None, None, Some(o)) => Box::new(graph.edges(o, Direction::Backward).iter().map(move |(p, s)| (s, p, o))),
        (None, Some(p), None) => Box::new((0..graph.node_count()).flat_map(move |s| from(NodeId::new(s), p))),
        (None, None, None) => Box::new(graph.triples()),
    }
}

impl<'a> QueryableDataset<'a> for Dataset<'a> {
    type InternalTerm = Key;
    type Error = Error;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Key>,
        predicate: Option<&Key>,
        object: Option<&Key>,
        graph_name: Option<Option<&Key>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Key>>> + use<'a> {
        let cancel = self.cancel;
        let quads = self.quads([subject, predicate, object], graph_name).into_iter().flatten();
        quads.map(move |quad| cancel.check().map(|()| quad))
    }

    fn internalize_term(&self, term: Term) -> Result<Key> {
        let argument = match &term {
            Term::NamedNode(iri) => argument_of(iri.as_str()).and_then(|place| self.arguments.get(place)),
            _ => None,
        };
        Ok(self.key(argument.cloned().unwrap_or(term)))
    }

    fn externalize_term(&self, key: Key) -> Result<Term> {
        Ok(self.term(&key))
    }

    fn externalize_expression_term(&self, key: Key) -> Result<ExpressionTerm> {
        let term = self.term(&key);
        self.last_read.replace(Some(term.clone()));
        Ok(term.into())
    }
}
