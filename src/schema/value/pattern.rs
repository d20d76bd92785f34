//! Compiled patterns. None can hang: matching takes time linear in the text, except with
//! back-references, where the number of steps is bounded.

use super::xpath;
use crate::error::{Error, Result};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// The most memory that one compiled pattern may take.
const MAX_BYTES: usize = 128 << 20;
/// The most times that a pattern with back-references may backtrack on one text.
const MAX_BACKTRACKS: usize = 10_000_000;

/// A regular expression in the syntax of XPath's `fn:matches`. It matches anywhere in a text.
#[derive(Clone, Debug)]
pub(crate) struct Pattern(Arc<Compiled>);

#[derive(Debug)]
struct Compiled {
    source: String,
    flags: String,
    engine: Engine,
}

#[derive(Debug)]
enum Engine {
    Linear(regex::Regex),
    Backtracking(fancy_regex::Regex),
}

impl Pattern {
    /// The flags are any of `s`, `m`, `i`, `x` and `q`. The error has no position.
    pub(crate) fn new(source: &str, flags: &str) -> Result<Self> {
        let engine = xpath::translate(source, flags)
            .and_then(|translation| Engine::compile(&translation))
            .map_err(|cause| Error::input(format!("the pattern {} is refused: {cause}", quoted(source))))?;
        Ok(Self(Arc::new(Compiled { source: source.to_owned(), flags: flags.to_owned(), engine })))
    }

    pub(crate) fn source(&self) -> &str {
        &self.0.source
    }

    pub(crate) fn flags(&self) -> &str {
        &self.0.flags
    }

    pub(crate) fn is_match(&self, text: &str) -> Result<bool> {
        match &self.0.engine {
            Engine::Linear(regex) => Ok(regex.is_match(text)),
            Engine::Backtracking(regex) => regex.is_match(text).map_err(|_| {
                let (pattern, text) = (quoted(self.source()), quoted(text));
                Error::limit(format!("the pattern {pattern} has back-references and backtracks too much on {text}"))
            }),
        }
    }
}

impl Engine {
    fn compile(translation: &xpath::Translation) -> Result<Self, String> {
        let too_large = || format!("compiled, it takes more than {} MiB", MAX_BYTES >> 20);
        if translation.has_back_references {
            let mut builder = fancy_regex::RegexBuilder::new(&translation.regex);
            let built = builder.backtrack_limit(MAX_BACKTRACKS).delegate_size_limit(MAX_BYTES).build();
            return built.map(Self::Backtracking).map_err(|error| error.to_string());
        }
        let mut builder = regex::RegexBuilder::new(&translation.regex);
        builder.size_limit(MAX_BYTES).dfa_size_limit(MAX_BYTES / 4).nest_limit(5 * xpath::MAX_DEPTH as u32);
        crate::stack::deep(|| builder.build()).map(Self::Linear).map_err(|error| match error {
            regex::Error::CompiledTooBig(_) => too_large(),
            other => other.to_string().lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned(),
        })
    }
}

fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((cut, _)) => format!("\"{}...\"", &text[..cut]),
        None => format!("\"{text}\""),
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        (self.source(), self.flags()) == (other.source(), other.flags())
    }
}

impl Eq for Pattern {}

impl Hash for Pattern {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.source(), self.flags()).hash(state);
    }
}
