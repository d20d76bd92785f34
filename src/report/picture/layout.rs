//! Places boxes so that their distances on the page are near to those in the graph, and no two overlap.
//!
//! It is stress majorisation from a few seeded starts, so the same graph always gives the same picture.

use crate::support::rng::Rng;
use std::collections::VecDeque;

pub(super) type Point = [f64; 2];

/// About how many pairs of nodes are looked at in all.
const EFFORT: usize = 12_000_000;
const ROUNDS: usize = 150;
const MAX_STARTS: usize = 12;
/// Between two boxes.
const GAP: Point = [24.0, 40.0];

/// The centre of each box, given its width and height. An edge is about `length` long.
pub(super) fn layout(sizes: &[Point], edges: &[(usize, usize)], length: f64) -> Vec<Point> {
    let (count, mut rng) = (sizes.len(), Rng::new(0));
    let distances = distances(count, edges);
    let rounds = (EFFORT / (count * count + 1)).max(40);
    let attempt = |_| {
        let spread = (count as f64).sqrt();
        let mut points = Vec::from_iter((0..count).map(|_| [rng.fraction() * spread, rng.fraction() * spread]));
        (0..rounds.min(ROUNDS)).for_each(|_| relax(&mut points, &distances));
        (stress(&points, &distances), points)
    };
    let attempts = (0..(rounds / ROUNDS).clamp(1, MAX_STARTS)).map(attempt);
    let mut points = attempts.min_by(|one, other| one.0.total_cmp(&other.0)).map_or(Vec::new(), |best| best.1);
    level(&mut points);
    points.iter_mut().flatten().for_each(|coordinate| *coordinate *= length);
    separate(&mut points, sizes);
    points
}

/// In edges. Nodes with no way between them count as a little apart, so that components lie side by side.
fn distances(count: usize, edges: &[(usize, usize)]) -> Vec<Vec<f64>> {
    let mut neighbours = vec![Vec::new(); count];
    for &(one, other) in edges {
        neighbours[one].push(other);
        neighbours[other].push(one);
    }
    let from = |start: usize| {
        let (mut steps, mut pending) = (vec![None; count], VecDeque::from([(start, 0)]));
        steps[start] = Some(0);
        while let Some((node, distance)) = pending.pop_front() {
            for &next in &neighbours[node] {
                steps[next].get_or_insert_with(|| {
                    pending.push_back((next, distance + 1));
                    distance + 1
                });
            }
        }
        steps
    };
    let steps: Vec<Vec<Option<u32>>> = (0..count).map(from).collect();
    let longest = steps.iter().flatten().flatten().max().map_or(0.0, |&longest| f64::from(longest));
    let apart = (0.5 * longest + 0.5).max(0.4 * (count as f64).sqrt()).max(1.0);
    steps.iter().map(|row| row.iter().map(|steps| steps.map_or(apart, f64::from)).collect()).collect()
}

pub(super) fn distance(one: Point, other: Point) -> f64 {
    (one[0] - other[0]).hypot(one[1] - other[1]).max(1e-9)
}

/// Moves each node to the weighted mean of where the others would have it.
fn relax(points: &mut [Point], distances: &[Vec<f64>]) {
    for (node, wanted) in distances.iter().enumerate().filter(|_| distances.len() > 1) {
        let (here, mut sum, mut weights) = (points[node], [0.0; 2], 0.0);
        for (&there, &wanted) in points.iter().zip(wanted).filter(|(_, wanted)| **wanted > 0.0) {
            let (weight, stretch) = (1.0 / (wanted * wanted), wanted / distance(here, there));
            sum = [0, 1].map(|axis| sum[axis] + weight * (there[axis] + stretch * (here[axis] - there[axis])));
            weights += weight;
        }
        points[node] = sum.map(|sum| sum / weights);
    }
}

fn stress(points: &[Point], distances: &[Vec<f64>]) -> f64 {
    let pairs = (0..points.len()).flat_map(|one| (0..one).map(move |other| (one, other)));
    pairs.map(|(one, other)| (distance(points[one], points[other]) / distances[one][other] - 1.0).powi(2)).sum()
}

/// Turns the drawing so that it is wide, with the first node on the left.
fn level(points: &mut [Point]) {
    let mean = [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    points.iter_mut().for_each(|point| *point = [point[0] - mean[0], point[1] - mean[1]]);
    let moment = |one: usize, other: usize| points.iter().map(|point| point[one] * point[other]).sum::<f64>();
    let (sin, cos) = ((2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1)) / 2.0).sin_cos();
    let flip = if points.first().is_some_and(|[x, y]| x * cos + y * sin > 0.0) { -1.0 } else { 1.0 };
    points.iter_mut().for_each(|[x, y]| (*x, *y) = (flip * (*x * cos + *y * sin), *y * cos - *x * sin));
}

/// Pushes overlapping boxes apart, and lets the whole drawing grow while that is not enough.
fn separate(points: &mut [Point], sizes: &[Point]) {
    for _ in 0..ROUNDS {
        let mut is_clear = true;
        for (one, other) in (0..points.len()).flat_map(|one| (0..one).map(move |other| (one, other))) {
            let apart = [0, 1].map(|axis| points[one][axis] - points[other][axis]);
            let overlap =
                [0, 1].map(|axis| (sizes[one][axis] + sizes[other][axis]) / 2.0 + GAP[axis] - apart[axis].abs());
            if overlap[0] > 1.0 && overlap[1] > 1.0 {
                let axis = usize::from(overlap[1] < overlap[0]);
                points[one][axis] += (overlap[axis] / 2.0).copysign(apart[axis]);
                points[other][axis] -= (overlap[axis] / 2.0).copysign(apart[axis]);
                is_clear = false;
            }
        }
        if is_clear {
            return;
        }
        points.iter_mut().flatten().for_each(|coordinate| *coordinate *= 1.02);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_boxes_overlap_in_a_star_a_clique_or_a_graph_without_edges() {
        let star = Vec::from_iter((1..30).map(|leaf| (0, leaf)));
        let clique = Vec::from_iter((0..30).flat_map(|one| (0..=one).map(move |other| (one, other))));
        for edges in [star, clique, Vec::new()] {
            let points = layout(&[[120.0, 40.0]; 30], &edges, 100.0);
            for (one, other) in (0..30).flat_map(|one| (0..one).map(move |other| (one, other))) {
                let apart = [0, 1].map(|axis| (points[one][axis] - points[other][axis]).abs());
                assert!(apart[0] > 120.0 || apart[1] > 40.0, "{apart:?}");
            }
        }
    }
}
