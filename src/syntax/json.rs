//! JSON values with their positions, for JSON-LD, ShExJ and shape maps.
//!
//! `serde_json` checks the text and decodes strings. The index over it is flat, so that depth costs
//! no stack and every message can name a line.

use crate::support::error::{Error, Result};
use crate::support::source::{Origin, Source};
use serde::de::IgnoredAny;
use std::borrow::Cow;
use std::sync::Arc;

/// The values and keys of a well-formed text, in the order in which they start.
pub(crate) struct Tree {
    source: Arc<Source>,
    entries: Vec<Entry>,
    /// For each level of nesting, the first list or object that opens it.
    levels: Vec<usize>,
}

/// No text that is read whole has 4 GiB.
struct Entry {
    offset: u32,
    /// In bytes. A list or an object counts only its opening bracket.
    length: u32,
    /// The first entry that is not within this one.
    next: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Json<'a> {
    tree: &'a Tree,
    index: usize,
}

impl Tree {
    pub(crate) fn parse(source: &Arc<Source>) -> Result<Self> {
        serde_json::from_str::<IgnoredAny>(&source.text).map_err(|error| malformed(source, &error))?;
        let (bytes, mut offset) = (source.text.as_bytes(), 0);
        let (mut entries, mut open, mut levels) = (Vec::<Entry>::new(), Vec::new(), Vec::new());
        while let Some(&byte) = bytes.get(offset) {
            let rest = &bytes[offset..];
            let length = match byte {
                b'[' | b'{' => {
                    open.push(entries.len());
                    levels.extend((open.len() > levels.len()).then_some(entries.len()));
                    1
                }
                b']' | b'}' => {
                    open.pop().into_iter().for_each(|start| entries[start].next = entries.len() as u32);
                    0
                }
                b'"' => string_length(rest),
                b' ' | b'\t' | b'\n' | b'\r' | b',' | b':' => 0,
                _ => rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte)).count(),
            };
            if length > 0 {
                entries.push(Entry { offset: offset as u32, length: length as u32, next: entries.len() as u32 + 1 });
            }
            offset += length.max(1);
        }
        Ok(Self { source: Arc::clone(source), entries, levels })
    }

    /// The value with this [`Json::index`].
    pub(crate) fn value(&self, index: usize) -> Json<'_> {
        Json { tree: self, index }
    }

    pub(crate) fn first_deeper_than(&self, levels: usize) -> Option<Json<'_>> {
        self.levels.get(levels).map(|&index| self.value(index))
    }

    pub(crate) fn root(&self) -> Json<'_> {
        self.value(0)
    }
}

/// The length of the string that starts the text, with its quotes.
fn string_length(text: &[u8]) -> usize {
    let mut length = 1;
    while let Some(found) = memchr::memchr2(b'"', b'\\', &text[length..]) {
        length += found + 1;
        if text[length - 1] == b'"' {
            break;
        }
        length += 1;
    }
    length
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
        &self.tree.source.text[offset as usize..(offset + length) as usize]
    }

    /// The value as written, with the marks that follow it. Equal texts are equal values.
    pub(crate) fn text(self) -> &'a str {
        let (Tree { source, entries, .. }, entry) = (self.tree, &self.tree.entries[self.index]);
        let end = entries.get(entry.next as usize).map_or(source.text.len(), |next| next.offset as usize);
        &source.text[entry.offset as usize..end]
    }

    /// Its place among the values and keys of the tree. The root's is 0.
    pub(crate) fn index(self) -> usize {
        self.index
    }

    pub(crate) fn origin(self) -> Origin {
        self.tree.source.at(self.tree.entries[self.index].offset as usize)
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

    pub(crate) fn is_array(self) -> bool {
        self.token() == "["
    }

    pub(crate) fn is_null(self) -> bool {
        self.token() == "null"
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
        let within = move |child: usize| (child < tree.entries[index].next as usize).then_some(child);
        std::iter::successors(within(index + 1), move |&child| within(tree.entries[child].next as usize))
            .map(move |index| Self { tree, index })
    }

    pub(crate) fn items(self) -> Result<impl Iterator<Item = Self>> {
        if self.is_array() { Ok(self.children()) } else { Err(self.expected("a list")) }
    }

    /// The items of a list, or else the value itself.
    pub(crate) fn one_or_many(self) -> impl Iterator<Item = Self> {
        let is_array = self.is_array();
        self.children().take_while(move |_| is_array).chain((!is_array).then_some(self))
    }

    /// The keys and values of an object. Anything else has none.
    pub(crate) fn members(self) -> impl Iterator<Item = (Self, Self)> {
        let keys = self.children().take(if self.is_object() { usize::MAX } else { 0 }).step_by(2);
        keys.map(|key| (key, Self { index: key.index + 1, ..key }))
    }

    pub(crate) fn member(self, name: &str) -> Option<Self> {
        self.members().find(|(key, _)| key.string().is_ok_and(|key| key == name)).map(|(_, value)| value)
    }

    /// A member that is neither absent nor `null`.
    pub(crate) fn get(self, name: &str) -> Option<Self> {
        self.member(name).filter(|value| !value.is_null())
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
