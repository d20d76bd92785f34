//! The tokens of SPARQL 1.1, section 19.8. Each is the longest that fits.

use crate::schema::value::{is_name_char, is_name_start};
use crate::support::escape::unicode_escape;
use oxrdf::NamedNodeRef;
use oxrdf::vocab::xsd;
use std::borrow::Cow;

/// The texts are as written, without the marks around them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'t> {
    Iri(&'t str),
    /// A prefix and a local name.
    Name(&'t str, &'t str),
    Blank(&'t str),
    Var(&'t str),
    String(&'t str),
    Language(&'t str),
    Number(&'t str, NamedNodeRef<'static>),
    Word(&'t str),
    Mark(&'t str),
    UnclosedString,
    End,
}

/// Where the next token starts, past white space and comments.
pub(super) fn skip(text: &str, offset: usize) -> usize {
    let mut rest = &text[offset..];
    loop {
        rest = rest.trim_start_matches([' ', '\t', '\n', '\r']);
        if !rest.starts_with('#') {
            return text.len() - rest.len();
        }
        rest = rest.trim_start_matches(|c| c != '\n' && c != '\r');
    }
}

/// The token that starts the text, and its length.
pub(super) fn token(text: &str) -> (Token<'_>, usize) {
    let Some(first) = text.chars().next() else { return (Token::End, 0) };
    let found = match first {
        '<' => iri(text),
        '"' | '\'' => Some(string(text)),
        '?' | '$' => variable(text),
        '@' => language(text),
        '_' => blank(text),
        '0'..='9' | '.' | '+' | '-' => number(text),
        _ => name(text),
    };
    found.unwrap_or_else(|| {
        let is_pair = ["<=", ">=", "!=", "&&", "||", "^^"].iter().any(|pair| text.starts_with(pair));
        let length = if is_pair { 2 } else { first.len_utf8() };
        (Token::Mark(&text[..length]), length)
    })
}

/// Reads the escapes of letters and digits, which may stand anywhere. The others count in strings and IRIs only.
pub(super) fn with_letters(text: &str) -> Cow<'_, str> {
    if !text.contains("\\u") && !text.contains("\\U") {
        return text.into();
    }
    let (mut plain, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('\\') {
        let letter = unicode_escape(after).filter(|&(c, _)| c.is_ascii_alphanumeric() || is_name_start(c));
        let (c, length) = letter.unwrap_or(('\\', 0));
        let doubled = usize::from(after.starts_with('\\'));
        plain.extend([before, c.encode_utf8(&mut [0; 4]), &after[..doubled]]);
        rest = &after[length + doubled..];
    }
    (plain + rest).into()
}

fn span(text: &str, fits: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|c| !fits(c)).unwrap_or(text.len())]
}

fn digits(text: &str) -> usize {
    span(text, |c| c.is_ascii_digit()).len()
}

fn is_inner(c: char) -> bool {
    c != ':' && is_name_char(c)
}

fn starts_label(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit() || c != ':' && is_name_start(c))
}

fn iri(text: &str) -> Option<(Token<'_>, usize)> {
    let inner = span(&text[1..], |c| c > ' ' && !matches!(c, '<' | '>' | '"' | '{' | '}' | '|' | '^' | '`'));
    text[1 + inner.len()..].starts_with('>').then_some((Token::Iri(inner), inner.len() + 2))
}

fn string(text: &str) -> (Token<'_>, usize) {
    let bytes = text.as_bytes();
    let quote = &bytes[..if bytes.starts_with(&[bytes[0]; 3]) { 3 } else { 1 }];
    let mut end = quote.len();
    while end < bytes.len() && (quote.len() == 3 || !matches!(bytes[end], b'\n' | b'\r')) {
        if bytes[end..].starts_with(quote) {
            return (Token::String(&text[quote.len()..end]), end + quote.len());
        }
        end += 1 + usize::from(bytes[end] == b'\\');
    }
    (Token::UnclosedString, 1)
}

fn variable(text: &str) -> Option<(Token<'_>, usize)> {
    let name = span(&text[1..], |c| is_inner(c) && c != '-' && c != '.');
    starts_label(name).then_some((Token::Var(name), name.len() + 1))
}

fn language(text: &str) -> Option<(Token<'_>, usize)> {
    let mut end = 1 + span(&text[1..], |c| c.is_ascii_alphabetic()).len();
    while let Some(subtag) = text[end..].strip_prefix('-').map(|rest| span(rest, |c| c.is_ascii_alphanumeric()))
        && end > 1
        && !subtag.is_empty()
    {
        end += 1 + subtag.len();
    }
    (end > 1).then_some((Token::Language(&text[1..end]), end))
}

fn blank(text: &str) -> Option<(Token<'_>, usize)> {
    let label = span(text.strip_prefix("_:")?, is_inner).trim_end_matches('.');
    starts_label(label).then_some((Token::Blank(label), label.len() + 2))
}

fn number(text: &str) -> Option<(Token<'_>, usize)> {
    let sign = |text: &str| usize::from(text.starts_with(['+', '-']));
    let whole = digits(&text[sign(text)..]);
    let point = sign(text) + whole;
    let fraction = text[point..].strip_prefix('.').map(digits);
    let mantissa = point + fraction.map_or(0, |count| count + 1);
    let exponent = text[mantissa..].strip_prefix(['e', 'E']).map(|rest| (sign(rest), digits(&rest[sign(rest)..])));
    let (end, datatype) = match (fraction.unwrap_or(0), exponent) {
        (0, _) if whole == 0 => return None,
        (_, Some((sign, count @ 1..))) => (mantissa + 1 + sign + count, xsd::DOUBLE),
        (0, _) => (point, xsd::INTEGER),
        _ => (mantissa, xsd::DECIMAL),
    };
    Some((Token::Number(&text[..end], datatype), end))
}

/// A prefixed name or a keyword.
fn name(text: &str) -> Option<(Token<'_>, usize)> {
    let prefix = Some(span(text, is_inner)).filter(|_| text.starts_with(is_name_start))?;
    if let Some(rest) = text[prefix.len()..].strip_prefix(':').filter(|_| !prefix.ends_with('.')) {
        let local = local_name(rest);
        return Some((Token::Name(prefix, local), prefix.len() + 1 + local.len()));
    }
    let word = span(prefix, |c| c != '.' && c != '-');
    Some((Token::Word(word), word.len()))
}

/// It may hold dots, but not end in one that is not escaped.
fn local_name(text: &str) -> &str {
    let (mut scanned, mut end) = (0, 0);
    while let Some(c) = text[scanned..].chars().next() {
        scanned += match text.as_bytes()[scanned..] {
            [b'\\', mark, ..] if b"_~.-!$&'()*+,;=/?#@%".contains(&mark) => 2,
            [b'%', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => 3,
            _ if is_name_start(c) || c.is_ascii_digit() || scanned > 0 && is_name_char(c) => c.len_utf8(),
            _ => break,
        };
        end = if c == '.' { end } else { scanned };
    }
    &text[..end]
}
