//! Why a neighbourhood does not match.
//!
//! Three faults are certain without matching again: an edge that fits no constraint, a constraint
//! that too few edges fit, and one that too many edges need. With none of them, the fault lies
//! among the constraints that share a predicate or stand in a group, and those are named together.

use super::{Reasoner, examples, excerpt, listed};
use crate::engine::solve::Witness;
use crate::graph::{Direction, NodeId, PredicateId};
use crate::schema::{Instance, Shape, ShapeId, TripleExpr, TripleExprId};
use crate::support::error::Result;
use foldhash::{HashMap, HashSet};
use oxrdf::NamedNode;
use std::collections::BTreeMap;
use std::sync::Arc;

/// What the expressions of one shape ask, worked out once.
#[derive(Default)]
pub(super) struct Plan<'a> {
    slots: Vec<Slot>,
    slot_of: HashMap<(Direction, PredicateId), usize>,
    /// The lists of the `other` atoms.
    others: Vec<(Direction, HashSet<&'a str>, Usage)>,
    /// The directions in which the shape is closed to some predicate.
    directions: Vec<Direction>,
    /// What to say if no single constraint is at fault.
    tangle: String,
}

/// The constraints on one predicate in one direction.
struct Slot {
    direction: Direction,
    predicate: Option<PredicateId>,
    /// As in `^:p`.
    step: String,
    /// What the constraints ask of a far end, as alternatives.
    expectation: String,
    constraints: Vec<Constraint>,
    /// Whether an `other` atom can take its edges too.
    open: bool,
    tangled: bool,
}

struct Constraint {
    value: ShapeId,
    usage: Usage,
    text: String,
}

/// Bounds on how often any match uses an expression. `u64::MAX` is no bound.
#[derive(Clone, Copy, Default)]
struct Usage {
    min: u64,
    max: u64,
    /// Whether it stands in a choice or a repeated group, so that the bounds do not say all.
    tangled: bool,
}

/// The usage of every atom under the roots, in the order in which they were written.
fn usages(instance: &Instance<'_>, roots: &[TripleExprId]) -> Vec<(TripleExprId, Usage)> {
    let schema = instance.schema;
    let mut pending: BTreeMap<TripleExprId, Usage> = BTreeMap::new();
    let add = |pending: &mut BTreeMap<_, Usage>, expr: TripleExprId, more: Usage| {
        let usage = pending.entry(expr).or_default();
        (usage.min, usage.max) = (usage.min.saturating_add(more.min), usage.max.saturating_add(more.max));
        usage.tangled |= more.tangled;
    };
    roots.iter().for_each(|&root| add(&mut pending, root, Usage { min: 1, max: 1, tangled: false }));
    let mut atoms = Vec::new();
    // Operands have smaller ids, so the usage of the largest is complete.
    while let Some((expr, usage)) = pending.pop_last() {
        match &schema[expr] {
            TripleExpr::Edge(..) | TripleExpr::Other(..) => atoms.push((expr, usage)),
            TripleExpr::EachOf(parts) => parts.iter().for_each(|&part| add(&mut pending, part, usage)),
            TripleExpr::OneOf(parts) => {
                parts.iter().for_each(|&part| add(&mut pending, part, Usage { min: 0, tangled: true, ..usage }));
            }
            TripleExpr::Repeat(inner, bounds) => {
                let is_atom = matches!(schema[*inner], TripleExpr::Edge(..) | TripleExpr::Other(..));
                let (min, max) =
                    (usage.min.saturating_mul(bounds.min), usage.max.saturating_mul(bounds.max.unwrap_or(u64::MAX)));
                add(&mut pending, *inner, Usage { min, max, tangled: usage.tangled || !is_atom });
            }
        }
    }
    atoms.reverse();
    atoms
}

