//! The internal subset of a document type: its entities, and the defaults of its attributes (XML 1.0, sections 3.3 and 4).
//!
//! Nothing external is read. The first declaration of a name binds.

use super::text::{Reference, is_blank, malformed, reference, split_name};
use crate::support::error::{Error, Result};
use foldhash::HashMap;
use std::borrow::Cow;
use std::cell::Cell;
use std::rc::Rc;

/// Entities and defaults may add this many bytes, and [`EXPANSION_RATIO`] for each byte of the file.
const EXPANSION_ALLOWANCE: u64 = 16 << 20;
const EXPANSION_RATIO: u64 = 20;
const MAX_ENTITY_NESTING: usize = 64;

/// The replacement text of each name, or `None` if it is external.
type Entities = HashMap<String, Option<Rc<str>>>;

#[derive(Default)]
pub(super) struct Dtd {
    general: Entities,
    parameter: Entities,
    /// By the name of the element.
    attributes: HashMap<String, Vec<DeclaredAttribute>>,
    /// Whether it refers to declarations in another file.
    pub(super) is_partial: bool,
    pub(super) bytes_read: u64,
    bytes_added: Cell<u64>,
}

pub(super) struct DeclaredAttribute {
    pub(super) name: String,
    /// Of a type other than `CDATA`, so that its blanks collapse.
    pub(super) is_tokenised: bool,
    /// As written.
    pub(super) default: Option<String>,
}

/// The length of the declaration that starts the text with `<!`, if it is complete.
pub(super) fn declaration_length(text: &str) -> Option<usize> {
    let (mut at, mut in_subset) = (2, false);
    loop {
        at += text[at..].find(['"', '\'', '<', '>', '[', ']'])?;
        let rest = &text[at..];
        at += match rest.as_bytes()[0] {
            b'>' if !in_subset => return Some(at + 1),
            quote @ (b'"' | b'\'') => rest[1..].find(char::from(quote))? + 2,
            _ if rest.starts_with("<!--") => rest.find("-->")? + 3,
            _ if rest.starts_with("<?") => rest.find("?>")? + 2,
            mark => {
                in_subset = mark == b'[' || in_subset && mark != b']';
                1
            }
        };
    }
}

/// Names, quoted strings with their quotes, and groups in brackets.
fn words(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        text = text.trim_start_matches(is_blank);
        let end = match text.chars().next()? {
            quote @ ('"' | '\'') => text[1..].find(quote).map(|at| at + 2),
            '(' => text.find(')').map(|at| at + 1),
            '[' => None,
            _ => text.find(|c| is_blank(c) || matches!(c, '"' | '\'' | '[')),
        };
        let word;
        (word, text) = text.split_at(end.unwrap_or(text.len()));
        Some(word)
    })
}

fn unquoted(word: &str) -> Option<&str> {
    ['"', '\''].into_iter().find_map(|quote| word.strip_prefix(quote)?.strip_suffix(quote))
}

impl Dtd {
    /// `content` lies between `<!DOCTYPE` and `>`.
    pub(super) fn read(&mut self, content: &str) -> Result<()> {
        self.is_partial = words(content).nth(1).is_some_and(|word| matches!(word, "SYSTEM" | "PUBLIC"));
        let subset = words(content).last().and_then(|last| last.strip_prefix('['));
        let subset = subset.map(|subset| subset.trim_end_matches(is_blank).strip_suffix(']').ok_or_else(unreadable));
        subset.transpose()?.map_or(Ok(()), |subset| self.declarations(subset, 0))
    }

    fn declarations(&mut self, mut text: &str, depth: usize) -> Result<()> {
        loop {
            text = text.trim_start_matches(is_blank);
            let length = if text.is_empty() {
                return Ok(());
            } else if let Some(rest) = text.strip_prefix('%') {
                let (name, rest) = split_name(rest);
                match self.parameter.get(name).cloned().flatten() {
                    Some(replacement) => {
                        self.enter(name, &replacement, depth)?;
                        self.declarations(&replacement, depth + 1)?;
                    }
                    None => self.is_partial = true,
                }
                rest.starts_with(';').then_some(name.len() + 2)
            } else if text.starts_with("<!--") {
                text.find("-->").map(|end| end + 3)
            } else if text.starts_with("<?") {
                text.find("?>").map(|end| end + 2)
            } else if let Some(length) = text.starts_with("<!").then(|| declaration_length(text)).flatten() {
                self.declare(&words(&text[2..length - 1]).collect::<Vec<_>>())?;
                Some(length)
            } else {
                None
            };
            text = &text[length.ok_or_else(unreadable)?..];
        }
    }

