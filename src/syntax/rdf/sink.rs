//! Where the readers of RDF/XML and JSON-LD put their triples.
//!
//! A term is checked when it is made, but becomes a node of the graph only with its first triple.

use super::blank_graphs::BlankGraph;
use super::{Collector, iri};
use crate::graph::{NodeId, PredicateId, needs_escape, push_escaped};
use crate::support::error::{Error, Result, Warning};
use crate::syntax::ssl::is_language_tag;
use foldhash::HashMap;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNodeRef, NamedNodeRef};
use std::cell::Cell;

pub(super) struct Term {
    spelling: Spelling,
    node: Cell<Option<NodeId>>,
    /// Set once a blank node without a usable label has named a graph.
    graph: Cell<Option<BlankGraph>>,
}

enum Spelling {
    /// In canonical N-Triples syntax.
    Text(String),
    /// A blank node's label that N-Triples does not allow.
    OddLabel(String),
    Anonymous,
}

impl Term {
    fn new(spelling: Spelling) -> Self {
        Self { spelling, node: Cell::new(None), graph: Cell::new(None) }
    }

    pub(super) fn anonymous() -> Self {
        Self::new(Spelling::Anonymous)
    }

    pub(super) fn blank(label: &str) -> Self {
        let is_plain = !label.contains(':') && BlankNodeRef::new(label).is_ok();
        Self::new(if is_plain { Spelling::Text(["_:", label].concat()) } else { Spelling::OddLabel(label.to_owned()) })
    }

    pub(super) fn known(iri: NamedNodeRef<'_>) -> Self {
        Self::new(Spelling::Text(["<", iri.as_str(), ">"].concat()))
    }

    /// `suffix` follows the closing quote.
    fn literal(value: &str, suffix: &[&str]) -> Self {
        let mut text = String::with_capacity(value.len() + 2 + suffix.iter().map(|part| part.len()).sum::<usize>());
        text.push('"');
        if value.bytes().any(needs_escape) {
            value.chars().for_each(|c| push_escaped(&mut text, c));
        } else {
            text.push_str(value);
        }
        text.push('"');
        text.extend(suffix.iter().copied());
        Self::new(Spelling::Text(text))
    }
}

/// Its errors have no place; the reader gives them one.
pub(super) struct Sink<'a> {
    collector: &'a mut Collector,
    pub(super) lenient: bool,
    odd_labels: HashMap<String, NodeId>,
}

impl<'a> Sink<'a> {
    pub(super) fn new(collector: &'a mut Collector, lenient: bool) -> Self {
        Self { collector, lenient, odd_labels: HashMap::default() }
    }

    pub(super) fn iri(&self, text: &str) -> Result<Term> {
        iri::check(text, self.lenient).map(|()| Term::known(NamedNodeRef::new_unchecked(text)))
    }

    pub(super) fn string(&self, value: &str, language: Option<&str>) -> Result<Term> {
        let Some(tag) = language else { return Ok(Term::literal(value, &[])) };
        check_tag(tag, self.lenient).map(|()| Term::literal(value, &["@", &tag.to_ascii_lowercase()]))
    }

    pub(super) fn typed(&self, value: &str, datatype: &str) -> Result<Term> {
        if datatype == rdf::LANG_STRING.as_str() {
            return Err(Error::input("a literal without a language tag cannot have the datatype rdf:langString"));
        }
        iri::check(datatype, self.lenient)?;
        let suffix = ["^^<", datatype, ">"];
        Ok(Term::literal(value, if datatype == xsd::STRING.as_str() { &[] } else { &suffix }))
    }

    pub(super) fn predicate(&mut self, text: &str) -> Result<PredicateId> {
        match self.collector.builder.predicates.find(text) {
            Some(known) => Ok(PredicateId(known)),
            None => iri::check(text, self.lenient).map(|()| self.collector.predicate(text)),
        }
    }

    pub(super) fn add(&mut self, subject: &Term, predicate: PredicateId, object: &Term) -> Result<()> {
        self.collector.make_room(1)?;
        let triple = (self.node(subject), predicate, self.node(object));
        self.collector.builder.triples.push(triple);
        Ok(())
    }

    /// [`Self::add`] with a predicate of RDF's own vocabulary.
    pub(super) fn add_known(&mut self, subject: &Term, predicate: NamedNodeRef<'_>, object: &Term) -> Result<()> {
        let predicate = self.collector.predicate(predicate.as_str());
        self.add(subject, predicate, object)
    }

    /// The triples that follow are in the graph with this name, or in the default graph.
    pub(super) fn enter_graph(&mut self, name: Option<&Term>) {
        let Some(name) = name else { return self.collector.enter_graph(None) };
        let graphs = &mut self.collector.blank_graphs;
        let graph = match &name.spelling {
            Spelling::Text(text) => return self.collector.enter_graph(Some(text)),
            Spelling::OddLabel(label) => graphs.labelled(&["_:", label].concat()),
            Spelling::Anonymous => name.graph.get().unwrap_or_else(|| graphs.anonymous()),
        };
        name.graph.set(Some(graph));
        name.node.get().into_iter().for_each(|node| graphs.identify(graph, node));
        self.collector.enter_blank_graph(graph);
    }

    fn node(&mut self, term: &Term) -> NodeId {
        let node = term.node.get().unwrap_or_else(|| match &term.spelling {
            Spelling::Text(text) => self.collector.node(text),
            Spelling::OddLabel(label) => {
                *self.odd_labels.entry(label.clone()).or_insert_with(|| self.collector.anonymous())
            }
            Spelling::Anonymous => self.collector.anonymous(),
        });
        term.node.set(Some(node));
        term.graph.get().into_iter().for_each(|graph| self.collector.blank_graphs.identify(graph, node));
        node
    }

    /// Offers a prefix for output, if Turtle could declare it.
    pub(super) fn declare(&mut self, prefix: &str, namespace: &str) {
        let fits = |(at, byte): (usize, u8)| {
            byte.is_ascii_alphabetic() || at > 0 && (byte.is_ascii_digit() || matches!(byte, b'_' | b'-'))
        };
        if prefix.bytes().enumerate().all(fits) && iri::check(namespace, false).is_ok() {
            self.collector.declare(std::iter::once((prefix, namespace)));
        }
    }

    pub(super) fn warn(&mut self, warning: Warning) {
        self.collector.warnings.push(warning);
    }
}

/// A tag need only fit Turtle's grammar, and less than that if we are lenient.
pub(super) fn check_tag(tag: &str, lenient: bool) -> Result<()> {
    let is_tolerable =
        || !tag.is_empty() && tag.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
    if has_direction(tag) {
        Err(rdf_1_2("a base direction in a language tag"))
    } else if is_language_tag(tag) || lenient && is_tolerable() {
        Ok(())
    } else if lenient {
        Err(Error::input(format!("{tag:?} is no language tag")))
    } else {
        Err(Error::input(format!("{tag:?} is not a valid language tag")).help(iri::LENIENT_ADVICE))
    }
}

pub(super) fn has_direction(tag: &str) -> bool {
    tag.ends_with("--ltr") || tag.ends_with("--rtl")
}

/// The refusal of a construct that RDF 1.1 does not have.
pub(super) fn rdf_1_2(construct: &str) -> Error {
    Error::refused(format!("{construct} belongs to RDF 1.2 (RDF-star), which is not supported"))
        .help("write the data in RDF 1.1; a statement about a statement can use rdf:Statement")
}
