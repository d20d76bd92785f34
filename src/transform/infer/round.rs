//! One round: rules of one order run on the same triples, and what they derive is gathered.

use super::agenda::{Seed, Work};
use super::budget::Budget;
use super::export::Derivation;
use super::focus::FocusNodes;
use super::recursion::Recursion;
use crate::engine::solve::{Semantics, Stats};
use crate::graph::Graph;
use crate::schema::Schema;
use crate::sparql::rules::{Action, Evaluator, NodeExpression, Rule, RuleSet};
use crate::sparql::{Binding, Dataset, Overlay, TermId};
use crate::support::control::Cancel;
use crate::support::error::{Error, ErrorKind, Result};
use foldhash::HashSet;
use std::cell::OnceCell;

/// What to derive from what.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub(crate) schema: &'a Schema,
    pub(crate) graph: &'a Graph,
    pub(crate) rules: Option<&'a RuleSet>,
    pub(crate) rdfs: bool,
    /// Decides the conditions that are recursive.
    pub(crate) semantics: Semantics,
    pub(crate) cancel: &'a Cancel,
}

pub(super) struct Round<'a> {
    task: Task<'a>,
    set: &'a RuleSet,
    overlay: &'a Overlay,
    focus: &'a FocusNodes<'a>,
    recursion: &'a Recursion,
    evaluator: Evaluator<'a>,
    /// For recursive conditions.
    snapshot: OnceCell<Derivation>,
    harvest: Harvest<'a>,
}

struct Harvest<'a> {
    data: Dataset<'a>,
    /// The triples that the data lacks, each once, in the order in which they were found.
    triples: Vec<[Binding; 3]>,
    seen: HashSet<[Binding; 3]>,
    /// How many there were with those that are not new.
    produced: usize,
    /// Stops the rule that is running.
    stop: Cancel,
}

impl Harvest<'_> {
    fn add(&mut self, triple: [Binding; 3], budget: &mut Budget) {
        self.produced += 1;
        let new_bytes = triple.iter().map(|term| if let Binding::Text(text) = term { text.len() } else { 0 }).sum();
        if !budget.allows(new_bytes) {
            return self.stop.cancel();
        }
        let mut is_old = false;
        if let [Binding::Known(subject), Binding::Known(predicate), Binding::Known(object)] = triple {
            self.data.each_match([subject, predicate, object].map(Some), |_| is_old = true);
        }
        if !is_old && self.seen.insert(triple.clone()) {
            self.triples.push(triple);
        }
    }
}

/// Says which rule an error comes from.
pub(super) fn blame(set: &RuleSet, rule: &Rule, error: Error) -> Error {
    match error.kind() {
        ErrorKind::Cancelled => error,
        _ => error.within(&rule.label).at(&set.holders[rule.holder].origin),
    }
}

impl<'a> Round<'a> {
    pub(super) fn new(
        task: Task<'a>,
        set: &'a RuleSet,
        overlay: &'a Overlay,
        focus: &'a FocusNodes<'a>,
        recursion: &'a Recursion,
    ) -> Self {
        let data = overlay.over(task.graph);
        let harvest =
            Harvest { data, triples: Vec::new(), seen: HashSet::default(), produced: 0, stop: task.cancel.child() };
        let evaluator = Evaluator::new(task.schema, data, task.cancel);
        Self { task, set, overlay, focus, recursion, evaluator, snapshot: OnceCell::new(), harvest }
    }

    pub(super) fn finish(self, stats: &mut Stats) -> Vec<[Binding; 3]> {
        stats.size("rule rounds", 1);
        stats.size("rule matches", self.harvest.produced);
        self.harvest.triples
    }

    pub(super) fn run(&mut self, rule: usize, work: Work, budget: &mut Budget) -> Result<()> {
        let rule = &self.set.rules[rule];
        let outcome = self.fire(rule, work, budget);
        budget.check().and(outcome).map_err(|error| blame(self.set, rule, error))
    }

