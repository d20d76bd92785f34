//! The fast reader for Turtle, TriG, N-Triples and N-Quads.
//!
//! Blocks of text are scanned side by side, each on the guess that it starts at a statement and
//! under the prefixes that a glance at the blocks before it finds. They are then merged in order, and a block whose guess proves
//! wrong is scanned again. So the result is that of one pass from the start, whatever the number of
//! threads. The scanner reports no errors: at a statement that it is not sure of it stops, and the
//! general reader takes the rest of the file.

mod lines;
mod statements;
mod terms;
#[cfg(test)]
mod tests;

use super::{Collector, Options, RdfFormat};
use crate::graph::{Interner, NodeId};
use crate::support::error::Result;
use crate::support::pipeline;
use crate::syntax::text::{Block, Stream, count_line_ends};
use foldhash::HashMap;
use oxiri::Iri;
use std::ops::{ControlFlow, Range};
use std::sync::{Arc, Mutex, PoisonError};

/// What the statements so far mean for the next one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Context {
    pub(super) base: Iri<String>,
    pub(super) prefixes: HashMap<String, String>,
    /// Between the braces of a TriG graph.
    in_graph: bool,
}

impl Context {
    pub(super) fn new(base: Iri<String>) -> Self {
        Self { base, prefixes: HashMap::default(), in_graph: false }
    }
}

#[derive(Clone, Copy)]
struct Dialect {
    format: RdfFormat,
    lenient: bool,
}

impl Dialect {
    fn is_line_based(self) -> bool {
        matches!(self.format, RdfFormat::NTriples | RdfFormat::NQuads)
    }
}

/// A node of one block: a number in its table or, with [`ANONYMOUS`] set, among its anonymous nodes.
type Local = u32;
const ANONYMOUS: Local = 1 << 31;

/// How much of a block the complete statements take up.
#[derive(Clone, Copy, Default)]
struct Extent {
    bytes: usize,
    nodes: usize,
    predicates: usize,
    anonymous: u32,
    triples: usize,
}

/// The statements of one block. The tables may go on past `extent`, into a statement that was given up.
struct Scan {
    nodes: Interner,
    /// With their brackets.
    predicates: Interner,
    others: Interner,
    triples: Vec<[Local; 3]>,
    /// The number of the triple at which each graph starts, and its name among the `others`.
    graphs: Vec<(usize, Option<Local>)>,
    extent: Extent,
    before: Arc<Context>,
    after: Arc<Context>,
}

/// Merges scans in order.
struct Merger<'a> {
    collector: &'a mut Collector,
    dialect: Dialect,
    context: Arc<Context>,
    /// The name of the current graph.
    graph: Option<String>,
    /// The text from the first statement that is not merged yet, if the last block did not end with a statement.
    rest: Option<Block>,
    /// Whether the scanner has stopped for good. Later blocks are then only kept.
    stopped: Option<Vec<Block>>,
}

