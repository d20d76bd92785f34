//! Refinement: where a model denies a match that is there, a lemma rules out that model and others like it.

use super::Formula;
use crate::circuit::{Clauses, Signal};
use crate::control::Cancel;
use crate::error::Result;
use crate::matcher::Lemma;

/// A lemma about one of [`Formula::lazy`], and the signal that it makes sure of.
#[derive(Clone, Debug)]
pub(crate) struct Learnt {
    pub(crate) about: usize,
    pub(crate) lemma: Lemma,
    pub(crate) signal: Signal,
}

impl Formula<'_> {
    /// Adds a lemma for each match that the model wrongly denies, and says whether there was one.
    pub(crate) fn refine(&mut self, clauses: &mut Clauses, model: &[bool], cancel: &Cancel) -> Result<bool> {
        let known = self.learnt.len();
        for (about, lazy) in self.lazy.iter().enumerate() {
            if !clauses.is_supported(!lazy.variable) || clauses.reads(model, lazy.variable) {
                continue;
            }
            let passes = |condition| clauses.reads(model, condition);
            if let Some((lemma, condition)) =
                self.program.matcher(lazy.matcher).learn(&mut self.circuit, &lazy.bag, passes, cancel)?
            {
                self.learnt.push(Learnt { about, lemma, signal: self.circuit.implies(condition, lazy.variable) });
            }
        }
        self.learnt[known..].iter().for_each(|learnt| clauses.assert(&mut self.circuit, learnt.signal));
        Ok(self.learnt.len() > known)
    }
}
