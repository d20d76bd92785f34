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

/// What is kept of a match. [`Matcher::sufficient`] checks it, so a wrong one can do no harm.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Lemma {
    /// How often each term is used.
    Uses(Vec<u64>),
    /// Which conditions of the open edges are needed.
    Needs(Vec<bool>),
}

impl Matcher<'_> {
    /// If the edges match where just the conditions that pass hold: a lemma that covers this case, and its condition.
    pub(crate) fn learn(
        &self,
        circuit: &mut Circuit,
        bag: &OpenBag,
        passes: impl Fn(Signal) -> bool,
        cancel: &Cancel,
    ) -> Result<Option<(Lemma, Signal)>> {
        let Some(uses) = self.derive(&bag.resolve(&passes), cancel)? else { return Ok(None) };
        if let Some(condition) = Template::new(circuit, &self.pattern, bag).condition(&uses) {
            return Ok(Some((Lemma::Uses(uses), condition)));
        }
        let mut needs: Vec<bool> = bag.conditions().map(passes).collect();
        for (at, condition) in bag.conditions().enumerate() {
            if needs[at] && condition != Signal::TRUE {
                needs[at] = false;
                needs[at] = !self.matches_with(bag, &needs, cancel)?;
            }
        }
        let lemma = Lemma::Needs(needs);
        Ok(self.sufficient(circuit, bag, &lemma, cancel)?.map(|condition| (lemma, condition)))
    }

    /// A signal that holds only where the edges match, or `None` if the lemma is not one.
    pub(crate) fn sufficient(
        &self,
        circuit: &mut Circuit,
        bag: &OpenBag,
        lemma: &Lemma,
        cancel: &Cancel,
    ) -> Result<Option<Signal>> {
        Ok(match lemma {
            Lemma::Uses(uses) => Template::new(circuit, &self.pattern, bag).condition(uses),
            Lemma::Needs(needs) => (needs.len() == bag.conditions().count()
                && self.matches_with(bag, needs, cancel)?)
            .then(|| circuit.and(bag.conditions().zip(needs).filter(|(_, needed)| **needed).map(|(it, _)| it))),
        })
    }

    fn matches_with(&self, bag: &OpenBag, needs: &[bool], cancel: &Cancel) -> Result<bool> {
        let mut needs = needs.iter();
        self.matches(&bag.resolve(|_| needs.next() == Some(&true)), cancel)
    }
}
