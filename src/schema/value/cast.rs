//! Casts between XSD datatypes, as in XPath.

use super::arithmetic::check_size;
use super::calendar::Seconds;
use super::duration::{self, Duration};
use super::moment;
use super::number::{Digits, Number, integer_range};
use super::typed::Value;
use crate::support::error::Result;
use bigdecimal::RoundingMode;

impl Value<'_> {
    /// Whether there are values of the XSD datatype with this local name.
    pub(crate) fn has_datatype(name: &str) -> bool {
        matches!(name, "string" | "boolean" | "decimal" | "float" | "double")
            || integer_range(name).is_some()
            || moment::Kind::named(name).is_some()
            || duration::Kind::named(name).is_some()
    }

    /// The value in the XSD datatype with this local name, if it has one there.
    pub(crate) fn cast(self, name: &str) -> Result<Option<Value<'static>>> {
        check_size(&self)?;
        Ok(match self {
            _ if name == "string" => Some(Value::String(self.into_lexical().into_owned().into())),
            Self::String(text) => Value::parse(name, text.trim_matches([' ', '\t', '\n', '\r'])).map(Value::into_owned),
            Self::Boolean(truth) => number(&i128::from(truth).into(), name),
            Self::Number(value) => number(&value, name),
            Self::Moment(value) if name == "dateTimeStamp" && value.zone().is_none() => None,
            Self::Moment(value) => moment::Kind::named(name).and_then(|kind| value.cast(kind)).map(Value::Moment),
            Self::Duration(value) => duration::Kind::named(name).map(|kind| {
                let months = if kind == duration::Kind::DayTime { 0 } else { value.months };
                let seconds = if kind == duration::Kind::YearMonth { Seconds::default() } else { value.seconds };
                Value::Duration(Duration { kind, months, seconds })
            }),
        })
    }
}

fn number(value: &Number<'_>, name: &str) -> Option<Value<'static>> {
    Some(Value::Number(match name {
        "boolean" => return Some(Value::Boolean(value.is_true())),
        "double" => Number::Double(value.double()),
        "float" => Number::Float(value.float()),
        "decimal" => Number::Decimal(Digits::from(&value.big()?)),
        _ => Number::parse(name, &value.big()?.with_scale_round(0, RoundingMode::Down).to_plain_string())?.into_owned(),
    }))
}
