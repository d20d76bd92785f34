//! The refinement step of CEGAR: from one match to a condition under which the edges are sure to match.
//!
//! Such conditions are how search learns, lazily, that a match cannot be denied. The more assignments one covers, the
//! fewer are needed. Counting is generalised by Hall's condition, and choices by Skolem functions.

use super::bag::{OpenBag, fitting};
use super::skolem::{Guessing, Skolem};
use super::template::Template;
use super::{Derivation, Matcher, TermId};
use crate::engine::circuit::{Circuit, Gate, GateId, Signal};
use crate::support::control::Cancel;
use crate::support::error::Result;

/// One lemma in so many is large. Structured instances need those, and random ones are only slowed by them.
const LARGE_LEMMA_PERIOD: usize = 16;
/// One lemma in so many follows the conditions. Where an agreement was chance, that lemma covers little.
const OBSERVING_PERIOD: usize = 4;

/// What the refinement of one match keeps from lemma to lemma.
#[derive(Debug)]
pub(crate) struct Learner {
    /// If at least half of the match's unknowns are choices.
    skolem: Option<Skolem>,
    /// Whether it has any other unknowns.
    counts: bool,
    lemmas: usize,
}

impl Learner {
    pub(crate) fn new(matcher: &Matcher<'_>, circuit: &mut Circuit, bag: &OpenBag, cancel: &Cancel) -> Result<Self> {
        let mut draft = Circuit::default();
        let mut hopeful = bag.clone();
        hopeful.open.iter_mut().flatten().for_each(|(_, condition)| *condition = Signal::TRUE);
        let choices = Derivation::new(&mut draft, &matcher.pattern, &hopeful).choices.len();
        let is_unknown = |&gate: &usize| matches!(draft.gate(GateId::new(gate)), Gate::Variable { .. });
        let unknowns = (0..draft.gate_count()).filter(is_unknown).count();
        let skolem = (2 * choices >= unknowns).then(|| Skolem::new(circuit, &matcher.pattern, bag, cancel));
        Ok(Self { skolem: skolem.transpose()?, counts: unknowns > choices, lemmas: 0 })
    }

    /// If the edges match where just the conditions that pass hold: a signal that holds there, and only where they match.
    pub(crate) fn learn(
        &mut self,
        matcher: &Matcher<'_>,
        circuit: &mut Circuit,
        bag: &OpenBag,
        passes: impl Fn(Signal) -> bool,
        cancel: &Cancel,
    ) -> Result<Option<Signal>> {
        let guessing = match self.lemmas {
            turn if turn % LARGE_LEMMA_PERIOD == LARGE_LEMMA_PERIOD - 1 => Guessing::Needed,
            turn if turn % OBSERVING_PERIOD == 1 => Guessing::Observed,
            _ => Guessing::Known,
        };
        let condition = match &mut self.skolem {
            Some(skolem) if !self.counts || guessing != Guessing::Known => skolem.learn(circuit, passes, guessing)?,
            _ => matcher.learn_by_counting(circuit, bag, passes, cancel)?,
        };
        self.lemmas += usize::from(condition.is_some());
        Ok(condition)
    }
}

impl Matcher<'_> {
    pub(super) fn learn_by_counting(
        &self,
        circuit: &mut Circuit,
        bag: &OpenBag,
        passes: impl Fn(Signal) -> bool,
        cancel: &Cancel,
    ) -> Result<Option<Signal>> {
        let mut resolved = bag.resolve(&passes);
        if !self.matches(&resolved, cancel)? {
            return Ok(None);
        }
        if let Some(uses) = self.derive(&resolved, cancel)?
            && let Some(condition) = Template::new(circuit, &self.pattern, bag).condition(&uses)
        {
            return Ok(Some(condition));
        }
        // Failing that, a minimal set of the conditions that pass.
        let mut needed = Vec::new();
        for fits in &bag.open {
            let mut slots = fitting(fits, &passes);
            for &(slot, condition) in
                fits.iter().filter(|&&(_, condition)| condition != Signal::TRUE && passes(condition))
            {
                cancel.check()?;
                let fewer: Vec<TermId> = slots.iter().copied().filter(|&other| other != slot).collect();
                resolved.retype(&slots, &fewer);
                if self.matches(&resolved, cancel)? {
                    slots = fewer;
                } else {
                    resolved.retype(&fewer, &slots);
                    needed.push(condition);
                }
            }
        }
        Ok(Some(circuit.and(needed)))
    }
}
