//! The edges of one direction as compressed rows: a node's edges are contiguous, sorted and distinct.

use super::{IdTriple, NodeId, PredicateId};

#[derive(Debug)]
pub(super) struct Adjacency {
    starts: Vec<u32>,
    predicates: Vec<PredicateId>,
    ends: Vec<NodeId>,
}

/// The edges at one node, as two slices of one length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edges<'g> {
    pub(crate) predicates: &'g [PredicateId],
    pub(crate) ends: &'g [NodeId],
}

impl<'g> Edges<'g> {
    #[inline(always)]
    pub(crate) fn ends_of(self, predicate: PredicateId) -> &'g [NodeId] {
        // Most nodes have few edges, and counting those is quicker than searching them.
        if self.predicates.len() <= 16 {
            let start = self.predicates.iter().take_while(|&&p| p < predicate).count();
            let length = self.predicates[start..].iter().take_while(|&&p| p == predicate).count();
            return &self.ends[start..start + length];
        }
        let start = self.predicates.partition_point(|&p| p < predicate);
        let length = self.predicates[start..].partition_point(|&p| p == predicate);
        &self.ends[start..start + length]
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = (PredicateId, NodeId)> + Clone + 'g {
        self.predicates.iter().copied().zip(self.ends.iter().copied())
    }
}

impl Adjacency {
    pub(super) fn new(node_count: usize, triples: impl Iterator<Item = IdTriple> + Clone) -> Self {
        let mut starts = vec![0_u32; node_count + 2];
        triples.clone().for_each(|(near, _, _)| starts[near.index() + 2] += 1);
        for node in 2..starts.len() {
            starts[node] += starts[node - 1];
        }
        let total = starts[node_count + 1] as usize;
        let (mut predicates, mut ends) = (vec![PredicateId(0); total], vec![NodeId(0); total]);
        triples.for_each(|(near, predicate, far)| {
            let slot = &mut starts[near.index() + 1];
            (predicates[*slot as usize], ends[*slot as usize]) = (predicate, far);
            *slot += 1;
        });
        starts.pop();
        let mut adjacency = Self { starts, predicates, ends };
        adjacency.sort_rows();
        adjacency
    }

    fn sort_rows(&mut self) {
        let (mut row, mut start, mut kept) = (Vec::new(), 0, 0);
        for node in 1..self.starts.len() {
            let end = self.starts[node] as usize;
            // Most nodes of real data are literals, which have no edges.
            if start == end {
                self.starts[node] = kept as u32;
                continue;
            }
            // A row that is sorted and in its place stays as it is.
            let edge = |at: usize| u64::from(self.predicates[at].0) << 32 | u64::from(self.ends[at].0);
            if kept == start && (start + 1..end).all(|at| edge(at - 1) < edge(at)) {
                (start, kept) = (end, end);
                continue;
            }
            row.clear();
            row.extend((start..end).map(edge));
            row.sort_unstable();
            row.dedup();
            for &edge in &row {
                self.predicates[kept] = PredicateId((edge >> 32) as u32);
                self.ends[kept] = NodeId(edge as u32);
                kept += 1;
            }
            self.starts[node] = kept as u32;
            start = end;
        }
        self.predicates.truncate(kept);
        self.ends.truncate(kept);
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline(always)]
    pub(super) fn edges(&self, node: NodeId) -> Edges<'_> {
        let row = match self.starts.get(node.index()..node.index() + 2) {
            Some(bounds) => bounds[0] as usize..bounds[1] as usize,
            None => 0..0,
        };
        Edges { predicates: &self.predicates[row.clone()], ends: &self.ends[row] }
    }

    pub(super) fn triples(&self) -> impl Iterator<Item = IdTriple> + Clone + '_ {
        (0..self.starts.len() - 1)
            .map(NodeId::new)
            .flat_map(|near| self.edges(near).iter().map(move |(predicate, far)| (near, predicate, far)))
    }

    pub(super) fn reversed(&self) -> Self {
        Self::new(self.starts.len() - 1, self.triples().map(|(near, predicate, far)| (far, predicate, near)))
    }
}
