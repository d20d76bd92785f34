//! Tests of a term alone.

use crate::error::Result;
use crate::graph::TermView;
use oxrdf::NamedNode;
use std::cmp::Ordering;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ValueTest {
    Iri,
    Blank,
    Literal,
    Datatype(NamedNode),
}

impl ValueTest {
    pub(crate) fn holds(&self, term: &TermView<'_>) -> Result<bool> {
        Ok(match self {
            Self::Iri => matches!(term, TermView::Iri(_)),
            Self::Blank => matches!(term, TermView::Blank(_)),
            Self::Literal => matches!(term, TermView::Literal(_)),
            Self::Datatype(datatype) => {
                matches!(term, TermView::Literal(literal) if literal.datatype == datatype.as_str())
            }
        })
    }
}

/// The order of two terms by value, where they have one.
pub(crate) fn compare(one: &TermView<'_>, other: &TermView<'_>) -> Option<Ordering> {
    match (one, other) {
        (TermView::Literal(one), TermView::Literal(other)) if one.datatype == other.datatype => {
            Some(one.lexical.cmp(&other.lexical))
        }
        _ => None,
    }
}
