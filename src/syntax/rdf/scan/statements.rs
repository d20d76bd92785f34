//! The grammar. Each rule starts at a token and returns `None` where the text does not follow it.
//! A statement takes effect only when it is complete.

use super::lines::Lines;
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
    graphs: Vec<(usize, Option<Local>)>,
    lines: Lines,
    /// What follows the object of a canonical line in the current graph, once that is known.
    ending: Option<String>,
}

struct Directive {
    is_prefix: bool,
    /// In the form with `@` and a full stop.
    dotted: bool,
}

/// Reads statements from the start of the text for as long as it can.
pub(super) fn scan(text: &str, dialect: Dialect, context: &Arc<Context>) -> Scan {
    let mut scanner = Scanner::new(text, dialect, context, text.len().min(1 << 20) / 100);
    scanner.triples.reserve(text.len().min(1 << 20) / 64);
    let extent = loop {
        scanner.lexer.skip_space();
        let extent = scanner.extent();
        if extent.bytes == text.len() || scanner.statement().is_none() {
            break extent;
        }
    };
    let Scanner { lexer: Lexer { tables: [nodes, predicates, others], context: after, .. }, triples, graphs, .. } =
        scanner;
    Scan { nodes, predicates, others, triples, graphs, extent, before: Arc::clone(context), after }
}

/// The context that most likely follows the text, if one looks only at the directives that start lines.
pub(super) fn guess_after(text: &str, dialect: Dialect, context: &Arc<Context>) -> Arc<Context> {
    let mut scanner = Scanner::new(text, dialect, context, 0);
    for start in std::iter::once(0).chain(memchr::memchr_iter(b'\n', text.as_bytes()).map(|end| end + 1)) {
        scanner.lexer.at = start;
        scanner.lexer.skip_blanks();
        while let Some(directive) = scanner.directive_keyword()
            && scanner.directive(directive).is_some()
        {
            scanner.lexer.skip_blanks();
        }
    }
    scanner.lexer.context
}

impl<'a> Scanner<'a> {
    fn new(text: &'a str, dialect: Dialect, context: &Arc<Context>, nodes: usize) -> Self {
        let (lexer, (triples, graphs, lines)) =
            (Lexer::new(text, dialect, Arc::clone(context), nodes), Default::default());
        let ending = (dialect.format == RdfFormat::NTriples).then(|| " .".to_owned());
        Self { lexer, format: dialect.format, triples, anonymous: 0, graphs, lines, ending }
    }

    fn extent(&self) -> Extent {
        let [nodes, predicates, _] = &self.lexer.tables;
        let (bytes, anonymous, triples) = (self.lexer.at, self.anonymous, self.triples.len());
        Extent { bytes, nodes: nodes.len(), predicates: predicates.len(), anonymous, triples }
    }

    fn statement(&mut self) -> Option<()> {
        if self.lexer.line_based {
            return self.canonical_lines().or_else(|| self.line());
        }
        let in_graph = self.lexer.context.in_graph;
        let entered = match in_graph {
            true => self.lexer.eat(b'}').then_some(None),
            false => (self.format == RdfFormat::TriG).then(|| self.opens_graph()).flatten(),
        };
        if let Some(name) = entered {
            Arc::make_mut(&mut self.lexer.context).in_graph = !in_graph;
            self.graphs.push((self.triples.len(), name));
            return Some(());
        }
        if !in_graph && let Some(directive) = self.directive_keyword() {
            return self.directive(directive);
        }
        self.triples()?;
        (self.lexer.full_stop() || in_graph && self.lexer.peek() == Some(b'}')).then_some(())
    }

    /// At least one, and all that follow it.
    fn canonical_lines(&mut self) -> Option<()> {
        let lexer = &mut self.lexer;
        let length = self.lines.read(lexer.text_ahead(), self.ending.as_ref()?, &mut lexer.tables, &mut self.triples);
        lexer.at += length;
        (length > 0).then_some(())
    }

    /// One line of N-Triples or N-Quads, in any form.
    fn line(&mut self) -> Option<()> {
        let lexer = &mut self.lexer;
        let last = self.triples.last();
        let subject = lexer.expect(Table::Nodes, last.map(|last| last[0])).or_else(|| lexer.resource(Table::Nodes))?;
        lexer.skip_blanks();
        let predicate = lexer.iri(Table::Predicates)?;
        lexer.skip_blanks();
        let object = if lexer.peek()? == b'"' { lexer.literal()? } else { lexer.resource(Table::Nodes)? };
        lexer.skip_blanks();
        if self.format == RdfFormat::NQuads {
            let current = self.graphs.last().map(|&(_, name)| name);
            let name = match lexer.peek()? {
                b'.' => None,
                _ => Some(lexer.expect(Table::Others, current.flatten()).or_else(|| lexer.resource(Table::Others))?),
            };
            if current != Some(name) {
                self.graphs.push((self.triples.len(), name));
                let name = name.map(|name| lexer.tables[Table::Others as usize].get(name));
                self.ending = Some(name.map_or(" .".to_owned(), |name| [" ", name, " ."].concat()));
            }
            lexer.skip_blanks();
        }
        self.triples.push([subject, predicate, object]);
        lexer.eat(b'.').then(|| lexer.skip_blanks())?;
        matches!(lexer.peek(), None | Some(b'\n' | b'\r' | b'#')).then_some(())
    }

    /// Reads the keyword of a directive, or else nothing.
    #[inline]
    fn directive_keyword(&mut self) -> Option<Directive> {
        let lexer = &mut self.lexer;
        matches!(lexer.peek()?, b'@' | b'P' | b'p' | b'B' | b'b').then_some(())?;
        let (start, dotted) = (lexer.at, lexer.eat(b'@'));
        let word = lexer.keyword_ahead();
        let is = |keyword: &str| if dotted { word == keyword } else { word.eq_ignore_ascii_case(keyword) };
        let directive = (is("prefix") || is("base")).then(|| Directive { is_prefix: is("prefix"), dotted });
        lexer.at = if directive.is_some() { lexer.at + word.len() } else { start };
        directive
    }

    fn directive(&mut self, Directive { is_prefix, dotted }: Directive) -> Option<()> {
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

    /// Reads up to and including the brace that opens a graph, or else nothing. Returns the name, if it has one.
    fn opens_graph(&mut self) -> Option<Option<Local>> {
        let lexer = &mut self.lexer;
        let start = lexer.at;
        let keyword = lexer.keyword_ahead().eq_ignore_ascii_case("graph");
        if keyword {
            lexer.at += "graph".len();
            lexer.skip_space();
        }
        let name =
            if !keyword && lexer.peek() == Some(b'{') { Some(None) } else { lexer.resource(Table::Others).map(Some) };
        if name.is_some() {
            lexer.skip_space();
        }
        let opens = name.is_some() && lexer.eat(b'{') && lexer.peek() != Some(b'|');
        if !opens {
            lexer.at = start;
        }
        name.filter(|_| opens)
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
