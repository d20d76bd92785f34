//! Compiled patterns. None can hang: matching takes time linear in the text, except with
//! back-references and look-around, where the number of steps is bounded.

use super::xpath::{self, Alphabet, Translation, Words};
use crate::support::error::{Error, Result, Warning};
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

/// The most memory that one compiled pattern may take.
const MAX_BYTES: usize = 128 << 20;
/// The most times that a pattern may backtrack on one text.
const MAX_BACKTRACKS: usize = 10_000_000;

/// A regular expression in the syntax of XPath's `fn:matches`, with the additions of Java and Python.
/// It matches anywhere in a text.
#[derive(Clone, Debug)]
pub(crate) struct Pattern(Arc<Compiled>);

#[derive(Debug)]
struct Compiled {
    source: String,
    flags: String,
    words: Words,
    /// The first construct that XPath lacks, in words.
    extension: Option<String>,
    /// Whether the `regex` crate took the source as it is. Then `ascii` serves for all text.
    is_native: bool,
    /// For ASCII text. A class such as `\w` is hundreds of times smaller here, which counted repetition multiplies.
    ascii: Engine,
    /// Compiled for the first text that needs it.
    unicode: OnceLock<Result<Engine, String>>,
    /// The same with an underscore in `\w`, compiled for the first report that needs it.
    underscored: OnceLock<Option<Pattern>>,
}

#[derive(Debug)]
enum Engine {
    Linear(regex::Regex),
    Backtracking(fancy_regex::Regex),
}

impl Pattern {
    /// The flags are any of `s`, `m`, `i`, `x` and `q`. The error has no position.
    pub(crate) fn new(source: &str, flags: &str) -> Result<Self> {
        Self::compile(source, flags, Words::XPath, None)
    }

    /// For SPARQL's `REGEX` and `REPLACE`, where the syntax of the `regex` crate comes first, and `\w` is that crate's.
    pub(crate) fn for_query(source: &str, flags: &str) -> Result<Self> {
        // Under `x` that crate takes `#` for a comment and drops the spaces in a class, and XPath does neither.
        let is_xpath = flags.contains('x') && xpath::translate(source, flags, Alphabet::Ascii, Words::Perl).is_ok();
        Self::compile(source, flags, Words::Perl, if is_xpath { None } else { native(source, flags) })
    }

    fn compile(source: &str, flags: &str, words: Words, native: Option<regex::Regex>) -> Result<Self> {
        let refusal = |cause| Error::input(format!("the pattern {} is refused: {cause}", quoted(source)));
        let is_native = native.is_some();
        let (ascii, extension) = match (native, xpath::translate(source, flags, Alphabet::Ascii, words)) {
            (Some(regex), Ok(translation)) => (Engine::Linear(regex), translation.extension),
            (Some(regex), Err(_)) => (Engine::Linear(regex), Some("syntax of the `regex` crate".to_owned())),
            (None, Ok(translation)) => (Engine::new(&translation).map_err(refusal)?, translation.extension),
            (None, Err(cause)) => return Err(refusal(cause)),
        };
        let (source, flags, unicode, underscored) = (source.into(), flags.into(), OnceLock::new(), OnceLock::new());
        Ok(Self(Arc::new(Compiled { source, flags, words, extension, is_native, ascii, unicode, underscored })))
    }

    fn engine_for(&self, text: &str) -> Result<&Engine> {
        if self.0.is_native || text.is_ascii() {
            return Ok(&self.0.ascii);
        }
        let compile = || Engine::new(&xpath::translate(self.source(), self.flags(), Alphabet::Unicode, self.0.words)?);
        self.0.unicode.get_or_init(compile).as_ref().map_err(|cause| {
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

    /// What to say of a pattern that is not XPath. It has no position.
    pub(crate) fn portability(&self) -> Option<Warning> {
        let (pattern, extension) = (quoted(self.source()), self.0.extension.as_ref()?);
        let message = format!("the pattern {pattern} is not portable: it has {extension}, which XPath lacks");
        let remark = if self.0.is_native { Warning::note(message) } else { Warning::new(message) };
        Some(remark.caused_by("a pattern that is not portable"))
    }

    pub(crate) fn is_match(&self, text: &str) -> Result<bool> {
        match self.engine_for(text)? {
            Engine::Linear(regex) => Ok(regex.is_match(text)),
            Engine::Backtracking(regex) => regex.is_match(text).map_err(|_| self.exhausted(text)),
        }
    }

    /// Whether the text does not match, but would if `\w` had the underscore that its author may expect.
    pub(crate) fn fails_only_on_underscore(&self, text: &str) -> bool {
        if !text.contains('_') || !self.source().to_ascii_lowercase().contains(r"\w") {
            return false;
        }
        let compile = || Self::compile(self.source(), self.flags(), Words::XPathAndUnderscore, None).ok();
        let underscored = self.0.underscored.get_or_init(compile).as_ref();
        matches!((self.is_match(text), underscored.map(|other| other.is_match(text))), (Ok(false), Some(Ok(true))))
    }

    /// XPath's `fn:replace`: every match is replaced, and `$1` in the replacement is a group.
    pub(crate) fn replace(&self, text: &str, replacement: &str) -> Result<String> {
        let is_literal = self.flags().contains('q');
        let template =
            |groups| if is_literal { Ok(replacement.replace('$', "$$")) } else { template(replacement, groups) };
        let replaced = match self.engine_for(text)? {
            Engine::Linear(regex) => regex.replace_all(text, template(regex.captures_len())?.as_str()),
            Engine::Backtracking(regex) => {
                let template = template(regex.captures_len())?;
                regex.try_replacen(text, 0, template.as_str()).map_err(|_| self.exhausted(text))?
            }
        };
        Ok(replaced.into_owned())
    }

    fn exhausted(&self, text: &str) -> Error {
        Error::limit(format!("the pattern {} backtracks too much on {}", quoted(self.source()), quoted(text)))
    }
}

impl Engine {
    fn new(translation: &Translation) -> Result<Self, String> {
        let too_large = || format!("compiled, it takes more than {} MiB", MAX_BYTES >> 20);
        if translation.backtracks {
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

/// The pattern as the `regex` crate reads it, unless that crate would misread it.
fn native(source: &str, flags: &str) -> Option<regex::Regex> {
    let source = if flags.contains('q') { regex::escape(source) } else { source.to_owned() };
    if subtracts(&source) || !flags.chars().all(|flag| "smixq".contains(flag)) {
        return None;
    }
    let mut builder = regex::RegexBuilder::new(&source);
    builder.dot_matches_new_line(flags.contains('s')).multi_line(flags.contains('m'));
    builder.case_insensitive(flags.contains('i')).ignore_whitespace(flags.contains('x'));
    builder.size_limit(MAX_BYTES / 2).build().ok()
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

/// XPath's replacement in the syntax of the `regex` crate, to which `$1_` would name a group `1_`.
fn template(replacement: &str, groups: usize) -> Result<String> {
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
                let names_group = |&end: &usize| rest[1..end].parse().is_ok_and(|n: usize| n < groups);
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

fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((cut, _)) => format!("\"{}...\"", &text[..cut]),
        None => format!("\"{text}\""),
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        (self.source(), self.flags(), self.0.words) == (other.source(), other.flags(), other.0.words)
    }
}

impl Eq for Pattern {}

impl Hash for Pattern {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.source(), self.flags()).hash(state);
    }
}