    fn fire(&mut self, rule: &Rule, work: Work, budget: &mut Budget) -> Result<()> {
        let (nodes, seeds) = self.sift(rule, work)?;
        let (data, stop) = (self.harvest.data, self.harvest.stop.clone());
        match &rule.action {
            Action::Triples(parts) => nodes.into_iter().try_for_each(|node| self.combine(parts, node, budget)),
            Action::Construct(query) => {
                let mut add = |triple| self.harvest.add(triple, budget);
                for node in nodes {
                    query.construct(data, &[Binding::Known(node)], &stop, &mut add)?;
                }
                for Seed { focus, atom, triple } in seeds {
                    query.construct_with(
                        data,
                        focus.map(Binding::Known).as_slice(),
                        Some((atom, triple)),
                        &stop,
                        &mut add,
                    )?;
                }
                Ok(())
            }
        }
    }

    /// The focus nodes at which the rule is to run in full, and the seeds at the others, each with its focus node.
    fn sift(&mut self, rule: &Rule, work: Work) -> Result<(Vec<TermId>, Vec<Seed>)> {
        let Work { mut is_everywhere, mut nodes, mut seeds } = work;
        let (focus, holder) = (self.focus, rule.holder);
        // Then one focus node does for all.
        let is_uniform = matches!(&rule.action, Action::Construct(query) if query.ignores_arguments());
        if !is_everywhere && seeds.iter().any(|seed| seed.focus.is_none()) {
            if is_uniform || focus.all(holder).nth(1).is_none() {
                let node = match rule.conditions[..] {
                    [] => focus.all(holder).next(),
                    _ => self.passing(rule, focus.all(holder).collect())?.first().copied(),
                };
                seeds.iter_mut().for_each(|seed| seed.focus = seed.focus.or(node));
            } else {
                is_everywhere = true;
            }
        }
        if is_everywhere {
            (nodes, seeds) = (focus.all(holder).collect(), Vec::new());
        }
        let mut nodes = self.passing(rule, nodes)?;
        let seeded = self.passing(rule, seeds.iter().filter_map(|seed| seed.focus).collect())?;
        let is_needed = |node| seeded.binary_search(&node).is_ok() && nodes.binary_search(&node).is_err();
        seeds.retain(|seed| seed.focus.is_some_and(is_needed));
        if is_uniform && !nodes.is_empty() {
            nodes.truncate(1);
            seeds.clear();
        }
        Ok((nodes, seeds))
    }

    /// Those of the nodes that are focus nodes and meet the conditions, sorted.
    fn passing(&mut self, rule: &Rule, mut nodes: Vec<TermId>) -> Result<Vec<TermId>> {
        nodes.sort_unstable();
        nodes.dedup();
        nodes.retain(|&node| self.focus.has(rule.holder, node));
        // Recursive conditions come last, so that they are asked about as few nodes as can be.
        let mut conditions = rule.conditions.clone();
        conditions.sort_by_key(|condition| self.recursion.shapes[condition.index()]);
        for condition in conditions {
            let answers = if self.recursion.shapes[condition.index()] && !nodes.is_empty() {
                let Task { graph, semantics, cancel, .. } = self.task;
                let graph =
                    self.snapshot.get_or_init(|| Derivation::new(graph, self.overlay)).graph.as_ref().unwrap_or(graph);
                let terms = Vec::from_iter(nodes.iter().map(|&node| self.harvest.data.term(&Binding::Known(node))));
                self.recursion.decide(condition, &terms, graph, semantics, cancel)?
            } else {
                nodes
                    .iter()
                    .map(|&node| self.evaluator.holds(condition, &Binding::Known(node)))
                    .collect::<Result<_>>()?
            };
            nodes = nodes.into_iter().zip(answers).filter_map(|(node, holds)| holds.then_some(node)).collect();
        }
        Ok(nodes)
    }

    /// Runs a triple rule. As in CONSTRUCT, what would be no RDF triple is left out.
    fn combine(&mut self, parts: &[NodeExpression; 3], node: TermId, budget: &mut Budget) -> Result<()> {
        let data = self.harvest.data;
        let [subjects, predicates, objects] =
            parts.each_ref().map(|part| self.evaluator.nodes(part, &Binding::Known(node)));
        let (subjects, predicates, objects) = (subjects?, predicates?, objects?);
        for subject in subjects.iter().filter(|subject| !data.text_of(subject).starts_with('"')) {
            for predicate in predicates.iter().filter(|predicate| data.text_of(predicate).starts_with('<')) {
                self.harvest.stop.check()?;
                for object in &objects {
                    self.harvest.add([subject, predicate, object].map(Binding::clone), budget);
                }
            }
        }
        Ok(())
    }
}
