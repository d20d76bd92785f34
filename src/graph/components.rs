//! Components of any graph over `0..size`, without recursion.

/// The strongly connected components, each after every component that it reaches.
#[derive(Debug, Default)]
pub(crate) struct Condensation {
    /// The component of each vertex.
    pub(crate) component: Vec<u32>,
    members: Vec<u32>,
    ends: Vec<u32>,
}

impl Condensation {
    /// Tarjan's algorithm.
    pub(crate) fn new<I: Iterator<Item = usize>>(size: usize, successors: impl Fn(usize) -> I) -> Self {
        const NONE: u32 = u32::MAX;
        let mut found = Self { component: vec![NONE; size], ..Self::default() };
        // A vertex is numbered by its place on `open`, which grows in order of discovery.
        let mut lowest = vec![NONE; size];
        let mut open: Vec<u32> = Vec::new();
        let mut calls: Vec<(usize, u32, I)> = Vec::new();
        for root in 0..size {
            let mut entering = (lowest[root] == NONE).then_some(root);
            loop {
                if let Some(vertex) = entering.take() {
                    lowest[vertex] = open.len() as u32;
                    calls.push((vertex, open.len() as u32, successors(vertex)));
                    open.push(vertex as u32);
                }
                let Some((vertex, place, rest)) = calls.last_mut() else { break };
                let (vertex, place) = (*vertex, *place);
                match rest.next() {
                    Some(next) if lowest[next] == NONE => entering = Some(next),
                    Some(next) if found.component[next] == NONE => lowest[vertex] = lowest[vertex].min(lowest[next]),
                    Some(_) => {}
                    None => {
                        calls.pop();
                        if lowest[vertex] == place {
                            found.close(open.drain(place as usize..));
                        } else if let Some(&(caller, ..)) = calls.last() {
                            lowest[caller] = lowest[caller].min(lowest[vertex]);
                        }
                    }
                }
            }
        }
        found
    }

    fn close(&mut self, members: impl Iterator<Item = u32>) {
        for member in members {
            self.component[member as usize] = self.ends.len() as u32;
            self.members.push(member);
        }
        self.ends.push(self.members.len() as u32);
    }

    /// The members of each component, in order.
    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = &[u32]> + ExactSizeIterator {
        (0..self.ends.len()).map(|at| {
            let start = at.checked_sub(1).map_or(0, |previous| self.ends[previous]);
            &self.members[start as usize..self.ends[at] as usize]
        })
    }
}

/// Union-find, for connected components.
#[derive(Debug)]
pub(crate) struct Partition(Vec<u32>);

impl Partition {
    pub(crate) fn new(size: usize) -> Self {
        Self((0..size as u32).collect())
    }

    /// The least member of the class.
    pub(crate) fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    pub(crate) fn join(&mut self, one: usize, other: usize) {
        let (one, other) = (self.find(one), self.find(other));
        self.0[one.max(other)] = one.min(other) as u32;
    }
}
