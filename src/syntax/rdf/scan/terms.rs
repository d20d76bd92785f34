//! Tokens into canonical N-Triples text. A table holds only what has been checked, so each distinct
//! IRI of a block is checked once, and text that is canonical already is looked up where it lies.

use super::{Context, Dialect, Local};
use crate::graph::{Interner, needs_escape, push_escaped, starts_with};
use crate::support::escape::{string_escape, unicode_escape};
use crate::syntax::rdf::iri::{is_plain_web_iri, is_tolerable};
use crate::syntax::rdf::names::{is_letter, name_length, starts_local_name};
use crate::syntax::ssl::is_language_tag;
use oxiri::Iri;
use oxrdf::vocab::{rdf, xsd};
use std::sync::Arc;

#[derive(Clone, Copy)]
pub(super) enum Table {
    Nodes,
    Predicates,
    /// Datatypes, language tags, namespaces and graph names, which are not nodes for being mentioned.
    Others,
}

pub(super) struct Lexer<'a> {
    text: &'a str,
    pub(super) at: usize,
    pub(super) line_based: bool,
    lenient: bool,
    pub(super) context: Arc<Context>,
    pub(super) tables: [Interner; 3],
    iri: String,
    literal: String,
    last_datatype: Option<Local>,
}

/// An IRI without its brackets.
pub(super) fn bare(bracketed: &str) -> &str {
    &bracketed[1..bracketed.len() - 1]
}

impl<'a> Lexer<'a> {
    /// `nodes` is how many to make room for.
    pub(super) fn new(text: &'a str, dialect: Dialect, context: Arc<Context>, nodes: usize) -> Self {
        let line_based = dialect.is_line_based();
        let tables = [Interner::with_capacity(nodes, 32 * nodes), Interner::default(), Interner::default()];
        let (iri, literal) = Default::default();
        Self { text, at: 0, line_based, lenient: dialect.lenient, context, tables, iri, literal, last_datatype: None }
    }

