//! From one match to a condition under which the edges are sure to match.
//!
//! Such conditions are how search learns, lazily, that a match cannot be denied. The more
//! assignments one covers, the fewer are needed.

use super::Matcher;
use super::bag::OpenBag;
use super::template::Template;
use crate::circuit::{Circuit, Signal};
use crate::control::Cancel;
use crate::error::Result;

impl Matcher<'_> {
    /// If the edges match where just the conditions that pass hold: a signal that holds there, and only where they match.
    pub(crate) fn learn(
        &self,
        circuit: &mut Circuit,
        bag: &OpenBag,
        passes: impl Fn(Signal) -> bool,
        cancel: &Cancel,
    ) -> Result<Option<Signal>> {
        let Some(uses) = self.derive(&bag.resolve(&passes), cancel)? else { return Ok(None) };
        if let Some(condition) = Template::new(circuit, &self.pattern, bag).condition(&uses) {
            return Ok(Some(condition));
        }
        // Failing that, a minimal set of the conditions that pass.
        let mut needs: Vec<bool> = bag.conditions().map(passes).collect();
        for (at, condition) in bag.conditions().enumerate() {
            if needs[at] && condition != Signal::TRUE {
                needs[at] = false;
                let mut remaining = needs.iter();
                let without = bag.resolve(|_| remaining.next() == Some(&true));
                needs[at] = !self.matches(&without, cancel)?;
            }
        }
        Ok(Some(circuit.and(bag.conditions().zip(needs).filter(|&(_, needed)| needed).map(|(condition, _)| condition))))
    }
}
