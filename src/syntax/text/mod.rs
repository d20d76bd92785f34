//! The one place that decodes input. Whatever a file was saved as, readers get UTF-8 with no
//! byte-order mark, in blocks of whole lines; what cannot be decoded for certain is refused.

mod bytes;
mod encoding;

use crate::support::error::{Error, ErrorKind, Result};
use crate::support::source::{Location, Source};
use bytes::Bytes;
use encoding::Encoding;
use std::collections::VecDeque;
use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

/// The most bytes that one line, or one file that is read whole, may have.
const MAX_TEXT: usize = 1 << 30;

/// How many bytes are read at a time. Encoding and line ends are told from the first read.
const BLOCK_SIZE: usize = 1 << 19;

/// The whole text of a file, or of standard input for `-`.
pub(crate) fn read(path: &Path) -> Result<Arc<Source>> {
    Stream::open(path)?.into_source()
}

pub(crate) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call the file.
pub(crate) fn name(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

/// The extension in lower case, looking past a final `.gz`.
pub(crate) fn extension(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let (_, extension) = name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?;
    Some(extension.to_owned())
}

/// The file's own `file:` URL, which is a valid IRI whatever the path holds.
pub(crate) fn file_url(path: &Path) -> String {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut segments: Vec<&[u8]> = Vec::new();
    for component in absolute.components() {
        match component {
            std::path::Component::RootDir | std::path::Component::CurDir => {}
            std::path::Component::ParentDir => drop(segments.pop()),
            other => segments.push(other.as_os_str().as_encoded_bytes()),
        }
    }
    let mut url = String::from("file://");
    for segment in segments {
        url.push('/');
        for &byte in segment {
            if byte.is_ascii_alphanumeric() || b"-._~!$&'()*+,;=:@".contains(&byte) {
                url.push(char::from(byte));
            } else {
                let _ = write!(url, "%{byte:02X}");
            }
        }
    }
    url
}

/// Whole lines of a text. Only the last block may lack a final line end.
#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub(crate) text: String,
    /// Counted from 1.
    pub(crate) first_line: u64,
}

impl Block {
    /// The place of a byte of this block, which is part of the named file.
    pub(crate) fn locate(&self, file: &str, offset: usize) -> Location {
        let place = Location::within(file, &self.text, offset);
        Location { line: place.line - 1 + self.first_line, ..place }
    }
}

/// How a file ends its lines. Only a file that is uniform at its start has them turned into LF, so
/// that a carriage return which was put in a string on purpose stays.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LineEnds {
    Kept,
    CrLf,
    Cr,
}

/// A text that is decoded as it is read.
pub(crate) struct Stream {
    pub(crate) name: String,
    bytes: Bytes,
    encoding: Encoding,
    line_ends: LineEnds,
    /// Bytes that were read but do not yet make a whole character.
    undecoded: Vec<u8>,
    /// Decoded bytes that are not yet in a block.
    pending: Vec<u8>,
    exhausted: bool,
    next_line: u64,
    block_size: usize,
    /// Blocks that were put back, to be read first.
    returned: VecDeque<Block>,
    /// What follows those, if it was an error.
    failure: Option<Error>,
}

