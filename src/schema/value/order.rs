//! The order of literals by value: that of SPARQL's `<`, extended to XSD's other ordered datatypes.
//!
//! The order is partial. Literals of unlike kinds, ill-formed literals and NaN have none, and a time
//! without a zone has none against a zoned time that is within fourteen hours of it.

use super::literal_view;
use super::typed::Value;
use crate::graph::{LiteralView, TermView};
use oxrdf::Literal;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// How a value must stand to a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    MinInclusive,
    MinExclusive,
    MaxInclusive,
    MaxExclusive,
}

/// A limit on the value of a literal. Whatever has no order against the limit is outside it.
#[derive(Clone, Debug)]
pub(crate) struct Bound {
    relation: Relation,
    limit: Arc<(Literal, Option<Value<'static>>)>,
}

impl Bound {
    pub(crate) fn new(relation: Relation, limit: Literal) -> Self {
        let value = Value::of(&literal_view(&limit)).map(Value::into_owned);
        Self { relation, limit: Arc::new((limit, value)) }
    }

    pub(crate) fn relation(&self) -> Relation {
        self.relation
    }

    pub(crate) fn limit(&self) -> &Literal {
        &self.limit.0
    }

    /// Whether the limit is a well-formed literal of an ordered datatype. If not, nothing is within it.
    pub(crate) fn is_ordered(&self) -> bool {
        self.limit.1.is_some()
    }

    pub(super) fn admits(&self, literal: &LiteralView<'_>) -> bool {
        let order = self.limit.1.as_ref().and_then(|limit| Value::of(literal)?.compare(limit));
        order.is_some_and(match self.relation {
            Relation::MinInclusive => Ordering::is_ge,
            Relation::MinExclusive => Ordering::is_gt,
            Relation::MaxInclusive => Ordering::is_le,
            Relation::MaxExclusive => Ordering::is_lt,
        })
    }
}

impl PartialEq for Bound {
    fn eq(&self, other: &Self) -> bool {
        (self.relation, self.limit()) == (other.relation, other.limit())
    }
}

impl Eq for Bound {}

impl Hash for Bound {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.relation, self.limit()).hash(state);
    }
}

/// The order of two terms by value, where they have one.
pub(crate) fn compare(one: &TermView<'_>, other: &TermView<'_>) -> Option<Ordering> {
    match (one, other) {
        (TermView::Literal(one), TermView::Literal(other)) => Value::of(one)?.compare(&Value::of(other)?),
        _ => None,
    }
}

/// An item such that whatever is below it is below them all. Only literals of one datatype have one,
/// since rounding between datatypes makes the order intransitive.
pub(crate) fn least<'t, T: Copy>(items: &[T], view: impl Fn(T) -> TermView<'t>) -> Option<T> {
    let (&first, rest) = items.split_first()?;
    rest.iter().try_fold(first, |least, &item| match (view(least), view(item)) {
        (TermView::Literal(one), TermView::Literal(other)) if one.datatype == other.datatype => {
            Some(if Value::of(&one)?.compare(&Value::of(&other)?)?.is_le() { least } else { item })
        }
        _ => None,
    })
}
