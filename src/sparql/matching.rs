//! `REGEX` and `REPLACE`, so that a pattern is never passed over in silence.
//!
//! To the evaluator, a pattern that it cannot compile, even `\w{3,64}` for its size, is an error in an
//! expression. A filter takes that for false, and so the constraint would hold everywhere. Here it is an
//! error of the whole query: when that is read if the pattern is a constant, and else when it is used.

use super::exactness::call;
use crate::schema::value::Pattern;
use crate::support::error::{Error, Result};
use foldhash::HashMap;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term};
use regex::{Regex, RegexBuilder};
use spareval::QueryEvaluator;
use spargebra::algebra::{Expression, Function};
use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

const REGEX: &str = "urn:x-shapesat:regex";
const REPLACE: &str = "urn:x-shapesat:replace";
/// The most memory that a compiled pattern may take.
const MAX_BYTES: usize = 64 << 20;
/// How many compiled patterns a thread keeps.
const KEPT: usize = 256;

/// The syntax of the `regex` crate, or failing that XPath's.
enum Matcher {
    Native(Regex),
    XPath(Pattern),
}

impl Matcher {
    fn new(source: &str, flags: &str) -> Result<Self> {
        match native(source, flags) {
            Some(regex) => Ok(Self::Native(regex)),
            None => Pattern::new(source, flags).map(Self::XPath),
        }
    }

    fn is_match(&self, text: &str) -> Result<bool> {
        match self {
            Self::Native(regex) => Ok(regex.is_match(text)),
            Self::XPath(pattern) => pattern.is_match(text),
        }
    }

    /// A [`Pattern`] says only whether there is a match, not where.
    fn for_replace(&self) -> Result<&Regex> {
        match self {
            Self::Native(regex) => Ok(regex),
            Self::XPath(pattern) => Err(Error::refused(format!(
                "REPLACE cannot use the pattern \"{}\": it is too large, or has syntax that only XPath has",
                pattern.source()
            ))),
        }
    }
}

fn native(source: &str, flags: &str) -> Option<Regex> {
    let source = if flags.contains('q') { regex::escape(source) } else { source.to_owned() };
    if subtracts(&source) || !flags.chars().all(|flag| "smixq".contains(flag)) {
        return None;
    }
    let mut builder = RegexBuilder::new(&source);
    builder.dot_matches_new_line(flags.contains('s')).multi_line(flags.contains('m'));
    builder.case_insensitive(flags.contains('i')).ignore_whitespace(flags.contains('x'));
    builder.size_limit(MAX_BYTES).build().ok()
}

/// Whether a class has a subtraction, as in `[a-z-[aeiou]]`, which the `regex` crate would take for a union.
fn subtracts(source: &str) -> bool {
    let (mut chars, mut in_class) = (source.chars(), false);
    while let Some(c) = chars.next() {
        match c {
            '\\' => _ = chars.next(),
            '[' | ']' => in_class = c == '[',
            '-' if in_class && chars.as_str().starts_with('[') => return true,
            _ => {}
        }
    }
    false
}

/// The first error that a pattern has caused in one run of a query. A function cannot hand it to the evaluator.
#[derive(Clone, Default)]
pub(super) struct PatternFailure(Arc<OnceLock<Error>>);

impl PatternFailure {
    /// Adds the functions, which record their errors in `self`.
    pub(super) fn watch(&self, evaluator: QueryEvaluator) -> QueryEvaluator {
        let recorded = |function: fn(&[Term]) -> Option<Result<Literal>>| {
            let first = Arc::clone(&self.0);
            move |arguments: &[Term]| function(arguments)?.map(Term::from).map_err(|error| first.set(error)).ok()
        };
        evaluator
            .with_custom_function(NamedNode::new_unchecked(REGEX), recorded(regex))
            .with_custom_function(NamedNode::new_unchecked(REPLACE), recorded(replace))
    }

    pub(super) fn check(&self) -> Result<()> {
        self.0.get().cloned().map_or(Ok(()), Err)
    }
}

