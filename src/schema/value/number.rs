//! XSD numbers. Integers and decimals stay as their digits, so they are exact at any size.

use crate::graph::LiteralView;
use bigdecimal::BigDecimal;
use num_bigint::BigInt;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

#[derive(Clone, Debug)]
pub(crate) enum Number<'a> {
    /// Of `xsd:integer` or a datatype derived from it.
    Integer(Digits<'a>),
    Decimal(Digits<'a>),
    Float(f32),
    Double(f64),
}

/// A decimal with no zero before `whole` or after `fraction`. Zero is not negative.
#[derive(Clone, Debug)]
pub(crate) struct Digits<'a> {
    negative: bool,
    whole: Cow<'a, str>,
    pub(super) fraction: Cow<'a, str>,
}

/// The local name of a datatype in the XSD namespace.
pub(crate) fn xsd_name(datatype: &str) -> Option<&str> {
    datatype.strip_prefix("http://www.w3.org/2001/XMLSchema#")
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
            "decimal" => Digits::parse(text).map(Self::Decimal),
            "double" => floating(text).map(Self::Double),
            "float" => floating(text).map(Self::Float),
            _ => {
                let (least, greatest) = integer_range(name)?;
                let digits = Digits::parse(text).filter(|_| !text.contains('.'))?;
                (name == "integer" || (least..=greatest).contains(&digits.saturated())).then_some(Self::Integer(digits))
            }
        }
    }

    pub(super) fn into_owned(self) -> Number<'static> {
        match self {
            Self::Integer(digits) => Number::Integer(digits.into_owned()),
            Self::Decimal(digits) => Number::Decimal(digits.into_owned()),
            Self::Float(value) => Number::Float(value),
            Self::Double(value) => Number::Double(value),
        }
    }

    pub(super) fn exact(&self) -> Option<&Digits<'a>> {
        match self {
            Self::Integer(digits) | Self::Decimal(digits) => Some(digits),
            Self::Float(_) | Self::Double(_) => None,
        }
    }

    /// Promotes the narrower number to the type of the wider, as XPath does. NaN has no order.
    pub(super) fn compare(&self, other: &Number<'_>) -> Option<Ordering> {
        match (self.exact(), other.exact()) {
            (Some(one), Some(other)) => Some(one.compare(other)),
            _ if self.is_double() || other.is_double() => self.double().partial_cmp(&other.double()),
            _ => self.float().partial_cmp(&other.float()),
        }
    }

    /// A total order that never contradicts the order of the values.
    pub(super) fn rank(&self, other: &Number<'_>) -> Ordering {
        match (self.exact(), other.exact()) {
            (Some(one), Some(other)) => one.compare(other),
            // Adding zero makes a negative zero positive, and `abs` does so for NaN.
            (exact, other_exact) => {
                let key = |value: f64| if value.is_nan() { value.abs() } else { value + 0.0 };
                key(self.double()).total_cmp(&key(other.double())).then(exact.is_some().cmp(&other_exact.is_some()))
            }
        }
    }

    pub(super) fn is_double(&self) -> bool {
        matches!(self, Self::Double(_))
    }

    /// Neither zero nor NaN.
    pub(crate) fn is_true(&self) -> bool {
        self.exact().map_or_else(|| self.double().abs() > 0.0, |digits| digits.total() > 0)
    }

    pub(crate) fn double(&self) -> f64 {
        match self {
            Self::Integer(digits) | Self::Decimal(digits) => digits.rounded(),
            Self::Float(value) => (*value).into(),
            Self::Double(value) => *value,
        }
    }

    pub(crate) fn float(&self) -> f32 {
        self.exact().map_or_else(|| self.double() as f32, Digits::rounded)
    }

    /// The shortest decimal that stands for the number. Infinities and NaN have none.
    pub(super) fn big(&self) -> Option<BigDecimal> {
        match self {
            Self::Integer(digits) | Self::Decimal(digits) => Some(digits.big()),
            Self::Float(value) => Digits::parse(&value.to_string()).map(|digits| digits.big()),
            Self::Double(value) => Digits::parse(&value.to_string()).map(|digits| digits.big()),
        }
    }
}

impl From<i128> for Number<'_> {
    fn from(integer: i128) -> Self {
        let whole = if integer == 0 { String::new() } else { integer.unsigned_abs().to_string() };
        Self::Integer(Digits { negative: integer < 0, whole: whole.into(), fraction: "".into() })
    }
}

/// As XPath casts a number to a string.
impl fmt::Display for Number<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(digits) | Self::Decimal(digits) => digits.fmt(f),
            Self::Float(value) => write_floating(f, *value),
            Self::Double(value) => write_floating(f, *value),
        }
    }
}

fn write_floating(
    f: &mut fmt::Formatter<'_>,
    value: impl Into<f64> + fmt::Display + fmt::UpperExp + Copy,
) -> fmt::Result {
    let scientific = format!("{value:E}");
    match scientific.split_once('E') {
        None if value.into().is_nan() => f.write_str("NaN"),
        None => f.write_str(if value.into() < 0.0 { "-INF" } else { "INF" }),
        Some((_, exponent)) if exponent.parse().is_ok_and(|exponent: i32| (-6..6).contains(&exponent)) => {
            write!(f, "{value}")
        }
        Some((mantissa, _)) if mantissa.contains('.') => f.write_str(&scientific),
        Some((mantissa, exponent)) => write!(f, "{mantissa}.0E{exponent}"),
    }
}

impl fmt::Display for Digits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.negative { "-" } else { "" };
        let whole = if self.whole.is_empty() { "0" } else { &self.whole };
        write!(f, "{sign}{whole}{}{}", if self.fraction.is_empty() { "" } else { "." }, self.fraction)
    }
}

impl From<&BigDecimal> for Digits<'_> {
    fn from(number: &BigDecimal) -> Self {
        let text = number.to_plain_string();
        Digits::parse(&text).expect("a plain string is a decimal numeral").into_owned()
    }
}

impl<'a> Digits<'a> {
    pub(super) fn parse(text: &'a str) -> Option<Self> {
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

    fn into_owned(self) -> Digits<'static> {
        let Self { negative, whole, fraction } = self;
        Digits { negative, whole: whole.into_owned().into(), fraction: fraction.into_owned().into() }
    }

    pub(super) fn big(&self) -> BigDecimal {
        let size: BigInt = ["0", &self.whole, &self.fraction].concat().parse().expect("these are digits");
        BigDecimal::new(if self.negative { -size } else { size }, self.fraction.len() as i64)
    }

    fn rounded<F: FromStr + Default + std::ops::Neg<Output = F>>(&self) -> F {
        let size: F = match self.fraction.is_empty() {
            true => self.whole.parse().unwrap_or_default(),
            false => format!("0{}.{}", self.whole, self.fraction).parse().unwrap_or_default(),
        };
        if self.negative { -size } else { size }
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

pub(super) fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}
