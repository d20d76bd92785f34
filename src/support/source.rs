//! Where a piece of input came from, kept for messages.

use std::fmt;
use std::sync::Arc;

/// The decoded text of one input file.
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
}

impl Source {
    pub(crate) fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self { name: name.into(), text: text.into() })
    }

    /// The place at a byte offset of the text.
    pub(crate) fn at(self: &Arc<Self>, offset: usize) -> Origin {
        Origin::Text(Arc::clone(self), offset)
    }
}

/// Where a construct of a schema was written. Cheap to clone.
#[derive(Clone, Debug, Default)]
pub(crate) enum Origin {
    #[default]
    Unknown,
    /// A byte offset in a text.
    Text(Arc<Source>, usize),
    /// For input with no positions, such as a shapes graph: "shapes.ttl, shape ex:S".
    Described(Arc<str>),
}

impl Origin {
    pub(crate) fn location(&self) -> Option<Location> {
        match self {
            Self::Unknown => None,
            Self::Text(source, offset) => Some(Location::within(&source.name, &source.text, *offset)),
            Self::Described(place) => Some(Location::file(place.as_ref())),
        }
    }
}

/// A place in a file. Lines and columns count from 1, and 0 means "not known".
#[derive(Clone, Debug)]
pub(crate) struct Location {
    pub(crate) file: String,
    pub(crate) line: u64,
    pub(crate) column: u64,
    /// The text of that line.
    pub(crate) excerpt: Option<String>,
}

impl Location {
    /// The place at a byte offset of a text. A line ends at LF, CRLF or a lone CR.
    pub(crate) fn within(file: &str, text: &str, offset: usize) -> Self {
        let mut offset = offset.min(text.len());
        while !text.is_char_boundary(offset) {
            offset -= 1;
        }
        let before = &text[..offset];
        let start = before.rfind(['\n', '\r']).map_or(0, |at| at + 1);
        let rest = &text[start..];
        let breaks = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        Self {
            file: file.to_owned(),
            line: breaks as u64 + 1,
            column: before[start..].chars().count() as u64 + 1,
            excerpt: rest.split(['\n', '\r']).next().map(str::to_owned),
        }
    }

    pub(crate) fn file(file: impl Into<String>) -> Self {
        Self { file: file.into(), line: 0, column: 0, excerpt: None }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        [self.line, self.column].iter().take_while(|&&n| n > 0).try_for_each(|n| write!(f, ":{n}"))
    }
}
