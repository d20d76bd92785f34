//! Deciding what three-valued propagation leaves open, stratum by stratum.

use super::propagate::Bounds;
use crate::engine::circuit::{GateId, Signal};
use crate::schema::Polarity;
use crate::support::error::Result;
use fixedbitset::FixedBitSet;
use foldhash::HashMap;

/// What a search has found out about some atoms.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    /// Atoms, with signs, that hold and agree with their shapes.
    pub(crate) fixed: Vec<Signal>,
    /// Atoms of monotone strata, with signs, that should hold wherever a fixpoint allows.
    pub(crate) preferred: Vec<Signal>,
}

impl Choices {
    pub(crate) fn extend(&mut self, more: &Self) {
        self.fixed.extend(&more.fixed);
        self.preferred.extend(&more.preferred);
    }
}

impl Bounds<'_> {
    /// The undecided atoms with their strata, lowest first.
    fn open_atoms(&self) -> Vec<(usize, GateId)> {
        let open = self.network().atoms().filter(|&(atom, _)| self.values.is_open(atom));
        let mut open: Vec<_> = open.map(|(atom, pair)| (self.program.strata.level(pair.name), atom)).collect();
        open.sort_unstable();
        open
    }

    /// The undecided atoms that may leave no correct assignment: those of strata that are not monotone.
    pub(crate) fn unstratified(&self) -> Vec<GateId> {
        let strata = &self.program.strata;
        if strata.is_stratified() {
            return Vec::new();
        }
        let open =
            self.network().atoms().filter(|&(atom, pair)| self.values.is_open(atom) && !strata.of(pair.name).monotone);
        open.map(|(atom, _)| atom).collect()
    }

    /// Decides everything: first the choices, then in each stratum the fixpoint that `greatest` names for it.
    pub(crate) fn complete(&mut self, choices: &Choices, greatest: &[bool]) -> Result<()> {
        choices.fixed.iter().for_each(|&atom| self.decide(atom));
        self.propagate()?;
        let preferred: HashMap<GateId, Signal> = choices.preferred.iter().map(|&atom| (atom.gate(), atom)).collect();
        for stratum in self.open_atoms().chunk_by(|one, other| one.0 == other.0) {
            stratum.iter().filter_map(|(_, atom)| preferred.get(atom)).for_each(|&atom| self.decide(atom));
            self.propagate()?;
            stratum.iter().for_each(|&(level, atom)| self.decide(Signal::from(atom).negated_if(!greatest[level])));
            self.propagate()?;
        }
        Ok(())
    }

    /// Decides the atoms for which one value is best for all `goals` at once.
    ///
    /// Those reach the goals with one polarity, and depend on nothing that does so with both or
    /// that lies in a stratum that is not monotone. Any correct assignment can be changed to take
    /// their extreme fixpoint without losing a goal.
    /// If there are none, it returns the [`Self::polarities`] that showed this, which are still good.
    pub(crate) fn settle_one_sided(&mut self, goals: &[Signal]) -> Result<Option<Vec<Polarity>>> {
        if self.network().atoms().all(|(atom, _)| !self.values.is_open(atom)) {
            return Ok(None);
        }
        let polarity = self.polarities(goals);
        if self.network().atoms().all(|(atom, _)| matches!(polarity[atom.index()], Polarity::NONE | Polarity::BOTH)) {
            return Ok(Some(polarity));
        }
        let open = self.open_atoms();
        let two_sided = open.iter().map(|&(_, atom)| atom).filter(|atom| polarity[atom.index()] == Polarity::BOTH);
        let contested = self.dependents(two_sided.collect());
        for stratum in open.chunk_by(|one, other| one.0 == other.0) {
            for &(_, atom) in stratum.iter().filter(|(_, atom)| !contested.contains(atom.index())) {
                match polarity[atom.index()] {
                    Polarity::POSITIVE => self.decide(atom.into()),
                    Polarity::NEGATIVE => self.decide(!Signal::from(atom)),
                    _ => {}
                }
            }
            self.propagate()?;
        }
        Ok(None)
    }

    /// How each undecided gate reaches the goals, or an atom that may leave no correct assignment, through undecided gates.
    pub(crate) fn polarities(&self, goals: &[Signal]) -> Vec<Polarity> {
        let network = self.network();
        let signed = |signal: Signal, sign: Polarity| if signal.is_negated() { sign.flipped() } else { sign };
        let mut polarity = vec![Polarity::NONE; network.gate_count()];
        self.unstratified().into_iter().for_each(|atom| polarity[atom.index()] = Polarity::BOTH);
        for &goal in goals.iter().filter(|goal| self.values.is_open(goal.gate())) {
            polarity[goal.gate().index()] |= signed(goal, Polarity::POSITIVE);
        }
        // Inputs are mostly older than their gates, so one sweep down reads the network in order.
        // Only a gate that changes after the sweep has passed it goes on the stack.
        let mut pending = Vec::new();
        for swept in (0..network.gate_count()).rev() {
            let mut next = (polarity[swept] != Polarity::NONE).then_some(GateId::new(swept));
            while let Some(gate) = next {
                let sign = polarity[gate.index()];
                for &input in network.inputs(gate) {
                    let (known, sign) = (&mut polarity[input.gate().index()], signed(input, sign));
                    if !known.contains(sign) && self.values.is_open(input.gate()) {
                        *known |= sign;
                        if input.gate().index() >= swept {
                            pending.push(input.gate());
                        }
                    }
                }
                next = pending.pop();
            }
        }
        polarity
    }

    /// These gates, and the undecided ones that depend on them.
    fn dependents(&self, mut pending: Vec<GateId>) -> FixedBitSet {
        let mut found = FixedBitSet::with_capacity(self.network().gate_count());
        while let Some(gate) = pending.pop() {
            if self.values.is_open(gate) && !found.put(gate.index()) {
                pending.extend(self.wiring.readers(gate).iter().map(|reader| reader.gate()));
            }
        }
        found
    }
}
