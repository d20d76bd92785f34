//! The operators and functions of expressions.

use super::dataset::{Binding, Dataset};
use crate::schema::value::{Field, Operator, Pattern, Unary};
use crate::support::control::Cancel;
use crate::support::error::Result;
use std::cmp::Ordering;
use std::fmt::Debug;
use std::sync::Arc;

/// A function that a schema defines. Its result must depend only on the data and the arguments.
pub(crate) trait DefinedFunction: Debug + Send + Sync {
    /// `None`, as an argument or the result, is an expression without a value. An error ends the query.
    fn call(&self, data: Dataset<'_>, arguments: &[Option<Binding>], cancel: &Cancel) -> Result<Option<Binding>>;
}

#[derive(Clone, Debug)]
pub(super) enum Function {
    Test(Test),
    Text(TextFunction),
    Arithmetic(Operator),
    Unary(Unary),
    If,
    Coalesce,
    Str,
    Lang,
    Datatype,
    /// With the base of the query.
    Iri(Option<Arc<oxiri::Iri<String>>>),
    StrDt,
    StrLang,
    Field(Field),
    Timezone,
    Tz,
    Now,
    BNode,
    Rand,
    Uuid,
    StrUuid,
    /// To this XSD datatype.
    Cast(Box<str>),
    Defined(Arc<dyn DefinedFunction>),
}

/// Whether a comparison holds, given the order of its operands.
pub(super) type Accepts = fn(Ordering) -> bool;

/// The functions whose result is a boolean.
#[derive(Clone, Debug)]
pub(super) enum Test {
    Or,
    And,
    Not,
    Equal,
    Order(Accepts),
    /// The first operand is among the others.
    In,
    SameTerm,
    Bound,
    IsIri,
    IsBlank,
    IsLiteral,
    IsNumeric,
    LangMatches,
    Contains,
    StrStarts,
    StrEnds,
    /// With the pattern, if it is a constant.
    Regex(Option<Pattern>),
}

/// The functions whose first operand is a string.
#[derive(Clone, Debug)]
pub(super) enum TextFunction {
    Concat,
    StrLen,
    Substr,
    UCase,
    LCase,
    StrBefore,
    StrAfter,
    EncodeForUri,
    /// With the pattern, if it is a constant.
    Replace(Option<Pattern>),
    Digest(fn(&[u8]) -> Vec<u8>),
}

const ANY: usize = usize::MAX;

const fn digest<D: sha2::Digest>() -> Function {
    Function::Text(TextFunction::Digest(|bytes| D::digest(bytes).to_vec()))
}

/// Each name with its function, and its least and greatest number of arguments.
pub(super) static BUILT_IN: &[(&str, Function, usize, usize)] = &[
    ("ABS", Function::Unary(Unary::Abs), 1, 1),
    ("BNODE", Function::BNode, 0, 1),
    ("BOUND", Function::Test(Test::Bound), 1, 1),
    ("CEIL", Function::Unary(Unary::Ceil), 1, 1),
    ("COALESCE", Function::Coalesce, 0, ANY),
    ("CONCAT", Function::Text(TextFunction::Concat), 0, ANY),
    ("CONTAINS", Function::Test(Test::Contains), 2, 2),
    ("DATATYPE", Function::Datatype, 1, 1),
    ("DAY", Function::Field(Field::Day), 1, 1),
    ("ENCODE_FOR_URI", Function::Text(TextFunction::EncodeForUri), 1, 1),
    ("FLOOR", Function::Unary(Unary::Floor), 1, 1),
    ("HOURS", Function::Field(Field::Hours), 1, 1),
    ("IF", Function::If, 3, 3),
    ("IRI", Function::Iri(None), 1, 1),
    ("isBlank", Function::Test(Test::IsBlank), 1, 1),
    ("isIRI", Function::Test(Test::IsIri), 1, 1),
    ("isLiteral", Function::Test(Test::IsLiteral), 1, 1),
    ("isNumeric", Function::Test(Test::IsNumeric), 1, 1),
    ("isURI", Function::Test(Test::IsIri), 1, 1),
    ("LANG", Function::Lang, 1, 1),
    ("LANGMATCHES", Function::Test(Test::LangMatches), 2, 2),
    ("LCASE", Function::Text(TextFunction::LCase), 1, 1),
    ("MD5", digest::<md5::Md5>(), 1, 1),
    ("MINUTES", Function::Field(Field::Minutes), 1, 1),
    ("MONTH", Function::Field(Field::Month), 1, 1),
    ("NOW", Function::Now, 0, 0),
    ("RAND", Function::Rand, 0, 0),
    ("REGEX", Function::Test(Test::Regex(None)), 2, 3),
    ("REPLACE", Function::Text(TextFunction::Replace(None)), 3, 4),
    ("ROUND", Function::Unary(Unary::Round), 1, 1),
    ("sameTerm", Function::Test(Test::SameTerm), 2, 2),
    ("SECONDS", Function::Field(Field::Seconds), 1, 1),
    ("SHA1", digest::<sha1::Sha1>(), 1, 1),
    ("SHA256", digest::<sha2::Sha256>(), 1, 1),
    ("SHA384", digest::<sha2::Sha384>(), 1, 1),
    ("SHA512", digest::<sha2::Sha512>(), 1, 1),
    ("STR", Function::Str, 1, 1),
    ("STRAFTER", Function::Text(TextFunction::StrAfter), 2, 2),
    ("STRBEFORE", Function::Text(TextFunction::StrBefore), 2, 2),
    ("STRDT", Function::StrDt, 2, 2),
    ("STRENDS", Function::Test(Test::StrEnds), 2, 2),
    ("STRLANG", Function::StrLang, 2, 2),
    ("STRLEN", Function::Text(TextFunction::StrLen), 1, 1),
    ("STRSTARTS", Function::Test(Test::StrStarts), 2, 2),
    ("STRUUID", Function::StrUuid, 0, 0),
    ("SUBSTR", Function::Text(TextFunction::Substr), 2, 3),
    ("TIMEZONE", Function::Timezone, 1, 1),
    ("TZ", Function::Tz, 1, 1),
    ("UCASE", Function::Text(TextFunction::UCase), 1, 1),
    ("URI", Function::Iri(None), 1, 1),
    ("UUID", Function::Uuid, 0, 0),
    ("YEAR", Function::Field(Field::Year), 1, 1),
];

impl Function {
    /// Whether it gives a new value on each call.
    pub(super) fn draws(&self) -> bool {
        matches!(self, Self::BNode | Self::Rand | Self::Uuid | Self::StrUuid)
    }

    /// Whether it draws, or takes from the data a pattern that may be unusable.
    pub(super) fn is_delicate(&self) -> bool {
        self.draws() || matches!(self, Self::Test(Test::Regex(None)) | Self::Text(TextFunction::Replace(None)))
    }
}
