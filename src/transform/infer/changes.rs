//! From new triples to the work that they cause, by walking backward through the footprint of the rules.

use super::agenda::{Agenda, Seed};
use super::focus::FocusNodes;
use crate::graph::Graph;
use crate::schema::Schema;
use crate::sparql::rules::{Focus, Footprint, RuleSet, State, Step};
use crate::sparql::{Binding, Dataset, Overlay, TermId, Triple};
use crate::support::control::Cancel;
use crate::support::error::Result;
use foldhash::{HashMap, HashSet};

/// A node in a state, or with `None` every node.
type Place = (State, Option<TermId>);

#[derive(Clone, Copy)]
struct Edge {
    from: State,
    pattern: [Option<TermId>; 3],
    near: usize,
    far: usize,
    atom: Option<usize>,
}

#[derive(Clone, Copy)]
enum Arrival {
    Stay(State),
    Jump(State),
    Edge(Edge),
}

/// The first states are those of the rules. Then comes one for the SPARQL targets of each holder.
pub(super) struct Changes<'a> {
    set: &'a RuleSet,
    /// By the state that they lead to.
    arrivals: Vec<Vec<Arrival>>,
    /// By predicate and object.
    watchers: HashMap<[Option<TermId>; 2], Vec<Edge>>,
}

impl<'a> Changes<'a> {
    pub(super) fn new(schema: &Schema, set: &'a RuleSet, graph: &Graph, overlay: &mut Overlay) -> Result<Self> {
        let mut footprint = Footprint::new(schema, set.rules.len() + set.holders.len());
        set.rules.iter().enumerate().for_each(|(index, rule)| footprint.add_rule(State::new(index), rule));
        for (index, holder) in set.holders.iter().enumerate() {
            for target in &holder.targets {
                if let Focus::Query(selection) = target {
                    footprint.query(State::new(set.rules.len() + index), &selection.query, &[]);
                }
            }
        }
        let automaton = footprint.finish(&set.functions)?;
        let mut changes = Self { set, arrivals: vec![Vec::new(); automaton.states], watchers: HashMap::default() };
        let mut watched = HashSet::default();
        for (from, step, to) in automaton.moves {
            changes.arrivals[to.index()].push(match step {
                Step::Stay => Arrival::Stay(from),
                Step::Jump => Arrival::Jump(from),
                Step::Triple { pattern, near, far, atom } => {
                    let pattern = pattern.map(|text| Some(overlay.intern(graph, &Binding::Text(text?))));
                    let edge = Edge { from, pattern, near, far, atom };
                    if watched.insert((from, pattern, near, atom)) {
                        changes.watchers.entry([pattern[1], pattern[2]]).or_default().push(edge);
                    }
                    Arrival::Edge(edge)
                }
            });
        }
        Ok(changes)
    }

    /// Adds to the agenda, and returns the holders whose SPARQL targets may have changed. `data` has the new triples.
    pub(super) fn spread(
        &self,
        data: Dataset<'_>,
        new: &[Triple],
        focus: &FocusNodes<'_>,
        agenda: &mut Agenda<'_>,
        cancel: &Cancel,
    ) -> Result<Vec<usize>> {
        let rules = &self.set.rules;
        let concerns = |rule: usize, node: Option<TermId>| node.is_none_or(|node| focus.has(rules[rule].holder, node));
        let (mut stale, mut seen) = (Vec::new(), HashSet::default());
        // The entries behind each place from which a seed was traced.
        let mut traced = HashMap::<Place, Vec<Place>>::default();
        for &triple in new {
            cancel.check()?;
            let [subject, predicate, object] = triple.map(Some);
            let keys = [[predicate, object], [predicate, None], [None, object], [None, None]];
            let edges = keys.iter().filter_map(|key| self.watchers.get(key)).flatten();
            for edge in edges.filter(|edge| edge.pattern[0].is_none() || edge.pattern[0] == subject) {
                let start = (edge.from, Some(triple[edge.near]));
                let Some(atom) = edge.atom else {
                    for (entry, node) in self.entries(data, start, &mut seen) {
                        match (entry.index().checked_sub(rules.len()), node) {
                            (Some(holder), _) => stale.push(holder),
                            (None, None) => agenda.work(entry.index()).is_everywhere = true,
                            (None, Some(_)) if !concerns(entry.index(), node) => {}
                            (None, Some(node)) => agenda.work(entry.index()).nodes.push(node),
                        }
                    }
                    continue;
                };
                let entries = match edge.from.index() < rules.len() {
                    true => std::slice::from_ref(&start),
                    false => traced.entry(start).or_insert_with(|| self.entries(data, start, &mut HashSet::default())),
                };
                for &(rule, node) in entries.iter().filter(|&&(rule, node)| concerns(rule.index(), node)) {
                    agenda.work(rule.index()).seeds.push(Seed { focus: node, atom, triple });
                }
            }
        }
        stale.sort_unstable();
        stale.dedup();
        Ok(stale)
    }

    /// The places in the first states that lead to this one, by ways that have not been seen.
    fn entries(&self, data: Dataset<'_>, start: Place, seen: &mut HashSet<Place>) -> Vec<Place> {
        let (mut pending, mut entries) = (Vec::from_iter(seen.insert(start).then_some(start)), Vec::new());
        while let Some((state, node)) = pending.pop() {
            if state.index() < self.set.rules.len() + self.set.holders.len() {
                entries.push((state, node));
            }
            let mut reach = |place: Place| pending.extend(seen.insert(place).then_some(place));
            for &arrival in &self.arrivals[state.index()] {
                match arrival {
                    Arrival::Stay(from) => reach((from, node)),
                    Arrival::Jump(from) => reach((from, None)),
                    Arrival::Edge(Edge { from, .. }) if node.is_none() => reach((from, None)),
                    Arrival::Edge(Edge { from, mut pattern, near, far, .. }) => {
                        pattern[far] = node;
                        data.each_match(pattern, |triple| reach((from, Some(triple[near]))));
                    }
                }
            }
        }
        entries
    }
}
