//! Symmetry detection: names that can be swapped without changing the question.
//!
//! Swapping two names swaps their variables node by node. That is a symmetry if it takes every
//! gate to a gate, every definition to the matching definition, and the asserted signals to
//! themselves. The test is made on the circuit, in which the order of operands, helper names and
//! the schema's language have left no trace. Candidates are only guesses, so the test alone must be right.

use super::Formula;
use super::colour_refinement::{ColourRefinement, Column};
use crate::engine::circuit::{Gate, GateId, Signal};
use crate::schema::NameId;
use fixedbitset::FixedBitSet;
use foldhash::HashSet;
use std::collections::BTreeMap;

/// The search ends once its tests, each a pass over the circuit, have visited this many gates and wires.
const MAX_WORK: usize = 200_000_000;

/// Lists of variables, of one length, that can be permuted at will.
pub(crate) type Class = Vec<Vec<Signal>>;

impl Formula<'_> {
    /// No variable occurs twice in the result.
    pub(crate) fn interchangeable(&self, asserted: &[Signal]) -> Vec<Class> {
        let columns = self.columns();
        let mut finder = Finder {
            formula: self,
            asserted: asserted.iter().copied().collect(),
            used: FixedBitSet::with_capacity(self.circuit.gate_count()),
            classes: Vec::new(),
            work: 0,
        };
        let variables = |names: &[usize]| -> Vec<Signal> {
            names.iter().flat_map(|&name| &columns[name]).map(|&(_, variable)| variable).collect()
        };
        if columns.len() < 2 {
            return Vec::new();
        }
        let refinement = ColourRefinement::new(&self.circuit, &columns, asserted);
        for family in &refinement.families {
            finder.classify(family.iter().map(|&name| variables(&[name])).collect());
        }
        // Names that cannot be swapped alone may still be swapped together with others.
        for family in &refinement.families {
            if finder.work < MAX_WORK && family.iter().all(|&name| finder.is_unused(&variables(&[name]))) {
                finder.classify(refinement.companies(family).iter().map(|names| variables(names)).collect());
            }
        }
        finder.classes
    }

    /// For each name, the variables that its atoms are equal to.
    fn columns(&self) -> Vec<Column> {
        let mut columns: BTreeMap<NameId, Column> = BTreeMap::new();
        for &(pair, signal) in &self.aliases {
            columns.entry(pair.name).or_default().push((pair.node, signal));
        }
        for column in columns.values_mut() {
            let mut seen = HashSet::default();
            column.sort_unstable();
            column.retain(|(_, signal)| seen.insert(signal.gate()));
        }
        columns.into_values().collect()
    }
}

struct Finder<'f, 'a> {
    formula: &'f Formula<'a>,
    asserted: HashSet<Signal>,
    /// The variables of `classes`.
    used: FixedBitSet,
    classes: Vec<Class>,
    work: usize,
}

impl Finder<'_, '_> {
    fn is_unused(&self, variables: &[Signal]) -> bool {
        variables.iter().all(|variable| !self.used.contains(variable.gate().index()))
    }

    /// One swap and one rotation generate all permutations, so two tests settle the usual case.
    fn is_one_class(&mut self, candidates: &[Vec<Signal>]) -> bool {
        let mut used = self.used.clone();
        let columns: Vec<&[Signal]> = candidates.iter().map(Vec::as_slice).collect();
        self.work += 2 * self.formula.circuit.size();
        let is_class = columns.iter().all(|column| column.len() == columns[0].len() && claim(&mut used, column))
            && self.is_symmetry(&columns[..2])
            && self.is_symmetry(&columns);
        if is_class {
            self.used = used;
        }
        is_class
    }

    /// Swaps of the first member with each other one generate all permutations of a class.
    fn classify(&mut self, mut candidates: Vec<Vec<Signal>>) {
        if candidates.len() > 3 && self.work < MAX_WORK && self.is_one_class(&candidates) {
            return self.classes.push(candidates);
        }
        while candidates.len() > 1 && self.work < MAX_WORK {
            let (mut class, mut used) = (vec![candidates.remove(0)], self.used.clone());
            if !claim(&mut used, &class[0]) {
                continue;
            }
            for candidate in std::mem::take(&mut candidates) {
                let mut more = used.clone();
                self.work += self.formula.circuit.size();
                let fits = self.work < MAX_WORK && candidate.len() == class[0].len() && claim(&mut more, &candidate);
                if fits && self.is_symmetry(&[&class[0], &candidate]) {
                    class.push(candidate);
                    used = more;
                } else {
                    candidates.push(candidate);
                }
            }
            if class.len() > 1 {
                self.used = used;
                self.classes.push(class);
            }
        }
    }

    /// Tests the map that takes each list of variables to the next, and the last to the first.
    fn is_symmetry(&self, cycle: &[&[Signal]]) -> bool {
        let circuit = &self.formula.circuit;
        // `None` for a gate whose image is not in the circuit, which is no harm if nothing needs that gate.
        let mut images: Vec<Option<Signal>> =
            (0..circuit.gate_count()).map(|gate| Some(GateId::new(gate).into())).collect();
        for (from, to) in cycle.iter().zip(cycle.iter().cycle().skip(1)).flat_map(|(one, next)| one.iter().zip(*next)) {
            images[from.gate().index()] = Some(to.negated_if(from.is_negated()));
        }
        let image = |images: &[Option<Signal>], signal: Signal| {
            images[signal.gate().index()].map(|it| it.negated_if(signal.is_negated()))
        };
        let mut mapped = Vec::new();
        for gate in (0..circuit.gate_count()).map(GateId::new) {
            let Gate::AtLeast { need, .. } = circuit.gate(gate) else { continue };
            let inputs = circuit.inputs(gate);
            mapped.clear();
            mapped.extend(inputs.iter().map_while(|&input| image(&images, input)));
            if mapped != inputs {
                mapped.sort_unstable();
                images[gate.index()] =
                    circuit.find(need, &mapped).filter(|_| mapped.len() == inputs.len()).map(Signal::from);
            }
        }
        self.asserted.iter().all(|&signal| image(&images, signal).is_some_and(|it| self.asserted.contains(&it)))
            && self.formula.atoms.iter().all(|atom| {
                image(&images, circuit.condition(atom.variable))
                    == image(&images, atom.variable).map(|it| circuit.condition(it))
            })
    }
}

/// Marks the variables as used, and says whether each was free.
fn claim(used: &mut FixedBitSet, variables: &[Signal]) -> bool {
    variables.iter().all(|variable| !used.put(variable.gate().index()))
}
