//! The state of the parser, and its errors. The other files of this folder add the grammar, by recursive descent.

use super::scanner::{self, Token};
use crate::schema::Prefixes;
use crate::sparql::algebra::{Aggregate, Algebra, ExprId, Var};
use crate::sparql::context::Context;
use crate::support::error::{Error, ErrorKind, Result, Warning};
use crate::support::source::{Location, Source};
use crate::support::stack::deep;
use foldhash::HashMap;
use oxiri::Iri;
use std::sync::Arc;

/// The deepest nesting of braces and brackets.
const MAX_NESTING: usize = 5_000;

pub(super) struct Parser<'t> {
    pub(super) context: &'t Context<'t>,
    pub(super) text: &'t str,
    /// The next token, and where it starts and ends.
    pub(super) token: Token<'t>,
    pub(super) start: usize,
    end: usize,
    depth: usize,
    pub(super) base: Option<Arc<Iri<String>>>,
    /// Those of the query itself.
    pub(super) prefixes: Prefixes,
    pub(super) algebra: Algebra,
    pub(super) variables: HashMap<&'t str, Var>,
    /// Each blank node label, with the basic graph pattern that it belongs to.
    pub(super) blanks: HashMap<&'t str, (Var, usize)>,
    /// Where the current basic graph pattern starts.
    pub(super) basic_pattern: usize,
    /// Present where an aggregate may stand.
    pub(super) clause: Option<Clause>,
    pub(super) remarks: Remarks,
}

/// What the expressions of SELECT, HAVING and ORDER BY hold.
#[derive(Default)]
pub(super) struct Clause {
    pub(super) aggregates: Vec<(Var, Aggregate)>,
    /// Each variable outside an aggregate, with its expression and its offset.
    pub(super) uses: Vec<(Var, ExprId, usize)>,
}

/// What the author of a query should hear. None has a position.
#[derive(Debug, Default)]
pub(crate) struct Remarks {
    /// Where the query is not SPARQL, but has one meaning.
    pub(crate) liberties: Vec<String>,
    pub(crate) warnings: Vec<Warning>,
    /// Whether it uses a prefix that only [`Context::spare_prefixes`] has.
    pub(crate) borrows_prefix: bool,
}

impl<'t> Parser<'t> {
    pub(super) fn new(text: &'t str, context: &'t Context<'t>) -> Self {
        let mut parser = Self {
            context,
            text,
            token: Token::End,
            start: 0,
            end: 0,
            depth: 0,
            base: context.base.map(|base| Arc::new(Iri::parse_unchecked(base.to_owned()))),
            prefixes: Prefixes::default(),
            algebra: Algebra { text: text.to_owned(), ..Algebra::default() },
            variables: HashMap::default(),
            blanks: HashMap::default(),
            basic_pattern: 0,
            clause: None,
            remarks: Remarks::default(),
        };
        parser.advance();
        parser
    }

    pub(super) fn advance(&mut self) {
        self.resume_at(self.end);
    }

    pub(super) fn resume_at(&mut self, offset: usize) {
        self.start = scanner::skip(self.text, offset);
        let (token, length) = scanner::token(&self.text[self.start..]);
        (self.token, self.end) = (token, self.start + length);
    }

    /// Whether this mark, or this keyword in any case, is next.
    pub(super) fn sees(&self, wanted: &str) -> bool {
        matches!(self.token, Token::Mark(text) | Token::Word(text) if text.eq_ignore_ascii_case(wanted))
    }

    pub(super) fn eat(&mut self, wanted: &str) -> bool {
        let is_next = self.sees(wanted);
        if is_next {
            self.advance();
        }
        is_next
    }

    pub(super) fn expect(&mut self, wanted: &str) -> Result<()> {
        if self.eat(wanted) { Ok(()) } else { Err(self.missing(&format!("`{wanted}`"))) }
    }

    /// Reads something that may hold its own kind.
    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            return Err(self.refusal(self.start, format!("it nests more than {MAX_NESTING} levels deep")));
        }
        self.depth += 1;
        let result = deep(|| read(self));
        self.depth -= 1;
        result
    }

    pub(super) fn missing(&self, what: &str) -> Error {
        let found: String = self.text[self.start..self.end].chars().take(40).collect();
        let cause = match self.token {
            Token::End => format!("it ends where {what} must follow"),
            Token::UnclosedString => "this string is never closed".to_owned(),
            Token::Mark("<") => format!("{what} must come here; an IRI needs its `>`, and may hold no space"),
            _ => format!("{what} must come here, not `{found}`"),
        };
        self.error(self.start, cause)
    }

    pub(super) fn error(&self, offset: usize, cause: impl Into<String>) -> Error {
        self.with_caret(offset, "does not parse", Error::input(cause))
    }

    pub(super) fn refusal(&self, offset: usize, cause: impl Into<String>) -> Error {
        self.with_caret(offset, "is refused", Error::refused(cause))
    }

    /// The place in the query becomes part of the message, so that the caller can add the place of the query.
    pub(super) fn with_caret(&self, offset: usize, verdict: &str, cause: Error) -> Error {
        let kind: ErrorKind = cause.kind();
        let Some(place) = Source::new("", self.text).at(offset).location() else { return cause };
        let file = format!("the SPARQL query {verdict} at its line {}", place.line);
        Error::new(kind, cause.located(Location { file, line: 0, ..place }).to_string())
    }

    /// An error for what SHACL forbids where variables are pre-bound.
    pub(super) fn forbidden(&self, offset: usize, what: &str) -> Error {
        self.refusal(offset, format!("it {what}, which SHACL forbids where variables are pre-bound"))
    }

    pub(super) fn shown(&self, var: Var) -> String {
        format!("?{}", self.algebra.name(var).unwrap_or_default())
    }
}
