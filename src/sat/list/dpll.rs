//! DPLL with no learning, for small formulas with little structure, where it is many times faster than CDCL.
//! Source of the weights: Jeroslow and Wang, *Solving Propositional Satisfiability Problems*, 1990.
//!
//! It branches on a literal of a shortest open clause. A node is one byte for each literal and one for
//! each clause of three or more, so it is copied rather than undone.

use super::Step;
use crate::sat::cdcl::normalise;
use crate::sat::{Cnf, Lit};
use std::sync::Arc;

/// The most variables and long clauses together. Each node costs time in proportion to them.
const MAX_NODE_SIZE: usize = 6000;
const MAX_LITERALS: usize = 1_000_000;
/// In the place of a clause's number of open literals.
const SATISFIED: u8 = u8::MAX;
/// Longer clauses are searched for a literal to branch on until this many have been weighed.
const CANDIDATES: usize = 6;
/// So many byte operations make one unit of work, which takes about as long as a unit of CDCL.
const STEPS_PER_WORK: u64 = 4;
/// The search is hopeful while it promises to end within this much work, or this many times what it has done.
const HOPEFUL_WORK: f64 = 3e9;
const HOPEFUL_MULTIPLE: f64 = 30.0;

#[derive(Clone, Debug, Default)]
struct Node {
    /// By literal.
    values: Vec<Option<bool>>,
    /// By long clause: how many of its literals are open, or [`SATISFIED`].
    sizes: Vec<u8>,
    /// The literal to assign before anything else.
    decision: Option<Lit>,
    /// The estimated part of the whole search that lies below this node.
    share: f64,
}

#[derive(Clone, Debug, Default)]
struct Occurrences {
    /// Through clauses of two literals.
    implied: Vec<Lit>,
    long: Vec<u16>,
}

/// What all parts of one search share.
#[derive(Debug)]
struct Formula {
    long: Vec<Vec<Lit>>,
    /// By literal.
    occurrences: Vec<Occurrences>,
    /// By a clause's size.
    weights: [f32; 256],
}

#[derive(Debug)]
pub(crate) struct Dpll {
    formula: Arc<Formula>,
    /// The first `depth` nodes are still to be searched, last first. The others are spare.
    nodes: Vec<Node>,
    depth: usize,
    /// True literals whose implications are still to be assigned.
    unpropagated: Vec<Lit>,
    /// Clauses that have come down to one open literal or none.
    short: Vec<u16>,
    /// The part of the search that is over.
    finished: f64,
    steps: u64,
}

impl Dpll {
    /// `None` if the formula is too large for this method.
    pub(crate) fn new(cnf: &Cnf) -> Option<Self> {
        let size = cnf.variable_count() + cnf.clauses().filter(|clause| clause.len() > 2).count();
        if size > MAX_NODE_SIZE || cnf.literal_count() > MAX_LITERALS {
            return None;
        }
        let mut occurrences = vec![Occurrences::default(); 2 * cnf.variable_count()];
        let (mut long, mut lits) = (Vec::<Vec<Lit>>::new(), Vec::new());
        for clause in cnf.clauses() {
            clause.clone_into(&mut lits);
            if !normalise(&mut lits) {
                continue;
            }
            if let [one, other] = lits[..] {
                occurrences[(!one).lidx()].implied.push(other);
                occurrences[(!other).lidx()].implied.push(one);
            } else {
                let index = u16::try_from(long.len()).ok().filter(|_| lits.len() < usize::from(SATISFIED))?;
                lits.iter().for_each(|lit| occurrences[lit.lidx()].long.push(index));
                long.push(lits.clone());
            }
        }
        for Occurrences { implied, .. } in &mut occurrences {
            implied.sort_unstable();
            implied.dedup();
        }
        let sizes: Vec<u8> = long.iter().map(|clause| clause.len() as u8).collect();
        let short = (0..).zip(&sizes).filter(|&(_, &size)| size < 2).map(|(index, _)| index).collect();
        let root = Node { values: vec![None; occurrences.len()], sizes, decision: None, share: 1.0 };
        let weight = |size: usize| if size == usize::from(SATISFIED) { 0.0 } else { 0.5_f32.powi(size.min(40) as i32) };
        let formula = Arc::new(Formula { long, occurrences, weights: std::array::from_fn(weight) });
        Some(Self { short, ..Self::below(formula, root) })
    }

    fn below(formula: Arc<Formula>, node: Node) -> Self {
        let (unpropagated, short) = Default::default();
        Self { formula, nodes: vec![node], depth: 1, unpropagated, short, finished: 0.0, steps: 0 }
    }

    /// Gives up the part of the search that would have come last, unless that is all of it.
    pub(crate) fn split_off(&mut self) -> Option<Self> {
        (self.depth > 1).then(|| {
            self.depth -= 1;
            Self::below(Arc::clone(&self.formula), self.nodes.remove(0))
        })
    }

    pub(crate) fn work(&self) -> u64 {
        self.steps / STEPS_PER_WORK
    }

    /// The estimated part of the search that is over.
    pub(crate) fn finished(&self) -> f64 {
        self.finished
    }

    /// Whether the end of the search seems to be within reach.
    pub(crate) fn is_hopeful(&self) -> bool {
        let work = self.work() as f64;
        work < self.finished * HOPEFUL_WORK.max(HOPEFUL_MULTIPLE * work)
    }

