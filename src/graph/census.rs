//! What queries need to know about each predicate: its use, for planning, and its subjects, for scans.

use super::adjacency::Adjacency;
use super::{NodeId, PredicateId};

#[derive(Debug)]
pub(crate) struct Census {
    triples: Vec<usize>,
    /// Where each predicate's stretch of `subjects` starts, and last where they all end.
    starts: Vec<usize>,
    subjects: Vec<NodeId>,
}

impl Census {
    pub(super) fn new(outgoing: &Adjacency, nodes: usize, predicates: usize) -> Self {
        let runs = || {
            (0..nodes).map(NodeId::new).flat_map(|node| {
                let runs = outgoing.edges(node).predicates.chunk_by(|one, other| one == other);
                runs.map(move |run| (node, run[0].index(), run.len()))
            })
        };
        let (mut triples, mut starts) = (vec![0; predicates], vec![0; predicates + 2]);
        runs().for_each(|(_, predicate, length)| {
            triples[predicate] += length;
            starts[predicate + 2] += 1;
        });
        (2..starts.len()).for_each(|place| starts[place] += starts[place - 1]);
        let mut subjects = vec![NodeId(0); starts[predicates + 1]];
        runs().for_each(|(node, predicate, _)| {
            subjects[starts[predicate + 1]] = node;
            starts[predicate + 1] += 1;
        });
        Self { triples, starts, subjects }
    }

    pub(crate) fn triples(&self, predicate: PredicateId) -> usize {
        self.triples[predicate.index()]
    }

    /// Sorted and distinct.
    pub(crate) fn subjects(&self, predicate: PredicateId) -> &[NodeId] {
        &self.subjects[self.starts[predicate.index()]..self.starts[predicate.index() + 1]]
    }
}
