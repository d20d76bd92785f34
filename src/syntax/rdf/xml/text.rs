//! The small pieces of XML's syntax: names, blanks and references.

use crate::support::error::{Error, Result};
use crate::syntax::rdf::names::{is_letter, name_length};

pub(super) fn malformed(cause: impl AsRef<str>) -> Error {
    Error::input(format!("syntax error in RDF/XML: {}", cause.as_ref()))
}

pub(super) fn is_blank(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// Whether the text is a name without a colon.
pub(super) fn is_nc_name(text: &str) -> bool {
    text.starts_with(|c| is_letter(c) || c == '_') && name_length(text, false) == text.len()
}

/// The name that starts the text, with any colons, and what follows it.
pub(super) fn split_name(text: &str) -> (&str, &str) {
    text.split_at(name_length(text, true))
}

pub(super) enum Reference<'a> {
    Character(char),
    Entity(&'a str),
}

/// The reference that starts the text with `&`, and its length.
pub(super) fn reference(text: &str) -> Result<(Reference<'_>, usize)> {
    let is_numeric = text.starts_with("&#");
    let (name, rest) = split_name(&text[1 + usize::from(is_numeric)..]);
    if name.is_empty() || !rest.starts_with(';') {
        return Err(malformed("a reference lacks its semicolon").help("write & as &amp;"));
    }
    let character = match name {
        _ if is_numeric => {
            let code = name.strip_prefix('x').map_or_else(|| name.parse(), |hex| u32::from_str_radix(hex, 16));
            let character = code.ok().and_then(char::from_u32).filter(|&c| c != '\0');
            Some(character.ok_or_else(|| malformed(format!("&#{name}; is no character")))?)
        }
        "amp" => Some('&'),
        "lt" => Some('<'),
        "gt" => Some('>'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => None,
    };
    Ok((character.map_or(Reference::Entity(name), Reference::Character), text.len() - rest.len() + 1))
}
