//! The DIMACS family of formats: graphs, CNF and QDIMACS.
//!
//! Files are taken as they are found, as long as their meaning is beyond doubt: a wrong count of
//! edges or clauses is a warning, while a vertex or variable outside the declared range is an error.

mod formula;
mod graph;

pub(crate) use formula::{Qbf, read_cnf, read_qdimacs};
pub(crate) use graph::{SimpleGraph, read_graph};

use super::text;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::source::{Origin, Source};
use std::path::Path;
use std::sync::Arc;

/// The most vertices or variables that a header may declare.
const MAX_DECLARED: usize = 100_000_000;

/// The text of a file. Old files have comments in encodings other than UTF-8, which do no harm.
pub(crate) fn open(path: &Path) -> Result<Arc<Source>> {
    text::read(path).or_else(|error| {
        let may_help = error.kind() == ErrorKind::Input && !text::is_stdin(path) && path.is_file();
        let Some(bytes) = may_help.then(|| std::fs::read(path).ok()).flatten() else { return Err(error) };
        let lossy = String::from_utf8_lossy(&bytes);
        let harmless = lossy.split(['\n', '\r']).all(|line| line.is_ascii() || line.trim_start().starts_with('c'));
        if harmless { Ok(Source::new(text::name(path), lossy)) } else { Err(error) }
    })
}

/// A run of non-blank characters.
#[derive(Clone, Copy)]
struct Word<'a> {
    source: &'a Arc<Source>,
    text: &'a str,
}

impl Word<'_> {
    fn origin(self) -> Origin {
        self.source.at(self.text.as_ptr().addr() - self.source.text.as_ptr().addr())
    }

    fn error(self, message: impl Into<String>) -> Error {
        Error::input(message).at(&self.origin())
    }

    fn unexpected(self, wanted: &str) -> Error {
        let shown: String = self.text.chars().take(40).collect();
        self.error(format!("expected {wanted}, found `{shown}`"))
    }

    fn number<T: std::str::FromStr>(self, wanted: &str) -> Result<T> {
        self.text.parse().map_err(|_| self.unexpected(wanted))
    }
}

/// The words of each line that has any, without comments.
fn lines(source: &Arc<Source>) -> impl Iterator<Item = Vec<Word<'_>>> {
    without_trailer(&source.text)
        .split(['\n', '\r'])
        .map(str::trim_start)
        .filter(|line| !line.is_empty() && !line.starts_with('c'))
        .map(move |line| {
            line.split_whitespace().take_while(|&text| text != "c").map(|text| Word { source, text }).collect()
        })
}

/// Old files end with a `%` line and a `0`, or with Ctrl-Z. Either mark is an error where more follows it.
fn without_trailer(text: &str) -> &str {
    let text = text.trim_end_matches(|c: char| c.is_whitespace() || c == '\u{1a}');
    text.strip_suffix('0').unwrap_or(text).trim_end().strip_suffix('%').unwrap_or(text)
}

/// The problem line, `p FORMAT SIZE COUNT`.
struct Header<'a> {
    /// The number of vertices or variables.
    size: usize,
    /// The number of edges or clauses.
    count: usize,
    count_word: Word<'a>,
}

impl<'a> Header<'a> {
    fn read(source: &'a Arc<Source>, line: Option<Vec<Word<'a>>>, formats: &[&str], model: &str) -> Result<Self> {
        let wanted = format!("the problem line `{model}`");
        let Some(line) = line else {
            return Err(Error::input(format!("the file lacks {wanted}")).at(&source.at(0)));
        };
        match line[..] {
            [first, ..] if first.text != "p" => Err(first.unexpected(&wanted)),
            [_, format, ..] if !formats.contains(&format.text.to_lowercase().as_str()) => {
                Err(format.unexpected(&wanted))
            }
            [_, _, size_word, count_word] => {
                let size = size_word.number("a count")?;
                if size > MAX_DECLARED {
                    return Err(size_word.error(format!("{size} is more than the limit of {MAX_DECLARED}")));
                }
                Ok(Self { size, count: count_word.number("a count")?, count_word })
            }
            _ => Err(line[0].error(format!("the problem line must have the form `{model}`"))),
        }
    }
}
