//! Reads any RDF format through Oxigraph's parsers, which have the last word on what is an error.

use super::scan::Context;
use super::{Collector, Options, RdfFormat, is_tolerable_iri};
use crate::error::{Error, Result};
use crate::graph::{NodeId, term_text};
use crate::source::Location;
use crate::syntax::text::{Block, Stream, count_line_ends};
use foldhash::{HashMap, HashSet};
use oxrdf::{Quad, Term, TermRef};
use oxrdfio::{RdfParseError, RdfParser, ReaderQuadParser};
use oxttl::trig::ReaderTriGParser;
use oxttl::turtle::ReaderTurtleParser;
use oxttl::{TriGParser, TurtleParser};
use std::cell::RefCell;
use std::io::{self, Read};

/// The parsers give anonymous nodes random labels of 128 bits, which have at least this many
/// hexadecimal digits but for a chance of 2^-48.
const RANDOM_LABEL_DIGITS: usize = 20;

/// Reads the rest of the stream, which starts at a statement.
pub(super) fn read(
    collector: &mut Collector,
    stream: &mut Stream,
    format: RdfFormat,
    context: &Context,
    options: &Options,
) -> Result<()> {
    let feed = RefCell::new(Feed::new(stream, format, options));
    let mut parser = Parser::new(format, context, options.lenient, SharedFeed(&feed))
        .map_err(|error| Error::input(format!("invalid base or namespace: {error}")))?;
    let mut anonymous = HashMap::<u128, NodeId>::default();
    let start = collector.triple_count();
    while let Some(quad) = parser.next() {
        let quad = quad.map_err(|error| feed.borrow_mut().explain(&error))?;
        if let Some(iri) = iris(&quad).find(|iri| options.lenient && !is_tolerable_iri(iri)) {
            let start: String = iri.chars().take_while(|&c| c != '\n').take(80).collect();
            let message = format!("an IRI holds a bracket or a line end, so its > seems to be missing: <{start}");
            return Err(Error::input(message).located(Location::file(&feed.borrow().stream.name)));
        }
        collector.make_room(1)?;
        let mut node = |term: TermRef<'_>| match feed.borrow().random_label(term) {
            Some(label) => *anonymous.entry(label).or_insert_with(|| collector.anonymous()),
            None => collector.node(&term_text(term)),
        };
        let (subject, object) = (node(quad.subject.as_ref().into()), node(quad.object.as_ref()));
        // In RDF/XML and JSON-LD the prefixes go out of scope before the end.
        if collector.triple_count() == start {
            parser.declare_prefixes(collector);
        }
        let predicate = collector.predicate(quad.predicate.as_str());
        collector.builder.triples.push((subject, predicate, object));
    }
    parser.declare_prefixes(collector);
    Ok(())
}

fn iris(quad: &Quad) -> impl Iterator<Item = &str> {
    let object = match &quad.object {
        Term::Literal(literal) => literal.datatype().into(),
        other => other.as_ref(),
    };
    let graph = match &quad.graph_name {
        oxrdf::GraphName::NamedNode(name) => Some(name.into()),
        _ => None,
    };
    [quad.subject.as_ref().into(), quad.predicate.as_ref().into(), object]
        .into_iter()
        .chain(graph)
        .filter_map(|term| if let TermRef::NamedNode(iri) = term { Some(iri.as_str()) } else { None })
}

/// Only Turtle's and TriG's own parsers can start from known prefixes.
enum Parser<R: Read> {
    Turtle(ReaderTurtleParser<R>),
    TriG(ReaderTriGParser<R>),
    Other(Box<ReaderQuadParser<R>>),
}

