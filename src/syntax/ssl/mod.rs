//! The `.ssl` language: the paper's notation as text.
//!
//! What [`write`] prints, [`read`] takes back with the same names, domain and correct assignments.

mod calls;
mod expression;
mod reader;
mod scanner;
mod term;
#[cfg(test)]
mod tests;
mod writer;

pub(crate) use calls::{comparison_name, value_text};
pub(crate) use reader::read;
pub(crate) use scanner::span;
pub(crate) use term::{is_language_tag, number};
pub(crate) use writer::{bounds_text, term_text, write};

/// The words that cannot name a shape, because they mean something else where a shape may stand.
/// Every other keyword is known by its place, and a call by its bracket.
const RESERVED: [&str; 12] =
    ["and", "atleast", "atmost", "blank", "exists", "false", "forall", "iri", "literal", "not", "or", "true"];

/// Whether a shape can have this name without being an IRI.
pub(crate) fn is_bare_name(text: &str) -> bool {
    text.starts_with(starts_identifier) && text.chars().all(continues_identifier) && !RESERVED.contains(&text)
}

fn starts_identifier(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn continues_identifier(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}
