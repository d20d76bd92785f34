//! The terminals that ShExC and compact shape maps share with Turtle.
//!
//! What `@`, `{`, `-` and `/` start depends on the place, so the parsers ask for what they expect.
//! The scanner always rests at the start of a terminal: white space and comments are behind it.

use super::base::{Base, LENIENT_IRIS};
use crate::schema::Prefixes;
use crate::support::error::{Error, Result, nearest};
use crate::support::escape::{string_escape, unicode_escape};
use crate::support::source::{Origin, Source};
use crate::syntax::ssl::{number, span};
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNode, Literal, NamedNode};
use std::sync::Arc;

pub(crate) struct Scanner<'a> {
    source: &'a Arc<Source>,
    offset: usize,
    base: Base,
    pub(crate) prefixes: Prefixes,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(source: &'a Arc<Source>, base: Base) -> Self {
        let mut scanner = Self { source, offset: 0, base, prefixes: Prefixes::default() };
        scanner.advance(0);
        scanner
    }

    pub(crate) fn rest(&self) -> &'a str {
        &self.source.text[self.offset..]
    }

    pub(crate) fn base(&self) -> &str {
        self.base.as_str()
    }

    pub(crate) fn origin(&self) -> Origin {
        self.source.at(self.offset)
    }

    /// Passes this many bytes, and the white space and comments after them.
    pub(crate) fn advance(&mut self, length: usize) {
        self.offset += length;
        self.offset = self.source.text.len() - skip_trivia(self.rest()).len();
    }

    /// An error this many bytes ahead.
    pub(crate) fn error(&self, ahead: usize, message: impl Into<String>) -> Error {
        Error::input(message).at(&self.source.at(self.offset + ahead))
    }

    pub(crate) fn expected(&self, what: &str) -> Error {
        let found: String = self.rest().chars().take_while(|c| !c.is_whitespace()).take(40).collect();
        let message = match self.rest() {
            "" => format!("expected {what}, but the file ends"),
            rest if rest.starts_with("/*") => "this comment is never closed".to_owned(),
            _ => format!("expected {what}, but found `{found}`"),
        };
        self.error(0, message)
    }

    pub(crate) fn sees(&self, mark: &str) -> bool {
        self.rest().starts_with(mark)
    }

    pub(crate) fn eat(&mut self, mark: &str) -> bool {
        self.sees(mark).then(|| self.advance(mark.len())).is_some()
    }

    pub(crate) fn expect(&mut self, mark: &str) -> Result<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    /// Passes a comma, which older ShEx had between the members of a list, if one is next.
    pub(crate) fn old_comma(&mut self) -> Result<bool> {
        if self.sees(",") && !self.base.lenient {
            let advice =
                "constraints are separated by `;`, and values by spaces; --lenient reads the commas of older ShEx";
            return Err(self.error(0, "ShEx 2 has no comma here").help(advice));
        }
        Ok(self.eat(","))
    }

    /// The letters ahead, unless they start a prefixed name.
    fn word(&self) -> &'a str {
        let rest = self.rest();
        let length = if prefix_length(rest).is_some() { 0 } else { span(rest, |c| c.is_ascii_alphabetic()) };
        &rest[..length]
    }

    /// Keywords are read in any case.
    pub(crate) fn sees_keyword(&self, keyword: &str) -> bool {
        let head = self.rest().as_bytes().get(..keyword.len());
        head.is_some_and(|head| head.eq_ignore_ascii_case(keyword.as_bytes())) && self.word().len() == keyword.len()
    }

    pub(crate) fn eat_keyword(&mut self, keyword: &str) -> bool {
        self.sees_keyword(keyword).then(|| self.advance(keyword.len())).is_some()
    }

    /// Reads a `BASE` or `PREFIX` directive, if one is next.
    pub(crate) fn directive(&mut self) -> Result<bool> {
        if self.eat_keyword("BASE") {
            let base = self.bracketed_iri()?;
            self.base.move_to(base);
        } else if self.eat_keyword("PREFIX") {
            let length = prefix_length(self.rest()).ok_or_else(|| self.expected("a prefix with its colon"))?;
            let prefix = &self.rest()[..length];
            self.advance(length + 1);
            let namespace = self.bracketed_iri()?;
            self.prefixes.insert(prefix, namespace.as_str());
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// The text of the `<...>` ahead, unresolved, and its length as written.
    pub(crate) fn reference(&self) -> Result<(String, usize)> {
        let Some(mut rest) = self.rest().strip_prefix('<') else {
            return Err(self.expected("an IRI in angle brackets"));
        };
        let mut text = String::new();
        loop {
            let plain = rest.bytes().take_while(|&b| !matches!(b, 0..=b' ' | b'<' | b'>' | b'"' | b'\\')).count();
            text.push_str(&rest[..plain]);
            let at = self.rest().len() - rest.len() + plain;
            match rest[plain..].chars().next() {
                Some('>') => return Ok((text, at + 1)),
                Some('\\') => rest = &rest[plain + self.code_point(at, &mut text)?..],
                Some('\n' | '\r') | None => return Err(self.error(0, "this IRI is never closed")),
                Some(c) if c != '<' && self.base.lenient => {
                    text.push(c);
                    rest = &rest[plain + 1..];
                }
                Some(c) => {
                    let error = self.error(at, format!("an IRI cannot hold {c:?}"));
                    return Err(error.or_help((c != '<').then_some(LENIENT_IRIS)));
                }
            }
        }
    }

    fn bracketed_iri(&mut self) -> Result<NamedNode> {
        let (text, length) = self.reference()?;
        let iri = self.base.resolve(&text).map_err(|error| error.at(&self.origin()))?;
        self.advance(length);
        Ok(iri)
    }

    /// Decodes the `\uXXXX` or `\UXXXXXXXX` that is this many bytes ahead, and returns its length.
    pub(crate) fn code_point(&self, ahead: usize, text: &mut String) -> Result<usize> {
        let escape = &self.rest()[ahead..];
        let length = match escape[1..].chars().next() {
            Some('u') => 6,
            Some('U') => 10,
            other => return Err(self.error(ahead, format!("`\\{}` is not an escape here", other.unwrap_or(' ')))),
        };
        let cause = || format!("this escape needs {} hexadecimal digits that name a character", length - 2);
        text.push(unicode_escape(&escape[1..]).ok_or_else(|| self.error(ahead, cause()))?.0);
        Ok(length)
    }

    pub(crate) fn sees_iri(&self) -> bool {
        self.sees("<") || prefix_length(self.rest()).is_some()
    }

    /// An IRI in brackets, or a prefixed name.
    pub(crate) fn iri(&mut self) -> Result<NamedNode> {
        self.iri_with(&[])
    }

    /// As [`Self::iri`], trying further prefixes in turn where the text itself declares none.
    pub(crate) fn iri_with(&mut self, fallbacks: &[&Prefixes]) -> Result<NamedNode> {
        if self.sees("<") {
            return self.bracketed_iri();
        }
        let length = prefix_length(self.rest()).ok_or_else(|| self.expected("an IRI"))?;
        let (prefix, after) = (&self.rest()[..length], &self.rest()[length + 1..]);
        let tables = || std::iter::once(&self.prefixes).chain(fallbacks.iter().copied());
        let Some(namespace) = tables().find_map(|prefixes| prefixes.namespace(prefix)) else {
            let advice = match nearest(prefix, tables().flat_map(Prefixes::iter).map(|(known, _)| known)) {
                Some(known) if prefix.len() > 1 => format!("did you mean `{known}:`?"),
                _ => format!("declare it first: PREFIX {prefix}: <...>"),
            };
            return Err(self.error(0, format!("the prefix `{prefix}:` is not declared")).help(advice));
        };
        let local = &after[..local_length(after)];
        let iri = namespace.to_owned() + &local.replace('\\', "");
        let iri = if self.base.lenient { Ok(NamedNode::new_unchecked(iri)) } else { NamedNode::new(iri) };
        let invalid = |cause| self.error(0, format!("`{prefix}:{local}` is not an IRI: {cause}")).help(LENIENT_IRIS);
        let iri = iri.map_err(invalid)?;
        self.advance(length + 1 + local.len());
        Ok(iri)
    }

    pub(crate) fn sees_predicate(&self) -> bool {
        self.sees_iri() || self.word() == "a"
    }

    pub(crate) fn predicate(&mut self, fallbacks: &[&Prefixes]) -> Result<NamedNode> {
        if self.word() == "a" {
            self.advance(1);
            return Ok(rdf::TYPE.into_owned());
        }
        if self.sees_iri() { self.iri_with(fallbacks) } else { Err(self.expected("a predicate")) }
    }

    pub(crate) fn blank_node(&mut self) -> Result<Option<BlankNode>> {
        let Some(rest) = self.rest().strip_prefix("_:") else { return Ok(None) };
        if !rest.starts_with(|c: char| starts_name(c) || c == '_' || c.is_ascii_digit()) {
            return Err(self.error(2, "expected the label of a blank node"));
        }
        let label = rest[..span(rest, |c| continues_name(c) || c == '.')].trim_end_matches('.');
        self.advance(2 + label.len());
        Ok(Some(BlankNode::new_unchecked(label)))
    }

    pub(crate) fn number(&mut self) -> Option<Literal> {
        let number = number_at(self.rest())?;
        self.advance(number.value().len());
        Some(number)
    }

    /// A literal, if one is next. `is_tag` says whether an `@word` after a string is its language,
    /// given the text that follows the word.
    pub(crate) fn literal(&mut self, fallbacks: &[&Prefixes], is_tag: fn(&str) -> bool) -> Result<Option<Literal>> {
        if let word @ ("true" | "false") = self.word() {
            self.advance(word.len());
            return Ok(Some(Literal::new_typed_literal(word, xsd::BOOLEAN)));
        }
        let Some((text, length)) = self.string()? else { return Ok(self.number()) };
        let after = &self.rest()[length..];
        if let Some(tag) = language_at(after).filter(|tag| is_tag(skip_trivia(&after[1 + tag.len()..]))) {
            self.advance(length + 1 + tag.len());
            return Ok(Some(Literal::new_language_tagged_literal_unchecked(text, tag.to_ascii_lowercase())));
        }
        self.advance(length);
        Ok(Some(if self.eat("^^") { Literal::new_typed_literal(text, self.iri_with(fallbacks)?) } else { text.into() }))
    }

    /// The content of the quoted string ahead, and its length as written.
    pub(crate) fn string(&self) -> Result<Option<(String, usize)>> {
        let Some(quote) = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quote| self.sees(quote)) else {
            return Ok(None);
        };
        let (mut text, mut at) = (String::new(), quote.len());
        while !self.rest()[at..].starts_with(quote) {
            let mut chars = self.rest()[at..].chars();
            match chars.next().filter(|c| quote.len() == 3 || !matches!(c, '\n' | '\r')) {
                None => return Err(self.error(0, "this string is never closed")),
                Some('\\') => match string_escape(chars.as_str()) {
                    Some((c, length)) => {
                        text.push(c);
                        at += 1 + length;
                    }
                    None => at += self.code_point(at, &mut text)?,
                },
                Some(c) => {
                    text.push(c);
                    at += c.len_utf8();
                }
            }
        }
        Ok(Some((text, at + quote.len())))
    }

    /// An `@tag`, in lower case and without the mark.
    pub(crate) fn language(&mut self) -> Option<String> {
        let tag = language_at(self.rest())?;
        self.advance(1 + tag.len());
        Some(tag.to_ascii_lowercase())
    }
}

