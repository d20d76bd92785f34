//! Clauses that make each threshold gate equal to its function. Every helper variable is a function of the inputs.
//!
//! This is the Tseitin encoding (Tseitin, 1968). Counts use the totaliser (Bailleux and Boufkhad, CP 2003), or else
//! binary adders (Warners, 1998).

use super::circuit::{Circuit, FALSE, Gate, TRUE};
use crate::sat::{Cnf, Lit};
use crate::support::control::Cancel;
use crate::support::error::Result;
use std::collections::{BTreeMap, VecDeque};

/// Counting is unary up to this bound, or while the bound times the inputs is at most this cost. Else it is binary.
const UNARY_BOUND: usize = 16;
const UNARY_COST: usize = 100_000;

/// Adds a clause in sorted form, unless it always holds. The empty clause is written as the constant false.
pub(super) fn add(cnf: &mut Cnf, clause: impl IntoIterator<Item = Lit>) {
    let mut clause = Vec::from_iter(clause.into_iter().filter(|&lit| lit != FALSE));
    clause.sort_unstable();
    clause.dedup();
    if clause.is_empty() {
        cnf.add([FALSE]);
    } else if clause[0] != TRUE && clause.windows(2).all(|pair| pair[0] != !pair[1]) {
        cnf.add(clause);
    }
}

pub(super) fn encode(circuit: &Circuit, cancel: &Cancel) -> Result<Cnf> {
    let mut cnf = Cnf::with_variables(circuit.gates.len());
    cnf.add([TRUE]);
    let mut counts: BTreeMap<&[Lit], Vec<(usize, Lit)>> = BTreeMap::new();
    for (index, gate) in (0..).zip(&circuit.gates) {
        let (Gate::AtLeast(need, inputs), output) = (gate, Lit::positive(index)) else { continue };
        match *need {
            1 => disjunction(&mut cnf, output, inputs.iter().copied()),
            need if need == inputs.len() => disjunction(&mut cnf, !output, inputs.iter().map(|&input| !input)),
            need => counts.entry(inputs).or_default().push((need, output)),
        }
    }
    for (inputs, mut outputs) in counts {
        cancel.check()?;
        outputs.sort_unstable();
        count(&mut cnf, inputs, &outputs);
    }
    Ok(cnf)
}

fn disjunction(cnf: &mut Cnf, output: Lit, inputs: impl Iterator<Item = Lit> + Clone) {
    inputs.clone().for_each(|input| add(cnf, [!input, output]));
    add(cnf, inputs.chain([!output]));
}

/// Defines all thresholds over the same inputs, given in rising order. A high one counts the inputs that fail.
fn count(cnf: &mut Cnf, inputs: &[Lit], outputs: &[(usize, Lit)]) {
    outputs.windows(2).for_each(|pair| add(cnf, [!pair[1].1, pair[0].1]));
    let (low, high) = outputs.split_at(outputs.partition_point(|&(need, _)| 2 * need <= inputs.len() + 1));
    let failures = Vec::from_iter(inputs.iter().map(|&input| !input));
    let high = Vec::from_iter(high.iter().rev().map(|&(need, output)| (inputs.len() - need + 1, !output)));
    for (inputs, outputs) in [(inputs, low), (&failures, &high)] {
        let Some(&(bound, _)) = outputs.last() else { continue };
        let is_unary = bound <= UNARY_BOUND || bound.saturating_mul(inputs.len()) <= UNARY_COST;
        let digits = if is_unary { unary_sum(cnf, inputs, bound) } else { binary_sum(cnf, inputs) };
        for &(need, output) in outputs {
            let reached = if is_unary { digits[need - 1] } else { reaches(cnf, &digits, need) };
            disjunction(cnf, output, [reached].into_iter());
        }
    }
}

fn fresh(cnf: &mut Cnf) -> Lit {
    cnf.new_variable().pos_lit()
}

/// A totaliser: digit `i`, below `bound`, says that more than `i` inputs hold.
fn unary_sum(cnf: &mut Cnf, inputs: &[Lit], bound: usize) -> Vec<Lit> {
    if inputs.len() == 1 {
        return inputs.to_vec();
    }
    let (left, right) = inputs.split_at(inputs.len() / 2);
    let (left, right) = (unary_sum(cnf, left, bound), unary_sum(cnf, right, bound));
    let sum = Vec::from_iter((0..bound.min(inputs.len())).map(|_| fresh(cnf)));
    let at_least = |digits: &[Lit], count: usize| match count {
        0 => TRUE,
        _ => digits.get(count - 1).copied().unwrap_or(FALSE),
    };
    for one in 0..=left.len() {
        for other in 0..=right.len().min(sum.len() - one) {
            add(cnf, [!at_least(&left, one), !at_least(&right, other), at_least(&sum, one + other)]);
            if one + other < sum.len() {
                add(cnf, [at_least(&left, one + 1), at_least(&right, other + 1), !sum[one + other]]);
            }
        }
    }
    sum
}

