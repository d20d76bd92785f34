//! Typed access to a shapes graph. Parameters are given by their local names, and errors have no position.
//!
//! The graph may also be the data, so nothing here costs more than a pass over its triples.

use super::sources::{ShapesFile, Sources};
use super::vocabulary::{SH, sh};
use crate::graph::{Direction, Graph, NodeId, PredicateId, TermView};
use crate::schema::{Prefixes, value};
use crate::support::error::{Error, Result};
use crate::support::source::Origin;
use foldhash::{HashMap, HashSet};
use oxrdf::vocab::{rdf, rdfs, xsd};
use oxrdf::{Literal, NamedNode, NamedNodeRef, Term};
use std::sync::Arc;

pub(super) struct ShapesGraph<'g> {
    pub(super) store: &'g Arc<Graph>,
    pub(super) prefixes: &'g Prefixes,
    pub(super) sources: Sources<'g>,
    /// The predicates in SHACL's namespace.
    vocabulary: HashMap<&'g str, PredicateId>,
}

impl<'g> ShapesGraph<'g> {
    pub(super) fn new(store: &'g Arc<Graph>, files: &'g [ShapesFile], prefixes: &'g Prefixes) -> Self {
        let local = |predicate| Some((store.predicate_iri(predicate).as_str().strip_prefix(SH)?, predicate));
        Self {
            store,
            prefixes,
            sources: Sources::new(files),
            vocabulary: store.predicates().filter_map(local).collect(),
        }
    }

    pub(super) fn predicate(&self, parameter: &str) -> Option<PredicateId> {
        self.vocabulary.get(parameter).copied()
    }

