//! Which file of a shapes graph says what, so that a message can name the one at fault.

use crate::graph::{IdTriple, NodeId, PredicateId};

/// One of the files that a shapes graph was merged from.
pub(crate) struct ShapesFile {
    pub(crate) name: String,
    /// Its IRI.
    pub(crate) base: String,
    /// Whether it was read leniently.
    pub(crate) lenient: bool,
    /// With the ids of the merged graph. A sole file need not list them.
    pub(crate) triples: Vec<IdTriple>,
}

pub(super) struct Sources<'f> {
    pub(super) files: &'f [ShapesFile],
    /// Subject, predicate and the index of a file that has such a triple, sorted.
    statements: Vec<(NodeId, PredicateId, u32)>,
}

impl<'f> Sources<'f> {
    pub(super) fn new(files: &'f [ShapesFile]) -> Self {
        let of_file = |(file, index): (&'f ShapesFile, u32)| {
            file.triples.iter().map(move |&(subject, predicate, _)| (subject, predicate, index))
        };
        let mut statements: Vec<_> = files.iter().zip(0..).filter(|_| files.len() > 1).flat_map(of_file).collect();
        statements.sort_unstable();
        statements.dedup();
        Self { files, statements }
    }

    /// The names of the files that give the node one of these predicates, if any is known to.
    pub(super) fn describing(&self, node: NodeId, wanted: impl Fn(PredicateId) -> bool) -> Option<String> {
        let about = self.statements[self.statements.partition_point(|&(subject, ..)| subject < node)..].iter();
        let about = about.take_while(|&&(subject, ..)| subject == node);
        let mut files: Vec<u32> = about.filter(|&&(_, predicate, _)| wanted(predicate)).map(|it| it.2).collect();
        files.sort_unstable();
        files.dedup();
        (!files.is_empty()).then(|| listed(files.iter().map(|&index| &self.files[index as usize])))
    }

    /// The first file that gives the node this predicate.
    pub(super) fn stating(&self, node: NodeId, predicate: PredicateId) -> Option<&'f ShapesFile> {
        let first = self.statements.partition_point(|&statement| statement < (node, predicate, 0));
        self.files.get(self.statements.get(first).map_or(0, |&(.., file)| file as usize))
    }

    pub(super) fn all(&self) -> String {
        listed(self.files.iter())
    }
}

fn listed<'f>(files: impl ExactSizeIterator<Item = &'f ShapesFile>) -> String {
    const SHOWN: usize = 3;
    let more = files.len().saturating_sub(SHOWN);
    let names = files.take(SHOWN).map(|file| file.name.as_str()).collect::<Vec<_>>().join(", ");
    if more == 0 { names } else { format!("{names} and {more} more") }
}
