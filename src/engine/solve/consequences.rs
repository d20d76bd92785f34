//! The pairs that hold in a fixpoint, in some correct assignment, or in all.

use super::grounding::{Grounding, greatest};
use super::search::Search;
use super::{Semantics, Settings, Stats};
use crate::engine::circuit::Signal;
use crate::engine::fixpoint::Choices;
use crate::schema::{Instance, Pair};
use crate::support::error::Result;

/// The assignment of a fixpoint, or the union or intersection of all correct ones, sorted. `None` if none exists.
pub(crate) fn consequences(
    instance: &Instance<'_>,
    semantics: Semantics,
    settings: &Settings,
    stats: &mut Stats,
) -> Result<Option<Vec<Pair>>> {
    let program = Grounding::compile(instance, stats)?;
    if semantics.is_fixpoint() {
        program.strata.require_stratified(instance.schema, &semantics.to_string())?;
    }
    let pairs: Vec<Pair> = instance.pairs().collect();
    let mut grounding = Grounding::new(&program, &pairs, false, settings, stats)?;
    // Under `cautious`, look for the pairs that can fail.
    let cautious = semantics == Semantics::Cautious;
    let candidates: Vec<Signal> = grounding.signals.iter().map(|signal| signal.negated_if(cautious)).collect();
    if semantics.is_fixpoint() {
        grounding.unfolded.bounds.complete(&Choices::default(), &greatest(&program, semantics))?;
    } else if settings.uses(super::Technique::Shortcut) {
        grounding.unfolded.bounds.settle_one_sided(&candidates)?;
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
    let mut held: Vec<Pair> =
        pairs.into_iter().zip(possible).filter(|&(_, possible)| possible != cautious).map(|(pair, _)| pair).collect();
    instance.sort(&mut held);
    Ok(Some(held))
}
