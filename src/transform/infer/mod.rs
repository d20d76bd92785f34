//! Forward chaining of SHACL rules and RDFS to a fixpoint, by semi-naive evaluation.
//!
//! Source: Abiteboul, Hull and Vianu, "Foundations of Databases", chapter 13.
//!
//! A round runs the rules of one order, all on the same triples, and then adds what they derived. Rounds go up through
//! the orders and start again at the lowest. Nothing is ever taken back. The result is that of running every rule of
//! a round at every focus node, but a rule runs only where something that it reads is new.

mod agenda;
mod budget;
mod changes;
mod export;
mod focus;
mod rdfs;
mod recursion;
mod round;
#[cfg(test)]
mod tests;

pub(crate) use export::Derivation;
pub(crate) use round::Task;

use crate::engine::solve::Stats;
use crate::sparql::Overlay;
use crate::sparql::rules::{Action, RuleSet};
use crate::support::error::{Error, Result};
use agenda::Agenda;
use budget::Budgets;
use changes::Changes;
use focus::FocusNodes;
use rdfs::Rdfs;
use recursion::Recursion;
use round::Round;

impl Task<'_> {
    pub(crate) fn run(self, stats: &mut Stats) -> Result<Derivation> {
        let mut overlay = Overlay::default();
        let mut rdfs = self.rdfs.then(|| Rdfs::new(self.graph, &mut overlay));
        let mut saturate = |overlay: &mut Overlay| {
            rdfs.as_mut().map_or(Ok(()), |rdfs| rdfs.saturate(self.graph, overlay, self.cancel))
        };
        saturate(&mut overlay)?;
        if let Some(set) = self.rules {
            self.chain(set, &mut overlay, saturate, stats)?;
        }
        stats.size("derived triples", overlay.triples.len());
        Ok(Derivation::new(self.graph, &overlay))
    }

    fn chain(
        self,
        set: &RuleSet,
        overlay: &mut Overlay,
        mut saturate: impl FnMut(&mut Overlay) -> Result<()>,
        stats: &mut Stats,
    ) -> Result<()> {
        let graph = self.graph;
        let recursion = self.check(set)?;
        let mut focus = FocusNodes::new(set, graph, overlay, self.cancel)?;
        let changes = Changes::new(self.schema, set, graph, overlay)?;
        let (mut agenda, mut budgets) = (Agenda::new(set), Budgets::new(set, graph));
        while let Some(due) = agenda.next_round() {
            let mut round = Round::new(self, set, overlay, &focus, &recursion);
            for (rule, work) in due {
                round.run(rule, work, budgets.of(rule))?;
            }
            let (derived, old) = (round.finish(stats), overlay.triples.len());
            for triple in derived {
                let triple = triple.each_ref().map(|term| overlay.intern(graph, term));
                overlay.insert(graph, triple);
            }
            saturate(overlay)?;
            let data = overlay.over(graph);
            let mut joined = focus.extend(data, &overlay.triples[old..], self.cancel)?;
            for holder in changes.spread(data, &overlay.triples[old..], &focus, &mut agenda, self.cancel)? {
                joined.extend(focus.select_again(holder, graph, overlay, self.cancel)?);
            }
            joined.into_iter().for_each(|(holder, node)| agenda.add_focus(holder, node));
        }
        Ok(())
    }

    /// Fails with all that is wrong with the rules, or with a shape that they need.
    fn check(self, set: &RuleSet) -> Result<Recursion> {
        let recursion = Recursion::new(self.schema, set);
        let mut errors = set.errors.clone();
        for rule in &set.rules {
            errors.extend(self.schema.refuse_skipped_shapes(rule.conditions.clone()).err());
            if let Action::Triples(parts) = &rule.action {
                let flaws = parts.iter().filter_map(|part| part.check_filters(self.schema, &recursion.shapes).err());
                errors.extend(flaws.map(|error| round::blame(set, rule, error)));
            }
        }
        Error::all(errors).map_or(Ok(recursion), Err)
    }
}
