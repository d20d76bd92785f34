//! Errors and warnings: a cause, the place in the input, and advice.

use crate::support::source::{Location, Origin};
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
}

#[derive(Clone, Debug)]
struct Diagnostic {
    message: String,
    location: Option<Location>,
    help: Option<String>,
}

impl Diagnostic {
    fn new(message: impl Into<String>) -> Box<Self> {
        Box::new(Self { message: message.into(), location: None, help: None })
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
        Self { diagnostic: Diagnostic::new(message), is_note: false }
    }

    /// Advice on input that a release took in silence.
    #[allow(dead_code)]
    pub(crate) fn note(message: impl Into<String>) -> Self {
        Self { is_note: true, ..Self::new(message) }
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
        match &self.help {
            Some(advice) => write!(f, "\n  help: {}", printable(advice)),
            None => Ok(()),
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
