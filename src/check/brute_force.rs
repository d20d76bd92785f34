//! Fixpoints by plain iteration and models by trying everything: slow, but what the tests hold the engine to.

use super::{Assignment, Evaluator, NodeSet};
use crate::schema::{NameId, Strata};
use crate::support::error::Result;

impl Evaluator<'_> {
    /// The extensions of the shapes of some names.
    fn step(&self, names: &[NameId], assignment: &Assignment) -> Result<Vec<NodeSet>> {
        let mut pass = self.pass(assignment);
        names.iter().map(|&name| pass.extension(self.instance.schema[name].body)).collect()
    }

    #[cfg(test)]
    pub(crate) fn lfp(&self) -> Result<Assignment> {
        self.iterate_from(false)
    }

    pub(crate) fn gfp(&self) -> Result<Assignment> {
        self.iterate_from(true)
    }

    /// Stratum by stratum, starts every pair at one value and re-evaluates until nothing changes.
    fn iterate_from(&self, start: bool) -> Result<Assignment> {
        let strata = Strata::new(self.instance.schema);
        strata.require_stratified(self.instance.schema, if start { "gfp" } else { "lfp" })?;
        let mut assignment = Assignment::new(self.instance, []);
        for stratum in &strata.strata {
            stratum.names.iter().for_each(|&name| assignment.nodes_mut(name).set_range(.., start));
            while self.update(&stratum.names, &mut assignment)? && stratum.recursive {}
        }
        Ok(assignment)
    }

    /// Gives each of some names the extension of its shape, and says whether that changed anything.
    fn update(&self, names: &[NameId], assignment: &mut Assignment) -> Result<bool> {
        let mut changed = false;
        for (&name, extension) in names.iter().zip(self.step(names, assignment)?) {
            changed |= *assignment.nodes(name) != extension;
            *assignment.nodes_mut(name) = extension;
        }
        Ok(changed)
    }

    /// The least fixpoint of the catalogue when every negative occurrence of a name reads `assumed`.
    #[cfg(test)]
    pub(crate) fn justified(&self, assumed: &Assignment) -> Result<Assignment> {
        let mut known = Assignment::new(self.instance, []);
        loop {
            let (mut pass, mut next) = (self.two_sided_pass(&known, assumed), known.clone());
            for name in self.instance.schema.names() {
                *next.nodes_mut(name) = pass.extension(self.instance.schema[name].body)?;
            }
            if next == known {
                return Ok(known);
            }
            known = next;
        }
    }

    /// The true pairs, and those that are true or undefined, by the alternating fixpoint (Van Gelder, 1989).
    #[cfg(test)]
    pub(crate) fn well_founded(&self) -> Result<(Assignment, Assignment)> {
        let mut sure = Assignment::new(self.instance, []);
        loop {
            let possible = self.justified(&sure)?;
            let next = self.justified(&possible)?;
            if next == sure {
                return Ok((sure, possible));
            }
            sure = next;
        }
    }

    /// The correct assignments that justify just themselves, sorted.
    #[cfg(test)]
    pub(crate) fn stable_models(&self) -> Result<Vec<Assignment>> {
        let kept = |model: Assignment| Ok((self.justified(&model)? == model).then_some(model));
        self.models()?.into_iter().map(kept).filter_map(Result::transpose).collect()
    }

    /// Every correct assignment, sorted. It tries all values of each recursive stratum, so the instance must be tiny.
    #[cfg(test)]
    pub(crate) fn models(&self) -> Result<Vec<Assignment>> {
        use crate::schema::Pair;
        use crate::support::error::Error;
        const MAX_PAIRS: usize = 20;
        let mut models = vec![Assignment::new(self.instance, [])];
        for stratum in Strata::new(self.instance.schema).strata {
            let pairs_of = |&name| self.instance.domain.nodes().map(move |node| Pair { name, node });
            let guessed: Vec<Pair> = stratum.names.iter().filter(|_| stratum.recursive).flat_map(pairs_of).collect();
            if guessed.len() > MAX_PAIRS {
                return Err(Error::limit(format!("brute force stops at {MAX_PAIRS} pairs in one stratum")));
            }
            for mut candidate in std::mem::take(&mut models) {
                for bits in 0..1_u32 << guessed.len() {
                    guessed.iter().enumerate().for_each(|(bit, &pair)| candidate.set(pair, bits >> bit & 1 == 1));
                    if !self.update(&stratum.names, &mut candidate)? || !stratum.recursive {
                        models.push(candidate.clone());
                    }
                }
            }
        }
        models.sort_unstable();
        Ok(models)
    }
}
