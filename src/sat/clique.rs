//! Cliques by branch and bound on bit sets, with greedy colouring as the bound
//! (San Segundo et al., *An exact bit-parallel algorithm for the maximum clique problem*, 2011).
//!
//! A graph is a sorted list of neighbours for each vertex, symmetric and without loops. Each clique
//! is looked for among the later neighbours of its first vertex in a degeneracy order, which are
//! few in a sparse graph. The work is bounded, so a clique may be missed, but the same one on every run.

use crate::support::control::Cancel;
use std::cmp::Reverse;

/// A unit of work is about one operation on a word or one visit to an edge.
const BASE_WORK: usize = 10_000_000;
const WORK_PER_EDGE: usize = 200;
/// The work below one vertex in the first round. Those that need more get eight times as much in the next.
const FIRST_ALLOWANCE: usize = 30_000;

/// A clique of at least `enough` vertices if one is found, and else the largest that is.
pub(crate) fn largest_clique(neighbours: &[Vec<u32>], enough: usize, cancel: &Cancel) -> Vec<u32> {
    let cliques = Cliques::new(neighbours);
    cliques.at_least(enough, Effort::Full, cancel).unwrap_or_else(|| cliques.up_to(enough.saturating_sub(1), cancel))
}

/// How much work a search may take, as a share of the most.
#[derive(Clone, Copy)]
pub(super) enum Effort {
    Glance = 1,
    Moderate = 4,
    Full = 16,
}

pub(super) struct Cliques<'g> {
    neighbours: &'g [Vec<u32>],
    /// By vertex: its place in the degeneracy order.
    places: Vec<u32>,
    /// Each vertex with the number of its later neighbours, the most first.
    roots: Vec<(usize, u32)>,
}

impl<'g> Cliques<'g> {
    pub(super) fn new(neighbours: &'g [Vec<u32>]) -> Self {
        let mut cliques = Self { neighbours, places: degeneracy_places(neighbours), roots: Vec::new() };
        cliques.roots = (0..neighbours.len() as u32).map(|root| (cliques.later(root).count(), root)).collect();
        cliques.roots.sort_unstable_by_key(|&(later, root)| (Reverse(later), root));
        cliques
    }

    /// Asking for a size at once prunes far more than working up to it.
    pub(super) fn at_least(&self, size: usize, effort: Effort, cancel: &Cancel) -> Option<Vec<u32>> {
        let mut found = None;
        self.search(size, effort, cancel, |clique| {
            found = Some(clique);
            None
        });
        found
    }

    /// The largest clique that is found before one of this size.
    pub(super) fn up_to(&self, size: usize, cancel: &Cancel) -> Vec<u32> {
        let mut best = Vec::new();
        self.search(1, Effort::Moderate, cancel, |clique| {
            best = clique;
            (best.len() < size).then_some(best.len() + 1)
        });
        best
    }

    fn later(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let place = self.places[vertex as usize];
        self.neighbours[vertex as usize].iter().copied().filter(move |&other| self.places[other as usize] > place)
    }

    /// Shows `visit` sorted cliques of at least `least` vertices, some perhaps twice or within a larger one.
    /// It answers with the size that is wanted from then on, or with `None` to stop.
    pub(super) fn search(
        &self,
        mut least: usize,
        effort: Effort,
        cancel: &Cancel,
        mut visit: impl FnMut(Vec<u32>) -> Option<usize>,
    ) {
        let edges: usize = self.roots.iter().map(|&(later, _)| later).sum();
        let mut work = (BASE_WORK + WORK_PER_EDGE * edges) / Effort::Full as usize * effort as usize;
        let mut roots = self.roots.clone();
        let (mut within, mut allowance) = (Neighbourhood::new(self.neighbours.len()), FIRST_ALLOWANCE);
        while !roots.is_empty() {
            for (later, root) in std::mem::take(&mut roots) {
                if later + 1 < least {
                    break;
                }
                if work == 0 || cancel.is_cancelled() {
                    return;
                }
                within.load(self, root);
                let limit = within.work + allowance.min(work) + later * later;
                match within.branch(root, &mut least, limit, &mut visit) {
                    End::Exhausted => {}
                    End::OutOfWork => roots.push((later, root)),
                    End::Stopped => return,
                }
                work = work.saturating_sub(within.work);
            }
            allowance = allowance.saturating_mul(8);
        }
    }
}