/// `None` for an argument of the wrong type, which is an error of the expression alone.
fn regex(arguments: &[Term]) -> Option<Result<Literal>> {
    let [text, source, flags @ ..] = arguments else { return None };
    let (text, flags) = (any_string(text)?, flags.first().map_or(Some(""), string)?);
    Some(with_matcher(string(source)?, flags, |matcher| matcher.is_match(text.value()).map(Literal::from)))
}

fn replace(arguments: &[Term]) -> Option<Result<Literal>> {
    let [text, source, replacement, flags @ ..] = arguments else { return None };
    let (text, replacement, flags) = (any_string(text)?, string(replacement)?, flags.first().map_or(Some(""), string)?);
    Some(with_matcher(string(source)?, flags, |matcher| {
        let regex = matcher.for_replace()?;
        let template = if flags.contains('q') { replacement.replace('$', "$$") } else { template(replacement, regex)? };
        let replaced = regex.replace_all(text.value(), &template);
        Ok(match text.language() {
            Some(language) => Literal::new_language_tagged_literal_unchecked(replaced, language),
            None => Literal::new_simple_literal(replaced),
        })
    }))
}

/// XPath's replacement in the syntax of the `regex` crate, to which `$1_` would name a group `1_`.
fn template(replacement: &str, regex: &Regex) -> Result<String> {
    let (mut template, mut rest) = (String::new(), replacement);
    while let Some(place) = rest.find(['\\', '$']) {
        template += &rest[..place];
        rest = &rest[place..];
        let length = match rest.as_bytes() {
            [b'\\', escaped @ (b'\\' | b'$'), ..] => {
                template += if *escaped == b'$' { "$$" } else { "\\" };
                2
            }
            [b'$', b'0'..=b'9', more @ ..] => {
                // Takes as many digits as name a group.
                let names_group = |&end: &usize| rest[1..end].parse().is_ok_and(|n: usize| n < regex.captures_len());
                let digits = more.iter().take_while(|byte| byte.is_ascii_digit()).count();
                let end = (3..3 + digits).take_while(names_group).last().unwrap_or(2);
                template.extend(["${", &rest[1..end], "}"]);
                end
            }
            _ => {
                let cause = "a `$` needs a digit after it, and a `\\` may escape only `$` and itself";
                return Err(Error::input(format!("REPLACE cannot use the replacement \"{replacement}\": {cause}")));
            }
        };
        rest = &rest[length..];
    }
    Ok(template + rest)
}

fn with_matcher<T>(source: &str, flags: &str, then: impl FnOnce(&Matcher) -> Result<T>) -> Result<T> {
    thread_local! {
        static MATCHERS: RefCell<HashMap<(String, String), Result<Matcher>>> = RefCell::default();
    }
    MATCHERS.with_borrow_mut(|matchers| {
        if matchers.len() > KEPT {
            matchers.clear();
        }
        let key = (source.to_owned(), flags.to_owned());
        then(matchers.entry(key).or_insert_with(|| Matcher::new(source, flags)).as_ref().map_err(Error::clone)?)
    })
}

/// A string with or without a language tag.
fn any_string(term: &Term) -> Option<&Literal> {
    match term {
        Term::Literal(literal) if literal.language().is_some() || literal.datatype() == xsd::STRING => Some(literal),
        _ => None,
    }
}

fn string(term: &Term) -> Option<&str> {
    any_string(term).filter(|literal| literal.language().is_none()).map(Literal::value)
}

/// Rewrites the outermost operator, and refuses a constant pattern that cannot be used.
pub(super) fn rewrite(expression: &mut Expression) -> Result<()> {
    match expression {
        Expression::FunctionCall(Function::Regex, arguments) => {
            if let Some((source, flags)) = constants(arguments.get(1), arguments.get(2)) {
                with_matcher(source, flags, |_| Ok(()))?;
            }
            *expression = call(REGEX, std::mem::take(arguments));
        }
        Expression::FunctionCall(Function::Replace, arguments) => {
            if let Some((source, flags)) = constants(arguments.get(1), arguments.get(3)) {
                with_matcher(source, flags, |matcher| matcher.for_replace().map(drop))?;
            }
            *expression = call(REPLACE, std::mem::take(arguments));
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