/// Reads as far as it can. Returns the context at that point, and whether the stream has more for the general reader.
pub(super) fn read(
    collector: &mut Collector,
    stream: &mut Stream,
    format: RdfFormat,
    context: Context,
    options: &Options,
) -> Result<(Context, bool)> {
    let dialect = Dialect { format, lenient: options.lenient };
    let mut merger = Merger { collector, dialect, context: Arc::new(context), graph: None, rest: None, stopped: None };
    let mut cutter = Cutter { stream, line_based: dialect.is_line_based(), carried: None };
    let (guess, mut unreadable, mut failure) = (Mutex::new(Arc::clone(&merger.context)), None, Ok(()));
    let guess = || guess.lock().unwrap_or_else(PoisonError::into_inner);
    let blocks = std::iter::from_fn(|| {
        let next = options.report_progress(cutter.stream).and_then(|()| cutter.next());
        let block = next.map_err(|error| unreadable = Some(error)).ok()??;
        let mut guess = guess();
        let after = if dialect.is_line_based() {
            Arc::clone(&guess)
        } else {
            statements::guess_after(&block.text, dialect, &guess)
        };
        Some((std::mem::replace(&mut *guess, after), block))
    });
    let scan = |(context, block): (Arc<Context>, Block)| (statements::scan(&block.text, dialect, &context), block);
    let mut is_first = true;
    pipeline::in_order(blocks, (0..rayon::current_num_threads()).map(|_| scan), |(scan, block)| {
        // No glance tells whether a block of TriG starts within a graph, but the end of the first is a good guess.
        let corrects = std::mem::take(&mut is_first) || scan.before != merger.context;
        if failure.is_ok() {
            failure = merger.merge(block, scan);
        }
        if corrects {
            *guess() = Arc::clone(&merger.context);
        }
        if failure.is_ok() && merger.stopped.is_none() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    failure?;
    let finished = merger.rest.is_none() && !merger.context.in_graph && unreadable.is_none();
    let opening = merger.context.in_graph.then(|| {
        let line = merger.rest.as_ref().map_or(cutter.stream.next_line(), |rest| rest.first_line);
        Block { text: merger.graph.unwrap_or_default() + " {\n", first_line: line - 1 }
    });
    let unread = opening.into_iter().chain(merger.rest).chain(merger.stopped.into_iter().flatten());
    cutter.stream.put_back(unread.chain(cutter.carried));
    // How far ahead the threads had read must not decide which of two faults is reported.
    unreadable.into_iter().for_each(|error| cutter.stream.fail_after_returned(error));
    Ok((Arc::unwrap_or_clone(merger.context), !finished))
}

impl Merger<'_> {
    fn merge(&mut self, mut block: Block, guess: Scan) -> Result<()> {
        if let Some(later) = &mut self.stopped {
            later.push(block);
            return Ok(());
        }
        let mut guess = Some(guess).filter(|scan| scan.before == self.context);
        let retried = self.rest.take().map(|mut rest| {
            let length = rest.text.len();
            rest.text.push_str(&block.text);
            (block, guess) = (rest, None);
            length
        });
        let scan = guess.unwrap_or_else(|| statements::scan(&block.text, self.dialect, &self.context));
        self.add(&scan)?;
        self.context = scan.after;
        if scan.extent.bytes < block.text.len() {
            // A statement gets one more block in which to end.
            self.stopped = retried.filter(|&length| scan.extent.bytes < length).map(|_| Vec::new());
            self.rest = Some(tail(&block, scan.extent.bytes));
        }
        Ok(())
    }

    fn add(&mut self, scan: &Scan) -> Result<()> {
        let (collector, extent) = (&mut *self.collector, scan.extent);
        collector.make_room(extent.triples)?;
        let named = collector.nodes(&scan.nodes, extent.nodes);
        let anonymous: Vec<NodeId> = (0..extent.anonymous).map(|_| collector.anonymous()).collect();
        let predicates: Vec<_> =
            (0..extent.predicates as u32).map(|id| collector.predicate(terms::bare(scan.predicates.get(id)))).collect();
        let node = |id: Local| if id < ANONYMOUS { named[id as usize] } else { anonymous[(id - ANONYMOUS) as usize] };
        let add = |collector: &mut Collector, span: Range<usize>| {
            let triples = scan.triples[span].iter();
            collector.builder.triples.extend(triples.map(|&[s, p, o]| (node(s), predicates[p as usize], node(o))));
        };
        let (mut added, mut last) = (0, None);
        for &(start, name) in scan.graphs.iter().take_while(|&&(start, _)| start <= extent.triples) {
            add(collector, std::mem::replace(&mut added, start)..start);
            collector.enter_graph(*last.insert(name.map(|name| scan.others.get(name))));
        }
        add(collector, added..extent.triples);
        if let Some(name) = last {
            self.graph = name.map(str::to_owned);
        }
        Ok(())
    }
}

/// The block from an offset on, with blanks before it so that columns stay true.
fn tail(block: &Block, offset: usize) -> Block {
    let (before, after) = block.text.split_at(offset);
    let column = before.chars().rev().take_while(|&c| c != '\n' && c != '\r').count();
    Block { text: " ".repeat(column) + after, first_line: block.first_line + count_line_ends(before.as_bytes()) }
}

/// Cuts the stream after lines that end in a full stop, where a statement most likely ends.
struct Cutter<'a> {
    stream: &'a mut Stream,
    /// Then every line end will do.
    line_based: bool,
    carried: Option<Block>,
}

/// A text without such a line is cut at this size all the same.
const LONGEST_BLOCK: usize = 32 << 20;

impl Cutter<'_> {
    fn next(&mut self) -> Result<Option<Block>> {
        if self.line_based {
            return self.stream.next_block();
        }
        while let Some(mut block) = self.stream.next_block()? {
            let after_cut = last_full_stop(&block.text).map(|end| block.text.len() - end);
            if let Some(mut carried) = self.carried.take() {
                carried.text.push_str(&block.text);
                block = carried;
            }
            match after_cut {
                None if block.text.len() < LONGEST_BLOCK => self.carried = Some(block),
                None | Some(0) => return Ok(Some(block)),
                Some(length) => {
                    let text = block.text.split_off(block.text.len() - length);
                    let first_line = block.first_line + count_line_ends(block.text.as_bytes());
                    self.carried = Some(Block { text, first_line });
                    return Ok(Some(block));
                }
            }
        }
        Ok(self.carried.take())
    }
}

/// The end of the last line that ends in a full stop.
fn last_full_stop(text: &str) -> Option<usize> {
    let ends_statement = |&end: &usize| text[..end].trim_end_matches([' ', '\t', '\r']).ends_with('.');
    memchr::memrchr_iter(b'\n', text.as_bytes()).find(ends_statement).map(|end| end + 1)
}
