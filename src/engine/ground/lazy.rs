//! Counterexample-guided abstraction refinement, CEGAR (Clarke, Grumberg, Jha, Lu and Veith, CAV 2000).
//!
//! The clauses let a model deny a lazy match at will. Where a model denies a match that is there, a lemma rules out that
//! model and others like it.

use super::Formula;
use crate::engine::circuit::Clauses;
use crate::engine::matcher::Learner;
use crate::support::control::Cancel;
use crate::support::error::Result;

impl Formula<'_> {
    /// Whether the clauses can have models that [`Self::refine`] rejects.
    pub(crate) fn needs_refinement(&self) -> bool {
        !self.lazy.is_empty() || self.has_loops()
    }

    /// Whether they can have models that are not stable, where only stable ones count.
    pub(crate) fn has_loops(&self) -> bool {
        self.loops.is_some()
    }

    /// Adds a lemma for each match that the model wrongly denies, or else for each of its unfounded sets.
    /// Says whether there was one.
    pub(crate) fn refine(&mut self, clauses: &mut Clauses, model: &[bool], cancel: &Cancel) -> Result<bool> {
        let known = self.lemmas.len();
        for lazy in self
            .lazy
            .iter_mut()
            .filter(|lazy| clauses.is_supported(!lazy.variable) && !clauses.reads(model, lazy.variable))
        {
            let (matcher, passes) = (self.program.matcher(lazy.matcher), |condition| clauses.reads(model, condition));
            let learner = match &mut lazy.learner {
                Some(learner) => learner,
                none => none.insert(Box::new(Learner::new(matcher, &mut self.circuit, &lazy.bag, cancel)?)),
            };
            if let Some(condition) = learner.learn(matcher, &mut self.circuit, &lazy.bag, passes, cancel)? {
                self.lemmas.push(self.circuit.implies(condition, lazy.variable));
            }
        }
        if let Some(loops) = self.loops.as_ref().filter(|_| self.lemmas.len() == known) {
            let values = self.circuit.evaluate(|variable| clauses.reads(model, variable));
            self.lemmas.extend(loops.broken(&self.program, &mut self.circuit, &values, cancel)?);
        }
        self.lemmas[known..].iter().for_each(|&lemma| clauses.assert(&mut self.circuit, lemma));
        Ok(self.lemmas.len() > known)
    }
}
