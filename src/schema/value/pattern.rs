//! Compiled patterns. None can hang: matching takes time linear in the text, except with
//! back-references, where the number of steps is bounded.

use super::xpath::{self, Alphabet};
use crate::support::error::{Error, Result};
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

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
    /// For ASCII text. A class such as `\w` is hundreds of times smaller here, which counted repetition multiplies.
    ascii: Engine,
    /// Compiled for the first text that needs it.
    unicode: OnceLock<Result<Engine, String>>,
}

#[derive(Debug)]
enum Engine {
    Linear(regex::Regex),
    Backtracking(fancy_regex::Regex),
}

impl Pattern {
    /// The flags are any of `s`, `m`, `i`, `x` and `q`. The error has no position.
    pub(crate) fn new(source: &str, flags: &str) -> Result<Self> {
        let ascii = Engine::new(source, flags, Alphabet::Ascii)
            .map_err(|cause| Error::input(format!("the pattern {} is refused: {cause}", quoted(source))))?;
        let (source, flags) = (source.to_owned(), flags.to_owned());
        Ok(Self(Arc::new(Compiled { source, flags, ascii, unicode: OnceLock::new() })))
    }

    fn engine_for(&self, text: &str) -> Result<&Engine> {
        if text.is_ascii() {
            return Ok(&self.0.ascii);
        }
        let engine = self.0.unicode.get_or_init(|| Engine::new(self.source(), self.flags(), Alphabet::Unicode));
        engine.as_ref().map_err(|cause| {
            Error::limit(format!(
                "the pattern {} cannot be matched on text outside ASCII: {cause}",
                quoted(self.source())
            ))
        })
    }

    pub(crate) fn source(&self) -> &str {
        &self.0.source
    }

    pub(crate) fn flags(&self) -> &str {
        &self.0.flags
    }

    pub(crate) fn is_match(&self, text: &str) -> Result<bool> {
        match self.engine_for(text)? {
            Engine::Linear(regex) => Ok(regex.is_match(text)),
            Engine::Backtracking(regex) => regex.is_match(text).map_err(|_| {
                let (pattern, text) = (quoted(self.source()), quoted(text));
                Error::limit(format!("the pattern {pattern} has back-references and backtracks too much on {text}"))
            }),
        }
    }
}

impl Engine {
    fn new(source: &str, flags: &str, alphabet: Alphabet) -> Result<Self, String> {
        let translation = xpath::translate(source, flags, alphabet)?;
        let too_large = || format!("compiled, it takes more than {} MiB", MAX_BYTES >> 20);
        if translation.has_back_references {
            let mut builder = fancy_regex::RegexBuilder::new(&translation.regex);
            let built = builder.backtrack_limit(MAX_BACKTRACKS).delegate_size_limit(MAX_BYTES).build();
            return built.map(Self::Backtracking).map_err(|error| error.to_string());
        }
        let mut builder = regex::RegexBuilder::new(&translation.regex);
        builder.size_limit(MAX_BYTES).dfa_size_limit(MAX_BYTES / 4).nest_limit(5 * xpath::MAX_DEPTH as u32);
        crate::support::stack::deep(|| builder.build()).map(Self::Linear).map_err(|error| match error {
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
