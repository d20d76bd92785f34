//! The Mycielski bound (after Hebrard and Katsirelos, *Clause Learning and New Bounds for Graph Coloring*, 2018).
//!
//! Take an apex, and a subgraph H that does not touch it. Let each vertex v of H have a shadow: a
//! neighbour of the apex that touches all of v's neighbours in H. Then the graph needs one colour
//! more than H. For in any colouring, each v that has the colour of the apex could take that of its
//! shadow, and H would do without the first. Repeated, this sees hardness that no clique shows.

use super::reduce::induced;
use crate::sat::largest_clique;
use crate::support::control::Cancel;
use std::cmp::Reverse;

/// Trying an apex takes a bit for each vertex and each of its neighbours.
const MAX_VERTICES: usize = 5000;
/// So many of the best connected vertices are tried as the apex.
const APEXES: usize = 8;

/// Whether the graph is seen to need more than so many colours.
pub(super) fn needs_more_than(graph: &[Vec<u32>], colours: usize, cancel: &Cancel) -> bool {
    let mut inner = (graph.len() <= MAX_VERTICES).then(|| peel(graph)).flatten();
    for left in (0..colours).rev() {
        let Some(graph) = inner else { break };
        if largest_clique(&graph, left + 1, cancel).len() > left {
            return true;
        }
        inner = peel(&graph);
    }
    false
}

/// A subgraph that needs at least one colour less, with as many edges as can be had.
fn peel(graph: &[Vec<u32>]) -> Option<Vec<Vec<u32>>> {
    let mut apexes: Vec<usize> = (0..graph.len()).collect();
    apexes.sort_by_key(|&vertex| Reverse(graph[vertex].len()));
    let mut places = vec![None; graph.len()];
    let subgraphs = apexes.into_iter().take(APEXES).map(|apex| induced(graph, &shadowed(graph, apex), &mut places));
    subgraphs.max_by_key(|rows| rows.iter().map(Vec::len).sum::<usize>())
}

/// Vertices away from the apex that have a shadow for all their neighbours away from it.
fn shadowed(graph: &[Vec<u32>], apex: usize) -> Vec<u32> {
    let words = graph[apex].len() / 64 + 1;
    let mut is_away = vec![true; graph.len()];
    // By vertex: the neighbours of the apex that it touches.
    let mut touched = vec![0_u64; graph.len() * words];
    is_away[apex] = false;
    for (at, &shadow) in graph[apex].iter().enumerate() {
        is_away[shadow as usize] = false;
        graph[shadow as usize].iter().for_each(|&other| touched[other as usize * words + at / 64] |= 1 << (at % 64));
    }
    let has_shadow = |vertex: usize| {
        let neighbours = graph[vertex].iter().map(|&other| other as usize).filter(|&other| is_away[other]);
        let common = |word: usize| {
            neighbours
                .clone()
                .try_fold(u64::MAX, |bits, other| Some(bits & touched[other * words + word]).filter(|&it| it != 0))
        };
        neighbours.clone().next().is_some() && (0..words).any(|word| common(word).is_some())
    };
    (0..graph.len()).filter(|&vertex| is_away[vertex] && has_shadow(vertex)).map(|vertex| vertex as u32).collect()
}