/// Each vertex's place when one of least degree is removed again and again (Batagelj and Zaveršnik's buckets).
fn degeneracy_places(neighbours: &[Vec<u32>]) -> Vec<u32> {
    let mut degrees: Vec<usize> = neighbours.iter().map(Vec::len).collect();
    let mut order: Vec<usize> = (0..neighbours.len()).collect();
    order.sort_by_key(|&vertex| degrees[vertex]);
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &vertex)| places[vertex] = place as u32);
    let highest = degrees.iter().copied().max().unwrap_or(0);
    let mut starts: Vec<usize> =
        (0..=highest).map(|degree| order.partition_point(|&vertex| degrees[vertex] < degree)).collect();
    for removed in 0..order.len() {
        for other in neighbours[order[removed]].iter().map(|&other| other as usize) {
            if places[other] as usize > removed {
                let (from, to) = (places[other] as usize, starts[degrees[other]].max(removed + 1));
                order.swap(from, to);
                (places[order[from]], places[other]) = (from as u32, to as u32);
                starts[degrees[other]] = to + 1;
                degrees[other] -= 1;
            }
        }
    }
    places
}

enum End {
    Exhausted,
    OutOfWork,
    Stopped,
}

/// The later neighbours of one vertex, as a matrix of bits.
struct Neighbourhood {
    members: Vec<u32>,
    /// By vertex: its place among `members`, while they are being loaded.
    places: Vec<Option<u32>>,
    words: usize,
    rows: Vec<u64>,
    /// For each depth, the members that could join the clique.
    candidates: Vec<u64>,
    /// The members still to try, each with its depth and the largest clique that it could be in.
    branches: Vec<(u32, u32, u32)>,
    scratch: [Vec<u64>; 2],
    work: usize,
}

impl Neighbourhood {
    fn new(vertices: usize) -> Self {
        Self {
            members: Vec::new(),
            places: vec![None; vertices],
            words: 0,
            rows: Vec::new(),
            candidates: Vec::new(),
            branches: Vec::new(),
            scratch: Default::default(),
            work: 0,
        }
    }

    fn load(&mut self, cliques: &Cliques<'_>, root: u32) {
        self.members.clear();
        self.members.extend(cliques.later(root));
        self.members.sort_unstable_by_key(|&member| Reverse(cliques.places[member as usize]));
        self.members.iter().zip(0..).for_each(|(&member, place)| self.places[member as usize] = Some(place));
        (self.words, self.work) = (self.members.len() / 64 + 1, 10);
        self.rows.clear();
        self.rows.resize(self.members.len() * self.words, 0);
        for (row, &member) in self.rows.chunks_mut(self.words).zip(&self.members) {
            let others = &cliques.neighbours[member as usize];
            let mut join = |place: usize| row[place / 64] |= 1 << (place % 64);
            if others.len() > 16 * self.members.len() {
                (0..self.members.len()).filter(|&at| others.binary_search(&self.members[at]).is_ok()).for_each(join);
            } else {
                others.iter().filter_map(|&other| self.places[other as usize]).for_each(|place| join(place as usize));
            }
            self.work += others.len().min(16 * self.members.len());
        }
        self.members.iter().for_each(|&member| self.places[member as usize] = None);
    }

