//! An order of decisions from a tree decomposition, which is found by the min-fill heuristic.
//! Source: Korhonen and Järvisalo, *Integrating Tree Decompositions into Decision Heuristics of Propositional
//! Model Counters*, CP 2021.
//!
//! Once the variables of a bag have values, the subtrees around it are separate components. Deciding from a
//! central bag outwards bounds the number of different components by about 2 to the width, for each bag.

use crate::sat::Cnf;
use crate::support::control::Cancel;
use crate::support::error::Result;
use crate::support::rng::Rng;
use foldhash::HashSet;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A longer clause is a vertex of its own, and not a clique of its variables.
const MAX_CLIQUE: usize = 24;
/// When every vertex has more neighbours than this, all that are left make one bag, and other heuristics order it.
const MAX_WIDTH: usize = 64;
/// Further attempts are made while all so far have cost less than the search is likely to. Since most valuations
/// of a bag never arise, that is put at a multiple of the square root of their number.
const RETRY_WORK_PER_ROOT: f64 = 5.0;
const MAX_RETRY_WORK: u64 = 20_000_000;

/// The vertices are the variables, and then the long clauses.
type Graph = Vec<HashSet<u32>>;

/// For each variable, how far it lies from the centre of a decomposition.
pub(super) fn depths(cnf: &Cnf, cancel: &Cancel) -> Result<Vec<u32>> {
    let (graph, mut rng, mut work) = (primal_graph(cnf), Rng::new(0), 0);
    let mut best = Decomposition::new(graph.clone(), &mut rng, &mut work, cancel)?;
    while work < MAX_RETRY_WORK && (work as f64) < RETRY_WORK_PER_ROOT * best.cost().sqrt() && best.width() <= MAX_WIDTH
    {
        let next = Decomposition::new(graph.clone(), &mut rng, &mut work, cancel)?;
        if next.cost() < best.cost() {
            best = next;
        }
    }
    let mut depths = best.depths(graph.len());
    depths.truncate(cnf.variable_count());
    Ok(depths)
}

fn primal_graph(cnf: &Cnf) -> Graph {
    let mut graph = vec![HashSet::default(); cnf.variable_count()];
    for clause in cnf.clauses() {
        let variables = clause.iter().map(|lit| lit.vidx32());
        if clause.len() > MAX_CLIQUE {
            let vertex = graph.len() as u32;
            variables.clone().for_each(|variable| graph[variable as usize].extend([vertex]));
            graph.push(variables.collect());
        } else {
            for one in variables.clone() {
                graph[one as usize].extend(variables.clone().filter(|&other| other != one));
            }
        }
    }
    graph
}

/// How many edges eliminating a vertex would add. `None` if it has too many neighbours.
fn fill(graph: &Graph, vertex: u32, work: &mut u64) -> Option<usize> {
    let neighbours = Some(&graph[vertex as usize]).filter(|neighbours| neighbours.len() <= MAX_WIDTH)?;
    let neighbours: smallvec::SmallVec<[u32; MAX_WIDTH]> = neighbours.iter().copied().collect();
    *work += (10 + neighbours.len() * neighbours.len() / 2) as u64;
    let missing = |(at, &one): (usize, &u32)| {
        neighbours[..at].iter().filter(|other| !graph[one as usize].contains(other)).count()
    };
    Some(neighbours.iter().enumerate().map(missing).sum())
}

struct Decomposition {
    /// Each is sorted.
    bags: Vec<Vec<u32>>,
    /// By bag. They form a forest.
    neighbours: Vec<Vec<usize>>,
}

