//! A language tag need only fit Turtle's grammar, since published data has tags such as `en-fr-jura`.
//! The strict parsers ask for BCP 47, so they are fed a private-use tag that spells the odd one.

use crate::syntax::ssl::is_language_tag;
use oxrdf::vocab::rdf;
use oxrdf::{Literal, Term};

const MARK: &str = "x-shapesat";

/// Whether the tag is accepted here, but not by BCP 47.
pub(super) fn is_odd(tag: &str) -> bool {
    is_language_tag(tag) && Literal::new_language_tagged_literal("", tag).is_err()
}

/// A valid tag from which [`restore`] gets this one back. The empty tag stands for no language.
pub(super) fn stand_in(tag: &str) -> String {
    MARK.to_owned() + &tag.bytes().map(|byte| format!("-{byte}")).collect::<String>()
}

/// The tag that a text starts with a stand-in for, and the text after it.
fn spelt(text: &str) -> Option<(String, &str)> {
    let codes = text.strip_prefix(MARK)?;
    let rest = codes.trim_start_matches(|c: char| c == '-' || c.is_ascii_digit());
    let codes = codes[..codes.len() - rest.len()].split('-').skip(1);
    Some((codes.map(|code| code.parse::<u8>().ok().map(char::from)).collect::<Option<_>>()?, rest))
}

pub(super) fn restore(term: &mut Term) {
    let Term::Literal(literal) = term else { return };
    if let Some((tag, "")) = literal.language().and_then(spelt) {
        *literal = match tag.as_str() {
            "" => Literal::new_simple_literal(literal.value()),
            _ => Literal::new_language_tagged_literal_unchecked(literal.value(), tag),
        };
    } else if literal.datatype() == rdf::XML_LITERAL {
        let (mut markup, mut rest) = (String::new(), literal.value());
        while let Some(at) = rest.find(MARK)
            && let Some((tag, after)) = spelt(&rest[at..])
        {
            markup.extend([&rest[..at], &tag]);
            rest = after;
        }
        *literal = Literal::new_typed_literal(markup + rest, rdf::XML_LITERAL);
    }
}

/// Finds the tags in Turtle and its kin. It need be right only up to the first error in the text.
#[derive(Default)]
pub(super) struct TurtleTags {
    /// The quotes that close the current string, if one is open.
    closing: Option<&'static [u8]>,
    after_string: bool,
}

impl TurtleTags {
    /// Appends whole lines to `out`, with a stand-in for each odd tag.
    pub(super) fn rewrite(&mut self, text: &str, out: &mut String) {
        const QUOTES: [&[u8]; 4] = [b"\"\"\"", b"'''", b"\"", b"'"];
        let (mut at, mut copied) = (0, 0);
        while let Some(rest @ &[byte, ..]) = text.as_bytes().get(at..) {
            let after_string = std::mem::take(&mut self.after_string);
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
                (None, b'@') if after_string => {
                    let length = rest[1..].iter().take_while(|&&b| b.is_ascii_alphanumeric() || b == b'-').count();
                    let tag = &text[at + 1..at + 1 + length];
                    if is_odd(tag) {
                        out.extend([&text[copied..=at], &stand_in(tag)]);
                        copied = at + 1 + length;
                    }
                    1 + length
                }
                _ => 1,
            };
        }
        out.push_str(&text[copied..]);
    }
}
