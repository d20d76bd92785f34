//! Correctness, targets, fixpoints and models, each as its definition reads.

use super::{Assignment, Evaluator, NodeSet};
use crate::error::{Error, Result};
use crate::graph::NodeId;
use crate::schema::{NameId, Pair, Selector, Shape, Strata};

impl Evaluator<'_> {
    /// A pair that the assignment gets wrong. It is correct exactly when there is none.
    pub(crate) fn incorrect_pair(&self, assignment: &Assignment) -> Result<Option<Pair>> {
        let mut pass = self.pass(assignment);
        for name in self.instance.schema.names() {
            let extension = pass.extension(self.instance.schema[name].body)?;
            if let Some(node) = extension.symmetric_difference(assignment.nodes(name)).min() {
                return Ok(Some(Pair { name, node: NodeId::new(node) }));
            }
        }
        Ok(None)
    }

    /// The pairs that the targets ask for, each once, in order of id.
    pub(crate) fn targets(&self) -> Result<Vec<Pair>> {
        let (schema, domain) = (self.instance.schema, &self.instance.domain);
        let nothing = Assignment::new(self.instance, []);
        let mut asked = Assignment::new(self.instance, self.instance.queried.iter().copied());
        for target in &schema.targets {
            let Selector::Shape(selector) = target.selector else { continue };
            let selected = asked.nodes_mut(target.name);
            match &schema[selector] {
                // A shape map can have as many of these as the graph has nodes.
                Shape::Among(terms) => {
                    selected.extend(terms.iter().filter_map(|t| domain.node(t.as_ref())).map(NodeId::index))
                }
                _ => selected.union_with(&self.extension(selector, &nothing)?),
            }
        }
        Ok(asked.pairs().collect())
    }

    /// The targets that fail in an assignment, in order of id.
    pub(crate) fn violations(&self, assignment: &Assignment) -> Result<Vec<Pair>> {
        Ok(self.targets()?.into_iter().filter(|&pair| !assignment.holds(pair)).collect())
    }

    /// The extensions of the shapes of some names.
    fn step(&self, names: &[NameId], assignment: &Assignment) -> Result<Vec<NodeSet>> {
        let mut pass = self.pass(assignment);
        names.iter().map(|&name| pass.extension(self.instance.schema[name].body)).collect()
    }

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

    /// Every correct assignment, sorted. It tries all values of each recursive stratum, so the instance must be tiny.
    pub(crate) fn models(&self) -> Result<Vec<Assignment>> {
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