impl Stream {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        if is_stdin(path) {
            return Self::new(name(path), io::stdin());
        }
        Self::new(name(path), File::open(path).map_err(|error| unreadable(&name(path), &error))?)
    }

    pub(crate) fn new(name: String, reader: impl Read + Send + 'static) -> Result<Self> {
        Self::with_block_size(name, reader, BLOCK_SIZE)
    }

    pub(crate) fn with_block_size(name: String, reader: impl Read + Send + 'static, block_size: usize) -> Result<Self> {
        let mut bytes = Bytes::new(Box::new(reader)).map_err(|error| unreadable(&name, &error))?;
        let mut undecoded = Vec::new();
        let exhausted = bytes.fill(&mut undecoded, block_size).map_err(|error| error.located(Location::file(&name)))?;
        let encoding = Encoding::detect(&mut undecoded).map_err(|error| error.located(Location::file(&name)))?;
        let (line_ends, pending) = (LineEnds::Kept, Vec::new());
        let mut stream = Self {
            name,
            bytes,
            encoding,
            line_ends,
            undecoded,
            pending,
            exhausted,
            next_line: 1,
            block_size,
            returned: VecDeque::new(),
            failure: None,
        };
        stream.decode()?;
        encoding::erase_xml_declaration(&mut stream.pending);
        stream.line_ends = LineEnds::of(&stream.pending);
        Ok(stream)
    }

    /// How many bytes of the file, before any decompression, have been read since the last call.
    pub(crate) fn take_progress(&mut self) -> u64 {
        self.bytes.take_progress()
    }

    /// The next block, which stays to be read.
    pub(crate) fn peek(&mut self) -> Result<&str> {
        let next = self.next_block()?;
        self.put_back(next);
        Ok(self.returned.front().map_or("", |block| &block.text))
    }

    /// Makes these blocks, in this order, the next to be read.
    pub(crate) fn put_back(&mut self, blocks: impl IntoIterator<Item = Block>) {
        self.returned = blocks.into_iter().chain(self.returned.drain(..)).collect();
    }

    /// Puts back an error, which comes again after the blocks that were put back.
    pub(crate) fn fail_after_returned(&mut self, error: Error) {
        self.failure = Some(error);
    }

    /// The number of the line that the next block starts with.
    pub(crate) fn next_line(&self) -> u64 {
        self.returned.front().map_or(self.next_line, |block| block.first_line)
    }

    pub(crate) fn next_block(&mut self) -> Result<Option<Block>> {
        if let Some(block) = self.returned.pop_front() {
            return Ok(Some(block));
        }
        self.failure.clone().map_or(Ok(()), Err)?;
        let end = self.read_lines()?;
        if end == 0 {
            return Ok(None);
        }
        let rest = self.pending[end..].to_vec();
        self.pending.truncate(end);
        let lines = std::mem::replace(&mut self.pending, rest);
        let text = String::from_utf8(lines).map_err(|error| {
            let (before, after) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
            let message = format!("byte 0x{:02X} is not UTF-8; the file may be in a legacy code page", after[0]);
            let advice = "save it as UTF-8, for example with: iconv -f WINDOWS-1252 -t UTF-8";
            Error::input(message).located(self.place_after(before)).help(advice)
        })?;
        let block = Block { text: self.line_ends.normalise(text), first_line: self.next_line };
        self.next_line += count_line_ends(block.text.as_bytes());
        Ok(Some(block))
    }

    pub(crate) fn into_source(mut self) -> Result<Arc<Source>> {
        self.read_all(MAX_TEXT, |_| Ok(()))
    }

    /// The rest of the text, if it has at most `limit` bytes. `after_block` may stop the reading.
    pub(crate) fn read_all(
        &mut self,
        limit: usize,
        after_block: impl Fn(&mut Self) -> Result<()>,
    ) -> Result<Arc<Source>> {
        let mut text = String::new();
        while let Some(block) = self.next_block()? {
            text.push_str(&block.text);
            if text.len() > limit {
                let message = format!("the file is larger than {} GiB", limit.div_ceil(1 << 30));
                return Err(Error::refused(message).located(Location::file(&self.name)));
            }
            after_block(self)?;
        }
        Ok(Source::new(&self.name, text))
    }

    /// Reads until `pending` holds a whole line, and returns the length of its whole lines.
    fn read_lines(&mut self) -> Result<usize> {
        let mut searched = 0;
        loop {
            if self.exhausted {
                return Ok(self.pending.len());
            }
            // A final CR may be half of a CRLF.
            let settled = self.pending.strip_suffix(b"\r").unwrap_or(&self.pending);
            if let Some(end) = memchr::memrchr2(b'\n', b'\r', &settled[searched..]) {
                return Ok(searched + end + 1);
            }
            searched = settled.len();
            if searched > MAX_TEXT {
                return Err(Error::refused("the line is longer than 1 GiB").located(self.place_after(&[])));
            }
            let target = if self.encoding == Encoding::Utf8 { &mut self.pending } else { &mut self.undecoded };
            let filled = self.bytes.fill(target, self.block_size);
            self.exhausted = filled.map_err(|error| error.located(Location::file(&self.name)))?;
            self.decode()?;
        }
    }

    fn decode(&mut self) -> Result<()> {
        let decoded = self.encoding.decode(&mut self.undecoded, &mut self.pending, self.exhausted);
        decoded.map_err(|error| error.located(self.place_after(&self.pending)))
    }

    /// The place that follows `before`, which starts where the next block does.
    fn place_after(&self, before: &[u8]) -> Location {
        let start = memchr::memrchr2(b'\n', b'\r', before).map_or(0, |at| at + 1);
        let column = before[start..].iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u64 + 1;
        Location { line: self.next_line + count_line_ends(before), column, ..Location::file(&self.name) }
    }
}

impl LineEnds {
    fn of(head: &[u8]) -> Self {
        let mut feeds = memchr::memchr_iter(b'\n', head).peekable();
        match feeds.peek().copied() {
            None if head.contains(&b'\r') => Self::Cr,
            None => Self::Kept,
            Some(_) if feeds.all(|at| head[..at].ends_with(b"\r")) => Self::CrLf,
            Some(_) => Self::Kept,
        }
    }

    fn normalise(self, text: String) -> String {
        match self {
            Self::Kept => text,
            Self::CrLf => text.replace("\r\n", "\n"),
            Self::Cr => text.replace("\r\n", "\n").replace('\r', "\n"),
        }
    }
}

/// A line ends at LF, CRLF or a lone CR.
pub(crate) fn count_line_ends(text: &[u8]) -> u64 {
    let lone_returns = memchr::memchr_iter(b'\r', text).filter(|&at| text.get(at + 1) != Some(&b'\n')).count();
    (memchr::memchr_iter(b'\n', text).count() + lone_returns) as u64
}

fn unreadable(name: &str, error: &io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot read the file: {error}")).located(Location::file(name))
}
