//! The values of literals, and tests of a term alone. Every schema language and SPARQL share them.
//!
//! A test keeps what was written, so that a writer can say it again, and parses it only once.

mod arithmetic;
mod calendar;
mod cast;
mod duration;
mod lexical;
mod moment;
mod number;
mod order;
mod pattern;
#[cfg(test)]
mod tests;
mod typed;
mod xpath;

pub(crate) use arithmetic::{Operator, Unary};
pub(crate) use lexical::{is_name_char, is_name_start, is_numeric_datatype, is_well_formed};
pub(crate) use moment::{Field, Moment};
pub(crate) use number::{Number, xsd_name};
pub(crate) use order::{Bound, Relation, compare, least};
pub(crate) use pattern::Pattern;
pub(crate) use typed::Value;

use crate::graph::{LiteralView, TermView};
use crate::support::error::Result;
use number::Digits;
use oxrdf::NamedNode;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ValueTest {
    Iri,
    Blank,
    Literal,
    /// The node is this term. Unlike [`Shape::Among`](super::Shape::Among), it adds nothing to the domain.
    Is(oxrdf::Term),
    /// A literal of this datatype, well-formed if XSD defines the datatype.
    Datatype(NamedNode),
    Bound(Bound),
    /// In code points, of a lexical form or an IRI.
    MinLength(u64, Blanks),
    MaxLength(u64, Blanks),
    Pattern(Pattern, Blanks),
    /// A literal with exactly this language tag, in any case.
    Language(String),
    /// A literal whose tag is this one or extends it by subtags. `*` and the empty range accept every tag.
    LanguageRange(String),
    /// An IRI that starts with this text.
    IriStem(String),
    /// A literal whose lexical form starts with this text.
    LiteralStem(String),
    /// A decimal or an integer whose value needs at most this many digits.
    TotalDigits(u64),
    FractionDigits(u64),
}

/// What a test of text does with a blank node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Blanks {
    /// As in SHACL.
    Fail,
    /// As in ShEx.
    ByLabel,
}

impl ValueTest {
    /// Fails only where a pattern reaches one of its limits.
    pub(crate) fn holds(&self, term: &TermView<'_>) -> Result<bool> {
        let literal = match term {
            TermView::Literal(literal) => Some(literal),
            _ => None,
        };
        let language = literal.and_then(|literal| literal.language);
        let length = |blanks| text(term, blanks).map(|text| text.chars().count() as u64);
        Ok(match self {
            Self::Iri => matches!(term, TermView::Iri(_)),
            Self::Blank => matches!(term, TermView::Blank(_)),
            Self::Literal => literal.is_some(),
            Self::Is(wanted) => *term == view(wanted),
            Self::Datatype(datatype) => literal.is_some_and(|l| l.datatype == datatype.as_str() && is_well_formed(l)),
            Self::Bound(bound) => literal.is_some_and(|literal| bound.admits(literal)),
            Self::MinLength(least, blanks) => length(*blanks).is_some_and(|length| length >= *least),
            Self::MaxLength(most, blanks) => length(*blanks).is_some_and(|length| length <= *most),
            Self::Pattern(pattern, blanks) => text(term, *blanks).map_or(Ok(false), |text| pattern.is_match(text))?,
            Self::Language(wanted) => language.is_some_and(|tag| tag.eq_ignore_ascii_case(wanted)),
            Self::LanguageRange(range) => language.is_some_and(|tag| in_language_range(tag, range)),
            Self::IriStem(stem) => matches!(term, TermView::Iri(iri) if iri.starts_with(stem)),
            Self::LiteralStem(stem) => literal.is_some_and(|literal| literal.lexical.starts_with(stem)),
            Self::TotalDigits(most) => literal.and_then(digits).is_some_and(|d| d.total() as u64 <= *most),
            Self::FractionDigits(most) => literal.and_then(digits).is_some_and(|d| d.fraction.len() as u64 <= *most),
        })
    }
}

/// The parts of a term that is not in a graph.
pub(crate) fn view(term: &oxrdf::Term) -> TermView<'_> {
    match term {
        oxrdf::Term::NamedNode(iri) => TermView::Iri(iri.as_str()),
        oxrdf::Term::BlankNode(node) => TermView::Blank(node.as_str()),
        oxrdf::Term::Literal(literal) => TermView::Literal(literal_view(literal)),
    }
}

/// The value of a non-negative literal of an integer datatype, or `u64::MAX` if it is larger.
pub(crate) fn natural(term: &TermView<'_>) -> Option<u64> {
    let TermView::Literal(literal) = term else { return None };
    number::integer_range(xsd_name(literal.datatype)?)?;
    digits(literal)?.saturated().min(u64::MAX.into()).try_into().ok()
}

fn literal_view(literal: &oxrdf::Literal) -> LiteralView<'_> {
    LiteralView { lexical: literal.value().into(), datatype: literal.datatype().as_str(), language: literal.language() }
}

fn text<'t>(term: &'t TermView<'_>, blanks: Blanks) -> Option<&'t str> {
    match term {
        TermView::Iri(iri) => Some(iri),
        TermView::Blank(label) => (blanks == Blanks::ByLabel).then_some(label),
        TermView::Literal(literal) => Some(&literal.lexical),
    }
}

fn digits<'t>(literal: &'t LiteralView<'_>) -> Option<Digits<'t>> {
    match Number::of(literal)? {
        Number::Integer(digits) | Number::Decimal(digits) => Some(digits),
        _ => None,
    }
}

/// Basic filtering, as in RFC 4647.
pub(crate) fn in_language_range(tag: &str, range: &str) -> bool {
    let extends =
        |(head, rest): (&str, &str)| head.eq_ignore_ascii_case(range) && (rest.is_empty() || rest.starts_with('-'));
    matches!(range, "" | "*") || tag.split_at_checked(range.len()).is_some_and(extends)
}
