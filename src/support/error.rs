//! Errors and warnings: a cause, the place in the input, and advice.

use crate::support::source::{Location, Origin};
use foldhash::{HashMap, HashSet};
use std::{fmt, io};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is malformed.
    Input,
    /// The input is well-formed, but the request is not defined for it or is past a stated size.
    Refused,
    /// A file or another process could not be read or written.
    Io,
    /// The reader of the output went away.
    BrokenPipe,
    /// The work outgrew a resource limit, so the answer is unknown.
    Limit,
    /// The work was stopped through [`Cancel`](crate::Cancel).
    Cancelled,
}

/// A failure. It displays with file, line and cause.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    diagnostic: Box<Diagnostic>,
}

/// Something in the input that is accepted but is likely a mistake.
#[derive(Clone, Debug)]
pub struct Warning {
    diagnostic: Box<Diagnostic>,
    is_note: bool,
    /// What it has in common with other warnings, if that is less than the whole message.
    cause: Option<&'static str>,
}

/// How many further places a warning names.
const WARNINGS_SHOWN: usize = 3;
/// How many further errors are named.
const ERRORS_SHOWN: usize = 100;

#[derive(Clone, Debug)]
struct Diagnostic {
    message: String,
    location: Option<Location>,
    help: Option<String>,
    /// Further faults that are reported with this one.
    also: Vec<Diagnostic>,
    /// How many of those are written out.
    shown: usize,
}

impl Diagnostic {
    fn new(message: impl Into<String>) -> Box<Self> {
        Box::new(Self { message: message.into(), location: None, help: None, also: Vec::new(), shown: WARNINGS_SHOWN })
    }

    /// Takes in another, with all that is reported with it.
    fn absorb(&mut self, mut other: Self) {
        let more = std::mem::take(&mut other.also);
        self.also.extend(std::iter::once(other).chain(more));
    }

    fn drop_repeats(&mut self) {
        let key = |each: &Self| (each.location.as_ref().map(Location::to_string), each.message.clone());
        let mut seen = HashSet::from_iter([key(self)]);
        self.also.retain(|other| seen.insert(key(other)));
    }
}

impl Error {
    /// Why the operation failed.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What went wrong, without the place and the advice.
    pub fn message(&self) -> &str {
        &self.diagnostic.message
    }

    /// The input at fault, if one is.
    pub fn file(&self) -> Option<&str> {
        self.diagnostic.location.as_ref().map(|location| location.file.as_str())
    }

    /// The line in [`Self::file`], counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.diagnostic.location.as_ref().map(|location| location.line).filter(|&line| line > 0)
    }

    /// The column in [`Self::line`], counted from 1.
    pub fn column(&self) -> Option<u64> {
        self.diagnostic.location.as_ref().map(|location| location.column).filter(|&column| column > 0)
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, diagnostic: Diagnostic::new(message) }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn refused(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Refused, message)
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "stopped before an answer was found")
    }

    pub(crate) fn at(mut self, origin: &Origin) -> Self {
        self.diagnostic.location = origin.location();
        self
    }

    pub(crate) fn located(mut self, location: Location) -> Self {
        self.diagnostic.location = Some(location);
        self
    }

    pub(crate) fn help(mut self, advice: impl Into<String>) -> Self {
        self.diagnostic.help = Some(advice.into());
        self
    }

    /// The first of the errors, which names the others too.
    pub(crate) fn all(errors: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut errors = errors.into_iter();
        let mut first = errors.next()?;
        errors.for_each(|other| first.diagnostic.absorb(*other.diagnostic));
        first.diagnostic.drop_repeats();
        first.diagnostic.shown = ERRORS_SHOWN;
        Some(first)
    }

    /// The error as a warning, with what is done about it as its first line.
    pub(crate) fn excused(self, consequence: impl Into<String>) -> Warning {
        let mut warning = Warning::new(consequence);
        warning.diagnostic.absorb(*self.diagnostic);
        warning.diagnostic.shown = ERRORS_SHOWN;
        warning
    }

    /// Says first what this error is part of.
    pub(crate) fn within(mut self, whole: &str) -> Self {
        self.diagnostic.message = format!("{whole}: {}", self.diagnostic.message);
        self
    }

    /// Adds advice to an error in the input that has none.
    pub(crate) fn or_help(mut self, advice: Option<&str>) -> Self {
        if self.kind == ErrorKind::Input && self.diagnostic.help.is_none() {
            self.diagnostic.help = advice.map(str::to_owned);
        }
        self
    }
}

