//! The pairs that hold in a fixpoint, in some correct or stable assignment, or in all.

use super::grounding::Grounding;
use super::search::Search;
use super::{Semantics, Settings, Stats};
use crate::engine::circuit::Signal;
use crate::engine::fixpoint::Valuation;
use crate::schema::{Instance, Pair};
use crate::support::error::Result;

/// The assignment of a fixpoint, or the union or intersection of all those that count. `None` if none exists.
pub(crate) fn consequences(
    instance: &Instance<'_>,
    semantics: Semantics,
    settings: &Settings,
    stats: &mut Stats,
) -> Result<Option<Valuation>> {
    let program = Grounding::compile(instance, stats)?;
    if semantics.is_fixpoint() {
        program.strata.require_stratified(instance.schema, &semantics.to_string())?;
    }
    let pairs: Vec<Pair> = instance.pairs().collect();
    let mut grounding = Grounding::new(&program, &pairs, false, settings, stats)?;
    // Under `cautious`, look for the pairs that can fail.
    let cautious = semantics.is_cautious();
    let candidates: Vec<Signal> = grounding.signals.iter().map(|signal| signal.negated_if(cautious)).collect();
    grounding.settle(semantics, &candidates, settings, stats)?;
    let sorted = |wanted: &dyn Fn(usize) -> bool| {
        let mut chosen = Vec::from_iter((0..pairs.len()).filter(|&at| wanted(at)).map(|at| pairs[at]));
        instance.sort(&mut chosen);
        chosen
    };
    if semantics == Semantics::WellFounded {
        let [holding, undefined] =
            [Some(true), None].map(|truth| sorted(&|at| grounding.value(candidates[at]) == truth));
        return Ok(Some(Valuation { holding, undefined }));
    }
    let mut possible: Vec<bool> =
        candidates.iter().map(|&candidate| grounding.value(candidate) == Some(true)).collect();
    let mut grounder = grounding.grounder(settings);
    for part in grounding.parts(&candidates, settings) {
        let mut search = Search::new(&mut grounder, &part, true, settings, stats)?;
        let open: Vec<Signal> = part.goals.iter().map(|&at| grounder.signal(candidates[at])).collect();
        if !search.possibilities(&open, |_, found| found.into_iter().for_each(|at| possible[part.goals[at]] = true))? {
            return Ok(None);
        }
    }
    Ok(Some(Valuation { holding: sorted(&|at| possible[at] != cautious), undefined: Vec::new() }))
}
