//! `REGEX` and `REPLACE`, so that a pattern is never passed over in silence.
//!
//! To the evaluator, a pattern that it cannot compile, even `\w{3,64}` for its size, is an error in an
//! expression. A filter takes that for false, and so the constraint would hold everywhere.

use super::exactness::call;
use crate::error::{Error, Result};
use crate::schema::value::Pattern;
use foldhash::HashMap;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term};
use regex::{Regex, RegexBuilder};
use spareval::QueryEvaluator;
use spargebra::algebra::{Expression, Function};
use std::cell::RefCell;

const REGEX: &str = "urn:x-shapesat:regex";
/// The most memory that a compiled pattern may take in `REGEX`, and in the evaluator's own `REPLACE`.
const MAX_BYTES: usize = 64 << 20;
const MAX_REPLACE_BYTES: usize = 1_000_000;
/// How many compiled patterns a thread keeps.
const KEPT: usize = 256;

/// The syntax of the `regex` crate, as in `REPLACE`, or failing that XPath's.
enum Matcher {
    Native(Regex),
    XPath(Pattern),
}

impl Matcher {
    fn new(source: &str, flags: &str) -> Result<Self> {
        match native(source, flags, MAX_BYTES) {
            Some(regex) => Ok(Self::Native(regex)),
            None => Pattern::new(source, flags).map(Self::XPath),
        }
    }

    fn is_match(&self, text: &str) -> Option<bool> {
        match self {
            Self::Native(regex) => Some(regex.is_match(text)),
            Self::XPath(pattern) => pattern.is_match(text).ok(),
        }
    }
}

fn native(source: &str, flags: &str, max_bytes: usize) -> Option<Regex> {
    let source = if flags.contains('q') { regex::escape(source) } else { source.to_owned() };
    let mut builder = RegexBuilder::new(&source);
    builder.dot_matches_new_line(flags.contains('s')).multi_line(flags.contains('m'));
    builder.case_insensitive(flags.contains('i')).ignore_whitespace(flags.contains('x'));
    builder.size_limit(max_bytes).build().ok().filter(|_| flags.chars().all(|flag| "smixq".contains(flag)))
}

pub(super) fn with_regex(evaluator: QueryEvaluator) -> QueryEvaluator {
    evaluator.with_custom_function(NamedNode::new_unchecked(REGEX), regex)
}

fn regex(arguments: &[Term]) -> Option<Term> {
    thread_local! {
        static MATCHERS: RefCell<HashMap<(String, String), Option<Matcher>>> = RefCell::default();
    }
    let [Term::Literal(text), source, flags @ ..] = arguments else { return None };
    let text = (text.language().is_some() || text.datatype() == xsd::STRING).then(|| text.value())?;
    let key = (string(source)?.to_owned(), flags.first().map_or(Some(""), string)?.to_owned());
    MATCHERS.with_borrow_mut(|matchers| {
        if matchers.len() > KEPT {
            matchers.clear();
        }
        let matcher = matchers.entry(key).or_insert_with_key(|(source, flags)| Matcher::new(source, flags).ok());
        Some(Literal::from(matcher.as_ref()?.is_match(text)?).into())
    })
}

fn string(term: &Term) -> Option<&str> {
    match term {
        Term::Literal(literal) if literal.datatype() == xsd::STRING => Some(literal.value()),
        _ => None,
    }
}

/// Rewrites the outermost operator, and refuses a constant pattern that cannot be used.
pub(super) fn rewrite(expression: &mut Expression) -> Result<()> {
    match expression {
        Expression::FunctionCall(Function::Regex, arguments) => {
            if let Some((source, flags)) = constants(arguments.get(1), arguments.get(2)) {
                Matcher::new(source, flags)?;
            }
            *expression = call(REGEX, std::mem::take(arguments));
        }
        Expression::FunctionCall(Function::Replace, arguments) => {
            if let Some((source, flags)) = constants(arguments.get(1), arguments.get(3))
                && native(source, flags, MAX_REPLACE_BYTES).is_none()
            {
                let cause = "it is ill-formed or too large, or has look-around or back-references";
                return Err(Error::refused(format!("REPLACE cannot use the pattern \"{source}\": {cause}")));
            }
        }
        _ => {}
    }
    Ok(())
}

fn constants<'e>(source: Option<&'e Expression>, flags: Option<&'e Expression>) -> Option<(&'e str, &'e str)> {
    match (source?, flags) {
        (Expression::Literal(source), None) => Some((source.value(), "")),
        (Expression::Literal(source), Some(Expression::Literal(flags))) => Some((source.value(), flags.value())),
        _ => None,
    }
}
