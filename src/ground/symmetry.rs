//! Names that can be swapped without changing the question.
//!
//! Swapping two names swaps their variables node by node. That is a symmetry if it takes every
//! gate to a gate, every definition to the matching definition, and the asserted signals to
//! themselves. The test is made on the circuit, in which the order of operands, helper names and
//! the schema's language have left no trace.

use super::Formula;
use crate::circuit::{Gate, GateId, Signal};
use crate::graph::NodeId;
use crate::schema::NameId;
use foldhash::HashSet;
use std::collections::BTreeMap;

/// The search gives up once its failed tests have cost this many passes over the circuit.
const MAX_FAILED_TESTS: usize = 200;

/// The variables of one name, by node.
type Column = Vec<(NodeId, Signal)>;

impl Formula<'_> {
    /// Classes of columns, such that any permutation of a class is a symmetry.
    pub(crate) fn interchangeable(&self, asserted: &[Signal]) -> Vec<Vec<Vec<Signal>>> {
        let mut columns: BTreeMap<NameId, Column> = BTreeMap::new();
        for atom in &self.atoms {
            columns.entry(atom.pair.name).or_default().push((atom.pair.node, atom.variable));
        }
        let mut by_nodes: BTreeMap<Vec<NodeId>, Vec<Vec<Signal>>> = BTreeMap::new();
        for mut column in columns.into_values() {
            column.sort_unstable();
            let (nodes, variables) = column.into_iter().unzip();
            by_nodes.entry(nodes).or_default().push(variables);
        }
        let test = Swap { formula: self, asserted: asserted.iter().copied().collect() };
        let (mut found, mut failures) = (Vec::new(), 0);
        for candidates in by_nodes.into_values() {
            let mut classes: Vec<Vec<Vec<Signal>>> = Vec::new();
            for column in candidates {
                let home = classes.iter_mut().find(|class| {
                    let symmetric = failures < MAX_FAILED_TESTS && test.is_symmetry(&class[0], &column);
                    failures += usize::from(!symmetric);
                    symmetric
                });
                match home {
                    Some(class) => class.push(column),
                    None if failures < MAX_FAILED_TESTS => classes.push(vec![column]),
                    None => {}
                }
            }
            found.extend(classes.into_iter().filter(|class| class.len() > 1));
        }
        found
    }
}

struct Swap<'f, 'a> {
    formula: &'f Formula<'a>,
    asserted: HashSet<Signal>,
}

impl Swap<'_, '_> {
    fn is_symmetry(&self, one: &[Signal], other: &[Signal]) -> bool {
        let circuit = &self.formula.circuit;
        // `None` for a gate whose image is not in the circuit, which is no harm if nothing needs that gate.
        let mut images: Vec<Option<GateId>> = (0..circuit.gate_count()).map(|gate| Some(GateId::new(gate))).collect();
        for (one, other) in one.iter().zip(other) {
            images.swap(one.gate().index(), other.gate().index());
        }
        let image = |images: &[Option<GateId>], signal: Signal| {
            images[signal.gate().index()].map(|gate| Signal::from(gate).negated_if(signal.is_negated()))
        };
        let mut mapped = Vec::new();
        for gate in (0..circuit.gate_count()).map(GateId::new) {
            let Gate::AtLeast { need, .. } = circuit.gate(gate) else { continue };
            let inputs = circuit.inputs(gate);
            mapped.clear();
            mapped.extend(inputs.iter().map_while(|&input| image(&images, input)));
            if mapped != inputs {
                mapped.sort_unstable();
                images[gate.index()] = circuit.find(need, &mapped).filter(|_| mapped.len() == inputs.len());
            }
        }
        let definition = |variable: Signal| match circuit.gate(variable.gate()) {
            Gate::Variable { if_true, .. } => Some(if_true),
            _ => None,
        };
        self.asserted.iter().all(|&signal| image(&images, signal).is_some_and(|it| self.asserted.contains(&it)))
            && self.formula.atoms.iter().all(|atom| {
                definition(atom.variable).and_then(|it| image(&images, it))
                    == image(&images, atom.variable).and_then(definition)
            })
    }
}
