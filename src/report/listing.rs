//! The lines of `models`. Neighbouring assignments differ in few pairs, so a line is put together from
//! blocks, and a block is formatted again only if its pairs have changed.

use super::assignment::Format;
use crate::engine::solve::{Model, Selection};
use crate::graph::NodeId;
use crate::schema::{Instance, NameId};
use crate::support::error::printable;
use std::io::Write;

/// A bit for each candidate pair of a block.
type Bits = u16;
const BLOCK: usize = Bits::BITS as usize;
/// Goes before each node but the first of its name.
const SEPARATOR: &[u8] = b", ";

#[derive(Debug, Default)]
struct Block {
    /// The candidates that are the first of their name.
    firsts: Bits,
    /// For each of those: the end of the previous name's nodes, and all up to the start of its own.
    headings: Vec<Vec<u8>>,
    /// What `text` was made from: the candidates that held, and whether a node came just before.
    source: Option<(Bits, bool)>,
    text: Vec<u8>,
    ends_in_node: bool,
}

/// Writes the lines of one listing.
pub(crate) struct ListingWriter<'a> {
    instance: &'a Instance<'a>,
    selection: &'a Selection,
    format: Format,
    blocks: Vec<Block>,
    /// All that follows the last candidate.
    ending: Vec<u8>,
    /// By node, its text after a [`SEPARATOR`]. Empty until it is needed.
    nodes: Vec<Box<[u8]>>,
    line: Vec<u8>,
    lines: u64,
}

impl<'a> ListingWriter<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>, selection: &'a Selection, format: Format) -> Self {
        let nodes = instance.domain.nodes().map(|_| Box::default()).collect();
        Self { instance, selection, format, blocks: Vec::new(), ending: Vec::new(), nodes, line: Vec::new(), lines: 0 }
    }

    /// The next line, with its line end. Every shown name is in it, even one that holds nowhere.
    pub(crate) fn line(&mut self, model: &Model) -> &[u8] {
        if self.lines == 0 {
            self.lay_out(model);
        }
        self.lines += 1;
        self.line.clear();
        if self.format == Format::Text {
            let _ = write!(self.line, "model {}: ", self.lines);
        }
        let (words, mut after_node) = (model.held.as_slice(), false);
        for at in 0..self.blocks.len() {
            let held = (words[at * BLOCK / usize::BITS as usize] >> (at * BLOCK % usize::BITS as usize)) as Bits;
            if self.blocks[at].source != Some((held, after_node)) {
                self.format_block(model, at, held, after_node);
            }
            self.line.extend_from_slice(&self.blocks[at].text);
            after_node = self.blocks[at].ends_in_node;
        }
        self.line.extend_from_slice(&self.ending);
        &self.line
    }

    /// Places the text that is the same in each line.
    fn lay_out(&mut self, model: &Model) {
        let schema = self.instance.schema;
        let mut names: Vec<(String, NameId)> = schema
            .names()
            .filter(|&name| self.selection.shows(name))
            .map(|name| (schema[name].name.to_string(), name))
            .collect();
        names.sort();
        let [start, between, close, end] = match self.format {
            Format::Json => [r#"{"assignment": {"#, ", ", "]", "}}\n"],
            Format::Text => ["", "; ", "}", "\n"],
        };
        self.blocks.resize_with(model.candidates.len().div_ceil(BLOCK), Block::default);
        let (mut text, mut at) = (start.to_owned(), 0);
        for (index, (full, name)) in names.into_iter().enumerate() {
            text += if index == 0 { "" } else { between };
            text += &match self.format {
                Format::Json => format!("{}: [", serde_json::Value::from(full)),
                Format::Text => format!("{} = {{", printable(&schema.prefixes.name(&schema[name].name))),
            };
            let count = model.candidates[at..].iter().take_while(|pair| pair.name == name).count();
            if count > 0 {
                self.blocks[at / BLOCK].firsts |= 1 << (at % BLOCK);
                self.blocks[at / BLOCK].headings.push(std::mem::take(&mut text).into_bytes());
            }
            text += close;
            at += count;
        }
        self.ending = (text + end).into_bytes();
    }

    fn format_block(&mut self, model: &Model, at: usize, held: Bits, mut after_node: bool) {
        let block = &mut self.blocks[at];
        block.source = Some((held, after_node));
        block.text.clear();
        let (mut left, mut headings) = (held | block.firsts, block.headings.iter());
        while left != 0 {
            let place = left.trailing_zeros() as usize;
            left &= left - 1;
            if block.firsts >> place & 1 == 1 {
                block.text.extend_from_slice(headings.next().map_or(&[], Vec::as_slice));
                after_node = false;
            }
            if held >> place & 1 == 1 {
                let node = model.candidates[at * BLOCK + place].node;
                let text = &mut self.nodes[node.index()];
                if text.is_empty() {
                    *text = [SEPARATOR, spell(self.instance, node, self.format).as_bytes()].concat().into();
                }
                block.text.extend_from_slice(&text[if after_node { 0 } else { SEPARATOR.len() }..]);
                after_node = true;
            }
        }
        block.ends_in_node = after_node;
    }
}

fn spell(instance: &Instance<'_>, node: NodeId, format: Format) -> String {
    let text = instance.domain.text(node);
    match format {
        Format::Json => serde_json::Value::from(text).to_string(),
        Format::Text => printable(&instance.schema.prefixes.term(text)),
    }
}