impl Decomposition {
    /// Eliminates the vertices one by one, each time making a clique of the neighbours. Chance breaks ties.
    fn new(mut graph: Graph, rng: &mut Rng, work: &mut u64, cancel: &Cancel) -> Result<Self> {
        let vertices = graph.len() as u32;
        *work += 1 + u64::from(vertices);
        let chance: Vec<u32> = (0..vertices).map(|_| rng.next() as u32).collect();
        let entry = |vertex: u32, fill: usize| Reverse((fill, chance[vertex as usize], vertex));
        let mut fills: Vec<Option<usize>> = (0..vertices).map(|vertex| fill(&graph, vertex, work)).collect();
        let mut queue: BinaryHeap<_> =
            (0..).zip(&fills).filter_map(|(vertex, &fill)| Some(entry(vertex, fill?))).collect();
        let (mut bags, mut homes) = (Vec::new(), vec![None; graph.len()]);
        while let Some(Reverse((queued, _, vertex))) = queue.pop() {
            if fills[vertex as usize].take_if(|fill| *fill == queued).is_none() {
                continue;
            }
            cancel.check()?;
            let mut bag: Vec<u32> = std::mem::take(&mut graph[vertex as usize]).into_iter().collect();
            for &one in &bag {
                graph[one as usize].remove(&vertex);
                fills[one as usize] = None;
            }
            for (one, other) in (0..bag.len()).flat_map(|at| (0..at).map(move |before| (at, before))) {
                let (one, other) = (bag[one], bag[other]);
                if graph[one as usize].insert(other) && graph[other as usize].insert(one) {
                    // Each vertex outside the bag that has both as neighbours now lacks one edge less.
                    for &common in graph[one as usize].intersection(&graph[other as usize]) {
                        if let Some(fill) = &mut fills[common as usize] {
                            *fill -= 1;
                            queue.push(entry(common, *fill));
                        }
                    }
                }
            }
            for &one in &bag {
                fills[one as usize] = fill(&graph, one, work);
                queue.extend(fills[one as usize].map(|fill| entry(one, fill)));
            }
            *work += 50 + (bag.len() * bag.len()) as u64;
            bag.push(vertex);
            bag.sort_unstable();
            homes[vertex as usize] = Some(bags.len());
            bags.push(bag);
        }
        let last = bags.len();
        bags.push((0..vertices).filter(|&vertex| homes[vertex as usize].is_none()).collect());
        let mut neighbours = vec![Vec::new(); bags.len()];
        for (at, bag) in bags.iter().enumerate() {
            let later = bag.iter().map(|&vertex| homes[vertex as usize].unwrap_or(last)).filter(|&home| home > at);
            if let Some(parent) = later.min() {
                neighbours[at].push(parent);
                neighbours[parent].push(at);
            }
        }
        Ok(Self { bags, neighbours })
    }

    fn width(&self) -> usize {
        self.bags.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// The valuations of all bags together.
    fn cost(&self) -> f64 {
        self.bags.iter().map(|bag| (bag.len() as f64).exp2()).sum()
    }

    /// The bags that can be reached without passing one that is `done`, each after its parent, whose place it has.
    fn piece(&self, start: usize, done: &[bool]) -> Vec<(usize, usize)> {
        let (mut piece, mut at) = (vec![(start, 0)], 0);
        while let Some(&(bag, parent)) = piece.get(at) {
            let from = piece[parent].0;
            piece.extend(
                self.neighbours[bag].iter().filter(|&&next| next != from && !done[next]).map(|&next| (next, at)),
            );
            at += 1;
        }
        piece
    }

    /// The bag that leaves no more than half of a piece on any side.
    fn centroid(piece: &[(usize, usize)]) -> usize {
        let mut sizes = vec![1; piece.len()];
        for at in (1..piece.len()).rev() {
            if 2 * sizes[at] > piece.len() {
                return piece[at].0;
            }
            sizes[piece[at].1] += sizes[at];
        }
        piece[0].0
    }

    /// Sweeps outwards from the centre of each tree. A sweep takes time in the square of its length, so a piece
    /// that is long for its width is cut at its own centre first.
    fn depths(&self, vertices: usize) -> Vec<u32> {
        let (mut depths, mut done) = (vec![u32::MAX; vertices], vec![false; self.bags.len()]);
        let mut visit = |bag: usize, depth: u32| {
            self.bags[bag].iter().for_each(|&vertex| depths[vertex as usize] = depths[vertex as usize].min(depth));
        };
        let mut pending: Vec<(usize, u32)> = (0..self.bags.len()).map(|bag| (bag, 0)).collect();
        while let Some((start, depth)) = pending.pop() {
            if done[start] {
                continue;
            }
            let piece = self.piece(start, &done);
            let (width, widest) = piece.iter().map(|&(bag, _)| (self.bags[bag].len(), bag)).max().unwrap_or_default();
            if depth == 0 || piece.len() as f64 > 32.0 * (width as f64).exp2() {
                let centre = if width > MAX_WIDTH { widest } else { Self::centroid(&piece) };
                visit(centre, depth);
                done[centre] = true;
                pending.extend(self.neighbours[centre].iter().map(|&next| (next, depth + 1)));
                continue;
            }
            let mut levels = vec![depth; piece.len()];
            for (at, &(bag, parent)) in piece.iter().enumerate() {
                // A bag that only adds to its parent counts as the same, which leaves more to the other heuristics.
                let outer = &self.bags[piece[parent].0];
                let extends = outer.iter().all(|vertex| self.bags[bag].binary_search(vertex).is_ok());
                levels[at] = levels[parent] + u32::from(!extends);
                visit(bag, levels[at]);
                done[bag] = true;
            }
        }
        depths
    }
}
