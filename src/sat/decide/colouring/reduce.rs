//! Vertices that can be coloured last: those with fewer neighbours than there are colours, and
//! dominated ones, whose neighbours all touch one other vertex and so leave its colour free.

use crate::graph::components::Partition;

/// Looking for dominated vertices may take this many steps for each end of an edge.
const WORK_PER_END: usize = 20;
const BASE_WORK: usize = 1_000_000;

/// Vertices that each have a colour left however the others are coloured, bar those earlier in this list.
pub(super) fn removable(graph: &[Vec<u32>], colours: usize) -> Vec<u32> {
    let mut core = Core::new(graph, colours);
    loop {
        let before = core.removed.len();
        for vertex in 0..graph.len() as u32 {
            if core.work > 0 && core.degree(vertex).is_some() && core.is_dominated(vertex) {
                core.remove(vertex);
            }
        }
        core.work = core.work.saturating_sub(graph.len());
        if core.removed.len() == before {
            return core.removed;
        }
    }
}

/// Just those that come to have fewer neighbours than there are colours.
pub(super) fn low_degree(graph: &[Vec<u32>], colours: usize) -> Vec<u32> {
    Core::new(graph, colours).removed
}

struct Core<'g> {
    graph: &'g [Vec<u32>],
    colours: usize,
    /// Among the vertices that are left. `None` for the others.
    degrees: Vec<Option<usize>>,
    removed: Vec<u32>,
    work: usize,
}

impl<'g> Core<'g> {
    /// Without the vertices that have too few neighbours.
    fn new(graph: &'g [Vec<u32>], colours: usize) -> Self {
        let degrees = graph.iter().map(|row| Some(row.len())).collect();
        let work = BASE_WORK + WORK_PER_END * graph.iter().map(Vec::len).sum::<usize>();
        let mut core = Self { graph, colours, degrees, removed: Vec::new(), work };
        for vertex in 0..graph.len() as u32 {
            if core.degree(vertex).is_some_and(|degree| degree < colours) {
                core.remove(vertex);
            }
        }
        core
    }

    fn degree(&self, vertex: u32) -> Option<usize> {
        self.degrees[vertex as usize]
    }

    /// Removes a vertex, and then all that are left with too few neighbours.
    fn remove(&mut self, vertex: u32) {
        let mut next = self.removed.len();
        self.degrees[vertex as usize] = None;
        self.removed.push(vertex);
        while let Some(&gone) = self.removed.get(next) {
            next += 1;
            for &other in &self.graph[gone as usize] {
                let Some(degree) = self.degree(other) else { continue };
                self.degrees[other as usize] = Some(degree - 1).filter(|&left| left >= self.colours);
                self.removed.extend((degree <= self.colours).then_some(other));
            }
        }
    }

    /// Narrows the vertices that might dominate this one, neighbour by neighbour.
    fn is_dominated(&mut self, vertex: u32) -> bool {
        let row = |vertex: u32| &self.graph[vertex as usize];
        let neighbours = row(vertex).iter().copied().filter(|&other| self.degree(other).is_some());
        let Some(loneliest) = neighbours.clone().min_by_key(|&other| row(other).len()) else { return true };
        let could_dominate = |&other: &u32| {
            other != vertex && self.degree(other) >= self.degree(vertex) && row(vertex).binary_search(&other).is_err()
        };
        let mut candidates: Vec<u32> = row(loneliest).iter().copied().filter(could_dominate).collect();
        let mut work = row(vertex).len() + row(loneliest).len();
        for neighbour in neighbours {
            if candidates.is_empty() {
                break;
            }
            work += candidates.len();
            candidates.retain(|candidate| row(neighbour).binary_search(candidate).is_ok());
        }
        self.work = self.work.saturating_sub(work);
        !candidates.is_empty()
    }
}

/// The connected components of what is left, smallest first: the vertices of each, and its graph over their places.
pub(super) fn components(graph: &[Vec<u32>], removed: &[u32]) -> Vec<(Vec<u32>, Vec<Vec<u32>>)> {
    let mut is_left = vec![true; graph.len()];
    removed.iter().for_each(|&vertex| is_left[vertex as usize] = false);
    let row = |vertex: usize| graph[vertex].iter().map(|&other| other as usize).filter(|&other| is_left[other]);
    let mut left: Vec<usize> = (0..graph.len()).filter(|&vertex| is_left[vertex]).collect();
    let mut connected = Partition::new(graph.len());
    left.iter().for_each(|&vertex| row(vertex).for_each(|other| connected.join(vertex, other)));
    let leaders: Vec<usize> = (0..graph.len()).map(|vertex| connected.find(vertex)).collect();
    left.sort_by_key(|&vertex| leaders[vertex]);
    let (mut places, mut components) = (vec![None; graph.len()], Vec::new());
    for members in left.chunk_by(|&one, &other| leaders[one] == leaders[other]) {
        let members: Vec<u32> = members.iter().map(|&vertex| vertex as u32).collect();
        let rows = induced(graph, &members, &mut places);
        components.push((members, rows));
    }
    components.sort_by_key(|(_, rows)| rows.len());
    components
}

/// The subgraph on some vertices, given in rising order, over their places. `places` is all `None` before and after.
pub(super) fn induced(graph: &[Vec<u32>], vertices: &[u32], places: &mut [Option<u32>]) -> Vec<Vec<u32>> {
    vertices.iter().zip(0..).for_each(|(&vertex, place)| places[vertex as usize] = Some(place));
    let row = |&vertex: &u32| graph[vertex as usize].iter().filter_map(|&other| places[other as usize]).collect();
    let rows = vertices.iter().map(row).collect();
    vertices.iter().for_each(|&vertex| places[vertex as usize] = None);
    rows
}

/// Gives each removed vertex, last first, the first colour that its neighbours leave.
pub(super) fn complete(graph: &[Vec<u32>], removed: &[u32], given: &mut [Option<u32>]) {
    let mut is_taken = Vec::new();
    for &vertex in removed.iter().rev() {
        let row = &graph[vertex as usize];
        is_taken.clear();
        is_taken.resize(row.len() + 1, false);
        let low = row.iter().filter_map(|&other| given[other as usize]).filter(|&colour| colour as usize <= row.len());
        low.for_each(|colour| is_taken[colour as usize] = true);
        given[vertex as usize] = is_taken.iter().position(|&taken| !taken).map(|colour| colour as u32);
    }
}