    fn declare(&mut self, words: &[&str]) -> Result<()> {
        let (entities, name, value) = match *words {
            ["ENTITY", "%", name, value, ..] => (&mut self.parameter, name, value),
            ["ENTITY", name, value, ..] => (&mut self.general, name, value),
            ["ATTLIST", element, ref rest @ ..] => return self.declare_attributes(element, rest),
            ["ELEMENT" | "NOTATION", ..] => return Ok(()),
            _ => return Err(unreadable()),
        };
        entities.entry(name.to_owned()).or_insert(unquoted(value).map(replacement_text).transpose()?);
        Ok(())
    }

    fn declare_attributes(&mut self, element: &str, words: &[&str]) -> Result<()> {
        let known = self.attributes.entry(element.to_owned()).or_default();
        let mut words = words.iter().copied();
        while let Some(name) = words.next() {
            let is_tokenised = words.next() != Some("CDATA");
            let default = words.find(|&word| !word.starts_with('(') && word != "#FIXED").ok_or_else(unreadable)?;
            if known.iter().all(|attribute| attribute.name != name) {
                let default = unquoted(default).map(str::to_owned);
                known.push(DeclaredAttribute { name: name.to_owned(), is_tokenised, default });
            }
        }
        Ok(())
    }

    pub(super) fn attributes_of(&self, element: &str) -> &[DeclaredAttribute] {
        self.attributes.get(element).map_or(&[], Vec::as_slice)
    }

    /// The replacement text of a general entity that is referred to within `depth` others.
    pub(super) fn entity(&self, name: &str, depth: usize) -> Result<Rc<str>> {
        match self.general.get(name) {
            Some(Some(replacement)) => self.enter(name, replacement, depth).map(|()| Rc::clone(replacement)),
            Some(None) => Err(Error::refused(format!("the entity &{name}; is external, and no other file is read"))),
            None => Err(malformed(format!("the entity &{name}; is not declared in this file"))),
        }
    }

    fn enter(&self, name: &str, replacement: &str, depth: usize) -> Result<()> {
        if depth == MAX_ENTITY_NESTING {
            let message = format!("the entity {name} refers to itself, or nests past the limit of {depth} levels");
            return Err(Error::refused(message));
        }
        self.count_added(replacement.len())
    }

    pub(super) fn count_added(&self, bytes: usize) -> Result<()> {
        self.bytes_added.set(self.bytes_added.get() + bytes as u64);
        if self.bytes_added.get() > EXPANSION_ALLOWANCE + EXPANSION_RATIO * self.bytes_read {
            let message = format!("XML entities expand past the limit of {EXPANSION_RATIO} times the file's size");
            return Err(Error::refused(message));
        }
        Ok(())
    }

    /// The normalised value of an attribute.
    pub(super) fn value<'a>(&self, written: &'a str) -> Result<Cow<'a, str>> {
        if !written.bytes().any(|byte| matches!(byte, b'&' | b'<' | b'\t' | b'\n')) {
            return Ok(Cow::Borrowed(written));
        }
        let mut value = String::with_capacity(written.len() + 64);
        self.push_value(written, 0, &mut value).map(|()| Cow::Owned(value))
    }

    fn push_value(&self, mut text: &str, depth: usize, value: &mut String) -> Result<()> {
        while let Some(at) = text.bytes().position(|byte| matches!(byte, b'&' | b'<' | b'\t' | b'\n' | b'\r')) {
            value.push_str(&text[..at]);
            let (found, length) = match text.as_bytes()[at] {
                b'<' => return Err(malformed("the value of an attribute holds a <").help("write < as &lt;")),
                b'&' => reference(&text[at..])?,
                _ => (Reference::Character(' '), 1),
            };
            match found {
                Reference::Character(character) => value.push(character),
                Reference::Entity(name) => self.push_value(&self.entity(name, depth)?, depth + 1, value)?,
            }
            text = &text[at + length..];
        }
        value.push_str(text);
        Ok(())
    }
}

/// Character references are replaced when an entity is declared, and all references again when it is used.
fn replacement_text(mut literal: &str) -> Result<Rc<str>> {
    let mut text = String::new();
    while let Some(at) = literal.find("&#") {
        let (found, length) = reference(&literal[at..])?;
        text.push_str(&literal[..at]);
        text.extend(if let Reference::Character(character) = found { Some(character) } else { None });
        literal = &literal[at + length..];
    }
    Ok((text + literal).into())
}

fn unreadable() -> Error {
    malformed("the DOCTYPE holds something that is no declaration")
}
