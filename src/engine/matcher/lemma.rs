//! From one match to a condition under which the edges are sure to match.
//!
//! Such conditions are how search learns, lazily, that a match cannot be denied. The more
//! assignments one covers, the fewer are needed.

use super::bag::{OpenBag, fitting};
use super::template::{Choosing, Template};
use super::{Matcher, TermId};
use crate::engine::circuit::{Circuit, Signal};
use crate::support::control::Cancel;
use crate::support::error::Result;

impl Matcher<'_> {
    /// If the edges match where just the conditions that pass hold: a signal that holds there, and only where they match.
    pub(crate) fn learn(
        &self,
        circuit: &mut Circuit,
        bag: &OpenBag,
        passes: impl Fn(Signal) -> bool,
        choosing: Choosing,
        cancel: &Cancel,
    ) -> Result<Option<Signal>> {
        let mut resolved = bag.resolve(&passes);
        if !self.matches(&resolved, cancel)? {
            return Ok(None);
        }
        if let Some(uses) = self.derive(&resolved, cancel)?
            && let Some(condition) = Template::new(circuit, &self.pattern, bag).condition(&uses, choosing)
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
