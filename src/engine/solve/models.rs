//! Listing the correct assignments.

use super::grounding::Grounding;
use super::search::{Found, Search};
use super::{Settings, Stats, Wanted};
use crate::engine::circuit::Signal;
use crate::engine::ground::Part;
use crate::schema::{Instance, Pair};
use crate::support::error::Result;
use fixedbitset::FixedBitSet;
use std::ops::ControlFlow;

/// Hands each correct assignment to `visit`, in the order of [`Instance::sort`] within.
pub(crate) fn models(
    instance: &Instance<'_>,
    wanted: Wanted,
    settings: &Settings,
    stats: &mut Stats,
    visit: &mut dyn FnMut(&[Pair]) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let (grounding, pairs) = Grounding::complete(instance, settings, stats)?;
    let grounding = grounding.restricted(wanted, settings, stats)?;
    let mut grounder = grounding.grounder(settings);
    let mut search =
        Search::new(&mut grounder, &Part::whole(grounding.bounds(), &grounding.signals), true, settings, stats)?;
    let required: Vec<Signal> =
        grounding.target_signals.iter().filter(|_| wanted.conforming).map(|&target| grounder.signal(target)).collect();
    let signals = grounding.signals.iter().map(|&signal| grounder.signal(signal));
    let possible: Vec<(Pair, Signal)> =
        pairs.into_iter().zip(signals).filter(|&(_, signal)| signal != Signal::FALSE).collect();
    let mut held = Vec::new();
    search.enumerate(&required, &mut |found| {
        held.clear();
        held.extend(possible.iter().filter(|&&(_, signal)| found.holds(signal)).map(|&(pair, _)| pair));
        visit(&held)
    })
}

impl Search<'_, '_> {
    /// Visits each valuation of the atoms once.
    ///
    /// A region is a set of assumptions with exactly one visited model. Either no other model is in
    /// it, or a new one splits it in two at an atom on which they differ. So no blocking clauses pile up.
    pub(super) fn enumerate(
        &mut self,
        required: &[Signal],
        visit: &mut dyn FnMut(&Found) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let Some(first) = self.decide(required, None)? else { return Ok(()) };
        if visit(&first)?.is_break() || self.formula.atoms.is_empty() {
            return Ok(());
        }
        self.require(required);
        let atoms: Vec<Signal> = self.formula.atoms.iter().map(|atom| atom.variable).collect();
        let valuation =
            |found: &Found| -> FixedBitSet { (0..atoms.len()).filter(|&at| found.holds(atoms[at])).collect() };
        // Each region: how many assumptions it inherits, its own, and the atoms that hold in its model.
        let mut regions = vec![(0, None, valuation(&first))];
        let (mut assumptions, mut changes) = (Vec::new(), Vec::new());
        while let Some((inherited, own, known)) = regions.pop() {
            assumptions.truncate(inherited);
            assumptions.extend(own);
            changes.clear();
            changes.extend(atoms.iter().enumerate().map(|(at, atom)| atom.negated_if(known.contains(at))));
            let Some(found) = self.find(&assumptions, &changes, false)? else { continue };
            if visit(&found)?.is_break() {
                break;
            }
            let Some(&changed) = changes.iter().find(|&&change| found.holds(change)) else { continue };
            regions.push((assumptions.len(), Some(!changed), known));
            regions.push((assumptions.len(), Some(changed), valuation(&found)));
        }
        Ok(())
    }
}
