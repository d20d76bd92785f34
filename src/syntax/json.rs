//! JSON values with their positions, for ShExJ and shape maps.
//!
//! `serde_json` checks the text and decodes strings. The index over it is flat, so that depth costs
//! no stack and every message can name a line.

use crate::support::error::{Error, Result};
use crate::support::source::{Origin, Source};
use serde::de::IgnoredAny;
use std::borrow::Cow;
use std::sync::Arc;

/// The values and keys of a well-formed text, in the order in which they start.
pub(crate) struct Tree<'a> {
    source: &'a Arc<Source>,
    entries: Vec<Entry>,
}

struct Entry {
    offset: usize,
    /// In bytes. A list or an object counts only its opening bracket.
    length: usize,
    /// The first entry that is not within this one.
    next: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Json<'a> {
    tree: &'a Tree<'a>,
    index: usize,
}

impl<'a> Tree<'a> {
    pub(crate) fn parse(source: &'a Arc<Source>) -> Result<Self> {
        serde_json::from_str::<IgnoredAny>(&source.text).map_err(|error| malformed(source, &error))?;
        let (bytes, mut offset) = (source.text.as_bytes(), 0);
        let (mut entries, mut open) = (Vec::<Entry>::new(), Vec::<usize>::new());
        let separates = |byte: u8| byte.is_ascii_whitespace() || b",:]}".contains(&byte);
        while let Some(&byte) = bytes.get(offset) {
            let mut length = 1;
            match byte {
                b'[' | b'{' => open.push(entries.len()),
                b']' | b'}' => open.pop().into_iter().for_each(|start| entries[start].next = entries.len()),
                b'"' => {
                    while bytes[offset + length] != b'"' {
                        length += 1 + usize::from(bytes[offset + length] == b'\\');
                    }
                    length += 1;
                }
                _ => length = bytes[offset..].iter().take_while(|&&byte| !separates(byte)).count().max(1),
            }
            if !separates(byte) {
                entries.push(Entry { offset, length, next: entries.len() + 1 });
            }
            offset += length;
        }
        Ok(Self { source, entries })
    }

    pub(crate) fn root(&self) -> Json<'_> {
        Json { tree: self, index: 0 }
    }
}

fn malformed(source: &Arc<Source>, error: &serde_json::Error) -> Error {
    let line_start: usize = source.text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    Error::input(format!("this is not JSON: {cause}")).at(&source.at(line_start + error.column().saturating_sub(1)))
}

impl<'a> Json<'a> {
    /// A string, number or constant as written, or else the opening bracket.
    pub(crate) fn token(self) -> &'a str {
        let Entry { offset, length, .. } = self.tree.entries[self.index];
        &self.tree.source.text[offset..offset + length]
    }

    pub(crate) fn origin(self) -> Origin {
        self.tree.source.at(self.tree.entries[self.index].offset)
    }

    pub(crate) fn error(self, message: impl Into<String>) -> Error {
        Error::input(message).at(&self.origin())
    }

    pub(crate) fn expected(self, what: &str) -> Error {
        self.error(format!("expected {what}"))
    }

    pub(crate) fn is_string(self) -> bool {
        self.token().starts_with('"')
    }

    pub(crate) fn is_object(self) -> bool {
        self.token() == "{"
    }

    pub(crate) fn string(self) -> Result<Cow<'a, str>> {
        match self.token() {
            _ if !self.is_string() => Err(self.expected("a string")),
            token if token.contains('\\') => serde_json::from_str(token)
                .map(Cow::Owned)
                .map_err(|_| self.error("this string has half a surrogate pair")),
            token => Ok(Cow::Borrowed(&token[1..token.len() - 1])),
        }
    }

    pub(crate) fn boolean(self) -> Result<bool> {
        self.token().parse().map_err(|_| self.expected("true or false"))
    }

    fn children(self) -> impl Iterator<Item = Self> {
        let Self { tree, index } = self;
        let within = move |child: usize| (child < tree.entries[index].next).then_some(child);
        std::iter::successors(within(index + 1), move |&child| within(tree.entries[child].next))
            .map(move |index| Self { tree, index })
    }

    pub(crate) fn items(self) -> Result<impl Iterator<Item = Self>> {
        if self.token() == "[" { Ok(self.children()) } else { Err(self.expected("a list")) }
    }

    /// The keys and values of an object. Anything else has none.
    pub(crate) fn members(self) -> impl Iterator<Item = (Self, Self)> {
        let keys = self.children().step_by(2).take_while(move |_| self.is_object());
        keys.map(|key| (key, Self { index: key.index + 1, ..key }))
    }

    /// A member that is neither absent nor `null`.
    pub(crate) fn get(self, name: &str) -> Option<Self> {
        let found = self.members().find(|(key, _)| key.string().is_ok_and(|key| key == name));
        found.map(|(_, value)| value).filter(|value| value.token() != "null")
    }

    pub(crate) fn require(self, name: &str) -> Result<Self> {
        self.get(name).ok_or_else(|| self.expected(&format!("an object with the member \"{name}\"")))
    }

    /// Refuses a member that is not listed or is given twice, since it would be ignored.
    pub(crate) fn allow_only(self, names: &[&str]) -> Result<()> {
        let mut seen = Vec::new();
        for (key, _) in self.members() {
            let name = key.string()?;
            if seen.contains(&name) {
                return Err(key.error(format!("the member \"{name}\" is given twice")));
            }
            if !names.contains(&name.as_ref()) {
                let advice = format!("this object may have: {}", names.join(", "));
                return Err(key.error(format!("the member \"{name}\" is not known here")).help(advice));
            }
            seen.push(name);
        }
        Ok(())
    }
}
