//! Reads any RDF format through Oxigraph's parsers, which have the last word on what is an error.

use super::feed::{Feed, SharedFeed};
use super::guard;
use super::scan::Context;
use super::{Collector, Options, RdfFormat, odd_tags, type_contexts};
use crate::graph::{NodeId, term_text};
use crate::support::error::{Error, Result};
use crate::syntax::text::{Block, Stream};
use foldhash::HashMap;
use oxrdf::{BlankNodeRef, Quad, TermRef};
use oxrdfio::{RdfParseError, RdfParser, ReaderQuadParser};
use oxttl::trig::ReaderTriGParser;
use oxttl::turtle::ReaderTurtleParser;
use oxttl::{TriGParser, TurtleParser};
use std::cell::RefCell;
use std::io::Read;

/// Reads the rest of the stream, which starts at a statement.
pub(super) fn read(
    collector: &mut Collector,
    stream: &mut Stream,
    format: RdfFormat,
    context: &Context,
    options: &Options,
) -> Result<()> {
    let is_json = format == RdfFormat::JsonLd;
    let lenient = if is_json { prepare_json_ld(stream, context, options)? } else { options.lenient };
    let feed = RefCell::new(Feed::new(stream, format, options));
    let mut parser = Parser::new(format, context, lenient, SharedFeed(&feed))?;
    let mut anonymous = HashMap::<String, NodeId>::default();
    let start = collector.triple_count();
    while let Some(quad) = parser.next() {
        let mut quad = match quad {
            Ok(quad) if is_json && has_undefined_key(&quad) => continue,
            Ok(quad) => quad,
            Err(error) if feed.borrow().closed_every_element(&error) => break,
            Err(error) => return Err(feed.borrow_mut().explain(&error)),
        };
        odd_tags::restore(&mut quad.object);
        if lenient {
            guard::check_terms(&quad, options.lenient)
                .map_err(|(error, text)| error.located(feed.borrow().find(text)))?;
        }
        collector.make_room(1)?;
        let mut node = |term: TermRef<'_>| match term {
            TermRef::BlankNode(node) if feed.borrow().needs_label(node) => {
                *anonymous.entry(node.as_str().to_owned()).or_insert_with(|| collector.anonymous())
            }
            _ => collector.node(&term_text(term)),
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

/// JSON-LD ignores a key that its context does not turn into an IRI.
fn has_undefined_key(quad: &Quad) -> bool {
    !quad.predicate.as_str().contains(':') || quad.predicate.as_str().starts_with("_:")
}

/// Returns whether to read leniently. The text is checked as it was written first, so that errors have true positions.
fn prepare_json_ld(stream: &mut Stream, context: &Context, options: &Options) -> Result<bool> {
    let lenient = json_ld_needs_leniency(stream, context, options)?;
    let blocks: Vec<Block> = std::iter::from_fn(|| stream.next_block().transpose()).collect::<Result<_>>()?;
    let Some(text) = type_contexts::merged(&blocks.iter().map(|block| block.text.as_str()).collect::<String>()) else {
        stream.put_back(blocks);
        return Ok(lenient);
    };
    stream.put_back([Block { text, first_line: 1 }]);
    json_ld_needs_leniency(stream, context, options)
}

/// Read strictly, JSON-LD drops a statement with an invalid term and says nothing. Read leniently, it
/// keeps the objects under an undefined key. So a first pass finds out which reading is faithful.
fn json_ld_needs_leniency(stream: &mut Stream, context: &Context, options: &Options) -> Result<bool> {
    let blocks: Vec<Block> = std::iter::from_fn(|| stream.next_block().transpose()).collect::<Result<_>>()?;
    stream.put_back(blocks.clone());
    let feed = RefCell::new(Feed::new(stream, RdfFormat::JsonLd, options));
    let mut parser = Parser::new(RdfFormat::JsonLd, context, true, SharedFeed(&feed))?;
    let (mut invalid, mut hiding_key) = (false, None);
    while let Some(quad) = parser.next() {
        let quad = quad.map_err(|error| feed.borrow_mut().explain(&error))?;
        if has_undefined_key(&quad) {
            hiding_key = hiding_key.or((!quad.object.is_literal()).then_some(quad.predicate));
        } else if let Err((error, text)) = guard::check_terms(&quad, false) {
            if !options.lenient {
                return Err(error.located(feed.borrow().find(text)));
            }
            invalid = true;
        } else if labels(&quad).any(|label| BlankNodeRef::new(label).is_err()) || has_odd_tag(&quad) {
            invalid = true;
        }
    }
    if let Some(key) = hiding_key.filter(|_| invalid) {
        let message =
            format!("JSON-LD with invalid terms cannot be read while the key {:?} is undefined", key.as_str());
        let place = feed.borrow().find(&format!("{:?}", key.as_str()));
        return Err(Error::refused(message).located(place).help("define the key in the context, or map it to null"));
    }
    drop(parser);
    feed.into_inner().stream.put_back(blocks);
    Ok(invalid)
}

fn has_odd_tag(quad: &Quad) -> bool {
    matches!(quad.object.as_ref(), TermRef::Literal(literal) if literal.language().is_some_and(odd_tags::is_odd))
}

fn labels(quad: &Quad) -> impl Iterator<Item = &str> {
    let terms = [quad.subject.as_ref().into(), quad.object.as_ref()].into_iter();
    terms.filter_map(|term| if let TermRef::BlankNode(node) = term { Some(node.as_str()) } else { None })
}

/// Only Turtle's and TriG's own parsers can start from known prefixes.
enum Parser<R: Read> {
    Turtle(ReaderTurtleParser<R>),
    TriG(ReaderTriGParser<R>),
    Other(Box<ReaderQuadParser<R>>),
}

impl<R: Read> Parser<R> {
    fn new(format: RdfFormat, context: &Context, lenient: bool, reader: R) -> Result<Self> {
        let invalid = |error| Error::input(format!("invalid base or namespace: {error}"));
        macro_rules! start {
            ($parser:expr) => {
                if lenient { $parser.lenient() } else { $parser }
                    .with_base_iri(context.base.as_str())
                    .map_err(invalid)?
            };
        }
        let mut prefixes = context.prefixes.iter();
        Ok(match format {
            RdfFormat::Turtle => {
                let parser = prefixes.try_fold(start!(TurtleParser::new()), |p, (name, iri)| p.with_prefix(name, iri));
                Self::Turtle(parser.map_err(invalid)?.for_reader(reader))
            }
            RdfFormat::TriG => {
                let parser = prefixes.try_fold(start!(TriGParser::new()), |p, (name, iri)| p.with_prefix(name, iri));
                Self::TriG(parser.map_err(invalid)?.for_reader(reader))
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
