//! Reads any RDF format through Oxigraph's parsers, which have the last word on what is an error.

use super::{Collector, Options};
use crate::control::Cancel;
use crate::error::{Error, Result};
use crate::graph::{NodeId, term_text};
use crate::schema::Prefixes;
use crate::source::Location;
use crate::syntax::text::{Block, Stream, count_line_ends};
use foldhash::{HashMap, HashSet};
use oxrdf::TermRef;
use oxrdfio::{RdfFormat, RdfParseError, RdfParser};
use std::cell::RefCell;
use std::io::{self, Read};

/// The parsers give anonymous nodes random labels of 128 bits, which have at least this many
/// hexadecimal digits but for a chance of 2^-48.
const RANDOM_LABEL_DIGITS: usize = 20;

/// Feeds a parser, and remembers what is needed to interpret its answers.
struct Feed<'a> {
    stream: &'a mut Stream,
    cancel: &'a Cancel,
    /// RDF/XML errors have no position, so that parser gets a line at a time.
    by_line: bool,
    block: Block,
    used: usize,
    /// The labels in the text that look like random ones.
    written: HashSet<u128>,
    failure: Option<Error>,
}

struct SharedFeed<'a, 'b>(&'a RefCell<Feed<'b>>);

impl Read for SharedFeed<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut feed = self.0.borrow_mut();
        feed.read(buffer).map_err(|error| {
            feed.failure = Some(error);
            io::Error::other("the text could not be read")
        })
    }
}

impl Feed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        self.cancel.check()?;
        if self.used == self.block.text.len() {
            let Some(block) = self.stream.next_block()? else { return Ok(0) };
            self.written.extend(random_looking_labels(&block.text));
            (self.block, self.used) = (block, 0);
        }
        let rest = &self.block.text.as_bytes()[self.used..];
        let mut count = rest.len().min(buffer.len());
        if self.by_line {
            count = memchr::memchr(b'\n', &rest[..count]).map_or(count, |end| end + 1);
        }
        buffer[..count].copy_from_slice(&rest[..count]);
        self.used += count;
        Ok(count)
    }

    fn explain(&mut self, error: &RdfParseError, format: RdfFormat) -> Error {
        if let Some(failure) = self.failure.take() {
            return failure;
        }
        let position = match error {
            RdfParseError::Syntax(error) => error.location(),
            RdfParseError::Io(_) => None,
        };
        let (line, column) = position.map_or_else(
            || (self.block.first_line + count_line_ends(&self.block.text.as_bytes()[..self.used.saturating_sub(1)]), 0),
            |position| (position.start.line + 1, position.start.column + 1),
        );
        let index = line.checked_sub(self.block.first_line).filter(|_| column > 0);
        let excerpt = index.and_then(|index| self.block.text.lines().nth(index as usize)).map(str::to_owned);
        describe(&error.to_string(), format).located(Location { file: self.stream.name.clone(), line, column, excerpt })
    }
}

fn describe(message: &str, format: RdfFormat) -> Error {
    let cause = message.strip_prefix("Parser error ").and_then(|rest| rest.split_once(": ")).map_or(message, |s| s.1);
    if cause.contains("LoadDocumentCallback") {
        return Error::refused("the JSON-LD names a remote context, and nothing is fetched from the network")
            .help("download the context and put its content in place of the URL after \"@context\"");
    }
    let error = Error::input(format!("invalid {}: {cause}", format.name()));
    if cause.contains("IRI") { error.help("--lenient accepts IRIs that are not quite valid") } else { error }
}

/// The numbers that follow `_:` or a quote, as a label does in each of the formats.
fn random_looking_labels(text: &str) -> impl Iterator<Item = u128> {
    memchr::memchr3_iter(b':', b'"', b'\'', text.as_bytes()).filter_map(|at| {
        let digits = text.as_bytes()[at + 1..].iter().take(32).take_while(|byte| byte.is_ascii_hexdigit()).count();
        (digits >= RANDOM_LABEL_DIGITS).then(|| u128::from_str_radix(&text[at + 1..at + 1 + digits], 16).ok())?
    })
}

pub(super) fn read(collector: &mut Collector, stream: &mut Stream, parser: RdfParser, options: &Options) -> Result<()> {
    let format = parser.format();
    let feed = RefCell::new(Feed {
        stream,
        cancel: &options.cancel,
        by_line: format == RdfFormat::RdfXml,
        block: Block::default(),
        used: 0,
        written: HashSet::default(),
        failure: None,
    });
    let mut quads = if options.lenient { parser.lenient() } else { parser }.for_reader(SharedFeed(&feed));
    let (mut anonymous, mut prefixes) = (HashMap::<u128, NodeId>::default(), Prefixes::default());
    let mut first = true;
    while let Some(quad) = quads.next() {
        let quad = quad.map_err(|error| feed.borrow_mut().explain(&error, format))?;
        let mut node = |term: TermRef<'_>| match term {
            TermRef::BlankNode(node) if node.as_str().len() >= RANDOM_LABEL_DIGITS => match node.unique_id() {
                Some(id) if !feed.borrow().written.contains(&id) => {
                    *anonymous.entry(id).or_insert_with(|| collector.anonymous())
                }
                _ => collector.node(&term_text(term)),
            },
            _ => collector.node(&term_text(term)),
        };
        let (subject, object) = (node(quad.subject.as_ref().into()), node(quad.object.as_ref()));
        let predicate = collector.predicate(quad.predicate.as_str());
        collector.builder.triples.push((subject, predicate, object));
        // In RDF/XML and JSON-LD the prefixes go out of scope before the end.
        if std::mem::take(&mut first) {
            quads.prefixes().for_each(|(prefix, namespace)| prefixes.insert(prefix, namespace));
        }
    }
    quads.prefixes().for_each(|(prefix, namespace)| prefixes.insert(prefix, namespace));
    collector.prefixes.merge(&prefixes);
    Ok(())
}
