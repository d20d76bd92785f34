//! Which triples came in which named graph. The graph itself is the merge of them all.

use super::{IdTriple, Interner};

/// The named graphs of the input, in the ids of the merged graph. A name is not thereby a node.
#[derive(Debug, Default)]
pub(crate) struct NamedGraphs {
    /// In canonical N-Triples syntax.
    pub(crate) names: Interner,
    /// Each triple with the number of its graph's name.
    pub(crate) quads: Vec<(u32, IdTriple)>,
    /// Whether there were some, which no query was expected to read.
    pub(crate) are_discarded: bool,
}

impl NamedGraphs {
    pub(crate) fn discard(&mut self) {
        *self = Self { are_discarded: true, ..Self::default() };
    }
}

/// The places in a list of triples at which the graph changes.
#[derive(Debug, Default)]
pub(crate) struct Sections {
    names: Interner,
    starts: Vec<(usize, Option<u32>)>,
}

impl Sections {
    pub(super) fn start(&mut self, place: usize, name: Option<&str>) {
        let current = self.starts.last().and_then(|&(_, name)| name);
        if current.map(|name| self.names.get(name)) != name {
            self.starts.push((place, name.map(|name| self.names.intern(name))));
        }
    }

    pub(super) fn divide(self, triples: &[IdTriple]) -> NamedGraphs {
        let ends = self.starts.iter().skip(1).map(|&(start, _)| start).chain([triples.len()]);
        let named =
            self.starts.iter().zip(ends).filter_map(|(&(start, name), end)| Some((name?, &triples[start..end])));
        let quads = named.flat_map(|(name, triples)| triples.iter().map(move |&triple| (name, triple))).collect();
        NamedGraphs { names: self.names, quads, are_discarded: false }
    }
}
