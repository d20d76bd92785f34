//! PartialCol (Blöchliger and Zufferey, *A graph coloring heuristic using partial solutions and a reactive tabu
//! scheme*, 2008): tabu search for a proper colouring of as many vertices as it can manage.
//!
//! Each step gives a bare vertex the colour that the fewest neighbours have, and takes it from them.

use crate::support::control::Cancel;
use crate::support::rng::Rng;

/// A step chooses among at most so many bare vertices.
const WINDOW: usize = 100;
/// The most steps for which a colour that was lost stays taboo, beyond a share of the bare vertices. The search goes through all.
const TENURES: [usize; 3] = [4, 10, 20];
const STEPS_PER_TENURE: u64 = 2000;

pub(super) struct PartialCol<'g> {
    graph: &'g [Vec<u32>],
    colours: usize,
    pub(super) given: Vec<Option<u32>>,
    /// The vertices without a colour, and by vertex its place among them.
    pub(super) bare: Vec<u32>,
    places: Vec<u32>,
    /// By vertex and colour: how many neighbours have it.
    clashes: Vec<u32>,
    taboo_until: Vec<u64>,
    step: u64,
    rng: Rng,
}

impl<'g> PartialCol<'g> {
    /// Starts greedily, with the vertices that have the most neighbours.
    pub(super) fn new(graph: &'g [Vec<u32>], colours: usize, seed: u64) -> Self {
        let (mut vertices, options) = (Vec::from_iter(0..graph.len() as u32), graph.len() * colours);
        let mut search = Self {
            graph,
            colours,
            given: vec![None; graph.len()],
            bare: vertices.clone(),
            places: vertices.clone(),
            clashes: vec![0; options],
            taboo_until: vec![0; options],
            step: 0,
            rng: Rng::new(seed),
        };
        vertices.sort_by_key(|&vertex| std::cmp::Reverse(graph[vertex as usize].len()));
        for vertex in vertices {
            let free = search.clashes[vertex as usize * colours..][..colours].iter().position(|&clashes| clashes == 0);
            search.set(vertex, free.map(|colour| colour as u32));
        }
        search
    }

    /// Goes on until so much work has brought nothing, or only `enough` vertices are bare. Ends in the best state seen.
    pub(super) fn improve(&mut self, enough: usize, patience: usize, cancel: &Cancel) {
        let (mut fewest, mut fruitless, mut since_best) = (self.bare.len(), 0, Vec::new());
        while fewest > enough && fruitless < patience && !cancel.is_cancelled() {
            self.step += 1;
            fruitless += 20 + self.bare.len().min(WINDOW) * self.colours;
            let Some((vertex, colour)) = self.best_move(fewest) else { continue };
            let spread = TENURES[(self.step / STEPS_PER_TENURE) as usize % TENURES.len()];
            for &other in &self.graph[vertex as usize] {
                if self.given[other as usize] == Some(colour) {
                    let tenure = self.rng.below(spread) + self.bare.len().min(WINDOW) * 3 / 5;
                    self.taboo_until[other as usize * self.colours + colour as usize] = self.step + 1 + tenure as u64;
                    since_best.push((other, self.set(other, None)));
                }
            }
            since_best.push((vertex, self.set(vertex, Some(colour))));
            fruitless += 3 * self.graph[vertex as usize].len();
            if self.bare.len() < fewest {
                (fewest, fruitless) = (self.bare.len(), 0);
                since_best.clear();
            }
        }
        for (vertex, colour) in since_best.into_iter().rev() {
            self.set(vertex, colour);
        }
    }

    /// A taboo move is allowed if it beats the best state so far.
    fn best_move(&mut self, fewest: usize) -> Option<(u32, u32)> {
        let start = self.rng.below(self.bare.len());
        let (mut best, mut least, mut ties) = (None, u32::MAX, 0);
        for &vertex in self.bare[start..].iter().chain(&self.bare[..start]).take(WINDOW) {
            let first = vertex as usize * self.colours;
            for (colour, &clashes) in self.clashes[first..][..self.colours].iter().enumerate() {
                let is_record = self.bare.len() + clashes as usize <= fewest;
                if clashes <= least && (is_record || self.taboo_until[first + colour] < self.step) {
                    ties = if clashes < least { 1 } else { ties + 1 };
                    least = clashes;
                    if self.rng.below(ties) == 0 {
                        best = Some((vertex, colour as u32));
                    }
                }
            }
        }
        best
    }

    /// Returns the colour that the vertex had.
    fn set(&mut self, vertex: u32, colour: Option<u32>) -> Option<u32> {
        let before = std::mem::replace(&mut self.given[vertex as usize], colour);
        for (colour, change) in [(before, -1), (colour, 1)] {
            let Some(colour) = colour else { continue };
            for &other in &self.graph[vertex as usize] {
                let clashes = &mut self.clashes[other as usize * self.colours + colour as usize];
                *clashes = clashes.wrapping_add_signed(change);
            }
        }
        match (before, colour) {
            (Some(_), None) => {
                self.places[vertex as usize] = self.bare.len() as u32;
                self.bare.push(vertex);
            }
            (None, Some(_)) => {
                let place = self.places[vertex as usize];
                self.bare.swap_remove(place as usize);
                self.bare.get(place as usize).into_iter().for_each(|&moved| self.places[moved as usize] = place);
            }
            _ => {}
        }
        before
    }
}
