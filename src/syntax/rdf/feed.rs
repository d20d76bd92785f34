//! Hands text to one of Oxigraph's parsers, and remembers enough of it to place and reword the parser's errors.

use super::guard::{self, Guard};
use super::odd_tags::TurtleTags;
use super::plain_xml::PlainXml;
use super::{Options, RdfFormat};
use crate::support::error::{Error, Result};
use crate::support::source::Location;
use crate::syntax::text::{Block, Stream, count_line_ends};
use foldhash::HashSet;
use oxrdf::BlankNodeRef;
use oxrdfio::RdfParseError;
use std::cell::RefCell;
use std::io::{self, Read};

/// The parsers give anonymous nodes random labels of 128 bits, which have at least this many
/// hexadecimal digits but for a chance of 2^-48.
const RANDOM_LABEL_DIGITS: usize = 20;

/// The RDF/XML parser takes a file that is cut short for a whole one. So this is fed after the end,
/// and the error that it causes tells whether an element was still open.
const XML_PROBE: &str = "</end-of-file>";

/// Feeds a parser. That of RDF/XML gives no positions, so it gets a line at a time.
pub(super) struct Feed<'a> {
    pub(super) stream: &'a mut Stream,
    format: RdfFormat,
    options: &'a Options,
    /// The line that the parser counts as its first.
    first_line: u64,
    block: Block,
    used: usize,
    /// The last piece of the block, as rewritten for the parser, and how much of it the parser has.
    piece: String,
    fed: usize,
    xml: PlainXml,
    tags: TurtleTags,
    /// The labels in the text that look like random ones.
    written: HashSet<u128>,
    guard: Guard,
    probed: bool,
    failure: Option<Error>,
}

pub(super) struct SharedFeed<'a, 'b>(pub(super) &'a RefCell<Feed<'b>>);

impl Read for SharedFeed<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut feed = self.0.borrow_mut();
        feed.read(buffer).map_err(|error| {
            feed.failure = Some(error);
            io::Error::other("the text could not be read")
        })
    }
}