impl Warning {
    /// Whether this is only advice, which the command's `--strict` does not turn into an error.
    pub fn is_note(&self) -> bool {
        self.is_note
    }

    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { diagnostic: Diagnostic::new(message), is_note: false, cause: None }
    }

    /// Advice on input that a release took in silence.
    pub(crate) fn note(message: impl Into<String>) -> Self {
        Self { is_note: true, ..Self::new(message) }
    }

    /// Marks it as one of a kind that is reported together, although the messages differ.
    pub(crate) fn caused_by(self, cause: &'static str) -> Self {
        Self { cause: Some(cause), ..self }
    }

    pub(crate) fn is_caused_by(&self, cause: &str) -> bool {
        self.cause == Some(cause)
    }

    /// Leaves one warning for each cause, which names further places.
    pub(crate) fn merge_alike(warnings: &mut Vec<Self>) {
        let mut places = HashMap::default();
        for warning in std::mem::take(warnings) {
            let cause = warning.cause.unwrap_or(&warning.diagnostic.message).to_owned();
            let place = *places.entry((warning.is_note, cause)).or_insert(warnings.len());
            match warnings.get_mut(place) {
                Some(first) => first.diagnostic.absorb(*warning.diagnostic),
                None => warnings.push(warning),
            }
        }
        warnings.iter_mut().for_each(|warning| warning.diagnostic.drop_repeats());
    }

    pub(crate) fn at(mut self, origin: &Origin) -> Self {
        self.diagnostic.location = origin.location();
        self
    }

    pub(crate) fn help(mut self, advice: impl Into<String>) -> Self {
        self.diagnostic.help = Some(advice.into());
        self
    }
}

impl From<Warning> for Error {
    fn from(warning: Warning) -> Self {
        Self { kind: ErrorKind::Input, diagnostic: warning.diagnostic }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let closed = error.kind() == io::ErrorKind::BrokenPipe;
        Self::new(if closed { ErrorKind::BrokenPipe } else { ErrorKind::Io }, error.to_string())
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic.fmt(f)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic.fmt(f)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{}: ", printable(&location.to_string()))?;
        }
        f.write_str(&printable(&self.message))?;
        if let Some(Location { column, excerpt: Some(line), .. }) = &self.location {
            write_caret(f, line, *column as usize)?;
        }
        if let Some(advice) = &self.help {
            write!(f, "\n  help: {}", printable(advice))?;
        }
        let mut previous = self;
        for other in self.also.iter().take(self.shown) {
            other.write_after(previous, f)?;
            previous = other;
        }
        match self.also.len().saturating_sub(self.shown) {
            0 => Ok(()),
            more => write!(f, "\n  ... and {more} more"),
        }
    }
}

impl Diagnostic {
    /// Writes one further line, without what the line before has said.
    fn write_after(&self, previous: &Self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = printable(&self.message).replace('\n', "\n    ");
        match self.location.as_ref().map(|location| printable(&location.to_string())) {
            Some(place) if self.message == previous.message => write!(f, "\n  {place}: likewise")?,
            Some(place) => write!(f, "\n  {place}: {message}")?,
            None => write!(f, "\n  {message}")?,
        }
        match &self.help {
            Some(advice) if self.help != previous.help => write!(f, "\n    help: {}", printable(advice)),
            _ => Ok(()),
        }
    }
}

/// Shows a window of the line with a caret under the column.
fn write_caret(f: &mut fmt::Formatter<'_>, line: &str, column: usize) -> fmt::Result {
    const REACH: usize = 80;
    let before = column.saturating_sub(1);
    let skipped = before.saturating_sub(REACH);
    let blank = |c: char| if c.is_control() { ' ' } else { c };
    let window: String = line.chars().skip(skipped).take(2 * REACH).map(blank).collect();
    write!(f, "\n  | {window}\n  | {}^", " ".repeat(before - skipped))
}

/// The text with every control character but the newline escaped, so that it cannot drive a terminal.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() && c != '\n' {
            shown.push_str(&format!("\\u{:04X}", u32::from(c)));
        } else {
            shown.push(c);
        }
    }
    shown
}

/// The candidate that `word` is most likely a misspelling of.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let tolerance = (word.chars().count() / 3).clamp(1, 3);
    let lower = word.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= 4 * tolerance)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_note_is_a_note() {
        assert!(Warning::note("advice").help("more").is_note() && !Warning::new("mistake").is_note());
    }
}
