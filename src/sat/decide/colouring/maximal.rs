//! A colouring of a set of vertices to which no other can be added, for a graph that cannot be coloured.
//!
//! Each vertex that is left out needs a refutation: a clique around it if there is one, and else a search as hard
//! as that for the whole graph. So local search first leaves out as few as it can. One alone needs none.

use super::partial::PartialCol;
use super::{colour_graph, reduce};
use crate::sat::Backend;
use crate::sat::clique::{Cliques, Effort};
use crate::sat::decide::strategy::Strategy;
use crate::support::error::Result;

/// How long local search may bring nothing, for each end of an edge. It gets the next only while some vertex has no clique.
const PATIENCE_PER_END: [usize; 3] = [10, 100, 1000];
const MAX_PATIENCE: usize = 10_000_000;
/// The last and longest search is for the last few vertices, whose refutations are the hard ones.
const FEW: usize = 12;
/// The most vertices that are left out for having the most neighbours.
const MAX_HUBS: usize = 3;
/// In a large graph, a refutation is first looked for among so many vertices nearby, and then eight times as many.
const FIRST_BALL: usize = if cfg!(test) { 1 } else { 250 };

/// The colour of each vertex, or none.
pub(super) fn colour(graph: &[Vec<u32>], colours: usize, strategy: &Strategy<'_>) -> Result<Vec<Option<u32>>> {
    // A dominated vertex must stay, since the one that dominates it may be left out.
    let removed = if strategy.stripping { reduce::low_degree(graph, colours) } else { Vec::new() };
    let (components, mut given) = (reduce::components(graph, &removed), vec![None; graph.len()]);
    for (vertices, core) in &components {
        let whole = if components.len() > 1 { colour_graph(core, colours, strategy)? } else { None };
        let found = whole.map_or_else(|| Grower::new(core, colours, strategy).grow(), Ok)?;
        vertices.iter().zip(found).for_each(|(&vertex, colour)| given[vertex as usize] = colour);
    }
    reduce::complete(graph, &removed, &mut given);
    Ok(given)
}

/// A partial colouring, and the vertices outside it that may yet be added.
struct Start {
    given: Vec<Option<u32>>,
    doubtful: Vec<u32>,
}

struct Grower<'g> {
    /// It cannot be coloured.
    graph: &'g [Vec<u32>],
    colours: usize,
    strategy: &'g Strategy<'g>,
    /// For [`reduce::induced`].
    places: Vec<Option<u32>>,
}

impl<'g> Grower<'g> {
    fn new(graph: &'g [Vec<u32>], colours: usize, strategy: &'g Strategy<'g>) -> Self {
        Self { graph, colours, strategy, places: vec![None; graph.len()] }
    }

    /// A vertex that cannot join a set cannot join a larger one, so each is asked about once.
    fn grow(&mut self) -> Result<Vec<Option<u32>>> {
        let count = |given: &[Option<u32>]| given.iter().filter(|colour| colour.is_none()).count();
        let mut start = self.start();
        if start.doubtful.len() == count(&start.given) && start.doubtful.len() <= FEW {
            start = self.without_hubs(MAX_HUBS.min(start.doubtful.len().saturating_sub(1)))?.unwrap_or(start);
        }
        let Start { mut given, doubtful } = start;
        let mut bare = count(&given);
        for vertex in doubtful {
            self.strategy.cancel.check()?;
            if bare > 1 && !self.has_clique(vertex, &given) && self.add(vertex, &mut given)? {
                bare -= 1;
            }
        }
        self.strategy.cancel.check().map(|()| given)
    }

    /// Leaves out one after another of the vertices with the most neighbours, until the rest can be coloured.
    /// That takes fewer hard questions than adding the arbitrary vertices that local search leaves.
    fn without_hubs(&mut self, most: usize) -> Result<Option<Start>> {
        let (mut rest, mut hubs) = (Vec::from_iter(0..self.graph.len() as u32), Vec::new());
        while hubs.len() < most {
            let hub = (0..rest.len()).max_by_key(|&at| self.graph[rest[at] as usize].len());
            hubs.extend(hub.map(|at| rest.remove(at)));
            let part = reduce::induced(self.graph, &rest, &mut self.places);
            if let Some(found) = colour_graph(&part, self.colours, self.strategy)? {
                let mut given = vec![None; self.graph.len()];
                rest.into_iter().zip(found).for_each(|(vertex, colour)| given[vertex as usize] = colour);
                // The question before this one has refuted the last.
                hubs.pop();
                return Ok(Some(Start { given, doubtful: hubs }));
            }
        }
        Ok(None)
    }

    /// By local search. A vertex is doubtful unless a clique keeps it out.
    fn start(&mut self) -> Start {
        let Strategy { seed, cancel, local_search, backend, .. } = *self.strategy;
        let ends: usize = self.graph.iter().map(Vec::len).sum();
        let (mut search, mut doubtful) = (PartialCol::new(self.graph, self.colours, seed), Vec::new());
        for (round, per_end) in PATIENCE_PER_END.into_iter().enumerate() {
            if local_search && *backend == Backend::Auto {
                search.improve(1, MAX_PATIENCE.min(per_end * ends), cancel);
            }
            doubtful.clear();
            doubtful.extend(search.bare.iter().filter(|&&vertex| !self.has_clique(vertex, &search.given)));
            if doubtful.is_empty() || search.bare.len() <= 1 || round > 0 && search.bare.len() > FEW {
                break;
            }
        }
        Start { given: search.given, doubtful }
    }

    /// Whether some coloured neighbours are a clique that needs every colour.
    fn has_clique(&mut self, vertex: u32, given: &[Option<u32>]) -> bool {
        let coloured = self.graph[vertex as usize].iter().copied().filter(|&other| given[other as usize].is_some());
        let around = reduce::induced(self.graph, &Vec::from_iter(coloured), &mut self.places);
        Cliques::new(&around).at_least(self.colours, Effort::Glance, self.strategy.cancel).is_some()
    }

    /// Colours the vertex too, with other colours for the rest, unless that cannot be done.
    fn add(&mut self, vertex: u32, given: &mut [Option<u32>]) -> Result<bool> {
        let mut limit = FIRST_BALL;
        loop {
            let size = if 8 * limit < self.graph.len() { limit } else { usize::MAX };
            let (vertices, is_whole) = self.ball(vertex, given, size);
            let part = reduce::induced(self.graph, &vertices, &mut self.places);
            let Some(found) = colour_graph(&part, self.colours, self.strategy)? else { return Ok(false) };
            if is_whole {
                vertices.into_iter().zip(found).for_each(|(vertex, colour)| given[vertex as usize] = colour);
                return Ok(true);
            }
            limit *= 8;
        }
    }

    /// A vertex and about so many coloured ones that are nearest to it, sorted, and whether no other touches them.
    fn ball(&mut self, centre: u32, given: &[Option<u32>], limit: usize) -> (Vec<u32>, bool) {
        let (mut ball, mut next) = (vec![centre], 0);
        self.places[centre as usize] = Some(0);
        while next < ball.len() && ball.len() < limit {
            for &other in &self.graph[ball[next] as usize] {
                if given[other as usize].is_some() && self.places[other as usize].replace(0).is_none() {
                    ball.push(other);
                }
            }
            next += 1;
        }
        ball.iter().for_each(|&vertex| self.places[vertex as usize] = None);
        let is_whole = next == ball.len();
        ball.sort_unstable();
        (ball, is_whole)
    }
}