    #[inline]
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    pub(super) fn text_ahead(&self) -> &'a str {
        &self.text[self.at..]
    }

    #[inline]
    pub(super) fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline]
    pub(super) fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    #[inline]
    fn take_while(&mut self, belongs: impl Fn(u8) -> bool) -> &'a str {
        let start = self.at;
        self.at += self.rest().iter().take_while(|&&byte| belongs(byte)).count();
        &self.text[start..self.at]
    }

    /// A full stop that does not start a number.
    pub(super) fn full_stop(&mut self) -> bool {
        !self.rest().get(1).is_some_and(u8::is_ascii_digit) && self.eat(b'.')
    }

    #[inline]
    pub(super) fn skip_blanks(&mut self) {
        while matches!(self.peek(), Some(b' ' | b'\t')) {
            self.at += 1;
        }
    }

    /// Skips blanks, line ends and comments.
    #[inline]
    pub(super) fn skip_space(&mut self) {
        loop {
            match self.peek() {
                Some(b' ' | b'\t' | b'\n' | b'\r') => self.at += 1,
                Some(b'#') => self.at += memchr::memchr2(b'\n', b'\r', self.rest()).unwrap_or(self.rest().len()),
                _ => return,
            }
        }
    }

    pub(super) fn intern(&mut self, table: Table, text: &str) -> Local {
        self.tables[table as usize].intern(text)
    }

    /// The run of name characters ahead, without final dots.
    #[inline]
    fn name_ahead(&self) -> &'a str {
        let rest = &self.text[self.at..];
        rest[..name_length(rest, false)].trim_end_matches('.')
    }

    /// The word ahead, unless it is the prefix of a name.
    pub(super) fn keyword_ahead(&self) -> &'a str {
        let word = self.name_ahead();
        if self.rest()[word.len()..].iter().find(|&&byte| byte != b'.') == Some(&b':') { "" } else { word }
    }

    /// A prefix, and the colon after it.
    pub(super) fn prefix(&mut self) -> Option<&'a str> {
        let prefix = self.name_ahead();
        self.at += prefix.len();
        (prefix.chars().next().is_none_or(is_letter) && self.eat(b':')).then_some(prefix)
    }

    /// Takes this IRI of the table if it lies ahead, in brackets. That is much quicker than looking it up.
    #[inline]
    pub(super) fn expect(&mut self, table: Table, iri: Option<Local>) -> Option<Local> {
        let text = self.tables[table as usize].bytes(iri?);
        (text.starts_with(b"<") && starts_with(self.rest(), text)).then(|| self.at += text.len()).and(iri)
    }

    /// An IRI or a labelled blank node.
    #[inline]
    pub(super) fn resource(&mut self, table: Table) -> Option<Local> {
        if !self.rest().starts_with(b"_:") {
            return self.iri(table);
        }
        let start = self.at;
        self.at += 2;
        let label = self.name_ahead();
        self.at += label.len();
        label.starts_with(starts_local_name).then(|| self.intern(table, &self.text[start..self.at]))
    }

    #[inline]
    pub(super) fn iri(&mut self, table: Table) -> Option<Local> {
        if self.peek()? != b'<' {
            return self.prefixed_name(table);
        }
        let start = self.at;
        self.at += memchr::memchr(b'>', self.rest())? + 1;
        let written = &self.text[start..self.at];
        let plain = self.tables[table as usize].intern_if(written, || is_plain_web_iri(bare(written)));
        plain.or_else(|| self.unusual_iri(table, bare(written)))
    }

    fn unusual_iri(&mut self, table: Table, mut written: &str) -> Option<Local> {
        let mut unescaped = String::new();
        while let Some((before, escape)) = written.split_once('\\') {
            let (c, length) = unicode_escape(escape)?;
            unescaped.extend(before.chars().chain([c]));
            written = &escape[length..];
        }
        unescaped.push_str(written);
        let iri = match (self.line_based, self.lenient) {
            (true, true) => unescaped,
            (true, false) => Iri::parse(unescaped).ok()?.into_inner(),
            (false, true) => self.context.base.resolve_unchecked(&unescaped).into_inner(),
            (false, false) => self.context.base.resolve(&unescaped).ok()?.into_inner(),
        };
        // With a backslash, the stored text would be mistaken for the same text as written.
        (is_tolerable(&iri) && !iri.contains('\\')).then(|| self.intern(table, &format!("<{iri}>")))
    }

    fn prefixed_name(&mut self, table: Table) -> Option<Local> {
        let prefix = (!self.line_based).then(|| self.prefix())??;
        self.iri.clear();
        self.iri.push('<');
        self.iri.push_str(self.context.prefixes.get(prefix)?);
        self.local_name()?;
        self.iri.push('>');
        let iri = bare(&self.iri);
        self.tables[table as usize].intern_if(&self.iri, || is_plain_web_iri(iri) || Iri::parse(iri).is_ok())
    }

    /// Appends the local part of a prefixed name to `iri`.
    fn local_name(&mut self) -> Option<()> {
        if !self.text[self.at..].starts_with(|c| starts_local_name(c) || matches!(c, ':' | '%' | '\\')) {
            return Some(());
        }
        loop {
            let rest = &self.text[self.at..];
            let run = &rest[..name_length(rest, true)];
            let (run, escape, length) = match rest.as_bytes()[run.len()..] {
                [b'%', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                    (run, &rest[run.len()..run.len() + 3], 3)
                }
                [b'\\', mark, ..] if b"_~.-!$&'()*+,;=/?#@%".contains(&mark) => {
                    (run, &rest[run.len() + 1..run.len() + 2], 2)
                }
                [b'%' | b'\\', ..] => return None,
                _ => (run.trim_end_matches('.'), "", 0),
            };
            self.iri.push_str(run);
            self.iri.push_str(escape);
            self.at += run.len() + length;
            if length == 0 {
                return Some(());
            }
        }
    }

    /// A string with its language or datatype.
    pub(super) fn literal(&mut self) -> Option<Local> {
        self.string()?;
        if !self.line_based {
            self.skip_space();
        }
        if self.eat(b'@') {
            let tag = self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
            self.tables[Table::Others as usize].intern_if(tag, || is_language_tag(tag))?;
            self.literal.push('@');
            self.literal.extend(tag.chars().map(|c| c.to_ascii_lowercase()));
        } else if self.rest().starts_with(b"^^") {
            self.at += 2;
            if !self.line_based {
                self.skip_space();
            }
            let datatype = self.expect(Table::Others, self.last_datatype).or_else(|| self.iri(Table::Others))?;
            self.last_datatype = Some(datatype);
            let datatype = self.tables[Table::Others as usize].get(datatype);
            if bare(datatype) == rdf::LANG_STRING.as_str() {
                return None;
            } else if bare(datatype) != xsd::STRING.as_str() {
                self.literal.extend(["^^", datatype]);
            }
        }
        Some(self.tables[Table::Nodes as usize].intern(&self.literal))
    }

    /// Puts the string ahead into `literal`, with its quotes.
    fn string(&mut self) -> Option<()> {
        let quote = self.peek()?;
        let long = !self.line_based && self.rest().starts_with(&[quote; 3]);
        let delimiter = &[quote; 3][..if long { 3 } else { 1 }];
        self.at += delimiter.len();
        self.literal.clear();
        self.literal.push('"');
        loop {
            let (start, is_plain) = (self.at, |byte| (byte != quote) & !needs_escape(byte));
            // Sixteen bytes at a time, without branches, which the compiler turns into vector instructions.
            let all_plain = |chunk: &&[u8; 16]| chunk.iter().fold(true, |all, &byte| all & is_plain(byte));
            self.at += 16 * self.rest().as_chunks().0.iter().take_while(all_plain).count();
            self.at += self.rest().iter().take_while(|&&byte| is_plain(byte)).count();
            self.literal.push_str(&self.text[start..self.at]);
            if self.rest().starts_with(delimiter) {
                self.at += delimiter.len();
                self.literal.push('"');
                return Some(());
            }
            let (c, length) = match self.text[self.at..].chars().next()? {
                '\n' | '\r' if !long => return None,
                '\\' => string_escape(&self.text[self.at + 1..]).map(|(c, length)| (c, length + 1))?,
                c => (c, c.len_utf8()),
            };
            push_escaped(&mut self.literal, c);
            self.at += length;
        }
    }

    pub(super) fn number(&mut self) -> Option<Local> {
        let start = self.at;
        let _ = self.eat(b'+') || self.eat(b'-');
        let mut digits = self.digits();
        let mut datatype = xsd::INTEGER;
        if matches!(self.rest(), [b'.', b'0'..=b'9' | b'e' | b'E', ..]) {
            self.at += 1;
            digits += self.digits();
            datatype = xsd::DECIMAL;
        }
        if self.eat(b'e') || self.eat(b'E') {
            let _ = self.eat(b'+') || self.eat(b'-');
            digits = digits.min(self.digits());
            datatype = xsd::DOUBLE;
        }
        (digits > 0).then(|| self.typed(start, datatype.as_str()))
    }

    fn digits(&mut self) -> usize {
        self.take_while(|byte| byte.is_ascii_digit()).len()
    }

    pub(super) fn boolean(&mut self) -> Local {
        let start = self.at;
        self.at += self.keyword_ahead().len();
        self.typed(start, xsd::BOOLEAN.as_str())
    }

    /// The literal whose lexical form was just read, from `start` on.
    fn typed(&mut self, start: usize, datatype: &str) -> Local {
        self.literal.clear();
        self.literal.extend(["\"", &self.text[start..self.at], "\"^^<", datatype, ">"]);
        self.tables[Table::Nodes as usize].intern(&self.literal)
    }
}
