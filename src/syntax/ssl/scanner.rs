//! The position in one `.ssl` file, and its smallest pieces: words, signs and integers.
//!
//! Between calls the position rests on the first character of a token, so an error points at the token at fault.

use super::{continues_identifier, starts_identifier};
use crate::schema::Prefixes;
use crate::support::error::{Error, Result};
use crate::support::source::{Origin, Source};
use oxiri::Iri;
use std::sync::Arc;

const SYMBOLS: [(&str, &str); 7] =
    [("¬", "not"), ("∧", "and"), ("∨", "or"), ("∃", "exists"), ("∀", "forall"), ("⊤", "true"), ("⊥", "false")];

pub(super) struct Scanner<'s> {
    source: &'s Arc<Source>,
    pub(super) offset: usize,
    /// Where the last token ended.
    behind: usize,
    pub(super) base: Option<Iri<String>>,
    pub(super) prefixes: Prefixes,
}

impl<'s> Scanner<'s> {
    pub(super) fn new(source: &'s Arc<Source>, base: &str) -> Self {
        let base = Iri::parse(base.to_owned()).ok();
        let mut scanner = Self { source, offset: 0, behind: 0, base, prefixes: Prefixes::default() };
        scanner.advance(0);
        scanner
    }

    pub(super) fn rest(&self) -> &'s str {
        &self.source.text[self.offset..]
    }

    pub(super) fn origin(&self) -> Origin {
        self.source.at(self.offset)
    }

    /// Moves past a token of this many bytes, and the space and comments after it.
    pub(super) fn advance(&mut self, length: usize) {
        self.behind = self.offset + length;
        self.offset = self.source.text.len() - skip_space(&self.rest()[length..]).len();
    }

    /// Takes a sign if it comes next.
    pub(super) fn eat(&mut self, sign: &str) -> bool {
        let found = self.rest().starts_with(sign);
        if found {
            self.advance(sign.len());
        }
        found
    }

    pub(super) fn expect(&mut self, sign: &str, purpose: &str) -> Result<()> {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}` {purpose}"))) }
    }

    /// The identifier or keyword that comes next, with the length of its spelling.
    fn spelled_word(&self) -> Option<(&'s str, usize)> {
        let rest = self.rest();
        if !rest.starts_with(starts_identifier) {
            let (symbol, word) = SYMBOLS.iter().find(|(symbol, _)| rest.starts_with(symbol))?;
            return Some((word, symbol.len()));
        }
        let length = span(rest, continues_identifier);
        self.prefix().is_none().then_some((&rest[..length], length))
    }

    pub(super) fn word(&self) -> Option<&'s str> {
        self.spelled_word().map(|(word, _)| word)
    }

    pub(super) fn skip_word(&mut self) {
        self.advance(self.spelled_word().map_or(0, |(_, length)| length));
    }

    /// Takes a keyword if it comes next.
    pub(super) fn eat_word(&mut self, keyword: &str) -> bool {
        let found = self.word() == Some(keyword);
        if found {
            self.skip_word();
        }
        found
    }

    /// What `probe` makes of the text ahead. The position stays.
    pub(super) fn look_ahead<T>(&mut self, probe: impl FnOnce(&mut Self) -> T) -> T {
        let saved = (self.offset, self.behind);
        let seen = probe(self);
        (self.offset, self.behind) = saved;
        seen
    }

    pub(super) fn integer(&mut self) -> Result<u64> {
        let digits = &self.rest()[..span(self.rest(), |c| c.is_ascii_digit())];
        if digits.is_empty() {
            return Err(self.expected("a whole number"));
        }
        let number = digits.parse().map_err(|_| self.error(format!("this number is above {}", u64::MAX)))?;
        self.advance(digits.len());
        Ok(number)
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        self.error_ahead(0, message)
    }

    /// An error this many bytes into the next token.
    pub(super) fn error_ahead(&self, distance: usize, message: impl Into<String>) -> Error {
        Error::input(message).at(&self.source.at(self.offset + distance))
    }

    pub(super) fn expected(&self, wanted: &str) -> Error {
        let rest = self.rest();
        let Some(first) = rest.chars().next() else {
            return Error::input(format!("expected {wanted}, found the end of the file"))
                .at(&self.source.at(self.behind));
        };
        let length = span(rest, |c| continues_identifier(c) || c == ':').max(first.len_utf8());
        let found: String = rest[..length].chars().take(40).collect();
        self.error(format!("expected {wanted}, found `{found}`"))
    }
}

/// The length in bytes of the longest start of the text whose characters all pass.
pub(crate) fn span(text: &str, pass: impl Fn(char) -> bool) -> usize {
    text.find(|c| !pass(c)).unwrap_or(text.len())
}

fn skip_space(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        if !text.starts_with('#') {
            return text;
        }
        text = &text[span(text, |c| c != '\n' && c != '\r')..];
    }
}
