//! Why a neighbourhood does not match.
//!
//! Some faults are certain without matching again: an edge that fits no constraint, a constraint that
//! too few edges fit, one that too many edges need, and a choice that is not met. With none of them, the
//! fault lies among the constraints that share a predicate or stand in a group, and those are named together.

use super::plan::{Constraint, Plan, Slot};
use super::{Reasoner, examples, listed};
use crate::engine::solve::Witness;
use crate::graph::{Direction, NodeId, PredicateId};
use crate::report::validation::leads::{Cause, UNDERSCORE, fails_on_underscore};
use crate::schema::ShapeId;
use crate::support::error::Result;
use std::sync::Arc;

/// Ends the reason for the edges that a closed shape does not allow.
pub(super) const CLOSED: &str = ": the shape is closed to this predicate";

impl Reasoner<'_> {
    pub(super) fn mismatch(&mut self, witness: &mut Witness<'_>, shape: ShapeId, node: NodeId) -> Result<()> {
        let plan = Arc::clone(self.plans.entry(shape).or_insert_with(|| Arc::new(Plan::new(self.instance, shape))));
        let start = self.lines.len();
        for slot in &plan.slots {
            if !self.is_full() {
                self.check_slot(witness, slot, node)?;
            }
        }
        for choice in &plan.choices {
            self.check_choice(witness, &plan, choice, node)?;
        }
        plan.directions.iter().for_each(|&direction| self.check_strays(&plan, direction, node));
        if self.lines.len() == start {
            let slots = plan.slots.iter().filter(|slot| slot.tangled);
            let edges: Vec<_> =
                slots.flat_map(|slot| self.ends(slot, node).iter().map(move |&end| (slot, end))).collect();
            let triples =
                examples(edges.len(), edges.iter().map(|(slot, end)| [&slot.step, " ", &self.term(*end)].concat()));
            let of_others =
                plan.others.iter().any(|(.., usage)| usage.tangled || usage.min > 0 || usage.max < u64::MAX);
            let mut causes = Vec::new();
            for &(slot, end) in edges.iter().filter(|_| !self.has_parts.is_empty()) {
                for constraint in &slot.constraints {
                    causes.extend(self.unfit(witness, constraint, &[end])?);
                }
            }
            let text = if of_others { plan.tangle.clone() } else { [&plan.tangle, ": found ", &triples].concat() };
            self.lines.push((text, causes));
        }
        Ok(())
    }

    /// Why some of these far ends do not fit a constraint.
    fn unfit(&self, witness: &mut Witness<'_>, constraint: &Constraint, ends: &[NodeId]) -> Result<Vec<Cause>> {
        let mut failing = Vec::new();
        for &end in ends.iter().filter(|_| !self.has_parts.is_empty()) {
            failing.extend((!witness.holds(constraint.value, end)?).then_some(end));
        }
        Ok(self.causes(std::iter::once(constraint.value), &failing))
    }

    pub(super) fn ends(&self, slot: &Slot, node: NodeId) -> &[NodeId] {
        slot.predicate.map_or(&[], |predicate| self.instance.domain.graph.ends(node, predicate, slot.direction))
    }

    fn check_slot(&mut self, witness: &mut Witness<'_>, slot: &Slot, node: NodeId) -> Result<()> {
        let ends = self.ends(slot, node);
        if ends.is_empty() && slot.constraints.iter().all(|constraint| constraint.usage.min == 0) {
            return Ok(());
        }
        // The usual case by far, and worth settling without allocating.
        if let ([Constraint { value, usage, .. }], &[end]) = (&slot.constraints[..], ends)
            && (usage.min..=usage.max).contains(&1)
            && witness.holds(*value, end)?
        {
            return Ok(());
        }
        // For each constraint: how many edges fit it, and the edges that fit nothing else.
        let mut tallies = vec![(0, Vec::new()); slot.constraints.len()];
        let mut misfits = Vec::new();
        for &end in ends {
            let (mut fits, mut last) = (0, 0);
            for (place, constraint) in slot.constraints.iter().enumerate() {
                if witness.holds(constraint.value, end)? {
                    tallies[place].0 += 1;
                    (fits, last) = (fits + 1, place);
                }
            }
            match fits {
                0 if !slot.open => misfits.push(end),
                1 if !slot.open => tallies[last].1.push(end),
                _ => {}
            }
        }
        let triples = |ends: &[NodeId]| {
            listed(ends.len(), ends.iter(), |&end, text| {
                text.extend([&slot.step, " "]);
                self.push_term(end, text);
            })
        };
        let mut lines = Vec::new();
        if !misfits.is_empty() {
            let verb = if slot.constraints.len() == 1 {
                ": the value must satisfy "
            } else {
                ": the value must satisfy one of "
            };
            let (values, mut text) =
                (slot.constraints.iter().map(|it| it.value), triples(&misfits) + verb + &slot.expectation);
            if misfits.iter().all(|&end| values.clone().any(|value| fails_on_underscore(self.instance, value, end))) {
                text.extend([": ", UNDERSCORE]);
            }
            lines.push((text, self.causes(values, &misfits)));
        }
        for (constraint @ Constraint { usage, text, .. }, (fitting, needy)) in slot.constraints.iter().zip(tallies) {
            // Mending the misfits of a sole constraint may well mend its count.
            let available = if slot.constraints.len() == 1 { fitting + misfits.len() as u64 } else { fitting };
            if available < usage.min {
                let causes = self.unfit(witness, constraint, if misfits.is_empty() { ends } else { &[] })?;
                lines.push((format!("too few triples for {text}: needs {}, found {fitting}", usage.min), causes));
            } else if needy.len() as u64 > usage.max {
                let text = format!("too many triples for {text}: allows {}, found {}", usage.max, triples(&needy));
                lines.push((text, Vec::new()));
            }
        }
        self.lines.append(&mut lines);
        Ok(())
    }

    /// Reports the edges whose predicate the shape neither constrains nor admits.
    fn check_strays(&mut self, plan: &Plan<'_>, direction: Direction, node: NodeId) {
        let graph = self.instance.domain.graph;
        let strays = graph.edges(node, direction).iter().filter(|&(predicate, _)| {
            !plan.slot_of.contains_key(&(direction, predicate))
                && !plan.admits(direction, graph.predicate_iri(predicate).as_str())
        });
        let strays: Vec<(PredicateId, NodeId)> = strays.collect();
        if !strays.is_empty() {
            let triples = strays
                .iter()
                .map(|&(predicate, end)| self.triple(direction, graph.predicate_iri(predicate).as_str(), end));
            self.say(examples(strays.len(), triples) + CLOSED);
        }
    }
}
