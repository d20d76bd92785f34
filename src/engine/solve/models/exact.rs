//! A part's correct assignments as the models of clauses in which every gate is defined in both directions.

use crate::engine::circuit::{Clauses, Gate, Signal};
use crate::engine::solve::search::Search;
use crate::engine::solve::{Backend, Settings, Technique};
use crate::sat::{Cnf, Lit, Source};
use crate::support::control::Cancel;
use crate::support::error::Result;
use fixedbitset::FixedBitSet;

pub(super) struct Exact<'s, 'a> {
    search: Search<'s, 'a>,
    clauses: Clauses,
    required: Vec<Signal>,
    /// The answer to [`Source::find_model`], once it is known.
    first: Option<Option<Vec<Lit>>>,
    cancel: Cancel,
}

impl<'s, 'a> Exact<'s, 'a> {
    /// For the assignments in which the `required` signals hold.
    pub(super) fn new(mut search: Search<'s, 'a>, required: Vec<Signal>, settings: &Settings) -> Self {
        let mut clauses = search.formula.foundation(Clauses::new(settings.uses(Technique::Merging), false), true);
        required.iter().for_each(|&signal| clauses.assert(&mut search.formula.circuit, signal));
        Self { search, clauses, required, first: None, cancel: settings.cancel.clone() }
    }

    /// A solver that the user has chosen is asked for the first model, however easy that is to find.
    pub(super) fn is_refuted_by_chosen_solver(&mut self, settings: &Settings) -> Result<bool> {
        Ok(settings.backend != Backend::Auto && self.find_model()?.is_none())
    }

    /// The signals that hold because they are required, or are conjuncts of one that is. By [`Signal::index`].
    pub(super) fn forced(&self) -> FixedBitSet {
        let circuit = &self.search.formula.circuit;
        let (mut forced, mut pending) = (FixedBitSet::with_capacity(2 * circuit.gate_count()), self.required.clone());
        pending.push(Signal::TRUE);
        while let Some(signal) = pending.pop() {
            let needs_all = matches!(circuit.gate(signal.gate()), Gate::AtLeast { need, length, .. } if need == length);
            if !forced.put(signal.index()) && needs_all && !signal.is_negated() {
                pending.extend(circuit.inputs(signal.gate()));
            }
        }
        forced
    }

    /// A literal that is true exactly where the signal holds.
    pub(super) fn define(&mut self, signal: Signal) -> Lit {
        self.clauses.define(&mut self.search.formula.circuit, signal)
    }

    /// The variables that tell assignments apart: those of the `projection`, if there is one.
    /// `None` if there is exactly one model for each assignment.
    pub(super) fn shown(&self, projection: Option<&[Lit]>) -> Option<FixedBitSet> {
        match projection {
            Some(lits) => Some(lits.iter().map(|lit| lit.vidx()).collect()),
            None => self.is_refined().then(|| self.atoms().map(|(_, lit)| lit.vidx()).collect()),
        }
    }

    fn atoms(&self) -> impl Iterator<Item = (Signal, Lit)> {
        self.search.formula.atoms.iter().filter_map(|atom| Some((atom.variable, self.clauses.literal(atom.variable)?)))
    }
}

impl Source for Exact<'_, '_> {
    fn cnf(&self) -> &Cnf {
        &self.clauses.cnf
    }

    fn is_refined(&self) -> bool {
        self.search.formula.needs_refinement()
    }

    fn refine(&mut self, model: &[bool]) -> Result<bool> {
        self.search.formula.refine(&mut self.clauses, model, &self.cancel)
    }

    fn find_model(&mut self) -> Result<Option<Vec<Lit>>> {
        if self.first.is_none() {
            let found = self.search.decide(&self.required, None)?;
            let lits =
                found.map(|found| self.atoms().map(|(atom, lit)| if found.holds(atom) { lit } else { !lit }).collect());
            self.first = Some(lits);
        }
        Ok(self.first.clone().flatten())
    }
}
