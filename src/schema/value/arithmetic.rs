//! Arithmetic on numbers, dates and durations, as in *XPath and XQuery Functions and Operators*.
//!
//! On integers and decimals every result is exact, but for a quotient whose digits never end.

use super::calendar::Seconds;
use super::duration::{Duration, Kind};
use super::number::{Digits, Number};
use super::typed::Value;
use crate::support::error::{Error, Result};
use bigdecimal::{BigDecimal, RoundingMode, ToPrimitive, Zero};
use num_bigint::BigInt;
use num_integer::Integer;
use std::ops::{Add, Div, Mul, Sub};

/// The significant digits that are kept of a quotient that does not end. Its whole part is always kept.
const QUOTIENT_DIGITS: i64 = 34;
/// The most digits of an operand. Squaring doubles them, so a short query could otherwise fill the memory.
const MAX_DIGITS: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// A function of one number whose result has the same type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    Plus,
    Minus,
    Abs,
    Ceil,
    Floor,
    /// Halves go up.
    Round,
}

impl Operator {
    /// `None` where the operator is not defined.
    pub(crate) fn apply(self, one: &Value<'_>, other: &Value<'_>) -> Result<Option<Value<'static>>> {
        check_size(one).and(check_size(other))?;
        Ok(match (self, one, other) {
            (_, Value::Number(one), Value::Number(other)) => self.on_numbers(one, other).map(Value::Number),
            (Self::Subtract, Value::Moment(one), Value::Moment(other)) => one.since(other).map(Value::Duration),
            (Self::Subtract, _, Value::Duration(span)) => Self::Add.apply(one, &Value::Duration(span.negated()))?,
            (Self::Add, Value::Moment(moment), Value::Duration(span))
            | (Self::Add, Value::Duration(span), Value::Moment(moment)) => moment.plus(span).map(Value::Moment),
            (Self::Add, Value::Duration(one), Value::Duration(other)) => sum(one, other).map(Value::Duration),
            (Self::Divide, Value::Duration(one), Value::Duration(other)) => ratio(one, other).map(Value::Number),
            (Self::Multiply | Self::Divide, Value::Duration(span), Value::Number(factor))
            | (Self::Multiply, Value::Number(factor), Value::Duration(span)) => {
                self.scale(span, factor).map(Value::Duration)
            }
            _ => None,
        })
    }

    fn on_numbers(self, one: &Number<'_>, other: &Number<'_>) -> Option<Number<'static>> {
        let (Some(left), Some(right)) = (one.exact(), other.exact()) else {
            return Some(match one.is_double() || other.is_double() {
                true => Number::Double(self.on(one.double(), other.double())),
                false => Number::Float(self.on(one.float(), other.float())),
            });
        };
        let is_integer = self != Self::Divide && matches!((one, other), (Number::Integer(_), Number::Integer(_)));
        if is_integer && left.total().max(right.total()) <= 18 {
            return Some(self.on(left.saturated(), right.saturated()).into());
        }
        let digits = Digits::from(&self.on_decimals(left.big(), right.big())?);
        Some(if is_integer { Number::Integer(digits) } else { Number::Decimal(digits) })
    }

    fn on<T: Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Div<Output = T>>(self, one: T, other: T) -> T {
        match self {
            Self::Add => one + other,
            Self::Subtract => one - other,
            Self::Multiply => one * other,
            Self::Divide => one / other,
        }
    }

    fn on_decimals(self, one: BigDecimal, other: BigDecimal) -> Option<BigDecimal> {
        if self == Self::Divide { quotient(one, other) } else { Some(self.on(one, other)) }
    }

    fn scale(self, span: &Duration, factor: &Number<'_>) -> Option<Duration> {
        let months = round(&self.on_decimals(span.months.into(), factor.big()?)?).to_i128()?;
        Duration::new(span.kind, months, Seconds::of(&self.on_decimals(span.seconds.big(), factor.big()?)?)?)
    }
}

