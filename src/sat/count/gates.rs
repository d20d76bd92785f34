//! Don't-care propagation: dropping, during the search, the gates whose output nothing reads any more.
//! Source: Thiffault, Bacchus and Walsh, *Solving Non-clausal Formulas with DPLL search*, CP 2004.
//!
//! A gate is a set of clauses that gives its output exactly one value for each valuation of its inputs.
//! If the output is in no other open clause, the gate and its output can go without changing the count.
//! That may leave its inputs unread in turn, and it often disconnects them.

use super::definition::{MAX_SIZE, Neighbourhood};
use super::projected::Projected;
use crate::sat::cdcl::Cdcl;
use crate::sat::{Cnf, Lit};
use crate::support::control::Cancel;
use crate::support::error::Result;

/// For each clause, the output of the gate that it is part of. The clauses have no variable twice.
pub(super) fn outputs(problem: &Projected, cancel: &Cancel) -> Result<Vec<Option<u32>>> {
    let Projected { cnf, shown } = problem;
    let (mut occurrences, mut outputs) = (vec![Vec::new(); cnf.variable_count()], vec![None; cnf.clause_count()]);
    for (index, clause) in cnf.clauses().enumerate().filter(|(_, clause)| clause.len() > 1) {
        clause.iter().for_each(|lit| occurrences[lit.vidx()].push(index));
    }
    for (variable, mut indices) in (0..).zip(occurrences) {
        cancel.check()?;
        indices.retain(|&index| outputs[index].is_none());
        // In a hub, the first clauses are as good a guess as any.
        indices.truncate(MAX_SIZE);
        let Some(mut around) = Neighbourhood::new(variable, indices.iter().map(|&index| cnf.clause(index))) else {
            continue;
        };
        let gate = around.definition(|input| !shown[variable as usize] || shown[input as usize]);
        if let Some(gate) = gate.filter(|&gate| around.is_total(gate)) {
            gate.places().for_each(|place| outputs[indices[place]] = Some(variable));
        }
    }
    Ok(outputs)
}

/// Finds the unread gates among the open clauses of one split.
#[derive(Debug)]
pub(super) struct Gates {
    /// By clause.
    outputs: Vec<Option<u32>>,
    /// By variable: the clauses of its gate.
    clauses: Vec<Vec<u32>>,
    /// By clause: whether it has been noted and not dropped.
    is_live: Vec<bool>,
    /// By variable: in how many open clauses it is, apart from those of its gate.
    readers: Vec<u32>,
    unread: Vec<u32>,
}

impl Gates {
    pub(super) fn new(variables: usize, outputs: Vec<Option<u32>>) -> Self {
        let mut clauses = vec![Vec::new(); variables];
        for (clause, output) in (0..).zip(&outputs) {
            output.iter().for_each(|&output| clauses[output as usize].push(clause));
        }
        Self { is_live: vec![false; outputs.len()], outputs, clauses, readers: vec![0; variables], unread: Vec::new() }
    }

    /// Begins a split. The variable has so many readers among clauses that will not be noted.
    #[inline]
    pub(super) fn reset(&mut self, variable: u32, readers: u32) {
        self.readers[variable as usize] = readers;
    }

    /// Notes an open clause. What this counts for a variable that has a value is never used.
    #[inline]
    pub(super) fn note(&mut self, clause: u32, lits: &[Lit]) {
        self.is_live[clause as usize] = true;
        for lit in lits {
            let readers = &mut self.readers[lit.vidx()];
            *readers = readers.wrapping_add(u32::from(Some(lit.vidx32()) != self.outputs[clause as usize]));
        }
    }

    /// Drops the unread gates, and takes their outputs out of the open `variables`.
    pub(super) fn drop_unread(&mut self, variables: &mut Vec<u32>, cnf: &Cnf, cdcl: &Cdcl) {
        let is_unread = |readers: &[u32], at: u32| readers[at as usize] == 0 && !self.clauses[at as usize].is_empty();
        self.unread.extend(variables.iter().filter(|&&variable| is_unread(&self.readers, variable)));
        while let Some(output) = self.unread.pop() {
            for &clause in &self.clauses[output as usize] {
                if std::mem::take(&mut self.is_live[clause as usize]) {
                    let inputs = cnf.clause(clause as usize).iter().map(|lit| lit.vidx32());
                    for input in inputs.filter(|&input| input != output && cdcl.is_open(input)) {
                        self.readers[input as usize] -= 1;
                        self.unread.extend(is_unread(&self.readers, input).then_some(input));
                    }
                }
            }
        }
        variables.retain(|&variable| !is_unread(&self.readers, variable));
    }

    /// Whether a noted clause has stayed. Asking this of each of them ends the split.
    #[inline]
    pub(super) fn take_live(&mut self, clause: u32) -> bool {
        std::mem::take(&mut self.is_live[clause as usize])
    }
}
