//! Graphs to colour.

use super::{require, require_size};
use crate::support::error::Result;
use crate::support::rng::Rng;
use crate::syntax::dimacs::SimpleGraph;
use foldhash::HashSet;

/// Every graph with this many edges is equally likely.
pub(crate) fn random(vertices: usize, edges: usize, rng: &mut Rng) -> Result<SimpleGraph> {
    require_size(vertices.max(edges))?;
    between_classes(&(0..vertices).collect::<Vec<_>>(), edges, rng)
}

/// A random graph that respects a hidden colouring with classes of nearly equal size.
pub(crate) fn planted(vertices: usize, edges: usize, colours: usize, rng: &mut Rng) -> Result<SimpleGraph> {
    require_size(vertices.max(edges))?;
    require(colours > 0, "a planted colouring needs at least one colour")?;
    let mut classes: Vec<usize> = (0..vertices).map(|vertex| vertex % colours).collect();
    for last in 1..vertices {
        classes.swap(last, rng.below(last + 1));
    }
    between_classes(&classes, edges, rng)
}

/// Draws distinct edges whose ends are in different classes.
fn between_classes(classes: &[usize], edges: usize, rng: &mut Rng) -> Result<SimpleGraph> {
    let mut sizes = vec![0; classes.len()];
    classes.iter().for_each(|&class| sizes[class] += 1);
    let room = sizes.iter().map(|&size| size * (classes.len() as u64 - size)).sum::<u64>() / 2;
    require(edges as u64 <= room, format!("these {} vertices have room for only {room} edges", classes.len()))?;
    let mut drawn = HashSet::default();
    while drawn.len() < edges {
        let (u, v) = (rng.below(classes.len()), rng.below(classes.len()));
        if classes[u] != classes[v] {
            drawn.insert((u.min(v) + 1, u.max(v) + 1));
        }
    }
    Ok(SimpleGraph::new(classes.len(), drawn))
}

/// The graph `myciel<order>` of the DIMACS challenge: it has no triangle, yet needs `order + 1` colours.
pub(crate) fn mycielski(order: usize) -> Result<SimpleGraph> {
    require((1..=16).contains(&order), "the order must be from 1 to 16")?;
    let (mut n, mut edges) = (2, vec![(1, 2)]);
    for _ in 1..order {
        let to_shadows: Vec<_> = edges.iter().flat_map(|&(u, v)| [(u, n + v), (v, n + u)]).collect();
        edges.extend(to_shadows);
        edges.extend((1..=n).map(|v| (n + v, 2 * n + 1)));
        n = 2 * n + 1;
    }
    Ok(SimpleGraph::new(n, edges))
}

/// The squares of a board, adjacent when a queen moves from one to the other.
pub(crate) fn queen(side: usize) -> Result<SimpleGraph> {
    require(side <= 200, "the side must be at most 200")?;
    let attacks = |&(u, v): &(usize, usize)| {
        let (rows, columns) = ((u / side).abs_diff(v / side), (u % side).abs_diff(v % side));
        rows == 0 || columns == 0 || rows == columns
    };
    let pairs = (0..side * side).flat_map(|v| (0..v).map(move |u| (u, v)));
    Ok(SimpleGraph::new(side * side, pairs.filter(attacks).map(|(u, v)| (u + 1, v + 1))))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn size(graph: Result<SimpleGraph>) -> Option<(usize, usize)> {
        graph.ok().map(|graph| (graph.vertices, graph.edges.len()))
    }

    #[test]
    fn sizes_are_those_of_the_dimacs_graphs() {
        assert_eq!(size(mycielski(4)), Some((23, 71)));
        assert_eq!(size(mycielski(5)), Some((47, 236)));
        assert_eq!(size(queen(5)), Some((25, 160)));
        assert_eq!(size(queen(8)), Some((64, 728)));
    }

    #[test]
    fn edges_fill_the_room_and_no_more() {
        let rng = &mut Rng::new(0);
        assert_eq!(size(random(6, 15, rng)), Some((6, 15)));
        assert_eq!(size(random(6, 16, rng)), None);
        assert_eq!(size(planted(7, 16, 3, rng)), Some((7, 16)));
        assert_eq!(size(planted(7, 17, 3, rng)), None);
    }
}