impl Unary {
    pub(crate) fn apply(self, value: &Value<'_>) -> Result<Option<Value<'static>>> {
        check_size(value)?;
        Ok(Some(match (self, value) {
            (_, Value::Number(Number::Integer(digits))) => Value::Number(Number::Integer(self.on_digits(digits))),
            (_, Value::Number(Number::Decimal(digits))) => Value::Number(Number::Decimal(self.on_digits(digits))),
            (_, &Value::Number(Number::Float(value))) => {
                Value::Number(Number::Float(self.on_double(value.into()) as f32))
            }
            (_, &Value::Number(Number::Double(value))) => Value::Number(Number::Double(self.on_double(value))),
            (Self::Minus, Value::Duration(span)) => Value::Duration(span.negated()),
            _ => return Ok(None),
        }))
    }

    fn on_digits(self, digits: &Digits<'_>) -> Digits<'static> {
        let number = digits.big();
        Digits::from(&match self {
            Self::Plus => number,
            Self::Minus => -number,
            Self::Abs => number.abs(),
            Self::Ceil => number.with_scale_round(0, RoundingMode::Ceiling),
            Self::Floor => number.with_scale_round(0, RoundingMode::Floor),
            Self::Round => round(&number),
        })
    }

    fn on_double(self, value: f64) -> f64 {
        match self {
            Self::Plus => value,
            Self::Minus => -value,
            Self::Abs => value.abs(),
            Self::Ceil => value.ceil(),
            Self::Floor => value.floor(),
            Self::Round if value.fract() == -0.5 => value.ceil(),
            Self::Round => value.round(),
        }
    }
}

pub(super) fn check_size(value: &Value<'_>) -> Result<()> {
    match value {
        Value::Number(number) if number.exact().is_some_and(|digits| digits.total() > MAX_DIGITS) => {
            Err(Error::limit(format!("a query computes with a number of more than {MAX_DIGITS} digits")))
        }
        _ => Ok(()),
    }
}

fn round(number: &BigDecimal) -> BigDecimal {
    (number + BigDecimal::new(5.into(), 1)).with_scale_round(0, RoundingMode::Floor)
}

/// Depends only on the value of the quotient, so `1 / 3` is `10 / 30`.
fn quotient(dividend: BigDecimal, divisor: BigDecimal) -> Option<BigDecimal> {
    if divisor.is_zero() {
        return None;
    }
    let ((dividend, scale), (divisor, divisor_scale)) =
        (dividend.into_bigint_and_scale(), divisor.into_bigint_and_scale());
    // A quotient that ends has fewer places than the divisor has bits. These also give more digits than are kept.
    let places = divisor.bits() as i64 + QUOTIENT_DIGITS + 1 + (divisor_scale - scale).max(0);
    let (digits, rest) = (dividend * BigInt::from(10).pow(places as u32)).div_rem(&divisor);
    let cut = BigDecimal::new(digits, places + scale - divisor_scale);
    if rest.is_zero() {
        return Some(cut);
    }
    // More digits follow the cut, so what looks like a tie is above it.
    let kept = (cut.fractional_digit_count() - cut.digits() as i64 + QUOTIENT_DIGITS).max(0);
    Some(cut.with_scale_round(kept, RoundingMode::HalfUp))
}

fn sum(one: &Duration, other: &Duration) -> Option<Duration> {
    let kind = if one.kind == other.kind { one.kind } else { Kind::General };
    Duration::new(kind, one.months + other.months, one.seconds.plus(&other.seconds)?)
}

/// Defined if both are all months, or both all seconds.
fn ratio(one: &Duration, other: &Duration) -> Option<Number<'static>> {
    let ratio = match (one.months, other.months) {
        (0, 0) => quotient(one.seconds.big(), other.seconds.big()),
        _ if one.seconds == Seconds::default() && one.seconds == other.seconds => {
            quotient(one.months.into(), other.months.into())
        }
        _ => None,
    };
    Some(Number::Decimal(Digits::from(&ratio?)))
}
