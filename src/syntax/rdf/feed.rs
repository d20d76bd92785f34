//! Hands text to one of Oxigraph's parsers, and remembers enough of it to place and reword the parser's errors.

use super::iri::LENIENT_ADVICE;
use super::screen::Screen;
use super::sink::rdf_1_2;
use super::{Options, RdfFormat};
use crate::support::error::{Error, Result};
use crate::support::source::Location;
use crate::syntax::text::{Block, Stream};
use foldhash::HashSet;
use oxrdf::BlankNodeRef;
use oxttl::TurtleParseError;
use std::cell::RefCell;
use std::io::{self, Read};

/// The parsers give anonymous nodes random labels of 128 bits, which have at least this many
/// hexadecimal digits but for a chance of 2^-48.
const RANDOM_LABEL_DIGITS: usize = 20;

pub(super) struct Feed<'a> {
    stream: &'a mut Stream,
    format: RdfFormat,
    options: &'a Options,
    /// The line that the parser counts as its first.
    first_line: u64,
    block: Block,
    /// The block as rewritten for the parser, and how much of it the parser has.
    piece: String,
    fed: usize,
    screen: Screen,
    /// The RDF 1.2 before which the piece was cut. Any error before it comes first.
    refusal: Option<Error>,
    /// The labels in the text that look like random ones.
    written: HashSet<u128>,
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
            piece: String::new(),
            fed: 0,
            screen: Screen::default(),
            refusal: None,
            written: HashSet::default(),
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
        self.refusal.take().map_or(Ok(()), Err)?;
        self.options.report_progress(self.stream)?;
        let Some(block) = self.stream.next_block()? else { return Ok(false) };
        self.written.extend(random_looking_labels(&block.text));
        self.block = block;
        let found = self.screen.rewrite(&self.block.text, self.options.lenient, &mut self.piece);
        self.refusal =
            found.map(|(at, construct)| rdf_1_2(construct).located(self.block.locate(&self.stream.name, at)));
        Ok(true)
    }

    /// Whether the parser made the label up, or it cannot be written in N-Triples.
    pub(super) fn needs_label(&self, node: BlankNodeRef<'_>) -> bool {
        let label = node.as_str();
        node.unique_id().is_some_and(|id| label.len() >= RANDOM_LABEL_DIGITS && !self.written.contains(&id))
            || label.contains(':')
            || BlankNodeRef::new(label).is_err()
    }

    /// The first place of a text in the current block, or else just the file.
    pub(super) fn find(&self, text: &str) -> Location {
        let name = &self.stream.name;
        self.block.text.find(text).map_or_else(|| Location::file(name), |at| self.block.locate(name, at))
    }

    pub(super) fn explain(&mut self, error: &TurtleParseError) -> Error {
        let TurtleParseError::Syntax(error) = error else {
            return self.failure.take().unwrap_or_else(|| {
                describe(&error.to_string(), self.format, self.options.lenient)
                    .located(Location::file(&self.stream.name))
            });
        };
        let start = error.location().start;
        let line = self.first_line + start.line;
        let index = line.checked_sub(self.block.first_line);
        let excerpt = index.and_then(|index| self.block.text.lines().nth(index as usize)).map(str::to_owned);
        let place = Location { line, column: start.column + 1, excerpt, ..Location::file(&self.stream.name) };
        describe(error.message(), self.format, self.options.lenient).located(place)
    }
}

fn describe(cause: &str, format: RdfFormat, lenient: bool) -> Error {
    if cause.contains("Reached the buffer maximal size") {
        return Error::refused("a term or comment is past the limit of 16 MiB").help("write it on one line, with \\n");
    }
    let cause: String =
        if cause == "Unexpected end" { "Unexpected end of file" } else { cause }.chars().take(300).collect();
    let error = Error::input(format!("syntax error in {format}: {cause}"));
    let about_an_iri =
        ["Invalid IRI", "invalid IRI", "parsing IRI", "Invalid host", "Invalid character '", "No scheme"];
    if !lenient && (about_an_iri.iter().any(|words| cause.contains(words)) || cause.contains("subtag")) {
        return error.help(LENIENT_ADVICE);
    }
    if !lenient && cause.contains("The escape sequence '\\uD") {
        return error.help("--lenient reads two escaped surrogates as one character");
    }
    error
}

/// The numbers that follow a colon, as a label does.
fn random_looking_labels(text: &str) -> impl Iterator<Item = u128> {
    memchr::memchr_iter(b':', text.as_bytes()).filter_map(|at| {
        let digits = text.as_bytes()[at + 1..].iter().take(32).take_while(|byte| byte.is_ascii_hexdigit()).count();
        (digits >= RANDOM_LABEL_DIGITS).then(|| u128::from_str_radix(&text[at + 1..at + 1 + digits], 16).ok())?
    })
}
