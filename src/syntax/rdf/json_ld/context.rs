//! The active context, and IRI expansion (JSON-LD 1.1 Processing Algorithms and API, sections 4.1 and 5.2).
//!
//! A context holds only what it adds to the one that it was made from, so nesting copies no definitions.

use super::canonical;
use crate::graph::PredicateId;
use crate::support::error::Result;
use crate::support::stack::deep;
use crate::syntax::json::{Json, Tree};
use crate::syntax::rdf::iri;
use crate::syntax::rdf::sink::Sink;
use crate::syntax::resolver::Place;
use foldhash::HashMap;
use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// A JSON-LD file: the one that is being read, or a context that it refers to.
pub(super) struct Document {
    pub(super) tree: Tree,
    pub(super) place: Place,
}

/// A context as it is written.
#[derive(Clone)]
pub(super) struct LocalContext {
    pub(super) document: Rc<Document>,
    pub(super) index: usize,
}

impl LocalContext {
    pub(super) fn json(&self) -> Json<'_> {
        self.document.tree.value(self.index)
    }
}

impl PartialEq for LocalContext {
    fn eq(&self, other: &Self) -> bool {
        canonical::text(self.json()).ok() == canonical::text(other.json()).ok()
    }
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Definition {
    /// An IRI, a blank node or a keyword. Without one, the term is ignored on purpose.
    pub(super) iri: Option<String>,
    pub(super) is_prefix: bool,
    pub(super) is_protected: bool,
    pub(super) is_reverse: bool,
    /// A datatype, `@id`, `@vocab`, `@json` or `@none`.
    pub(super) coercion: Option<String>,
    pub(super) container: Container,
    /// The property that takes the keys of an index map.
    pub(super) index: Option<String>,
    /// If set, it replaces the default language, perhaps by none.
    pub(super) language: Option<Option<String>>,
    pub(super) direction: Option<String>,
    pub(super) nest: Option<String>,
    pub(super) context: Option<LocalContext>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Container {
    /// What the keys mean, if the value may be a map.
    pub(super) map: Option<MapKeys>,
    pub(super) list: bool,
    pub(super) graph: bool,
    pub(super) set: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum MapKeys {
    Language,
    Index,
    Id,
    Type,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keyword {
    Context,
    Direction,
    Graph,
    Id,
    Included,
    Index,
    Language,
    List,
    Nest,
    Reverse,
    Set,
    Type,
    Value,
    /// One that means nothing as the key of a node.
    Other,
}

impl Keyword {
    pub(super) fn of(text: &str) -> Option<Self> {
        Some(match text.strip_prefix('@')? {
            "context" => Self::Context,
            "direction" => Self::Direction,
            "graph" => Self::Graph,
            "id" => Self::Id,
            "included" => Self::Included,
            "index" => Self::Index,
            "language" => Self::Language,
            "list" => Self::List,
            "nest" => Self::Nest,
            "reverse" => Self::Reverse,
            "set" => Self::Set,
            "type" => Self::Type,
            "value" => Self::Value,
            "base" | "container" | "import" | "json" | "none" | "prefix" | "propagate" | "protected" | "version"
            | "vocab" => Self::Other,
            _ => return None,
        })
    }
}

/// Whether the text looks like a keyword but is none. JSON-LD keeps these for later versions.
pub(super) fn is_reserved(text: &str) -> bool {
    let is_word = |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphabetic());
    text.strip_prefix('@').is_some_and(is_word) && Keyword::of(text).is_none()
}

/// The key of an object, with what it means in one context.
pub(super) struct Key {
    pub(super) name: Box<str>,
    pub(super) meaning: Meaning,
    pub(super) definition: Option<Rc<Definition>>,
    /// The last object that had this key, by which a repeat shows.
    pub(super) last_object: Cell<Option<usize>>,
}

pub(super) enum Meaning {
    Keyword(Keyword),
    Property(Property),
    /// A blank node or an invalid IRI. It gives no triples, but the nodes under it do.
    NoIri,
    Undefined,
    /// The context maps it to `null`.
    Ignored,
}

/// It becomes a predicate of the graph only with its first triple.
pub(super) struct Property {
    iri: String,
    id: Cell<Option<PredicateId>>,
}

impl Property {
    pub(super) fn id(&self, sink: &mut Sink<'_>) -> Result<PredicateId> {
        let id = self.id.get().map_or_else(|| sink.predicate(&self.iri), Ok)?;
        self.id.set(Some(id));
        Ok(id)
    }
}

/// What a text that is not a whole IRI is relative to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Against {
    Base,
    /// The terms, and then `@vocab`.
    Vocabulary,
    /// The vocabulary, and then the base.
    Both,
}

#[derive(Default)]
pub(super) struct Context {
    parent: Option<Rc<Context>>,
    /// `None` hides the parent's definition.
    pub(super) terms: HashMap<Box<str>, Option<Rc<Definition>>>,
    pub(super) base: Option<Rc<str>>,
    pub(super) vocabulary: Option<Rc<str>>,
    pub(super) language: Option<Rc<str>>,
    /// The context that nested nodes go back to, if this one does not propagate.
    pub(super) previous: Option<Rc<Context>>,
    /// The [`Self::size`] of the parent.
    inherited: usize,
    keys: RefCell<HashMap<Box<str>, Rc<Key>>>,
}

impl Drop for Context {
    fn drop(&mut self) {
        deep(|| drop((self.parent.take(), self.previous.take())));
    }
}

impl Context {
    pub(super) fn empty(base: &Rc<str>) -> Self {
        let mut context = Self::default();
        context.base = Some(Rc::clone(base));
        context
    }

    /// A context that is so far the same as its parent.
    pub(super) fn upon(parent: &Rc<Self>) -> Self {
        Self {
            parent: Some(Rc::clone(parent)),
            terms: HashMap::default(),
            base: parent.base.clone(),
            vocabulary: parent.vocabulary.clone(),
            language: parent.language.clone(),
            previous: parent.previous.clone(),
            inherited: parent.size(),
            keys: RefCell::default(),
        }
    }

    /// The definitions that this context adds, with an allowance for the context itself, which slows every look-up.
    pub(super) fn own_size(&self) -> usize {
        self.terms.len() + 100
    }

    pub(super) fn size(&self) -> usize {
        self.inherited + self.own_size()
    }

    fn layers(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |layer| layer.parent.as_deref())
    }

    pub(super) fn term(&self, term: &str) -> Option<&Rc<Definition>> {
        self.layers().find_map(|layer| layer.terms.get(term))?.as_ref()
    }

    pub(super) fn has_protected_terms(&self) -> bool {
        let is_protected = |definition: Option<&Rc<Definition>>| definition.is_some_and(|it| it.is_protected);
        let mut terms = self.layers().flat_map(|layer| &layer.terms);
        terms.any(|(term, definition)| is_protected(definition.as_ref()) && is_protected(self.term(term)))
    }

    /// An IRI, a blank node, a keyword, or the text itself if nothing applies. `None` stands for `null`.
    pub(super) fn expand<'a>(&'a self, text: &'a str, against: Against) -> Option<Cow<'a, str>> {
        if Keyword::of(text).is_some() {
            return Some(text.into());
        } else if is_reserved(text) {
            return None;
        }
        if let Some(definition) = self.term(text) {
            let iri = definition.iri.as_deref();
            if against != Against::Base || iri.and_then(Keyword::of).is_some() {
                return iri.map(Cow::Borrowed);
            }
        }
        if let Some((prefix, suffix)) = text.split_once(':').filter(|(prefix, _)| !prefix.is_empty()) {
            if prefix == "_" || suffix.starts_with("//") {
                return Some(text.into());
            }
            if let Some(namespace) = self.term(prefix).filter(|it| it.is_prefix).and_then(|it| it.iri.as_deref()) {
                return Some([namespace, suffix].concat().into());
            }
            if iri::has_scheme(text) {
                return Some(text.into());
            }
        }
        Some(match (&self.vocabulary, &self.base) {
            (Some(vocabulary), _) if against != Against::Base => [vocabulary, text].concat().into(),
            (_, Some(base)) if against != Against::Vocabulary => iri::resolve(base, text),
            _ => text.into(),
        })
    }

    pub(super) fn key(&self, name: &str, lenient: bool) -> Rc<Key> {
        if let Some(key) = self.keys.borrow().get(name) {
            return Rc::clone(key);
        }
        let definition = self.term(name).cloned();
        let meaning = match self.expand(name, Against::Vocabulary) {
            None if definition.is_some() => Meaning::Ignored,
            None => Meaning::Undefined,
            Some(text) => match Keyword::of(&text) {
                Some(keyword) => Meaning::Keyword(keyword),
                None if !text.contains(':') => Meaning::Undefined,
                None if text.starts_with("_:") || iri::check(&text, lenient).is_err() => Meaning::NoIri,
                None => Meaning::Property(Property { iri: text.into_owned(), id: Cell::new(None) }),
            },
        };
        let key = Rc::new(Key { name: name.into(), meaning, definition, last_object: Cell::new(None) });
        self.keys.borrow_mut().insert(name.into(), Rc::clone(&key));
        key
    }
}
