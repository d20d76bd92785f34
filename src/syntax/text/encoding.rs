//! Character encodings. One other than UTF-8 is used only where the file marks it: by a byte-order
//! mark, by the zero bytes of its first character, or by an XML declaration.

use crate::support::error::{Error, Result};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Utf8,
    Latin1,
    /// UTF-16 or UTF-32, by the bytes in a code unit.
    Wide {
        width: usize,
        big_endian: bool,
    },
}

const ARCHIVES: [(&[u8], &str); 4] =
    [(b"PK\x03\x04", "zip"), (b"\xFD7zXZ\0", "xz"), (b"\x28\xB5\x2F\xFD", "zstd"), (b"BZh91AY&SY", "bzip2")];

impl Encoding {
    /// Tells the encoding from the start of a file, and removes any byte-order mark.
    pub(super) fn detect(head: &mut Vec<u8>) -> Result<Self> {
        if let Some((_, kind)) = ARCHIVES.iter().find(|(magic, _)| head.starts_with(magic)) {
            return Err(Error::input(format!("this file is packed with {kind}")).help("unpack it; only gzip is read"));
        }
        let wide = |width, big_endian| Self::Wide { width, big_endian };
        let (encoding, mark) = match head[..] {
            [0xEF, 0xBB, 0xBF, ..] => (Self::Utf8, 3),
            [0xFF, 0xFE, 0, 0, ..] => (wide(4, false), 4),
            [0, 0, 0xFE, 0xFF, ..] => (wide(4, true), 4),
            [0xFF, 0xFE, ..] => (wide(2, false), 2),
            [0xFE, 0xFF, ..] => (wide(2, true), 2),
            [1..=0x7F, 0, 0, 0, ..] => (wide(4, false), 0),
            [0, 0, 0, 1..=0x7F, ..] => (wide(4, true), 0),
            [1..=0x7F, 0, ..] => (wide(2, false), 0),
            [0, 1..=0x7F, ..] => (wide(2, true), 0),
            [0, ..] => return Err(Error::input("this is a binary file, not text")),
            _ => (Self::declared(head)?, 0),
        };
        head.drain(..mark);
        Ok(encoding)
    }

    fn declared(head: &[u8]) -> Result<Self> {
        let Some((_, name)) = xml_encoding(head) else { return Ok(Self::Utf8) };
        match name.to_ascii_lowercase().as_str() {
            "iso-8859-1" | "iso_8859-1" | "latin1" | "latin-1" => Ok(Self::Latin1),
            // The declaration was just read as single bytes, so the file is not in UTF-16 whatever it says.
            "utf-8" | "utf8" | "utf-16" | "us-ascii" | "ascii" => Ok(Self::Utf8),
            _ => Err(Error::refused(format!("the file declares the encoding {name}, which is not supported"))
                .help("save it as UTF-8")),
        }
    }

    /// Moves the whole characters of `input` to `output` as UTF-8. Input in UTF-8 is not checked here.
    pub(super) fn decode(self, input: &mut Vec<u8>, output: &mut Vec<u8>, last: bool) -> Result<()> {
        let push = |output: &mut Vec<u8>, c: char| output.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
        match self {
            Self::Utf8 => output.append(input),
            Self::Latin1 => input.drain(..).for_each(|byte| push(output, char::from(byte))),
            Self::Wide { width, big_endian } => {
                let invalid = || Error::input(format!("the file starts as UTF-{}, but is not valid here", 8 * width));
                let mut used = 0;
                while let Some((code, length)) = wide_character(&input[used..], width, big_endian) {
                    push(output, char::from_u32(code).ok_or_else(invalid)?);
                    used += length;
                }
                input.drain(..used);
                if last && !input.is_empty() {
                    return Err(invalid());
                }
            }
        }
        Ok(())
    }
}

/// The first code point and its length in bytes, if all of it is there.
fn wide_character(input: &[u8], width: usize, big_endian: bool) -> Option<(u32, usize)> {
    let unit = |index: usize| {
        let (bytes, append) = (input.get(index * width..(index + 1) * width)?, |unit, &b| unit << 8 | u32::from(b));
        Some(if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) })
    };
    match unit(0)? {
        high @ 0xD800..0xDC00 if width == 2 => match unit(1)? {
            low @ 0xDC00..0xE000 => Some((0x10000 + ((high - 0xD800) << 10 | (low - 0xDC00)), 4)),
            _ => Some((high, 2)),
        },
        code => Some((code, width)),
    }
}

/// Where an XML declaration names an encoding, and the name.
fn xml_encoding(head: &[u8]) -> Option<(Range<usize>, String)> {
    let declaration = &head[..head.starts_with(b"<?xml").then(|| memchr::memchr(b'>', head))??];
    let start = memchr::memmem::find(declaration, b"encoding")?;
    let mut quotes = memchr::memchr2_iter(b'"', b'\'', &declaration[start..]).map(|at| start + at);
    let (open, close) = (quotes.next()?, quotes.next()?);
    Some((start..close + 1, String::from_utf8_lossy(&head[open + 1..close]).into_owned()))
}

/// Blanks out the encoding in an XML declaration, since it no longer describes the decoded text.
pub(super) fn erase_xml_declaration(head: &mut [u8]) {
    if let Some((place, _)) = xml_encoding(head) {
        head[place].fill(b' ');
    }
}
