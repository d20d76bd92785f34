//! Checked symmetry breaking, by the leader and follower clauses of a Schreier-Sims table
//! (Salvagnin, "Symmetry Breaking Inequalities from the Schreier-Sims Table", CPAIOR 2018).
//!
//! Swaps of the first column with each other one generate all permutations of the columns, so only those are checked.
//! Then take, among the valuations of the atoms that meet the needed definitions and the question, one whose leaders
//! are lexicographically greatest. If a leader failed there and its row held in a later column, swapping the two columns
//! would keep the earlier leaders and give a greater one. So that valuation satisfies every clause added here.
//! The other definitions are stratified over the needed ones, so it extends to them.

use super::circuit::Gate;
use super::{Definition, Formula};
use crate::sat::Lit;
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use crate::support::rng::mix;
use foldhash::HashSet;

/// Columns of atoms that are claimed to be interchangeable, and what is concluded from that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Symmetry {
    pub(crate) columns: Vec<Vec<Lit>>,
    /// The `n`th is an atom of the `n`th column or its negation. It holds if its row does so in any later column.
    pub(crate) leaders: Vec<Lit>,
}

fn negated_if(lit: Lit, negate: bool) -> Lit {
    if negate { !lit } else { lit }
}

impl Formula<'_> {
    /// Confirms the symmetries and adds their clauses. What is wrong with one is an [`Error::input`].
    pub(crate) fn break_symmetries(&mut self, symmetries: &[Symmetry], cancel: &Cancel) -> Result<()> {
        let mut seen = HashSet::default();
        for (number, Symmetry { columns, leaders }) in (1..).zip(symmetries) {
            let wrong = |cause: String| Error::input(format!("symmetry {number} {cause}"));
            if leaders.len() > columns.len() || columns.iter().any(|column| column.len() != columns[0].len()) {
                return Err(wrong("needs columns of one length, and at most one leader for each".into()));
            }
            for &atom in columns.iter().flatten() {
                if !atom.is_pos() || Definition::find(&self.needed, atom).is_none() {
                    return Err(wrong(format!(
                        "lists {}, which is not the variable of a pair that matters",
                        atom.to_ipasir()
                    )));
                }
                if !seen.insert(atom) {
                    return Err(wrong(format!("lists variable {} again", atom.to_ipasir())));
                }
            }
            for (place, column) in (1..).zip(columns).skip(1) {
                cancel.check()?;
                if !self.survives_swap(&columns[0], column) {
                    return Err(wrong(format!("is false: swapping its columns 1 and {place} changes the formula")));
                }
            }
            for (place, &leader) in leaders.iter().enumerate() {
                let row = columns[place].iter().position(|atom| atom.var() == leader.var());
                let row = row.ok_or_else(|| wrong(format!("has leader {} outside its column", leader.to_ipasir())))?;
                for later in &columns[place + 1..] {
                    self.add([leader, negated_if(!later[row], leader.is_neg())]);
                }
            }
        }
        Ok(())
    }

    /// Whether exchanging two lists of distinct atoms takes each needed definition to one, and targets to targets.
    pub(crate) fn survives_swap(&self, one: &[Lit], other: &[Lit]) -> bool {
        // By gate: the gate that computes it from the swapped atoms. One that no definition reads may have none.
        let mut images = Vec::from_iter((0..self.circuit.gates.len() as u32).map(|gate| Some(Lit::positive(gate))));
        for (from, &to) in one.iter().zip(other).chain(other.iter().zip(one)) {
            images[from.vidx()] = Some(to);
        }
        let image = |images: &[Option<Lit>], lit: Lit| Some(negated_if(images[lit.vidx()]?, lit.is_neg()));
        for (index, gate) in self.circuit.gates.iter().enumerate() {
            if gate.inputs().iter().any(|input| images[input.vidx()] != Some(input.var().pos_lit())) {
                let inputs: Option<Vec<Lit>> = gate.inputs().iter().map(|&input| image(&images, input)).collect();
                images[index] = match (gate, inputs) {
                    (&Gate::AtLeast(need, _), Some(inputs)) => self.circuit.find(need, inputs),
                    _ => None,
                };
            }
        }
        let body = |atom: Lit| Definition::find(&self.needed, atom).map(|definition| definition.body);
        let targets = HashSet::from_iter(self.targets.iter().map(|&(_, atom)| atom));
        targets.iter().all(|&atom| image(&images, atom).is_some_and(|moved| targets.contains(&moved)))
            && self.needed.iter().all(|definition| {
                let moved = image(&images, definition.body);
                moved.is_some() && moved == image(&images, definition.atom).and_then(body)
            })
    }

    /// For each needed definition, a hash of its shape that sees the nodes of atoms but not their names.
    pub(crate) fn outlines(&self) -> Vec<u64> {
        // By literal. A negated gate is hashed as its dual, since the circuit may hold either of the two.
        let mut hashes: Vec<u64> = Vec::with_capacity(2 * self.circuit.gates.len());
        for gate in &self.circuit.gates {
            let sum = |negate: bool| {
                let inputs = gate.inputs().iter().map(|&input| hashes[negated_if(input, negate).lidx()]);
                inputs.fold(0, u64::wrapping_add)
            };
            let both = match gate {
                Gate::Atom(pair) => [0, 1].map(|sign| mix(pair.node.index() as u64, sign)),
                Gate::AtLeast(need, inputs) => {
                    [mix(sum(false), *need as u64), mix(sum(true), (inputs.len() - need + 1) as u64)]
                }
                Gate::True | Gate::Match(_) => [2, 3].map(|sign| mix(sum(false), sign)),
            };
            hashes.extend(both);
        }
        self.needed.iter().map(|it| mix(hashes[it.atom.lidx()], hashes[it.body.lidx()])).collect()
    }
}
