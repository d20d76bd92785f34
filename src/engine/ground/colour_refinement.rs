//! Guesses at which names play the same role, by colour refinement and individualisation
//! (McKay and Piperno, *Practical graph isomorphism, II*, 2014).
//!
//! A name's colour sums up where its variables stand in the circuit, given the colours of the
//! others. Names that a symmetry exchanges always get the same colour.

use crate::engine::circuit::{Circuit, Gate, GateId, Signal};
use crate::graph::NodeId;
use crate::support::rng::Rng;
use std::collections::BTreeMap;

const ROUNDS: usize = 3;
/// Looking for companies takes several passes for each name. This bounds names times circuit size.
const MAX_WORK: usize = 30_000_000;

/// The variables of one name, by node.
pub(super) type Column = Vec<(NodeId, Signal)>;

/// Names go by their places in `columns`.
pub(super) struct ColourRefinement<'c> {
    circuit: &'c Circuit,
    columns: &'c [Column],
    asserted: &'c [Signal],
    /// Sets of at least two names that look alike.
    pub(super) families: Vec<Vec<usize>>,
}

fn mix(one: u64, other: u64) -> u64 {
    Rng::new(one.rotate_left(23) ^ other.wrapping_mul(0x2545_f491_4f6c_dd1d)).next()
}

/// The names of each colour.
fn by_colour(colours: &[u64]) -> BTreeMap<u64, Vec<usize>> {
    let mut groups: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
    colours.iter().enumerate().for_each(|(name, &colour)| groups.entry(colour).or_default().push(name));
    groups
}

impl<'c> ColourRefinement<'c> {
    pub(super) fn new(circuit: &'c Circuit, columns: &'c [Column], asserted: &'c [Signal]) -> Self {
        let mut refinement = Self { circuit, columns, asserted, families: Vec::new() };
        let colours = refinement.refine(vec![0; columns.len()]);
        refinement.families = by_colour(&colours).into_values().filter(|family| family.len() > 1).collect();
        refinement
    }

    /// For each member of a family, the names that are told apart from their own families once it
    /// is: at most one of each, in corresponding order.
    pub(super) fn companies(&self, family: &[usize]) -> Vec<Vec<usize>> {
        if family.len() * self.circuit.size() > MAX_WORK {
            return Vec::new();
        }
        let company = |&member: &usize| {
            let marked = (0..self.columns.len()).map(|name| u64::from(name == member)).collect();
            let colours = (0..ROUNDS).fold(marked, |colours, _| self.refine(colours));
            let groups = by_colour(&colours);
            let singled_out = |others: &Vec<usize>| {
                others
                    .iter()
                    .copied()
                    .filter(|&name| groups[&colours[name]].len() == 1)
                    .min_by_key(|&name| colours[name])
            };
            let mut names: Vec<usize> = self.families.iter().filter_map(singled_out).collect();
            // Other names for the same variables add nothing.
            let mut seen = foldhash::HashSet::default();
            names.retain(|&name| seen.insert(self.columns[name][0].1.gate()));
            names
        };
        family.iter().map(company).collect()
    }

    /// One pass up the circuit for what each signal is, and one down for where it is used.
    fn refine(&self, colours: Vec<u64>) -> Vec<u64> {
        let gates = || (0..self.circuit.gate_count()).map(GateId::new);
        let mut form = vec![0_u64; 2 * self.circuit.gate_count()];
        let add = |table: &mut [u64], signal: Signal, hash: u64| {
            table[signal.index()] = table[signal.index()].wrapping_add(hash);
            table[(!signal).index()] = table[(!signal).index()].wrapping_add(mix(hash, 1));
        };
        add(&mut form, Signal::TRUE, 2);
        for (column, &colour) in self.columns.iter().zip(&colours) {
            column.iter().for_each(|&(node, signal)| add(&mut form, signal, mix(colour, u64::from(node.0) + 3)));
        }
        for gate in gates() {
            if let Gate::AtLeast { need, .. } = self.circuit.gate(gate) {
                let inputs =
                    self.circuit.inputs(gate).iter().fold(0_u64, |sum, input| sum.wrapping_add(form[input.index()]));
                add(&mut form, gate.into(), mix(inputs, need.into()));
            }
        }
        let mut context = vec![0_u64; form.len()];
        self.asserted.iter().for_each(|&signal| add(&mut context, signal, 2));
        for signal in self.columns.iter().flatten().map(|&(_, signal)| signal) {
            add(&mut context, self.circuit.condition(signal), form[signal.index()]);
        }
        for gate in gates().rev() {
            let own = Signal::from(gate).index();
            let hash = mix(form[own], context[own]);
            self.circuit.inputs(gate).iter().for_each(|&input| add(&mut context, input, hash));
        }
        let role = |signal: Signal| {
            mix(mix(form[signal.index()], context[signal.index()]), form[self.circuit.condition(signal).index()])
        };
        let colour = |(column, old): (&Column, u64)| {
            column.iter().fold(mix(old, 0), |sum, &(_, signal)| sum.wrapping_add(role(signal)))
        };
        self.columns.iter().zip(colours).map(colour).collect()
    }
}
