//! The grammar. Each rule starts at a token and returns `None` where the text does not follow it.
//! A statement takes effect only when it is complete.

use super::terms::{Lexer, Table};
use super::{ANONYMOUS, Context, Dialect, Extent, Local, Scan};
use crate::syntax::rdf::RdfFormat;
use std::sync::Arc;

/// Deeper brackets are left to the general reader, which keeps its own stack.
const MAX_DEPTH: usize = 100;

const TYPE: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";
const FIRST: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#first>";
const REST: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#rest>";
const NIL: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#nil>";

struct Scanner<'a> {
    lexer: Lexer<'a>,
    format: RdfFormat,
    triples: Vec<[Local; 3]>,
    anonymous: u32,
}

/// Reads statements from the start of the text for as long as it can.
pub(super) fn scan(text: &str, dialect: Dialect, context: &Arc<Context>) -> Scan {
    let lexer = Lexer::new(text, dialect, Arc::clone(context));
    let mut scanner = Scanner { lexer, format: dialect.format, triples: Vec::new(), anonymous: 0 };
    let extent = loop {
        scanner.lexer.skip_space();
        let extent = scanner.extent();
        if extent.bytes == text.len() || scanner.statement().is_none() {
            break extent;
        }
    };
    let Lexer { tables: [nodes, predicates, _], context: after, .. } = scanner.lexer;
    Scan { nodes, predicates, triples: scanner.triples, extent, before: Arc::clone(context), after }
}