impl<'a> Plan<'a> {
    fn new(instance: &'a Instance<'a>, shape: ShapeId) -> Self {
        let schema = instance.schema;
        let (roots, restrictions) = match &schema[shape] {
            Shape::Split(split) => (split.parts.clone(), split.restrictions.iter().map(|each| each.expr).collect()),
            Shape::Neighbourhood(expr) => (vec![*expr], Vec::new()),
            _ => Default::default(),
        };
        let (mut plan, mut steps) = (Self::default(), Vec::<(Direction, &NamedNode, Vec<Constraint>)>::new());
        let mut places = HashMap::default();
        for (atom, usage) in usages(instance, &roots) {
            match &schema[atom] {
                TripleExpr::Other(direction, listed) => {
                    plan.others.push((*direction, listed.iter().map(NamedNode::as_str).collect(), usage))
                }
                TripleExpr::Edge(direction, iri, value) => {
                    let place = *places.entry((*direction, iri.as_str())).or_insert(steps.len());
                    steps.extend((place == steps.len()).then(|| (*direction, iri, Vec::new())));
                    steps[place].2.push(Constraint {
                        value: *value,
                        usage,
                        text: excerpt::of_triples(schema, &[atom]),
                    });
                }
                _ => {}
            }
        }
        steps
            .into_iter()
            .for_each(|(direction, iri, constraints)| plan.add_slot(instance, direction, iri, constraints));
        let takes_all = |direction: Direction| {
            let mut others = plan.others.iter().filter(|(own, ..)| *own == direction);
            others.any(|(_, listed, usage)| {
                usage.max > 0 && listed.iter().all(|&iri| places.contains_key(&(direction, iri)))
            })
        };
        plan.directions =
            [Direction::Forward, Direction::Backward].into_iter().filter(|&each| !takes_all(each)).collect();
        plan.tangle = format!("the triples do not match {{ {} }}", excerpt::of_triples(schema, &roots));
        if !restrictions.is_empty() {
            plan.tangle +=
                &format!(" with the inherited restrictions {{ {} }}", excerpt::of_triples(schema, &restrictions));
            plan.slots.iter_mut().for_each(|slot| slot.tangled = true);
        }
        plan
    }

    fn add_slot(
        &mut self,
        instance: &Instance<'_>,
        direction: Direction,
        iri: &NamedNode,
        constraints: Vec<Constraint>,
    ) {
        let (schema, predicate) = (instance.schema, instance.domain.graph.predicate(iri.as_str()));
        self.slot_of.extend(predicate.map(|predicate| ((direction, predicate), self.slots.len())));
        let values = constraints.iter().map(|constraint| excerpt::of_shape(schema, constraint.value));
        self.slots.push(Slot {
            direction,
            predicate,
            step: excerpt::of_step(schema, direction, iri.as_str()),
            expectation: examples(constraints.len(), values),
            open: self.admits(direction, iri.as_str()),
            tangled: constraints.len() > 1 || constraints[0].usage.tangled,
            constraints,
        });
    }

    /// Whether an `other` atom can take an edge with this predicate.
    fn admits(&self, direction: Direction, iri: &str) -> bool {
        self.others.iter().any(|(own, listed, usage)| *own == direction && usage.max > 0 && !listed.contains(iri))
    }
}

impl Reasoner<'_> {
    pub(super) fn mismatch(&mut self, witness: &mut Witness<'_>, shape: ShapeId, node: NodeId) -> Result<()> {
        let plan = Arc::clone(self.plans.entry(shape).or_insert_with(|| Arc::new(Plan::new(self.instance, shape))));
        let start = self.lines.len();
        for slot in &plan.slots {
            if !self.is_full() {
                self.check_slot(witness, slot, node)?;
            }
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
            self.lines.push(if of_others {
                plan.tangle.clone()
            } else {
                [&plan.tangle, ": found ", &triples].concat()
            });
        }
        Ok(())
    }

    fn ends(&self, slot: &Slot, node: NodeId) -> &[NodeId] {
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
            lines.push(triples(&misfits) + verb + &slot.expectation);
        }
        for (Constraint { usage, text, .. }, (fitting, needy)) in slot.constraints.iter().zip(tallies) {
            // Mending the misfits of a sole constraint may well mend its count.
            let available = if slot.constraints.len() == 1 { fitting + misfits.len() as u64 } else { fitting };
            if available < usage.min {
                lines.push(format!("too few triples for {text}: needs {}, found {fitting}", usage.min));
            } else if needy.len() as u64 > usage.max {
                lines.push(format!("too many triples for {text}: allows {}, found {}", usage.max, triples(&needy)));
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
            self.lines.push(examples(strays.len(), triples) + ": the shape is closed to this predicate");
        }
    }
}