    fn branch(
        &mut self,
        root: u32,
        least: &mut usize,
        limit: usize,
        visit: &mut impl FnMut(Vec<u32>) -> Option<usize>,
    ) -> End {
        let (words, mut clique) = (self.words, vec![root]);
        self.candidates.clear();
        self.candidates.resize(words, u64::MAX);
        self.candidates[words - 1] = (1 << (self.members.len() % 64)) - 1;
        self.branches.clear();
        loop {
            if !self.colour(clique.len(), *least) && clique.len() >= *least {
                let mut found = clique.clone();
                found.sort_unstable();
                let Some(wanted) = visit(found) else { return End::Stopped };
                *least = wanted;
            }
            let promising = std::iter::from_fn(|| self.branches.pop()).find(|branch| branch.2 as usize >= *least);
            let Some((member, depth, _)) = promising else { return End::Exhausted };
            if self.work > limit {
                return End::OutOfWork;
            }
            let (member, depth) = (member as usize, depth as usize);
            clique.truncate(depth);
            clique.push(self.members[member]);
            self.candidates.truncate(depth * words);
            self.candidates[(depth - 1) * words + member / 64] &= !(1 << (member % 64));
            for word in 0..words {
                self.candidates.push(self.candidates[(depth - 1) * words + word] & self.rows[member * words + word]);
            }
        }
    }

    /// Colours the candidates of a clique of `depth` vertices, and lists those whose colour is high
    /// enough to reach `least`, the highest last. Says whether there is any candidate.
    fn colour(&mut self, depth: usize, least: usize) -> bool {
        let ([uncoloured, open], words) = (&mut self.scratch, self.words);
        uncoloured.clear();
        uncoloured.extend(&self.candidates[(depth - 1) * words..]);
        let mut bound = depth;
        while uncoloured.iter().any(|&word| word != 0) {
            bound += 1;
            open.clone_from(uncoloured);
            for word in 0..words {
                while open[word] != 0 {
                    let bit = open[word] & open[word].wrapping_neg();
                    let member = word * 64 + bit.trailing_zeros() as usize;
                    uncoloured[word] ^= bit;
                    open[word] ^= bit;
                    (word..words).for_each(|at| open[at] &= !self.rows[member * words + at]);
                    self.branches.extend((bound >= least).then_some((member as u32, depth as u32, bound as u32)));
                    self.work += 4 + words;
                }
            }
        }
        self.work += 8;
        bound > depth
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::support::rng::Rng;

    pub(in crate::sat) fn random_graph(rng: &mut Rng, vertices: usize, density: f64) -> Vec<Vec<u32>> {
        let mut neighbours = vec![Vec::new(); vertices];
        for (one, other) in (0..vertices).flat_map(|one| (0..one).map(move |other| (one, other))) {
            if rng.chance(density) {
                neighbours[one].push(other as u32);
                neighbours[other].push(one as u32);
            }
        }
        neighbours
    }

    fn is_clique(neighbours: &[Vec<u32>], vertices: &[u32]) -> bool {
        let joined = |at: usize| vertices[..at].iter().all(|other| neighbours[vertices[at] as usize].contains(other));
        (0..vertices.len()).all(joined)
    }

    #[test]
    fn the_largest_clique_is_that_of_brute_force() {
        for seed in 0..300 {
            let mut rng = Rng::new(seed);
            let (vertices, density) = (rng.below(11), rng.fraction());
            let graph = random_graph(&mut rng, vertices, density);
            let subset = |bits: u32| (0..vertices as u32).filter(|at| bits >> at & 1 == 1).collect::<Vec<_>>();
            let cliques = (0..1 << vertices).map(subset).filter(|subset| is_clique(&graph, subset));
            let (largest, enough) = (cliques.map(|clique| clique.len()).max().unwrap(), 1 + rng.below(12));
            let found = largest_clique(&graph, enough, &Cancel::new());
            assert!(is_clique(&graph, &found) && found.len() >= largest.min(enough), "{graph:?} {found:?}");
        }
    }

    #[test]
    fn a_planted_clique_is_found_among_more_than_a_word_of_neighbours() {
        let (mut graph, planted) = (random_graph(&mut Rng::new(1), 200, 0.5), Vec::from_iter((0..200).step_by(8)));
        for &vertex in &planted {
            let row = &mut graph[vertex as usize];
            row.extend(planted.iter().filter(|&&other| other != vertex));
            row.sort_unstable();
            row.dedup();
        }
        assert_eq!(largest_clique(&graph, 25, &Cancel::new()), planted);
    }
}