impl Scanner<'_> {
    fn extent(&self) -> Extent {
        let [nodes, predicates, _] = &self.lexer.tables;
        let (bytes, anonymous, triples) = (self.lexer.at, self.anonymous, self.triples.len());
        Extent { bytes, nodes: nodes.len(), predicates: predicates.len(), anonymous, triples }
    }

    fn statement(&mut self) -> Option<()> {
        if self.lexer.line_based {
            return self.line();
        }
        let in_graph = self.lexer.context.in_graph;
        if in_graph && self.lexer.eat(b'}') || !in_graph && self.format == RdfFormat::TriG && self.opens_graph() {
            Arc::make_mut(&mut self.lexer.context).in_graph = !in_graph;
            return Some(());
        }
        if !in_graph && matches!(self.lexer.peek()?, b'@' | b'P' | b'p' | b'B' | b'b') {
            let dotted = self.lexer.eat(b'@');
            let word = self.lexer.keyword_ahead();
            let is = |keyword: &str| if dotted { word == keyword } else { word.eq_ignore_ascii_case(keyword) };
            if is("prefix") || is("base") {
                self.lexer.at += word.len();
                return self.directive(is("prefix"), dotted);
            } else if dotted {
                return None;
            }
        }
        self.triples()?;
        (self.lexer.full_stop() || in_graph && self.lexer.peek() == Some(b'}')).then_some(())
    }

    /// One line of N-Triples or N-Quads.
    fn line(&mut self) -> Option<()> {
        let lexer = &mut self.lexer;
        let subject = lexer.resource(Table::Nodes)?;
        lexer.skip_blanks();
        let predicate = lexer.iri(Table::Predicates)?;
        lexer.skip_blanks();
        let object = if lexer.peek()? == b'"' { lexer.literal()? } else { lexer.resource(Table::Nodes)? };
        lexer.skip_blanks();
        if self.format == RdfFormat::NQuads && lexer.peek()? != b'.' {
            lexer.resource(Table::Others)?;
            lexer.skip_blanks();
        }
        self.triples.push([subject, predicate, object]);
        lexer.eat(b'.').then(|| lexer.skip_blanks())?;
        matches!(lexer.peek(), None | Some(b'\n' | b'\r' | b'#')).then_some(())
    }

    fn directive(&mut self, is_prefix: bool, dotted: bool) -> Option<()> {
        let lexer = &mut self.lexer;
        lexer.skip_space();
        let prefix = if is_prefix { Some(lexer.prefix()?) } else { None };
        lexer.skip_space();
        let iri = (lexer.peek()? == b'<').then(|| lexer.iri(Table::Others))??;
        let iri = super::terms::bare(lexer.tables[Table::Others as usize].get(iri)).to_owned();
        // The general reader could not be told of an IRI that is only accepted leniently.
        let iri = oxiri::Iri::parse(iri).ok()?;
        if dotted {
            lexer.skip_space();
            lexer.full_stop().then_some(())?;
        }
        let context = Arc::make_mut(&mut lexer.context);
        match prefix {
            Some(prefix) => drop(context.prefixes.insert(prefix.to_owned(), iri.into_inner())),
            None => context.base = iri,
        }
        Some(())
    }

    /// Reads up to and including the brace that opens a graph, or else nothing.
    fn opens_graph(&mut self) -> bool {
        let lexer = &mut self.lexer;
        let start = lexer.at;
        let keyword = lexer.keyword_ahead().eq_ignore_ascii_case("graph");
        if keyword {
            lexer.at += "graph".len();
            lexer.skip_space();
        }
        let named = !keyword && lexer.peek() == Some(b'{') || lexer.resource(Table::Others).is_some();
        if named {
            lexer.skip_space();
        }
        let opens = named && lexer.eat(b'{') && lexer.peek() != Some(b'|');
        if !opens {
            lexer.at = start;
        }
        opens
    }

    fn triples(&mut self) -> Option<()> {
        let before = self.triples.len();
        let first = self.lexer.peek()?;
        let subject = if matches!(first, b'[' | b'(') { self.object(0)? } else { self.lexer.resource(Table::Nodes)? };
        self.lexer.skip_space();
        let stands_alone = first == b'[' && self.triples.len() > before && matches!(self.lexer.peek()?, b'.' | b'}');
        if stands_alone { Some(()) } else { self.properties(subject, 0) }
    }

    /// Predicates with their objects, and the space after them.
    fn properties(&mut self, subject: Local, depth: usize) -> Option<()> {
        loop {
            let predicate = if self.lexer.peek()? == b'a' && self.lexer.keyword_ahead() == "a" {
                self.lexer.at += 1;
                self.lexer.intern(Table::Predicates, TYPE)
            } else {
                self.lexer.iri(Table::Predicates)?
            };
            loop {
                self.lexer.skip_space();
                let object = self.object(depth)?;
                self.triples.push([subject, predicate, object]);
                self.lexer.skip_space();
                if !self.lexer.eat(b',') {
                    break;
                }
            }
            let mut continued = false;
            while self.lexer.eat(b';') {
                continued = true;
                self.lexer.skip_space();
            }
            if !continued || matches!(self.lexer.peek()?, b'.' | b']' | b'}') {
                return Some(());
            }
        }
    }

    fn object(&mut self, depth: usize) -> Option<Local> {
        match self.lexer.peek()? {
            b'[' | b'(' if depth == MAX_DEPTH => None,
            b'[' => self.bracketed(depth + 1),
            b'(' => self.collection(depth + 1),
            b'"' | b'\'' => self.lexer.literal(),
            b'0'..=b'9' | b'+' | b'-' | b'.' => self.lexer.number(),
            b't' | b'f' if matches!(self.lexer.keyword_ahead(), "true" | "false") => Some(self.lexer.boolean()),
            _ => self.lexer.resource(Table::Nodes),
        }
    }

    fn bracketed(&mut self, depth: usize) -> Option<Local> {
        self.lexer.at += 1;
        self.lexer.skip_space();
        let node = self.fresh();
        if self.lexer.peek()? != b']' {
            self.properties(node, depth)?;
        }
        self.lexer.eat(b']').then_some(node)
    }

    fn collection(&mut self, depth: usize) -> Option<Local> {
        self.lexer.at += 1;
        let (mut head, mut last) = (None, None);
        loop {
            self.lexer.skip_space();
            let ends = self.lexer.eat(b')');
            let cell = if ends { self.lexer.intern(Table::Nodes, NIL) } else { self.fresh() };
            if let Some(last) = last.replace(cell) {
                self.triples.push([last, self.lexer.intern(Table::Predicates, REST), cell]);
            }
            let head = *head.get_or_insert(cell);
            if ends {
                return Some(head);
            }
            let member = self.object(depth)?;
            self.triples.push([cell, self.lexer.intern(Table::Predicates, FIRST), member]);
        }
    }

    fn fresh(&mut self) -> Local {
        self.anonymous += 1;
        ANONYMOUS + self.anonymous - 1
    }
}
