//! The lexical spaces of the XSD 1.1 datatypes. RDF does not trim white space, so neither does this.

use super::number::{Number, integer_range, xsd_name};
use super::typed::Value;
use crate::graph::LiteralView;
use oxrdf::vocab::rdf;

pub(crate) fn is_numeric_datatype(datatype: &str) -> bool {
    xsd_name(datatype).is_some_and(is_numeric)
}

fn is_numeric(name: &str) -> bool {
    matches!(name, "decimal" | "float" | "double") || integer_range(name).is_some()
}

/// Whether the lexical form belongs to the datatype. Every form belongs to a datatype that is not known.
pub(crate) fn is_well_formed(literal: &LiteralView<'_>) -> bool {
    let text = literal.lexical.as_ref();
    let Some(name) = xsd_name(literal.datatype) else {
        return literal.language.is_some() || literal.datatype != rdf::LANG_STRING.as_str();
    };
    match name {
        "string" | "anyURI" => true,
        _ if is_numeric(name) => Number::parse(name, text).is_some(),
        "boolean" | "dateTime" | "dateTimeStamp" | "date" | "time" | "gYear" | "gYearMonth" | "gMonth"
        | "gMonthDay" | "gDay" | "duration" | "yearMonthDuration" | "dayTimeDuration" => Value::of(literal).is_some(),
        "normalizedString" => !text.contains(['\t', '\n', '\r']),
        "token" => is_token(text),
        "language" => is_language(text),
        "NMTOKEN" => !text.is_empty() && text.chars().all(is_name_char),
        "Name" => is_name(text),
        "NCName" | "ID" | "IDREF" | "ENTITY" => is_name(text) && !text.contains(':'),
        "hexBinary" => text.len().is_multiple_of(2) && text.bytes().all(|byte| byte.is_ascii_hexdigit()),
        "base64Binary" => is_base64(text),
        _ => true,
    }
}

fn is_token(text: &str) -> bool {
    !(text.contains(['\t', '\n', '\r']) || text.starts_with(' ') || text.ends_with(' ') || text.contains("  "))
}

fn is_language(text: &str) -> bool {
    text.split('-').enumerate().all(|(place, subtag)| {
        let allowed = |byte: u8| byte.is_ascii_alphabetic() || place > 0 && byte.is_ascii_digit();
        (1..=8).contains(&subtag.len()) && subtag.bytes().all(allowed)
    })
}

/// The characters that may open an XML name.
pub(super) const NAME_START: &[(char, char)] = &[
    (':', ':'),
    ('A', 'Z'),
    ('_', '_'),
    ('a', 'z'),
    ('\u{c0}', '\u{d6}'),
    ('\u{d8}', '\u{f6}'),
    ('\u{f8}', '\u{2ff}'),
    ('\u{370}', '\u{37d}'),
    ('\u{37f}', '\u{1fff}'),
    ('\u{200c}', '\u{200d}'),
    ('\u{2070}', '\u{218f}'),
    ('\u{2c00}', '\u{2fef}'),
    ('\u{3001}', '\u{d7ff}'),
    ('\u{f900}', '\u{fdcf}'),
    ('\u{fdf0}', '\u{fffd}'),
    ('\u{10000}', '\u{effff}'),
];

/// The further characters that may continue one.
pub(super) const NAME_REST: &[(char, char)] =
    &[('-', '.'), ('0', '9'), ('\u{b7}', '\u{b7}'), ('\u{300}', '\u{36f}'), ('\u{203f}', '\u{2040}')];

fn within(ranges: &[(char, char)], c: char) -> bool {
    ranges.iter().any(|&(first, last)| (first..=last).contains(&c))
}

pub(crate) fn is_name_start(c: char) -> bool {
    within(NAME_START, c)
}

pub(crate) fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || is_name_start(c) || within(NAME_REST, c)
}

fn is_name(text: &str) -> bool {
    text.starts_with(is_name_start) && text.chars().all(is_name_char)
}

/// Single spaces may part the symbols, and the bits that padding leaves over must be zero.
fn is_base64(text: &str) -> bool {
    let body = text.trim_end_matches(['=', ' ']);
    let symbols = || body.bytes().filter(|&byte| byte != b' ');
    let padding = text[body.len()..].matches('=').count();
    let ends_in = |allowed: &[u8]| symbols().next_back().is_some_and(|last| allowed.contains(&last));
    is_token(text)
        && symbols().all(|byte| byte.is_ascii_alphanumeric() || byte == b'+' || byte == b'/')
        && (symbols().count() + padding).is_multiple_of(4)
        && (padding == 0 || padding == 1 && ends_in(b"AEIMQUYcgkosw048") || padding == 2 && ends_in(b"AQgw"))
}