    fn ends(&self, node: NodeId, predicate: Option<PredicateId>, direction: Direction) -> &'g [NodeId] {
        predicate.map_or(&[], |predicate| self.store.ends(node, predicate, direction))
    }

    pub(super) fn values(&self, node: NodeId, parameter: &str) -> &'g [NodeId] {
        self.ends(node, self.predicate(parameter), Direction::Forward)
    }

    /// The nodes that have this value for the parameter.
    pub(super) fn holders(&self, parameter: &str, value: NodeId) -> &'g [NodeId] {
        self.ends(value, self.predicate(parameter), Direction::Backward)
    }

    pub(super) fn objects(&self, node: NodeId, iri: &str) -> &'g [NodeId] {
        self.ends(node, self.store.predicate(iri), Direction::Forward)
    }

    pub(super) fn has(&self, node: NodeId, parameter: &str) -> bool {
        !self.values(node, parameter).is_empty()
    }

    pub(super) fn is_described(&self, node: NodeId) -> bool {
        !self.store.edges(node, Direction::Forward).ends.is_empty()
    }

    /// The value of a parameter that may have at most one.
    pub(super) fn one(&self, node: NodeId, parameter: &str) -> Result<Option<NodeId>> {
        match *self.values(node, parameter) {
            [] => Ok(None),
            [value] => Ok(Some(value)),
            [one, other, ..] => {
                let (one, other) = (self.show(one), self.show(other));
                Err(Error::input(format!("sh:{parameter} may have only one value, but has {one} and {other}")))
            }
        }
    }

    /// The SHACL instances of a class, sorted.
    pub(super) fn instances(&self, class: NamedNodeRef<'_>) -> Vec<NodeId> {
        let (is_a, subclass) =
            (self.store.predicate(rdf::TYPE.as_str()), self.store.predicate(rdfs::SUB_CLASS_OF.as_str()));
        let classes = reachable(self.store.node(class.into()), |class| self.ends(class, subclass, Direction::Backward));
        let mut instances: Vec<NodeId> =
            classes.iter().flat_map(|&class| self.ends(class, is_a, Direction::Backward)).copied().collect();
        instances.sort_unstable();
        instances.dedup();
        instances
    }

    pub(super) fn instances_of_sh(&self, class: &str) -> Vec<NodeId> {
        self.instances(sh(class).as_ref())
    }

    pub(super) fn list(&self, parameter: &str, head: NodeId) -> Result<Vec<NodeId>> {
        let broken = |how: &str| Error::input(format!("the list of sh:{parameter} {how}"));
        let (mut members, mut seen, mut cell) = (Vec::new(), HashSet::default(), head);
        loop {
            if !seen.insert(cell) {
                return Err(broken("is cyclic"));
            }
            let is_nil = self.store.view(cell) == TermView::Iri(rdf::NIL.as_str());
            match (self.objects(cell, rdf::FIRST.as_str()), self.objects(cell, rdf::REST.as_str())) {
                ([], []) if is_nil => return Ok(members),
                ([], []) if cell == head => return Err(self.unexpected(parameter, "a list", head)),
                (&[first], &[rest]) if !is_nil => {
                    members.push(first);
                    cell = rest;
                }
                (firsts, rests) => {
                    let (cell, firsts, rests) = (self.show(cell), firsts.len(), rests.len());
                    return Err(broken(&format!("is broken: {cell} has {firsts} rdf:first and {rests} rdf:rest")));
                }
            }
        }
    }

    pub(super) fn term(&self, node: NodeId) -> Term {
        self.store.view(node).to_term()
    }

    pub(super) fn is_blank(&self, node: NodeId) -> bool {
        matches!(self.store.view(node), TermView::Blank(_))
    }

    pub(super) fn iri(&self, parameter: &str, value: NodeId) -> Result<NamedNode> {
        self.term(value).try_into().map_err(|_| self.unexpected(parameter, "an IRI", value))
    }

    pub(super) fn literal(&self, parameter: &str, value: NodeId) -> Result<Literal> {
        self.term(value).try_into().map_err(|_| self.unexpected(parameter, "a literal", value))
    }

    pub(super) fn string(&self, parameter: &str, value: NodeId) -> Result<String> {
        match self.store.view(value) {
            TermView::Literal(literal) if literal.datatype == xsd::STRING.as_str() => Ok(literal.lexical.into_owned()),
            _ => Err(self.unexpected(parameter, "a string", value)),
        }
    }

    /// The lexical form of a well-formed boolean.
    pub(super) fn boolean(&self, value: NodeId) -> Option<&'static str> {
        let TermView::Literal(literal) = self.store.view(value) else { return None };
        let form = ["true", "false", "1", "0"].into_iter().find(|&form| form == literal.lexical);
        form.filter(|_| literal.datatype == xsd::BOOLEAN.as_str())
    }

    /// A count too large for any graph or text is lowered to one that still is.
    pub(super) fn count(&self, node: NodeId, parameter: &str) -> Result<Option<u64>> {
        let Some(value) = self.one(node, parameter)? else { return Ok(None) };
        let count = value::natural(&self.store.view(value)).map(|count| count.min(u64::MAX / 2));
        count.map(Some).ok_or_else(|| self.unexpected(parameter, "a non-negative integer", value))
    }

    pub(super) fn messages(&self, node: NodeId) -> Result<Vec<Literal>> {
        self.values(node, "message").iter().map(|&message| self.literal("message", message)).collect()
    }

    pub(super) fn unexpected(&self, parameter: &str, wanted: &str, value: NodeId) -> Error {
        Error::input(format!("sh:{parameter} takes {wanted}, not {}", self.show(value)))
    }

    pub(super) fn show(&self, node: NodeId) -> String {
        self.prefixes.brief(self.store.text(node))
    }

    /// The file that describes a node, and a place in it unless that is empty. Of several files, those
    /// come first that give it one of these predicates, and then those that say anything of it in SHACL.
    pub(super) fn origin(&self, node: NodeId, predicates: &[PredicateId], place: &str) -> Origin {
        let is_shacl = |predicate| self.store.predicate_iri(predicate).as_str().starts_with(SH);
        let by_mention = || {
            let (predicate, subject) = self.store.edges(node, Direction::Backward).iter().next()?;
            self.sources.describing(subject, |other| other == predicate)
        };
        let files = (self.sources.describing(node, |predicate| predicates.contains(&predicate)))
            .or_else(|| self.sources.describing(node, is_shacl))
            .or_else(|| self.sources.describing(node, |_| true))
            .or_else(|| (self.sources.files.len() > 1).then(by_mention).flatten())
            .unwrap_or_else(|| self.sources.all());
        Origin::Described(if place.is_empty() { files.into() } else { format!("{files}, {place}").into() })
    }

    /// The triples of a predicate, as subject and object.
    pub(super) fn pairs(&self, wanted: PredicateId) -> impl Iterator<Item = (NodeId, NodeId)> + use<'g> {
        let triples = self.store.triples().filter(move |triple| triple.1 == wanted);
        triples.map(|(subject, _, object)| (subject, object))
    }
}

/// The starts and all that they lead to, each once, nearest first.
pub(super) fn reachable<'g>(
    starts: impl IntoIterator<Item = NodeId>,
    next: impl Fn(NodeId) -> &'g [NodeId],
) -> Vec<NodeId> {
    let mut seen = HashSet::default();
    let mut found: Vec<NodeId> = starts.into_iter().filter(|&start| seen.insert(start)).collect();
    let mut done = 0;
    while let Some(&node) = found.get(done) {
        found.extend(next(node).iter().filter(|&&end| seen.insert(end)));
        done += 1;
    }
    found
}