impl<R: Read> Parser<R> {
    fn new(format: RdfFormat, context: &Context, lenient: bool, reader: R) -> Result<Self, oxrdf::IriParseError> {
        macro_rules! start {
            ($parser:expr) => {
                if lenient { $parser.lenient() } else { $parser }.with_base_iri(context.base.as_str())?
            };
        }
        let mut prefixes = context.prefixes.iter();
        Ok(match format {
            RdfFormat::Turtle => {
                let parser = prefixes.try_fold(start!(TurtleParser::new()), |p, (name, iri)| p.with_prefix(name, iri));
                Self::Turtle(parser?.for_reader(reader))
            }
            RdfFormat::TriG => {
                let parser = prefixes.try_fold(start!(TriGParser::new()), |p, (name, iri)| p.with_prefix(name, iri));
                Self::TriG(parser?.for_reader(reader))
            }
            _ => Self::Other(Box::new(start!(RdfParser::from_format(format.parser_format())).for_reader(reader))),
        })
    }

    fn next(&mut self) -> Option<Result<Quad, RdfParseError>> {
        Some(match self {
            Self::Turtle(parser) => {
                parser.next()?.map(|triple| triple.in_graph(oxrdf::GraphName::DefaultGraph)).map_err(Into::into)
            }
            Self::TriG(parser) => parser.next()?.map_err(Into::into),
            Self::Other(parser) => parser.next()?,
        })
    }

    fn declare_prefixes(&self, collector: &mut Collector) {
        match self {
            Self::Turtle(parser) => collector.declare(parser.prefixes()),
            Self::TriG(parser) => collector.declare(parser.prefixes()),
            Self::Other(parser) => collector.declare(parser.prefixes()),
        }
    }
}

/// Feeds a parser. That of RDF/XML gives no positions, so it gets a line at a time.
struct Feed<'a> {
    stream: &'a mut Stream,
    format: RdfFormat,
    options: &'a Options,
    /// The line that the parser counts as its first.
    first_line: u64,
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

impl<'a> Feed<'a> {
    fn new(stream: &'a mut Stream, format: RdfFormat, options: &'a Options) -> Self {
        let first_line = stream.next_line();
        let block = Block { text: String::new(), first_line };
        Self { stream, format, options, first_line, block, used: 0, written: HashSet::default(), failure: None }
    }

    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        if self.used == self.block.text.len() {
            self.options.report_progress(self.stream)?;
            let Some(block) = self.stream.next_block()? else { return Ok(0) };
            self.written.extend(random_looking_labels(&block.text));
            (self.block, self.used) = (block, 0);
        }
        let rest = &self.block.text.as_bytes()[self.used..];
        let rest = &rest[..rest.len().min(buffer.len())];
        let line_end = (self.format == RdfFormat::RdfXml).then(|| memchr::memchr(b'\n', rest)).flatten();
        let count = line_end.map_or(rest.len(), |end| end + 1);
        buffer[..count].copy_from_slice(&rest[..count]);
        self.used += count;
        Ok(count)
    }

    /// The label that the parser made up for an anonymous node.
    fn random_label(&self, term: TermRef<'_>) -> Option<u128> {
        let TermRef::BlankNode(node) = term else { return None };
        node.unique_id().filter(|label| node.as_str().len() >= RANDOM_LABEL_DIGITS && !self.written.contains(label))
    }

    /// The line that was fed last.
    fn place(&self) -> Location {
        let line = self.block.first_line + count_line_ends(&self.block.text.as_bytes()[..self.used.saturating_sub(1)]);
        Location { line, ..Location::file(&self.stream.name) }
    }

    fn explain(&mut self, error: &RdfParseError) -> Error {
        if let Some(failure) = self.failure.take() {
            return failure;
        }
        let mut place = self.place();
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
    let cause: String =
        if cause == "Unexpected end" { "Unexpected end of file" } else { cause }.chars().take(300).collect();
    let error = Error::input(format!("syntax error in {format}: {cause}"));
    let about_an_iri =
        ["Invalid IRI", "invalid IRI", "parsing IRI", "Invalid host", "Invalid character '", "No scheme"];
    if !lenient && (about_an_iri.iter().any(|words| cause.contains(words)) || cause.contains("subtag")) {
        return error.help("--lenient accepts IRIs and language tags that are not quite valid");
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