impl<'a> Feed<'a> {
    pub(super) fn new(stream: &'a mut Stream, format: RdfFormat, options: &'a Options) -> Self {
        let first_line = stream.next_line();
        let block = Block { text: String::new(), first_line };
        Self {
            stream,
            format,
            options,
            first_line,
            block,
            used: 0,
            piece: String::new(),
            fed: 0,
            xml: PlainXml::default(),
            tags: TurtleTags::default(),
            written: HashSet::default(),
            guard: Guard::default(),
            probed: false,
            failure: None,
        }
    }

    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        while self.fed == self.piece.len() {
            self.piece.clear();
            self.fed = 0;
            if !self.next_piece()? {
                return Ok(0);
            }
        }
        let count = (&self.piece.as_bytes()[self.fed..]).read(buffer)?;
        self.fed += count;
        Ok(count)
    }

    /// Returns whether there was one.
    fn next_piece(&mut self) -> Result<bool> {
        if self.used == self.block.text.len() {
            self.options.report_progress(self.stream)?;
            let Some(block) = self.stream.next_block()? else {
                let probes = self.format == RdfFormat::RdfXml && !std::mem::replace(&mut self.probed, true);
                self.piece.push_str(if probes { XML_PROBE } else { "" });
                return Ok(probes);
            };
            self.guard
                .check(self.format, &block.text)
                .map_err(|error| error.located(Location::file(&self.stream.name)))?;
            self.written.extend(random_looking_labels(&block.text));
            (self.block, self.used) = (block, 0);
        }
        let rest = &self.block.text[self.used..];
        let line_end = (self.format == RdfFormat::RdfXml).then(|| rest.find('\n')).flatten();
        let text = line_end.map_or(rest, |end| &rest[..=end]);
        self.used += text.len();
        match self.format {
            RdfFormat::RdfXml => {
                self.xml.rewrite(text, &mut self.piece).map_err(|error| error.located(self.place()))?
            }
            _ if self.format == RdfFormat::JsonLd || self.options.lenient => self.piece.push_str(text),
            _ => self.tags.rewrite(text, &mut self.piece),
        }
        Ok(true)
    }

    /// Whether the parser made the label up, or it cannot be written in N-Triples.
    pub(super) fn needs_label(&self, node: BlankNodeRef<'_>) -> bool {
        let label = node.as_str();
        node.unique_id().is_some_and(|id| label.len() >= RANDOM_LABEL_DIGITS && !self.written.contains(&id))
            || label.contains(':')
            || BlankNodeRef::new(label).is_err()
    }

    /// Whether the error only says that [`XML_PROBE`] found nothing left to close.
    pub(super) fn closed_every_element(&self, error: &RdfParseError) -> bool {
        self.probed && error.to_string().contains("does not match any open tag")
    }

    /// The first place of a text in the current block, or else just the file.
    pub(super) fn find(&self, text: &str) -> Location {
        let Some(at) = self.block.text.find(text) else { return Location::file(&self.stream.name) };
        let before = &self.block.text[..at];
        let column = before.chars().rev().take_while(|&c| c != '\n').count() as u64 + 1;
        Location { line: self.block.first_line + count_line_ends(before.as_bytes()), column, ..self.place() }
    }

    /// The line that was fed last.
    fn place(&self) -> Location {
        let line = self.block.first_line + count_line_ends(&self.block.text.as_bytes()[..self.used.saturating_sub(1)]);
        Location { line, ..Location::file(&self.stream.name) }
    }

    pub(super) fn explain(&mut self, error: &RdfParseError) -> Error {
        if let Some(failure) = self.failure.take() {
            return failure;
        }
        let mut place = self.place();
        if self.probed {
            return Error::input("syntax error in RDF/XML: the file does not end by closing its root element")
                .located(place);
        }
        if let RdfParseError::Syntax(error) = error
            && let Some(position) = error.location()
        {
            (place.line, place.column) = (self.first_line + position.start.line, position.start.column + 1);
            let index = place.line.checked_sub(self.block.first_line);
            place.excerpt = index.and_then(|index| self.block.text.lines().nth(index as usize)).map(str::to_owned);
        }
        describe(&error.to_string(), self.format, self.options.lenient).located(place)
    }
}

fn describe(message: &str, format: RdfFormat, lenient: bool) -> Error {
    let cause = message.strip_prefix("Parser error ").and_then(|rest| rest.split_once(": ")).map_or(message, |s| s.1);
    if cause.contains("LoadDocumentCallback") {
        return Error::refused("the JSON-LD names a remote context, and nothing is fetched from the network")
            .help("download the context and put its content in place of the URL after \"@context\"");
    }
    if cause.contains("Reached the buffer maximal size") {
        return Error::refused("a term or comment is past the limit of 16 MiB").help("write it on one line, with \\n");
    }
    let cause: String =
        if cause == "Unexpected end" { "Unexpected end of file" } else { cause }.chars().take(300).collect();
    let error = Error::input(format!("syntax error in {format}: {cause}"));
    let about_an_iri =
        ["Invalid IRI", "invalid IRI", "parsing IRI", "Invalid host", "Invalid character '", "No scheme"];
    if !lenient && (about_an_iri.iter().any(|words| cause.contains(words)) || cause.contains("subtag")) {
        return error.help(guard::LENIENT_ADVICE);
    }
    if !lenient && cause.contains("The escape sequence '\\uD") {
        return error.help("--lenient reads two escaped surrogates as one character");
    }
    error
}

/// The numbers that follow `_:` or a quote, as a label does in each of the formats.
fn random_looking_labels(text: &str) -> impl Iterator<Item = u128> {
    memchr::memchr3_iter(b':', b'"', b'\'', text.as_bytes()).filter_map(|at| {
        let digits = text.as_bytes()[at + 1..].iter().take(32).take_while(|byte| byte.is_ascii_hexdigit()).count();
        (digits >= RANDOM_LABEL_DIGITS).then(|| u128::from_str_radix(&text[at + 1..at + 1 + digits], 16).ok())?
    })
}