/// The text from its first terminal on. A comment that is never closed stays, to be reported.
pub(crate) fn skip_trivia(mut text: &str) -> &str {
    loop {
        text = text.trim_ascii_start();
        if text.starts_with('#') {
            text = text.trim_start_matches(|c| c != '\n' && c != '\r');
        } else if let Some((_, after)) = text.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
            text = after;
        } else {
            return text;
        }
    }
}

/// The integer, decimal or double with which the text starts.
pub(crate) fn number_at(text: &str) -> Option<Literal> {
    number(text).map(|(length, datatype)| Literal::new_typed_literal(&text[..length], datatype))
}

/// The tag of the `@tag` with which the text starts.
pub(crate) fn language_at(text: &str) -> Option<&str> {
    let text = text.strip_prefix('@')?;
    let mut end = span(text, |c| c.is_ascii_alphabetic());
    while end > 0 && text[end..].starts_with('-') {
        match span(&text[end + 1..], |c| c.is_ascii_alphanumeric()) {
            0 => break,
            subtag => end += 1 + subtag,
        }
    }
    (end > 0).then(|| &text[..end])
}

/// The length of the prefix, if the text starts with a prefixed name.
fn prefix_length(text: &str) -> Option<usize> {
    let length = if text.starts_with(starts_name) { span(text, |c| continues_name(c) || c == '.') } else { 0 };
    (text[length..].starts_with(':') && !text[..length].ends_with('.')).then_some(length)
}

/// The length of the local part of a prefixed name, which cannot end in a bare dot.
fn local_length(text: &str) -> usize {
    let (mut at, mut end) = (0, 0);
    while let Some(c) = text[at..].chars().next() {
        let after = &text.as_bytes()[at + 1..];
        at += match c {
            '%' if after.get(..2).is_some_and(|hex| hex.iter().all(u8::is_ascii_hexdigit)) => 3,
            '\\' if after.first().is_some_and(|mark| b"_~.-!$&'()*+,;=/?#@%".contains(mark)) => 2,
            _ if starts_name(c) || c.is_ascii_digit() || c == '_' || c == ':' => c.len_utf8(),
            _ if at > 0 && (continues_name(c) || c == '.') => c.len_utf8(),
            _ => break,
        };
        if c != '.' {
            end = at;
        }
    }
    end
}

/// Turtle's `PN_CHARS_BASE`.
fn starts_name(c: char) -> bool {
    matches!(c, 'a'..='z' | 'A'..='Z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}'
        | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

/// Turtle's `PN_CHARS`.
fn continues_name(c: char) -> bool {
    starts_name(c) || matches!(c, '0'..='9' | '_' | '-' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}
