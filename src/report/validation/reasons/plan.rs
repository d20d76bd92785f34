//! What the triple expressions of one shape ask, arranged by predicate.

use super::{examples, excerpt};
use crate::graph::{Direction, PredicateId};
use crate::schema::{Instance, Schema, Shape, ShapeId, TripleExpr, TripleExprId};
use foldhash::{HashMap, HashSet};
use oxrdf::NamedNode;
use std::collections::BTreeMap;

/// What the expressions of one shape ask, worked out once.
#[derive(Default)]
pub(super) struct Plan<'a> {
    pub(super) slots: Vec<Slot>,
    pub(super) slot_of: HashMap<(Direction, PredicateId), usize>,
    /// The lists of the `other` atoms.
    pub(super) others: Vec<(Direction, HashSet<&'a str>, Usage)>,
    /// The directions in which the shape is closed to some predicate.
    pub(super) directions: Vec<Direction>,
    pub(super) choices: Vec<Choice>,
    /// What to say if no single constraint is at fault.
    pub(super) tangle: String,
}

/// The constraints on one predicate in one direction.
pub(super) struct Slot {
    pub(super) direction: Direction,
    pub(super) predicate: Option<PredicateId>,
    /// As in `^:p`.
    pub(super) step: String,
    /// What the constraints ask of a far end, as alternatives.
    pub(super) expectation: String,
    pub(super) constraints: Vec<Constraint>,
    /// Whether an `other` atom can take its edges too.
    pub(super) open: bool,
    pub(super) tangled: bool,
}

pub(super) struct Constraint {
    pub(super) value: ShapeId,
    pub(super) usage: Usage,
    pub(super) text: String,
}

/// A `OneOf` that is not inside another group.
pub(super) struct Choice {
    /// With its cardinality.
    pub(super) expr: TripleExprId,
    pub(super) text: String,
    /// If it is made at most once: the slots that nothing else has constraints in, each with the alternatives that do.
    pub(super) own_slots: Vec<(usize, Vec<usize>)>,
}

/// The members of the outermost groups, each once.
fn members(schema: &Schema, roots: &[TripleExprId]) -> Vec<TripleExprId> {
    let (mut pending, mut seen, mut members) = (Vec::from_iter(roots.iter().rev()), HashSet::default(), Vec::new());
    while let Some(&expr) = pending.pop() {
        match &schema[expr] {
            _ if !seen.insert(expr) => {}
            TripleExpr::EachOf(parts) => pending.extend(parts.iter().rev()),
            _ => members.push(expr),
        }
    }
    members
}

/// Bounds on how often any match uses an expression. `u64::MAX` is no bound.
#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    pub(super) min: u64,
    pub(super) max: u64,
    /// In how many places it stands, once inclusions are written out.
    routes: u64,
    /// Whether it stands in a choice or a repeated group, so that the bounds do not say all.
    pub(super) tangled: bool,
}

/// The usage of every atom under the roots, in the order in which they were written.
fn usages(instance: &Instance<'_>, roots: &[TripleExprId]) -> Vec<(TripleExprId, Usage)> {
    let schema = instance.schema;
    let mut pending: BTreeMap<TripleExprId, Usage> = BTreeMap::new();
    let add = |pending: &mut BTreeMap<_, Usage>, expr: TripleExprId, more: Usage| {
        let usage = pending.entry(expr).or_default();
        (usage.min, usage.max) = (usage.min.saturating_add(more.min), usage.max.saturating_add(more.max));
        usage.routes = usage.routes.saturating_add(more.routes);
        usage.tangled |= more.tangled;
    };
    roots.iter().for_each(|&root| add(&mut pending, root, Usage { min: 1, max: 1, routes: 1, tangled: false }));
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
                add(&mut pending, *inner, Usage { min, max, tangled: usage.tangled || !is_atom, ..usage });
            }
        }
    }
    atoms.reverse();
    atoms
}

impl<'a> Plan<'a> {
    pub(super) fn new(instance: &'a Instance<'a>, shape: ShapeId) -> Self {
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
        let mut members = members(schema, &roots);
        plan.choices = members.iter().filter_map(|&member| plan.choice(instance, member, &places)).collect();
        let is_plain = |(atom, _): &(TripleExprId, Usage)| match &schema[*atom] {
            TripleExpr::Edge(direction, iri, _) => !plan.slots[places[&(*direction, iri.as_str())]].tangled,
            _ => false,
        };
        members.retain(|&member| !restrictions.is_empty() || !usages(instance, &[member]).iter().all(is_plain));
        plan.tangle = format!("the triples do not match {{ {} }}", excerpt::of_triples(schema, &members));
        if !restrictions.is_empty() {
            plan.tangle +=
                &format!(" with the inherited restrictions {{ {} }}", excerpt::of_triples(schema, &restrictions));
            plan.slots.iter_mut().for_each(|slot| slot.tangled = true);
        }
        plan
    }

    fn choice(
        &self,
        instance: &Instance<'_>,
        expr: TripleExprId,
        places: &HashMap<(Direction, &str), usize>,
    ) -> Option<Choice> {
        let schema = instance.schema;
        let (inner, is_once) = match schema[expr] {
            TripleExpr::Repeat(inner, bounds) => (inner, bounds.max == Some(1)),
            _ => (expr, true),
        };
        let TripleExpr::OneOf(alternatives) = &schema[inner] else { return None };
        let mut users = BTreeMap::<usize, (Vec<usize>, u64)>::new();
        for (number, &alternative) in alternatives.iter().enumerate().filter(|_| is_once) {
            for (atom, usage) in usages(instance, &[alternative]) {
                let TripleExpr::Edge(direction, iri, _) = &schema[atom] else { continue };
                let (numbers, routes) = users.entry(places[&(*direction, iri.as_str())]).or_default();
                numbers.push(number);
                *routes = routes.saturating_add(usage.routes);
            }
        }
        let is_own = |slot: &Slot, routes: u64| {
            let left = slot.constraints.iter().try_fold(routes, |left, it| left.checked_sub(it.usage.routes));
            !slot.open && routes < u64::MAX && left.is_some()
        };
        let own = users.into_iter().filter(|(slot, (_, routes))| is_own(&self.slots[*slot], *routes));
        let own_slots = own.map(|(slot, (numbers, _))| (slot, numbers)).collect();
        Some(Choice { expr, text: excerpt::of_triples(schema, &[inner]), own_slots })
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
    pub(super) fn admits(&self, direction: Direction, iri: &str) -> bool {
        self.others.iter().any(|(own, listed, usage)| *own == direction && usage.max > 0 && !listed.contains(iri))
    }
}
