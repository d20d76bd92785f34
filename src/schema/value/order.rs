//! The order of literals by value: that of SPARQL's `<`, extended to XSD's other ordered datatypes.
//!
//! The order is partial. Literals of unlike kinds, ill-formed literals and NaN have none, and a time
//! without a zone has none against a zoned time that is within fourteen hours of it.

use super::lexical::xsd_name;
use super::literal_view;
use super::number::Number;
use crate::graph::{LiteralView, TermView};
use oxrdf::Literal;
use oxsdatatypes::{
    Date, DateTime, DayTimeDuration, Duration, GDay, GMonth, GYear, GYearMonth, Time, YearMonthDuration,
};
use std::borrow::Cow;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::str::FromStr;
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

#[derive(Clone, Debug)]
pub(super) enum Value<'a> {
    Number(Number<'a>),
    String(Cow<'a, str>),
    Boolean(bool),
    /// With the digits of the seconds that [`Temporal`] cannot hold.
    Temporal(Temporal, String),
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Temporal {
    DateTime(DateTime),
    Date(Date),
    Time(Time),
    Year(GYear),
    YearMonth(GYearMonth),
    Month(GMonth),
    /// In a leap year, since the crate's own type lacks 29 February.
    MonthDay(Date),
    Day(GDay),
    Duration(Duration),
}

impl<'a> Value<'a> {
    pub(super) fn of(literal: &'a LiteralView<'_>) -> Option<Self> {
        let (name, text) = (xsd_name(literal.datatype)?, literal.lexical.as_ref());
        match (name, text) {
            ("string", _) => Some(Self::String(text.into())),
            ("boolean", "true" | "1") => Some(Self::Boolean(true)),
            ("boolean", "false" | "0") => Some(Self::Boolean(false)),
            _ => Number::parse(name, text).map(Self::Number).or_else(|| {
                let (text, excess) = split_excess_precision(text);
                let past_midnight = !excess.is_empty() && text.contains("24:00:00.");
                Some(Self::Temporal(Temporal::parse(name, &text).filter(|_| !past_midnight)?, excess))
            }),
        }
    }

    fn into_owned(self) -> Value<'static> {
        match self {
            Self::Number(number) => Value::Number(number.into_owned()),
            Self::String(text) => Value::String(text.into_owned().into()),
            Self::Boolean(truth) => Value::Boolean(truth),
            Self::Temporal(time, excess) => Value::Temporal(time, excess),
        }
    }

    fn compare(&self, other: &Value<'_>) -> Option<Ordering> {
        match (self, other) {
            (Self::Number(one), Value::Number(other)) => one.compare(other),
            (Self::String(one), Value::String(other)) => Some(one.as_ref().cmp(other.as_ref())),
            (Self::Boolean(one), Value::Boolean(other)) => Some(one.cmp(other)),
            (Self::Temporal(one, excess), Value::Temporal(other, other_excess)) => {
                let alike = std::mem::discriminant(one) == std::mem::discriminant(other);
                let negative = matches!(one, Temporal::Duration(span) if *span < Duration::default());
                let finer = if negative { other_excess.cmp(excess) } else { excess.cmp(other_excess) };
                Some(one.partial_cmp(other).filter(|_| alike)?.then(finer))
            }
            _ => None,
        }
    }
}

impl Temporal {
    fn parse(name: &str, text: &str) -> Option<Self> {
        fn read<T: FromStr>(text: &str) -> Option<T> {
            text.parse().ok()
        }
        match name {
            // The crate lets a duration end in a `T` with nothing after it.
            _ if text.ends_with('T') => None,
            "dateTime" => read(text).map(Self::DateTime),
            "dateTimeStamp" => read(text).filter(|time: &DateTime| time.timezone().is_some()).map(Self::DateTime),
            "date" => read(text).map(Self::Date),
            "time" => read(text).map(Self::Time),
            "gYear" => read(text).map(Self::Year),
            "gYearMonth" => read(text).map(Self::YearMonth),
            "gMonth" => read(text).map(Self::Month),
            "gMonthDay" => read(&format!("1972-{}", text.strip_prefix("--")?)).map(Self::MonthDay),
            "gDay" => read(text).map(Self::Day),
            "duration" => read(text).map(Self::Duration),
            "yearMonthDuration" => read::<YearMonthDuration>(text).map(|span| Self::Duration(span.into())),
            "dayTimeDuration" => read::<DayTimeDuration>(text).map(|span| Self::Duration(span.into())),
            _ => None,
        }
    }
}

/// XSD allows seconds of any precision, and `oxsdatatypes` holds eighteen digits.
fn split_excess_precision(text: &str) -> (Cow<'_, str>, String) {
    const HELD: usize = 18;
    let start = text.find('.').map_or(text.len(), |point| point + 1);
    let end = start + text[start..].bytes().take_while(u8::is_ascii_digit).count();
    if end - start <= HELD {
        return (text.into(), String::new());
    }
    let excess = text[start + HELD..end].trim_end_matches('0');
    ([&text[..start + HELD], &text[end..]].concat().into(), excess.to_owned())
}
