//! XSD numbers. Integers and decimals stay as their digits, so they are exact at any size.

use super::lexical::xsd_name;
use crate::graph::LiteralView;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::str::FromStr;

#[derive(Clone, Debug)]
pub(super) enum Number<'a> {
    Exact(Digits<'a>),
    Float(f32),
    Double(f64),
}

/// A decimal with no zero before `whole` or after `fraction`. Zero is not negative.
#[derive(Clone, Debug)]
pub(super) struct Digits<'a> {
    negative: bool,
    whole: Cow<'a, str>,
    pub(super) fraction: Cow<'a, str>,
}

/// The least and greatest values of an integer datatype. The limits of `i128` stand for "none".
pub(super) fn integer_range(name: &str) -> Option<(i128, i128)> {
    Some(match name {
        "integer" => (i128::MIN, i128::MAX),
        "nonNegativeInteger" => (0, i128::MAX),
        "positiveInteger" => (1, i128::MAX),
        "nonPositiveInteger" => (i128::MIN, 0),
        "negativeInteger" => (i128::MIN, -1),
        "long" => (i64::MIN.into(), i64::MAX.into()),
        "int" => (i32::MIN.into(), i32::MAX.into()),
        "short" => (i16::MIN.into(), i16::MAX.into()),
        "byte" => (i8::MIN.into(), i8::MAX.into()),
        "unsignedLong" => (0, u64::MAX.into()),
        "unsignedInt" => (0, u32::MAX.into()),
        "unsignedShort" => (0, u16::MAX.into()),
        "unsignedByte" => (0, u8::MAX.into()),
        _ => return None,
    })
}

impl<'a> Number<'a> {
    /// The value of a well-formed numeric literal.
    pub(super) fn of(literal: &'a LiteralView<'_>) -> Option<Self> {
        Self::parse(xsd_name(literal.datatype)?, &literal.lexical)
    }

    pub(super) fn parse(name: &str, text: &'a str) -> Option<Self> {
        match name {
            "decimal" => Digits::parse(text).map(Self::Exact),
            "double" => floating(text).map(Self::Double),
            "float" => floating(text).map(Self::Float),
            _ => {
                let (least, greatest) = integer_range(name)?;
                let digits = Digits::parse(text).filter(|_| !text.contains('.'))?;
                (name == "integer" || (least..=greatest).contains(&digits.saturated())).then_some(Self::Exact(digits))
            }
        }
    }

    pub(super) fn into_owned(self) -> Number<'static> {
        match self {
            Self::Exact(Digits { negative, whole, fraction }) => Number::Exact(Digits {
                negative,
                whole: whole.into_owned().into(),
                fraction: fraction.into_owned().into(),
            }),
            Self::Float(value) => Number::Float(value),
            Self::Double(value) => Number::Double(value),
        }
    }

    /// Promotes the narrower number to the type of the wider, as XPath does. NaN has no order.
    pub(super) fn compare(&self, other: &Number<'_>) -> Option<Ordering> {
        match (self, other) {
            (Self::Exact(one), Number::Exact(other)) => Some(one.compare(other)),
            (Self::Exact(one), Number::Float(other)) => one.rounded::<f32>()?.partial_cmp(other),
            (Self::Float(one), Number::Exact(other)) => one.partial_cmp(&other.rounded()?),
            _ => self.double()?.partial_cmp(&other.double()?),
        }
    }

    fn double(&self) -> Option<f64> {
        match self {
            Self::Exact(digits) => digits.rounded(),
            Self::Float(value) => Some((*value).into()),
            Self::Double(value) => Some(*value),
        }
    }
}

impl<'a> Digits<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let unsigned = without_sign(text);
        let (whole, fraction) = unsigned.split_at(unsigned.bytes().take_while(u8::is_ascii_digit).count());
        let fraction = if fraction.is_empty() { fraction } else { fraction.strip_prefix('.')? };
        if whole.len() + fraction.len() == 0 || !all_digits(fraction) {
            return None;
        }
        let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
        let negative = text.starts_with('-') && whole.len() + fraction.len() > 0;
        Some(Self { negative, whole: whole.into(), fraction: fraction.into() })
    }

    pub(super) fn total(&self) -> usize {
        self.whole.len() + self.fraction.len()
    }

    pub(super) fn saturated(&self) -> i128 {
        let size =
            self.whole.bytes().fold(0_i128, |n, digit| n.saturating_mul(10).saturating_add((digit - b'0').into()));
        if self.negative { -size } else { size }
    }

    fn compare(&self, other: &Digits<'_>) -> Ordering {
        let size =
            (self.whole.len(), &self.whole, &self.fraction).cmp(&(other.whole.len(), &other.whole, &other.fraction));
        other.negative.cmp(&self.negative).then(if self.negative { size.reverse() } else { size })
    }

    fn rounded<F: FromStr + std::ops::Neg<Output = F>>(&self) -> Option<F> {
        let size: F = match self.fraction.is_empty() && !self.whole.is_empty() {
            true => self.whole.parse().ok()?,
            false => format!("0{}.{}", self.whole, self.fraction).parse().ok()?,
        };
        Some(if self.negative { -size } else { size })
    }
}

/// Rust reads a superset of XSD's forms: the extra ones are other spellings of infinity and NaN.
fn floating<F: FromStr>(text: &str) -> Option<F> {
    let numeral = without_sign(text).starts_with(|c: char| c.is_ascii_digit() || c == '.');
    (numeral || matches!(text, "INF" | "+INF" | "-INF" | "NaN")).then(|| text.parse().ok())?
}

fn without_sign(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}
