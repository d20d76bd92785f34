//! Reads Turtle and its kin through Oxigraph's parsers, which have the last word on what is an error.

use super::feed::{Feed, SharedFeed};
use super::scan::Context;
use super::sink::check_tag;
use super::{Collector, Options, RdfFormat, iri, screen};
use crate::graph::{NodeId, term_text};
use crate::support::error::{Error, Result};
use crate::syntax::text::Stream;
use foldhash::HashMap;
use oxrdf::{GraphName, Quad, Term, TermRef, Triple};
use oxttl::nquads::ReaderNQuadsParser;
use oxttl::ntriples::ReaderNTriplesParser;
use oxttl::trig::ReaderTriGParser;
use oxttl::turtle::ReaderTurtleParser;
use oxttl::{NQuadsParser, NTriplesParser, TriGParser, TurtleParseError, TurtleParser};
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
    let feed = RefCell::new(Feed::new(stream, format, options));
    let mut parser = Parser::new(format, context, options.lenient, SharedFeed(&feed))?;
    let mut anonymous = HashMap::<String, NodeId>::default();
    while let Some(quad) = parser.next() {
        let mut quad = quad.map_err(|error| feed.borrow_mut().explain(&error))?;
        screen::restore_tag(&mut quad.object);
        if options.lenient {
            check_terms(&quad).map_err(|(error, text)| error.located(feed.borrow().find(text)))?;
        }
        collector.make_room(1)?;
        match &quad.graph_name {
            GraphName::DefaultGraph => collector.enter_graph(None),
            GraphName::NamedNode(name) => collector.enter_graph(Some(&term_text(name.into()))),
            GraphName::BlankNode(name) if feed.borrow().needs_label(name.as_ref()) => {
                let graph = collector.blank_graphs.labelled(&term_text(name.into()));
                collector.enter_blank_graph(graph);
            }
            GraphName::BlankNode(name) => collector.enter_graph(Some(&term_text(name.into()))),
        }
        let mut node = |term: TermRef<'_>| match term {
            TermRef::BlankNode(node) if feed.borrow().needs_label(node) => {
                *anonymous.entry(node.as_str().to_owned()).or_insert_with(|| collector.anonymous())
            }
            _ => collector.node(&term_text(term)),
        };
        let (subject, object) = (node(quad.subject.as_ref().into()), node(quad.object.as_ref()));
        let predicate = collector.predicate(quad.predicate.as_str());
        collector.builder.triples.push((subject, predicate, object));
    }
    match &parser {
        Parser::Turtle(parser) => collector.declare(parser.prefixes()),
        Parser::TriG(parser) => collector.declare(parser.prefixes()),
        Parser::NTriples(_) | Parser::NQuads(_) => {}
    }
    Ok(())
}

/// A lenient parser checks nothing. An error comes with the text at fault.
fn check_terms(quad: &Quad) -> Result<(), (Error, &str)> {
    let (object, language) = match &quad.object {
        Term::Literal(literal) => (literal.datatype().into(), literal.language()),
        other => (other.as_ref(), None),
    };
    let graph = if let GraphName::NamedNode(name) = &quad.graph_name { Some(name.into()) } else { None };
    for term in [quad.subject.as_ref().into(), quad.predicate.as_ref().into(), object].into_iter().chain(graph) {
        if let TermRef::NamedNode(name) = term {
            iri::check(name.as_str(), true).map_err(|error| (error, name.as_str()))?;
        }
    }
    language.map_or(Ok(()), |tag| check_tag(tag, true).map_err(|error| (error, tag)))
}

enum Parser<R: Read> {
    Turtle(ReaderTurtleParser<R>),
    TriG(ReaderTriGParser<R>),
    NTriples(ReaderNTriplesParser<R>),
    NQuads(ReaderNQuadsParser<R>),
}

impl<R: Read> Parser<R> {
    fn new(format: RdfFormat, context: &Context, lenient: bool, reader: R) -> Result<Self> {
        macro_rules! start {
            ($parser:ty) => {
                if lenient { <$parser>::new().lenient() } else { <$parser>::new() }
            };
        }
        macro_rules! resume {
            ($parser:ty) => {
                start!($parser)
                    .with_base_iri(context.base.as_str())
                    .and_then(|parser| {
                        context.prefixes.iter().try_fold(parser, |p, (name, iri)| p.with_prefix(name, iri))
                    })
                    .map_err(|error| Error::input(format!("invalid base or namespace: {error}")))?
            };
        }
        Ok(match format {
            RdfFormat::NTriples => Self::NTriples(start!(NTriplesParser).for_reader(reader)),
            RdfFormat::NQuads => Self::NQuads(start!(NQuadsParser).for_reader(reader)),
            RdfFormat::Turtle => Self::Turtle(resume!(TurtleParser).for_reader(reader)),
            _ => Self::TriG(resume!(TriGParser).for_reader(reader)),
        })
    }

    fn next(&mut self) -> Option<Result<Quad, TurtleParseError>> {
        let in_default = |triple: Triple| triple.in_graph(GraphName::DefaultGraph);
        Some(match self {
            Self::Turtle(parser) => parser.next()?.map(in_default),
            Self::TriG(parser) => parser.next()?,
            Self::NTriples(parser) => parser.next()?.map(in_default),
            Self::NQuads(parser) => parser.next()?,
        })
    }
}
