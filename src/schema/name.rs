//! Shape names, and the prefixes that shorten IRIs for people.

use crate::graph::TermView;
use oxrdf::vocab::xsd;
use oxrdf::{BlankNode, NamedNode};
use std::collections::BTreeMap;
use std::fmt;

/// The name of a shape. It displays as JSON and DIMACS comments show it: bare, or in N-Triples syntax.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ShapeName {
    /// A plain word, as `.ssl` allows.
    Bare(String),
    /// An IRI.
    Iri(NamedNode),
    /// A blank node of the schema.
    Blank(BlankNode),
}

impl fmt::Display for ShapeName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bare(name) => name.fmt(f),
            Self::Iri(iri) => iri.fmt(f),
            Self::Blank(node) => node.fmt(f),
        }
    }
}

/// Namespaces by prefix, without the colon.
#[derive(Clone, Debug, Default)]
pub(crate) struct Prefixes {
    namespaces: BTreeMap<String, String>,
    /// The `file:` URL of the schema's folder. What is shown to people is relative to it.
    folder: Option<String>,
}

impl Prefixes {
    /// Binds a prefix, in place of any earlier binding.
    pub(crate) fn insert(&mut self, prefix: &str, namespace: &str) {
        self.namespaces.insert(prefix.to_owned(), namespace.to_owned());
    }

    /// Notes the base IRI of the schema, unless an earlier file has.
    pub(crate) fn set_base(&mut self, base: &str) {
        let folder = base.rfind('/').filter(|_| base.starts_with("file:")).map(|slash| base[..=slash].to_owned());
        self.folder = self.folder.take().or(folder);
    }

    /// Takes over the prefixes that are still free here.
    pub(crate) fn merge(&mut self, other: &Self) {
        for (prefix, namespace) in other.iter() {
            self.namespaces.entry(prefix.to_owned()).or_insert_with(|| namespace.to_owned());
        }
    }

    pub(crate) fn namespace(&self, prefix: &str) -> Option<&str> {
        self.namespaces.get(prefix).map(String::as_str)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.namespaces.iter().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()))
    }

    /// The IRI as a prefixed name that Turtle, ShExC and `.ssl` all read, or else in brackets.
    pub(crate) fn iri(&self, iri: &str) -> String {
        let mut text = String::with_capacity(iri.len() + 2);
        self.push_iri(iri, &mut text);
        text
    }

    pub(crate) fn push_iri(&self, iri: &str, out: &mut String) {
        let plain = |local: &str| {
            !local.starts_with('-') && local.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_' || b == b'-')
        };
        let shortest = self
            .iter()
            .filter_map(|(prefix, namespace)| Some((prefix, iri.strip_prefix(namespace)?)))
            .filter(|(prefix, local)| plain(local) && !prefix.contains('.'))
            .min_by_key(|(_, local)| local.len());
        out.extend(shortest.map_or(["<", iri, ">"], |(prefix, local)| [prefix, ":", local]));
    }

    /// As [`Self::iri`], for people: an IRI that was written relative to its file is short again.
    pub(crate) fn short(&self, iri: &str) -> String {
        let (text, folder) = (self.iri(iri), self.folder.as_deref());
        match folder.and_then(|folder| text.strip_prefix('<')?.strip_prefix(folder)) {
            Some(relative) => format!("<{relative}"),
            None => text,
        }
    }

    /// Shortens a term that is given in canonical N-Triples syntax.
    pub(crate) fn term(&self, text: &str) -> String {
        match TermView::of(text) {
            TermView::Iri(iri) => self.iri(iri),
            TermView::Literal(literal) if text.ends_with('>') => {
                let quoted = &text[..text.len() - literal.datatype.len() - 2];
                format!("{quoted}{}", self.iri(literal.datatype))
            }
            _ => text.to_owned(),
        }
    }

    /// As [`Self::term`], for people, with an integer, a decimal or a boolean bare where Turtle reads that as the same term.
    pub(crate) fn brief(&self, text: &str) -> String {
        let literal = match TermView::of(text) {
            TermView::Literal(literal) => literal,
            TermView::Iri(iri) => return self.short(iri),
            TermView::Blank(_) => return text.to_owned(),
        };
        let is_bare = match oxrdf::NamedNodeRef::new_unchecked(literal.datatype) {
            xsd::INTEGER => true,
            xsd::DECIMAL => literal.lexical.contains('.') && !literal.lexical.ends_with('.'),
            xsd::BOOLEAN => matches!(literal.lexical.as_ref(), "true" | "false"),
            _ => false,
        };
        if is_bare && super::value::is_well_formed(&literal) { literal.lexical.into_owned() } else { self.term(text) }
    }

    pub(crate) fn name(&self, name: &ShapeName) -> String {
        match name {
            ShapeName::Iri(iri) => self.iri(iri.as_str()),
            _ => name.to_string(),
        }
    }

    /// As [`Self::name`], for people.
    pub(crate) fn label(&self, name: &ShapeName) -> String {
        if let ShapeName::Iri(iri) = name { self.short(iri.as_str()) } else { name.to_string() }
    }
}