/// The bits of the number of inputs that hold, the lowest first, by full adders.
fn binary_sum(cnf: &mut Cnf, inputs: &[Lit]) -> Vec<Lit> {
    let (mut column, mut bits) = (VecDeque::from(inputs.to_vec()), Vec::new());
    while !column.is_empty() {
        let mut carries = VecDeque::new();
        while column.len() > 1 {
            let terms = [(); 3].map(|()| column.pop_front().unwrap_or(FALSE));
            let (sum, carry) = (fresh(cnf), fresh(cnf));
            let signed = |lit: Lit, holds: bool| if holds { lit } else { !lit };
            for row in 0..8_u32 {
                let differs = (0..3).map(|at| signed(terms[at], row >> at & 1 == 0));
                add(cnf, differs.chain([signed(sum, row.count_ones() % 2 == 1)]));
            }
            for (one, other) in [(terms[0], terms[1]), (terms[0], terms[2]), (terms[1], terms[2])] {
                add(cnf, [!one, !other, carry]);
                add(cnf, [one, other, !carry]);
            }
            column.push_back(sum);
            carries.push_back(carry);
        }
        bits.push(column[0]);
        column = carries;
    }
    bits
}

/// Whether a binary number is at least `need`, which has no more bits than it.
fn reaches(cnf: &mut Cnf, bits: &[Lit], need: usize) -> Lit {
    bits.iter().enumerate().fold(TRUE, |lower, (place, &bit)| {
        let output = fresh(cnf);
        match need >> place & 1 {
            0 => disjunction(cnf, output, [bit, lower].into_iter()),
            _ => disjunction(cnf, !output, [!bit, !lower].into_iter()),
        }
        output
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::NodeId;
    use crate::sat::{Answer, Backend, Request, Solver};
    use crate::schema::{NameId, Pair};
    use crate::support::rng::Rng;

    /// The stored certificates are too small to count in binary.
    #[test]
    fn the_clauses_of_wide_counters_are_those_of_format_1() {
        let mut circuit = Circuit::new();
        let atom = |node| Gate::Atom(Pair { name: NameId(0), node: NodeId::new(node) });
        let inputs = Vec::from_iter((0..7000).map(|node| circuit.push(atom(node))));
        for (need, size) in [(16, 7000), (6984, 7000), (250, 400), (100, 1000), (100, 1001)] {
            circuit.at_least(need, inputs[..size].to_vec());
        }
        let cnf = encode(&circuit, &Cancel::new()).unwrap();
        let mix = |hash: u64, lit: &Lit| hash.wrapping_mul(31).wrapping_add(lit.to_ipasir() as u64);
        assert_eq!((cnf.clause_count(), cnf.clauses().flatten().fold(0, mix)), (706_388, 7_536_334_601_462_531_644));
    }

    #[test]
    fn unary_and_binary_counters_force_their_outputs() {
        let mut rng = Rng::new(0);
        for (size, needs) in [(7, vec![1, 2, 3, 4, 5, 6, 7]), (60, vec![2, 17, 58]), (700, vec![3, 256, 350, 400])] {
            let mut circuit = Circuit::new();
            let atom = |node| Gate::Atom(Pair { name: NameId(0), node: NodeId::new(node) });
            let inputs = Vec::from_iter((0..size).map(|node| circuit.push(atom(node))));
            let outputs = Vec::from_iter(needs.iter().map(|&need| circuit.at_least(need as u64, inputs.clone())));
            let cnf = encode(&circuit, &Cancel::new()).unwrap();
            let mut solver = Solver::new(&Backend::Auto, 0, &Cancel::new()).unwrap();
            for holding in needs.iter().flat_map(|&need| [need - 1, need]) {
                let shift = rng.below(size);
                let signed = |lit: Lit, holds: bool| if holds { lit } else { !lit };
                let given = Vec::from_iter((0..size).map(|at| signed(inputs[at], (at + shift) % size < holding)));
                let wrong = Vec::from_iter(needs.iter().zip(&outputs).map(|(&need, &it)| signed(it, holding < need)));
                let request = Request { assumptions: &given, ..Request::default() };
                assert!(matches!(solver.solve(&cnf, &request).unwrap(), Answer::Model(_)));
                let request = Request { any_of: Some(&wrong), ..request };
                assert!(matches!(solver.solve(&cnf, &request).unwrap(), Answer::Core(_)), "{holding} of {size}");
            }
        }
    }
}
