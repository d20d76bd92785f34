//! What expressions compute with. A term stays a term until an operator needs its value.

use super::run::Run;
use crate::graph::{TermView, term_text};
use crate::schema::value::{Value, xsd_name};
use crate::sparql::dataset::TermId;
use oxrdf::{LiteralRef, NamedNodeRef};
use std::borrow::Cow;
use std::cmp::Ordering;

/// Once it has been through [`Run::open`], `Stored` is a blank node or a literal without a known value.
#[derive(Clone, Debug)]
pub(super) enum Operand<'a> {
    Stored(TermId),
    Iri(Cow<'a, str>),
    /// A string with its language tag.
    Tagged(Cow<'a, str>, Cow<'a, str>),
    Value(Value<'a>),
}

/// A place in the order of ORDER BY.
pub(super) enum Rank<'a> {
    Unbound,
    Value(Value<'a>),
    /// With its class, among which values are number 3.
    Text(u8, Cow<'a, str>),
}

impl<'a> Operand<'a> {
    pub(super) fn string(text: impl Into<Cow<'a, str>>) -> Self {
        Self::Value(Value::String(text.into()))
    }

    pub(super) fn text(text: impl Into<Cow<'a, str>>, language: Option<Cow<'a, str>>) -> Self {
        match language {
            Some(language) => Self::Tagged(text.into(), language),
            None => Self::string(text),
        }
    }

    /// The meaning of a term in N-Triples syntax, if it has one.
    fn of(text: &'a str) -> Option<Self> {
        match TermView::of(text) {
            TermView::Iri(iri) => Some(Self::Iri(iri.into())),
            TermView::Blank(_) => None,
            TermView::Literal(literal) if !text.ends_with('>') => {
                Some(Self::text(literal.lexical, literal.language.map(Cow::from)))
            }
            // No lexical form with an escape is well-formed in a datatype other than the strings.
            TermView::Literal(literal) => match literal.lexical {
                Cow::Borrowed(lexical) => Value::parse(xsd_name(literal.datatype)?, lexical).map(Self::Value),
                Cow::Owned(_) => None,
            },
        }
    }

    fn into_owned(self) -> Operand<'static> {
        match self {
            Self::Stored(term) => Operand::Stored(term),
            Self::Iri(iri) => Operand::Iri(iri.into_owned().into()),
            Self::Tagged(text, language) => Operand::Tagged(text.into_owned().into(), language.into_owned().into()),
            Self::Value(value) => Operand::Value(value.into_owned()),
        }
    }
}

impl Rank<'_> {
    fn class(&self) -> u8 {
        match self {
            Self::Unbound => 0,
            Self::Value(_) => 3,
            Self::Text(class, _) => *class,
        }
    }

    pub(super) fn compare(&self, other: &Self) -> Ordering {
        self.class().cmp(&other.class()).then_with(|| match (self, other) {
            (Self::Value(one), Self::Value(other)) => one.rank(other),
            (Self::Text(_, one), Self::Text(_, other)) => one.cmp(other),
            _ => Ordering::Equal,
        })
    }
}

fn lexical_of(text: &str) -> Option<Cow<'_, str>> {
    match TermView::of(text) {
        TermView::Iri(iri) => Some(iri.into()),
        TermView::Blank(_) => None,
        TermView::Literal(literal) => Some(literal.lexical),
    }
}

impl<'a> Run<'a> {
    /// Gives up a term for its meaning.
    pub(super) fn open(&self, operand: Operand<'a>) -> Operand<'a> {
        let Operand::Stored(term) = operand else { return operand };
        let meaning = match self.text(term) {
            Cow::Borrowed(text) => Operand::of(text),
            Cow::Owned(text) => Operand::of(&text).map(Operand::into_owned),
        };
        meaning.unwrap_or(operand)
    }

    pub(super) fn store(&mut self, operand: Operand<'a>) -> TermId {
        let text = match operand {
            Operand::Stored(term) => return term,
            Operand::Iri(iri) => term_text(NamedNodeRef::new_unchecked(&iri).into()),
            Operand::Tagged(text, language) => {
                term_text(LiteralRef::new_language_tagged_literal_unchecked(&text, &language).into())
            }
            Operand::Value(value) => {
                let datatype = NamedNodeRef::new_unchecked(value.datatype());
                term_text(LiteralRef::new_typed_literal(&value.into_lexical(), datatype).into())
            }
        };
        self.intern(&text)
    }

    /// The first character of the term in N-Triples syntax, which tells its kind.
    pub(super) fn sigil(&self, operand: &Operand<'a>) -> u8 {
        match operand {
            Operand::Stored(term) => self.text(*term).as_bytes()[0],
            Operand::Iri(_) => b'<',
            Operand::Tagged(..) | Operand::Value(_) => b'"',
        }
    }

    /// What STR returns.
    pub(super) fn lexical(&self, operand: Operand<'a>) -> Option<Cow<'a, str>> {
        match operand {
            Operand::Stored(term) => match self.text(term) {
                Cow::Borrowed(text) => lexical_of(text),
                Cow::Owned(text) => lexical_of(&text).map(|lexical| lexical.into_owned().into()),
            },
            Operand::Iri(text) | Operand::Tagged(text, _) => Some(text),
            Operand::Value(value) => Some(value.into_lexical()),
        }
    }

    pub(super) fn rank(&self, operand: Operand<'a>) -> Rank<'a> {
        match self.open(operand) {
            Operand::Stored(term) => Rank::Text(if self.text(term).starts_with('_') { 1 } else { 5 }, self.text(term)),
            Operand::Iri(iri) => Rank::Text(2, iri),
            Operand::Value(value) => Rank::Value(value),
            Operand::Tagged(text, language) => Rank::Text(4, format!("{text}\0{language}").into()),
        }
    }
}
