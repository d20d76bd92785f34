//! Guesses at how many rows an element makes of each row. A wrong guess costs only time.

use super::automaton::{Automaton, Move, Resolver};
use super::known::Known;
use super::ops::Slot;
use crate::graph::{Direction, NodeId};
use crate::sparql::algebra::{Element, GroupId, Modifier, Place};
use crate::sparql::dataset::TermId;

/// How far into nested groups, and how far along each, a guess looks.
const DEPTH: usize = 4;
const BREADTH: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum End {
    Open,
    Bound,
    Term(TermId),
}

impl Resolver<'_> {
    /// A pre-bound variable with a fixed value is that value.
    pub(super) fn slot(&self, place: Place) -> Slot {
        match place {
            Place::Constant(constant) => Slot::Term(self.constants[constant.index()]),
            Place::Var(var) => self
                .algebra
                .fixed
                .get(var.index())
                .map_or(Slot::Var(var), |value| Slot::Term(self.constants[value.index()])),
        }
    }

    fn end(&self, place: Place, known: &Known) -> End {
        match self.slot(place) {
            Slot::Term(term) => End::Term(term),
            Slot::Var(var) if known.may_be_bound(var) => End::Bound,
            Slot::Var(_) => End::Open,
        }
    }

    pub(super) fn estimate(&self, element: &Element, known: &Known) -> f64 {
        self.element(element, known, DEPTH)
    }

    fn element(&self, element: &Element, known: &Known, depth: usize) -> f64 {
        match element {
            &Element::Triple(places) => {
                let ends @ [subject, _, object] = places.map(|place| self.end(place, known));
                detached_if(
                    subject != End::Bound && object != End::Bound && ends.contains(&End::Open),
                    self.triple(ends),
                )
            }
            &Element::Path(start, path, end) => {
                let reach = |direction| 1.0 + 3.0 * self.spread(&self.automaton(path, direction));
                match (self.end(start, known), self.end(end, known)) {
                    (End::Open, End::Open) => 4.0 * self.data.len() as f64,
                    (start, End::Open) => detached_if(start != End::Bound, reach(Direction::Forward)),
                    (End::Open, end) => detached_if(end != End::Bound, reach(Direction::Backward)),
                    _ => 0.45,
                }
            }
            Element::Union(groups) => groups.iter().take(BREADTH).map(|&group| self.group(group, known, depth)).sum(),
            Element::Graph(_, group) => self.group(*group, known, depth).max(1.0),
            Element::Values(vars, _) if vars.iter().any(|&var| known.may_be_bound(var)) => 0.5,
            Element::Values(_, rows) => rows.len() as f64,
            Element::Subquery(subquery) => match &subquery.modifier {
                Modifier::Group(grouping) if grouping.keys.is_empty() => 1.0,
                Modifier::Select(selection) => {
                    let limit = selection.limit.unwrap_or(u64::MAX) as f64;
                    self.group(subquery.pattern, known, depth).min(limit).max(1.0)
                }
                Modifier::Group(_) => self.group(subquery.pattern, known, depth),
            },
            Element::Optional(group) => self.group(*group, known, depth).max(1.0),
            Element::Minus(_) | Element::Bind(..) => 1.0,
        }
    }

    /// By its best start.
    fn group(&self, group: GroupId, known: &Known, depth: usize) -> f64 {
        let Some(depth) = depth.checked_sub(1) else { return 16.0 };
        let joins = self.algebra[group].elements.iter().take(BREADTH).filter(|element| element.is_join());
        joins.map(|element| self.element(element, known, depth)).reduce(f64::min).unwrap_or(1.0)
    }

    fn triple(&self, [subject, predicate, object]: [End; 3]) -> f64 {
        let End::Term(predicate) = predicate else {
            let share = if predicate == End::Bound { 0.2 } else { 1.0 };
            return match (subject, object) {
                (End::Open, End::Open) => share * (self.data.graph.triple_count() + self.data.len()) as f64,
                (End::Open, _) => share * 32.0,
                (_, End::Open) => share * 8.0,
                _ => 0.4,
            };
        };
        let (link, derived) = (self.data.predicate(predicate), self.data.derived(predicate) as f64);
        let triples = link.map_or(0, |link| self.data.graph.census().triples(link)) as f64 + derived;
        let degree = |term: TermId, direction| {
            link.map_or(0, |link| self.data.graph.ends(NodeId(term.0), link, direction).len()) as f64 + derived.sqrt()
        };
        // Of two look-ups that are alike, the one with the rarer predicate is the likelier to fail.
        let likelihood = 0.5 + 0.49 * (triples / self.data.len() as f64).min(1.0);
        match (subject, object) {
            _ if triples == 0.0 => 0.0,
            (End::Open, End::Open) => triples,
            (End::Term(subject), End::Open) => degree(subject, Direction::Forward),
            (End::Open, End::Term(object)) => degree(object, Direction::Backward),
            (End::Bound, End::Open) => likelihood * self.fan_out(predicate, Direction::Forward),
            (End::Open, End::Bound) => likelihood * self.fan_out(predicate, Direction::Backward),
            _ => likelihood * 0.4,
        }
    }

    /// How many edges with the predicate a node has, if it has any. Backward this is the mean over a sample of
    /// edges, which gives a hub the weight that it has in a join.
    pub(super) fn fan_out(&self, predicate: TermId, direction: Direction) -> f64 {
        const SAMPLES: usize = 8;
        let (graph, derived) = (self.data.graph, self.data.derived(predicate) as f64);
        let Some(link) = self.data.predicate(predicate) else {
            return if direction == Direction::Forward { derived.min(2.0) } else { derived.sqrt() };
        };
        let subjects = graph.census().subjects(link);
        if direction == Direction::Forward || subjects.is_empty() {
            return graph.census().triples(link) as f64 / subjects.len().max(1) as f64;
        }
        let objects = (0..SAMPLES)
            .map(|sample| graph.ends(subjects[sample * subjects.len() / SAMPLES], link, Direction::Forward)[0]);
        objects.map(|object| graph.ends(object, link, Direction::Backward).len()).sum::<usize>() as f64 / SAMPLES as f64
    }

    /// The largest fan-out of a move.
    pub(super) fn spread(&self, automaton: &Automaton) -> f64 {
        let fan_outs = automaton.moves.iter().flatten().map(|(step, _)| match *step {
            Move::Stay => 0.0,
            Move::Link(direction, predicate, _) => self.fan_out(predicate, direction),
            Move::Other(Direction::Forward, _) => 8.0,
            Move::Other(Direction::Backward, _) => 32.0,
        });
        fan_outs.fold(0.0, f64::max)
    }
}

/// A pattern that shares no variable with the row multiplies it, and its partners are yet to be found.
fn detached_if(is_detached: bool, rows: f64) -> f64 {
    if is_detached && rows > 0.0 { 4.0 * rows + 8.0 } else { rows }
}
