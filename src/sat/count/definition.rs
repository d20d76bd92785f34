//! The clauses around one variable, as bit masks: whether they define it, and what replaces them without it.
//! Source: Lagniez, Lonca and Marquis, *Improving Model Counting by Leveraging Definability*, IJCAI 2016.
//!
//! Take the variable out of its clauses. If what is left has no model, then whatever the other variables are,
//! at most one value of this one is possible. It is then *defined*, and forgetting it changes no count.

use crate::sat::Lit;

/// The most clauses, and the most other variables in them.
pub(super) const MAX_SIZE: usize = u128::BITS as usize;
/// The search for a definition gives up after so many nodes.
const MAX_NODES: usize = 400;

/// A set of literals, by the places of their variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Lits {
    positive: u128,
    negative: u128,
}

impl Lits {
    fn union(self, other: Self) -> Self {
        Self { positive: self.positive | other.positive, negative: self.negative | other.negative }
    }

    fn negated(self) -> Self {
        Self { positive: self.negative, negative: self.positive }
    }

    fn variables(self) -> u128 {
        self.positive | self.negative
    }

    fn meets(self, other: Self) -> bool {
        self.positive & other.positive | self.negative & other.negative != 0
    }

    fn is_subset(self, other: Self) -> bool {
        self.union(other) == other
    }
}

/// Some of the clauses, by their places.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gate(u128);

impl Gate {
    pub(super) fn places(self) -> impl Iterator<Item = usize> + Clone {
        (0..(u128::BITS - self.0.leading_zeros()) as usize).filter(move |place| self.0 >> place & 1 == 1)
    }
}

/// Clauses that have no model under the values of some variables.
struct Refutation {
    clauses: u128,
    variables: u128,
}

#[derive(Debug, Default)]
pub(super) struct Neighbourhood {
    variables: Vec<u32>,
    /// Each clause without the variable, and whether the variable was positive in it.
    clauses: Vec<(Lits, bool)>,
    pub(super) work: u64,
}

impl Neighbourhood {
    /// `None` if there are too many other variables. There are at most [`MAX_SIZE`] clauses.
    pub(super) fn new<'c>(variable: u32, clauses: impl Iterator<Item = &'c [Lit]> + Clone) -> Option<Self> {
        if clauses.clone().any(|clause| clause.len() > MAX_SIZE) {
            return None;
        }
        let mut variables: Vec<u32> =
            clauses.clone().flatten().map(|lit| lit.vidx32()).filter(|&at| at != variable).collect();
        let work = 4 * variables.len() as u64;
        variables.sort_unstable();
        variables.dedup();
        let as_masks = |clause: &[Lit]| {
            let (mut lits, mut is_positive) = (Lits::default(), false);
            for lit in clause {
                match variables.binary_search(&lit.vidx32()) {
                    Ok(place) if lit.is_pos() => lits.positive |= 1 << place,
                    Ok(place) => lits.negative |= 1 << place,
                    Err(_) => is_positive = lit.is_pos(),
                }
            }
            (lits, is_positive)
        };
        let clauses = (variables.len() <= MAX_SIZE).then(|| clauses.map(as_masks).collect())?;
        Some(Self { variables, clauses, work })
    }

    pub(super) fn variables(&self) -> &[u32] {
        &self.variables
    }

    /// Clauses that define the variable in terms of `allowed` ones, if a short search finds them.
    pub(super) fn definition(&mut self, allowed: impl Fn(u32) -> bool) -> Option<Gate> {
        let barred = (0..).zip(&self.variables).fold(0, |mask, (place, &at)| mask | u128::from(!allowed(at)) << place);
        let usable = (0..).zip(&self.clauses).filter(|(_, (lits, _))| lits.variables() & barred == 0);
        let usable: Vec<(u128, Lits)> = usable.map(|(place, &(lits, _))| (1 << place, lits)).collect();
        let mut nodes = 0;
        let refutation = refute(&usable, Lits::default(), &mut nodes);
        self.work += (nodes * usable.len()) as u64;
        refutation.map(|refutation| Gate(refutation.clauses))
    }

    /// Whether the gate leaves the variable some value whatever the others are: all its resolvents are tautologies.
    pub(super) fn is_total(&self, gate: Gate) -> bool {
        let side = |sign: bool| gate.places().map(|place| self.clauses[place]).filter(move |clause| clause.1 == sign);
        side(true).all(|(left, _)| side(false).all(|(right, _)| left.meets(right.negated())))
    }

    /// The resolvents on the variable, unless there are more than `most` or one is longer than `longest`.
    /// Those of two clauses outside a gate follow from the others.
    pub(super) fn resolvents(&mut self, gate: Option<Gate>, most: usize, longest: usize) -> Option<Vec<Vec<Lit>>> {
        let gate = gate.map_or(u128::MAX, |gate| gate.0);
        let side = |sign: bool| (0..).zip(&self.clauses).filter(move |(_, clause)| clause.1 == sign);
        let mut found: Vec<Lits> = Vec::new();
        for (one, &(left, _)) in side(true) {
            self.work += self.clauses.len() as u64;
            for (other, &(right, _)) in side(false) {
                let resolvent = left.union(right);
                if (gate >> one | gate >> other) & 1 == 0 || left.meets(right.negated()) {
                    continue;
                }
                self.work += found.len() as u64;
                if !found.iter().any(|known| known.is_subset(resolvent)) {
                    found.retain(|&known| !resolvent.is_subset(known));
                    found.push(resolvent);
                    if found.len() > most || resolvent.variables().count_ones() as usize > longest {
                        return None;
                    }
                }
            }
        }
        let as_clause = |lits: Lits| {
            let present = (0..).zip(&self.variables).filter(|(place, _)| lits.variables() >> place & 1 == 1);
            present.map(|(place, &variable)| Lit::new(variable, lits.negative >> place & 1 == 1)).collect()
        };
        Some(found.into_iter().map(as_clause).collect())
    }
}

/// DPLL with backjumping. `None` if there is a model, or no answer within [`MAX_NODES`].
fn refute(clauses: &[(u128, Lits)], assigned: Lits, nodes: &mut usize) -> Option<Refutation> {
    *nodes += 1;
    let open = |lits: Lits| lits.variables() & !assigned.variables();
    let unsatisfied = clauses.iter().filter(|(_, lits)| !lits.meets(assigned));
    let &(bit, shortest) =
        unsatisfied.min_by_key(|(_, lits)| open(*lits).count_ones()).filter(|_| *nodes <= MAX_NODES)?;
    if open(shortest) == 0 {
        return Some(Refutation { clauses: bit, variables: shortest.variables() });
    }
    let variable = 1 << open(shortest).trailing_zeros();
    let lit = Lits { positive: shortest.positive & variable, negative: shortest.negative & variable };
    let first = refute(clauses, assigned.union(lit), nodes)?;
    if first.variables & variable == 0 {
        return Some(first);
    }
    let second = refute(clauses, assigned.union(lit.negated()), nodes)?;
    if second.variables & variable == 0 {
        return Some(second);
    }
    Some(Refutation {
        clauses: first.clauses | second.clauses,
        variables: (first.variables | second.variables) & !variable,
    })
}
