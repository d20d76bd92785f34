//! The text of a logic program, and its supply of helper predicates.

use crate::support::error::{Error, Result};

/// Shared parts of a schema are written out at each use, so a small schema can give a huge program.
const MAX_BYTES: usize = 1 << 30;

#[derive(Default)]
pub(super) struct Program {
    text: String,
    helpers: usize,
}

impl Program {
    pub(super) fn line(&mut self, line: impl AsRef<str>) {
        self.text.push_str(line.as_ref());
        self.text.push('\n');
    }

    /// A predicate that is not used yet. It may be left without rules.
    pub(super) fn helper(&mut self, stem: &str, arity: usize) -> String {
        self.helpers += 1;
        let name = format!("{stem}{}", self.helpers);
        self.line(format!("#defined {name}/{arity}."));
        name
    }

    /// A helper for the nodes `X` at which the body holds.
    pub(super) fn define(&mut self, stem: &str, body: impl AsRef<str>) -> String {
        let name = self.helper(stem, 1);
        self.line(format!("{name}(X) :- {}.", body.as_ref()));
        name
    }

    pub(super) fn check_size(&self) -> Result<()> {
        if self.text.len() > MAX_BYTES {
            return Err(Error::refused(format!("the rules would be past the limit of {} MiB", MAX_BYTES >> 20)));
        }
        Ok(())
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn predicate(iri: &str) -> String {
        quoted(&format!("<{iri}>"))
    }
}

/// A string constant of clingo's language.
pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}