    /// At a model: the value of each variable.
    pub(crate) fn model(&self) -> impl Iterator<Item = bool> {
        self.nodes[self.depth].values.iter().step_by(2).map(|&value| value == Some(true))
    }

    /// Searches until [`Self::work`] reaches `until`.
    pub(crate) fn advance(&mut self, until: u64) -> Step {
        let formula = &*Arc::clone(&self.formula);
        while self.depth > 0 {
            if self.work() >= until {
                return Step::Paused;
            }
            let mut node = std::mem::take(&mut self.nodes[self.depth - 1]);
            self.steps += 40 + (node.values.len() + node.sizes.len()) as u64 / 16;
            let is_consistent = self.propagate(formula, &mut node);
            if let Some((lit, options)) = is_consistent.then(|| self.choose(formula, &node)).flatten() {
                self.branch(node, lit, options);
                continue;
            }
            self.finished += node.share;
            self.depth -= 1;
            self.nodes[self.depth] = node;
            if is_consistent {
                return Step::Model;
            }
        }
        Step::Done
    }

    /// Tries a literal, which is one of so many options, and then its negation.
    fn branch(&mut self, mut node: Node, lit: Lit, options: u8) {
        if self.nodes.len() == self.depth {
            self.nodes.push(Node::default());
        }
        let child = &mut self.nodes[self.depth];
        child.values.clone_from(&node.values);
        child.sizes.clone_from(&node.sizes);
        (child.decision, child.share) = (Some(lit), node.share / f64::from(options));
        (node.decision, node.share) = (Some(!lit), node.share - child.share);
        self.nodes[self.depth - 1] = node;
        self.depth += 1;
    }

    #[inline(always)]
    fn assign(&mut self, formula: &Formula, node: &mut Node, lit: Lit) {
        (node.values[lit.lidx()], node.values[(!lit).lidx()]) = (Some(true), Some(false));
        let (with, against) = (&formula.occurrences[lit.lidx()], &formula.occurrences[(!lit).lidx()]);
        let sizes = &mut node.sizes[..];
        with.long.iter().for_each(|&clause| sizes[usize::from(clause)] = SATISFIED);
        for &clause in &against.long {
            let size = &mut sizes[usize::from(clause)];
            *size -= u8::from(*size != SATISFIED);
            if *size < 2 {
                self.short.push(clause);
            }
        }
        if !with.implied.is_empty() {
            self.unpropagated.push(lit);
        }
        self.steps += (4 + with.long.len() + against.long.len() + with.implied.len()) as u64;
    }

    /// Assigns the node's decision and all that follows. False on a conflict.
    fn propagate(&mut self, formula: &Formula, node: &mut Node) -> bool {
        if let Some(lit) = node.decision {
            self.unpropagated.clear();
            self.short.clear();
            self.assign(formula, node, lit);
        }
        loop {
            while let Some(lit) = self.unpropagated.pop() {
                for &implied in &formula.occurrences[lit.lidx()].implied {
                    match node.values[implied.lidx()] {
                        None => self.assign(formula, node, implied),
                        Some(true) => {}
                        Some(false) => return false,
                    }
                }
            }
            if self.short.iter().rev().take(32).any(|&clause| node.sizes[usize::from(clause)] == 0) {
                return false;
            }
            let Some(clause) = self.short.pop().map(usize::from) else { return true };
            if node.sizes[clause] != SATISFIED {
                let Some(&lit) = formula.long[clause].iter().find(|lit| node.values[lit.lidx()].is_none()) else {
                    return false;
                };
                self.assign(formula, node, lit);
            }
        }
    }

    /// The literal to try next, with the size of the shortest open clause. `None` at a model.
    fn choose(&mut self, formula: &Formula, node: &Node) -> Option<(Lit, u8)> {
        let shortest = node.sizes.iter().copied().fold(SATISFIED, u8::min);
        if shortest == SATISFIED {
            let open = node.values.iter().position(Option::is_none)?;
            return Some((Lit::positive(open as u32 / 2), 2));
        }
        let (mut best, mut weighed) = (None, 0);
        for size in shortest..shortest.saturating_add(3) {
            for clause in memchr::memchr_iter(size, &node.sizes) {
                for &lit in formula.long[clause].iter().filter(|lit| node.values[lit.lidx()].is_none()) {
                    let (score, steps) = Self::score(formula, node, lit);
                    (weighed, self.steps) = (weighed + 1, self.steps + steps as u64);
                    if best.is_none_or(|(highest, _)| score > highest) {
                        best = Some((score, lit));
                    }
                }
            }
            if weighed >= CANDIDATES {
                break;
            }
        }
        best.map(|(_, lit)| (lit, shortest))
    }

    /// The product of what making a literal false and making it true would shorten, with the steps that this took.
    #[inline]
    fn score(formula: &Formula, node: &Node, lit: Lit) -> (f32, usize) {
        let (with, against) = (&formula.occurrences[lit.lidx()], &formula.occurrences[(!lit).lidx()]);
        let weigh = |clauses: &[u16]| -> f32 {
            clauses.iter().map(|&clause| formula.weights[usize::from(node.sizes[usize::from(clause)])]).sum()
        };
        let forced = with.implied.iter().filter(|lit| node.values[lit.lidx()].is_none()).count();
        let score = weigh(&with.long) * (4.0 + forced as f32 + 16.0 * weigh(&against.long));
        (score, 4 + with.long.len() + against.long.len() + with.implied.len())
    }
}
