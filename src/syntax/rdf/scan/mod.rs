//! The fast reader for Turtle, TriG, N-Triples and N-Quads.
//!
//! Blocks of text are scanned side by side, each on the guess that it starts at a statement and
//! under the prefixes that a glance at the blocks before it finds. They are then merged in order, and a block whose guess proves
//! wrong is scanned again. So the result is that of one pass from the start, whatever the number of
//! threads. The scanner reports no errors: at a statement that it is not sure of it stops, and the
//! general reader takes the rest of the file.

mod statements;
mod terms;
#[cfg(test)]
mod tests;

use super::{Collector, Options, RdfFormat};
use crate::graph::{Interner, NodeId};
use crate::support::error::Result;
use crate::syntax::text::{Block, Stream, count_line_ends};
use foldhash::HashMap;
use oxiri::Iri;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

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
    /// Whether a block was scanned under the wrong context since this was last cleared.
    misguessed: bool,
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
    let mut merger = Merger {
        collector,
        dialect,
        context: Arc::new(context),
        graph: None,
        misguessed: false,
        rest: None,
        stopped: None,
    };
    let mut cutter = Cutter { stream, line_based: dialect.is_line_based(), carried: None };
    options.report_progress(cutter.stream)?;
    // No glance tells whether a block of TriG starts within a graph, but the end of the first is a good guess.
    if format == RdfFormat::TriG
        && let Some(block) = cutter.next()?
    {
        merger.merge(block, None)?;
    }
    let mut guess = Arc::clone(&merger.context);
    let (mut unscanned, mut scanned) = (cutter.batch()?, Vec::new());
    while merger.stopped.is_none() && !(unscanned.is_empty() && scanned.is_empty()) {
        options.report_progress(cutter.stream)?;
        if std::mem::take(&mut merger.misguessed) {
            guess = Arc::clone(&merger.context);
        }
        let guessed = |block: Block| {
            let after = if dialect.is_line_based() {
                Arc::clone(&guess)
            } else {
                statements::guess_after(&block.text, dialect, &guess)
            };
            (std::mem::replace(&mut guess, after), block)
        };
        let blocks: Vec<_> = unscanned.into_iter().map(guessed).collect();
        let scan = |(context, block): (Arc<Context>, Block)| (statements::scan(&block.text, dialect, &context), block);
        let (next, scans) = rayon::join(
            || scanned.into_iter().try_for_each(|(scan, block)| merger.merge(block, Some(scan))).and(cutter.batch()),
            || blocks.into_par_iter().with_max_len(1).map(scan).collect(),
        );
        (unscanned, scanned) = (next?, scans);
    }
    let finished = merger.rest.is_none() && !merger.context.in_graph;
    let opening = merger.context.in_graph.then(|| {
        let line = merger.rest.as_ref().map_or(cutter.stream.next_line(), |rest| rest.first_line);
        Block { text: merger.graph.unwrap_or_default() + " {\n", first_line: line - 1 }
    });
    let unread = opening.into_iter().chain(merger.rest).chain(merger.stopped.into_iter().flatten());
    let unread = unread.chain(scanned.into_iter().map(|(_, block)| block)).chain(unscanned).chain(cutter.carried);
    cutter.stream.put_back(unread);
    Ok((Arc::unwrap_or_clone(merger.context), !finished))
}

impl Merger<'_> {
    fn merge(&mut self, mut block: Block, guess: Option<Scan>) -> Result<()> {
        if let Some(later) = &mut self.stopped {
            later.push(block);
            return Ok(());
        }
        self.misguessed |= guess.as_ref().is_some_and(|scan| scan.before != self.context);
        let mut guess = guess.filter(|scan| scan.before == self.context);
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
    fn batch(&mut self) -> Result<Vec<Block>> {
        let (mut batch, mut bytes) = (Vec::new(), 0);
        while batch.len() < 4 * rayon::current_num_threads()
            && bytes < LONGEST_BLOCK
            && let Some(block) = self.next()?
        {
            bytes += block.text.len();
            batch.push(block);
        }
        Ok(batch)
    }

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
