//! DSATUR (Brélaz, *New methods to color the vertices of a graph*, 1979): greedy colouring that
//! always takes the vertex whose neighbours show the most colours.

use fixedbitset::FixedBitSet;
use std::collections::BinaryHeap;

/// A colour for each vertex, unless the greedy choices lead to a dead end.
pub(super) fn colour(graph: &[Vec<u32>], colours: usize) -> Option<Vec<u32>> {
    let mut shown = FixedBitSet::with_capacity(graph.len() * colours);
    let (mut given, mut saturations) = (vec![None; graph.len()], vec![0_u32; graph.len()]);
    // A vertex is queued again whenever it rises, and its older entries are passed over.
    let entry = |saturation: u32, vertex: usize| (saturation, graph[vertex].len() as u32, vertex as u32);
    let mut queue: BinaryHeap<_> = (0..graph.len()).map(|vertex| entry(0, vertex)).collect();
    let mut left = graph.len();
    while left > 0 {
        let vertex = queue.pop()?.2 as usize;
        if given[vertex].is_some() {
            continue;
        }
        let colour = (0..colours).find(|colour| !shown.contains(vertex * colours + colour))?;
        given[vertex] = Some(colour as u32);
        left -= 1;
        for other in graph[vertex].iter().map(|&other| other as usize) {
            if given[other].is_none() && !shown.put(other * colours + colour) {
                saturations[other] += 1;
                queue.push(entry(saturations[other], other));
            }
        }
    }
    given.into_iter().collect()
}
