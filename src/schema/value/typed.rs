//! The values of well-formed literals. Shapes and queries both compare through this one type.

use super::duration::Duration;
use super::moment::Moment;
use super::number::{Number, xsd_name};
use crate::graph::LiteralView;
use oxrdf::vocab::xsd;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::mem::discriminant;

#[derive(Clone, Debug)]
pub(crate) enum Value<'a> {
    Number(Number<'a>),
    /// Without a language tag.
    String(Cow<'a, str>),
    Boolean(bool),
    Moment(Moment),
    Duration(Duration),
}

impl<'a> Value<'a> {
    pub(crate) fn of(literal: &'a LiteralView<'_>) -> Option<Self> {
        Self::parse(xsd_name(literal.datatype)?, &literal.lexical)
    }

    /// `name` is the local name of an XSD datatype.
    pub(crate) fn parse(name: &str, text: &'a str) -> Option<Self> {
        match (name, text) {
            ("string", _) => Some(Self::String(text.into())),
            ("boolean", "true" | "1") => Some(Self::Boolean(true)),
            ("boolean", "false" | "0") => Some(Self::Boolean(false)),
            _ => (Number::parse(name, text).map(Self::Number))
                .or_else(|| Moment::parse(name, text).map(Self::Moment))
                .or_else(|| Duration::parse(name, text).map(Self::Duration)),
        }
    }

    pub(crate) fn into_owned(self) -> Value<'static> {
        match self {
            Self::Number(number) => Value::Number(number.into_owned()),
            Self::String(text) => Value::String(text.into_owned().into()),
            Self::Boolean(truth) => Value::Boolean(truth),
            Self::Moment(moment) => Value::Moment(moment),
            Self::Duration(duration) => Value::Duration(duration),
        }
    }

    /// The datatype of a computed value.
    pub(crate) fn datatype(&self) -> &'static str {
        let datatype = match self {
            Self::Number(Number::Integer(_)) => xsd::INTEGER,
            Self::Number(Number::Decimal(_)) => xsd::DECIMAL,
            Self::Number(Number::Float(_)) => xsd::FLOAT,
            Self::Number(Number::Double(_)) => xsd::DOUBLE,
            Self::String(_) => xsd::STRING,
            Self::Boolean(_) => xsd::BOOLEAN,
            Self::Moment(moment) => moment.datatype(),
            Self::Duration(duration) => duration.datatype(),
        };
        datatype.as_str()
    }

    /// The lexical form of a computed value.
    pub(crate) fn into_lexical(self) -> Cow<'a, str> {
        match self {
            Self::Number(number) => number.to_string().into(),
            Self::String(text) => text,
            Self::Boolean(truth) => if truth { "true" } else { "false" }.into(),
            Self::Moment(moment) => moment.to_string().into(),
            Self::Duration(duration) => duration.to_string().into(),
        }
    }

    /// The partial order of XSD.
    pub(crate) fn compare(&self, other: &Value<'_>) -> Option<Ordering> {
        match (self, other) {
            (Self::Number(one), Value::Number(other)) => one.compare(other),
            (Self::String(one), Value::String(other)) => Some(one.as_ref().cmp(other.as_ref())),
            (Self::Boolean(one), Value::Boolean(other)) => Some(one.cmp(other)),
            (Self::Moment(one), Value::Moment(other)) => one.compare(other),
            (Self::Duration(one), Value::Duration(other)) => one.compare(other),
            _ => None,
        }
    }

    /// `None` where the answer depends on a time zone that one of the two lacks.
    pub(crate) fn equals(&self, other: &Value<'_>) -> Option<bool> {
        match (self, other) {
            (Self::Moment(one), Value::Moment(other)) if one.kind == other.kind => {
                one.compare(other).map(Ordering::is_eq)
            }
            _ => Some(self.compare(other) == Some(Ordering::Equal)),
        }
    }

    /// A total order for sorting, which never contradicts [`Self::compare`].
    pub(crate) fn rank(&self, other: &Value<'a>) -> Ordering {
        let class = |value: &Self| match value {
            Self::Boolean(_) => 0,
            Self::Number(_) => 1,
            Self::Moment(_) => 2,
            Self::Duration(_) => 3,
            Self::String(_) => 4,
        };
        match (self, other) {
            (Self::Number(one), Self::Number(other)) => one.rank(other),
            (Self::Moment(one), Self::Moment(other)) => (one.kind, one.instant()).cmp(&(other.kind, other.instant())),
            (Self::Duration(one), Self::Duration(other)) => one.rank(other),
            _ if discriminant(self) == discriminant(other) => self.compare(other).unwrap_or(Ordering::Equal),
            _ => class(self).cmp(&class(other)),
        }
    }
}

impl From<i128> for Value<'_> {
    fn from(integer: i128) -> Self {
        Self::Number(integer.into())
    }
}
