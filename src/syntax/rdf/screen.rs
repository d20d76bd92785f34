//! Looks at Turtle and its kin before Oxigraph's parsers do, for two things.
//!
//! - RDF 1.2, which they would report as an obscure syntax error.
//! - Language tags such as `en-fr-jura`, which fit Turtle's grammar and occur in published data. The
//!   strict parsers ask for BCP 47, so they are fed a private-use tag that spells the odd one.

use super::sink::has_direction;
use crate::syntax::ssl::is_language_tag;
use oxrdf::{Literal, Term};

const MARK: &str = "x-shapesat";

/// Whether the tag is accepted here, but not by BCP 47.
fn is_odd(tag: &str) -> bool {
    is_language_tag(tag) && Literal::new_language_tagged_literal("", tag).is_err()
}

/// A valid tag from which [`restore_tag`] gets this one back.
fn stand_in(tag: &str) -> String {
    MARK.to_owned() + &tag.bytes().map(|byte| format!("-{byte}")).collect::<String>()
}

/// The tag that this one stands in for, if it does.
fn spelt(tag: &str) -> Option<String> {
    tag.strip_prefix(MARK)?.strip_prefix('-')?.split('-').map(|code| code.parse::<u8>().ok().map(char::from)).collect()
}

pub(super) fn restore_tag(term: &mut Term) {
    if let Term::Literal(literal) = term
        && let Some(tag) = literal.language().and_then(spelt)
    {
        *literal = Literal::new_language_tagged_literal_unchecked(literal.value(), tag);
    }
}

/// The construct of RDF 1.2 that a token starts, if any.
fn newer_syntax(token: &[u8]) -> Option<&'static str> {
    let word = token.strip_prefix(b"@").unwrap_or(token).split_at_checked("version".len());
    let is_version = word.is_some_and(|(word, rest)| {
        word.eq_ignore_ascii_case(b"version") && matches!(rest.trim_ascii_start().first(), Some(b'"' | b'\''))
    });
    match token {
        [b'<', b'<', b'(', ..] => Some("the triple term <<( )>>"),
        [b'<', b'<', ..] => Some("the quoted triple << >>"),
        [b'{', b'|', ..] => Some("the annotation {| |}"),
        [b'~', ..] => Some("the reifier ~"),
        _ => is_version.then_some("the VERSION directive"),
    }
}

/// A lexer that need be right only up to the first error in the text.
#[derive(Default)]
pub(super) struct Screen {
    /// The quotes that close the current string, if one is open.
    closing: Option<&'static [u8]>,
    after_string: bool,
}

impl Screen {
    /// Appends whole lines to `out`, with a stand-in for each odd tag unless the parser is lenient.
    /// Stops before any RDF 1.2, and returns its offset and description.
    pub(super) fn rewrite(&mut self, text: &str, lenient: bool, out: &mut String) -> Option<(usize, &'static str)> {
        const QUOTES: [&[u8]; 4] = [b"\"\"\"", b"'''", b"\"", b"'"];
        let (mut at, mut copied) = (0, 0);
        while let Some(rest @ &[byte, ..]) = text.as_bytes().get(at..) {
            let after_string = std::mem::take(&mut self.after_string);
            let in_tag = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'-';
            let tag =
                (after_string && byte == b'@').then(|| &text[at + 1..][..rest[1..].iter().take_while(in_tag).count()]);
            let newer = match tag {
                Some(tag) => has_direction(tag).then_some("a base direction in a language tag"),
                None => self.closing.is_none().then(|| newer_syntax(rest)).flatten(),
            };
            if let Some(construct) = newer {
                out.push_str(&text[copied..at]);
                return Some((at, construct));
            }
            if let Some(tag) = tag {
                if !lenient && is_odd(tag) {
                    out.extend([&text[copied..=at], &stand_in(tag)]);
                    copied = at + 1 + tag.len();
                }
                at += 1 + tag.len();
                continue;
            }
            at += match (self.closing, byte) {
                (_, b'\\') => 2,
                (Some(quotes), b'"' | b'\'') if rest.starts_with(quotes) => {
                    (self.closing, self.after_string) = (None, true);
                    quotes.len()
                }
                (None, b'"' | b'\'') => {
                    self.closing = QUOTES.into_iter().find(|quotes| rest.starts_with(quotes));
                    self.closing.map_or(1, <[u8]>::len)
                }
                (None, b'<') => memchr::memchr(b'>', rest).unwrap_or(rest.len()),
                (None, b' ' | b'\t' | b'\n' | b'\r' | b'#') => {
                    self.after_string = after_string;
                    if byte == b'#' { memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()) } else { 1 }
                }
                // A name is passed over whole, since it may end like a keyword.
                (None, b'a'..=b'z' | b'A'..=b'Z' | b'_' | b':') => {
                    let in_name = |byte: &&u8| in_tag(byte) || !byte.is_ascii() || b"_:.%".contains(byte);
                    rest.iter().take_while(in_name).count()
                }
                _ => 1,
            };
        }
        out.push_str(&text[copied..]);
        None
    }
}
