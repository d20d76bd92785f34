//! The focus nodes of the shapes that have rules, kept up to date as triples are added.

use crate::graph::Graph;
use crate::sparql::rules::{Focus, RuleSet};
use crate::sparql::{Binding, Dataset, Overlay, TermId, Triple};
use crate::support::control::Cancel;
use crate::support::error::Result;
use foldhash::{HashMap, HashSet};
use oxrdf::vocab::{rdf, rdfs};

/// A holder, with a node that has become one of its focus nodes.
type Joined = Vec<(usize, TermId)>;

pub(super) struct FocusNodes<'a> {
    set: &'a RuleSet,
    is_a: TermId,
    subclass: TermId,
    /// The holders that target each class.
    by_class: HashMap<TermId, Vec<usize>>,
    /// By predicate: the holders that target one place of its triples.
    by_predicate: HashMap<TermId, Vec<(usize, usize)>>,
    /// By class: the holders that target it or a class above it.
    inherited: HashMap<TermId, Vec<usize>>,
    /// By holder: what its core targets select. This only grows.
    core: Vec<HashSet<TermId>>,
    /// By holder: what its SPARQL targets select now.
    queried: Vec<HashSet<TermId>>,
}

impl<'a> FocusNodes<'a> {
    pub(super) fn new(set: &'a RuleSet, graph: &Graph, overlay: &mut Overlay, cancel: &Cancel) -> Result<Self> {
        let mut intern = |text: &str| overlay.intern(graph, &Binding::Text(text.into()));
        let mut focus = Self {
            set,
            is_a: intern(&rdf::TYPE.to_string()),
            subclass: intern(&rdfs::SUB_CLASS_OF.to_string()),
            by_class: HashMap::default(),
            by_predicate: HashMap::default(),
            inherited: HashMap::default(),
            core: vec![HashSet::default(); set.holders.len()],
            queried: vec![HashSet::default(); set.holders.len()],
        };
        for (index, holder) in set.holders.iter().enumerate() {
            for target in &holder.targets {
                match target {
                    Focus::Node(node) => _ = focus.core[index].insert(intern(node)),
                    Focus::Class(class) => focus.by_class.entry(intern(class)).or_default().push(index),
                    Focus::SubjectsOf(link) => focus.by_predicate.entry(intern(link)).or_default().push((index, 0)),
                    Focus::ObjectsOf(link) => focus.by_predicate.entry(intern(link)).or_default().push((index, 2)),
                    Focus::Query(_) => {}
                }
            }
        }
        let (data, mut triples) = (overlay.over(graph), Vec::new());
        for &predicate in focus.by_predicate.keys().chain([&focus.is_a]) {
            data.each_match([None, Some(predicate), None], |triple| triples.push(triple));
        }
        focus.extend(data, &triples, cancel)?;
        for holder in 0..set.holders.len() {
            focus.select_again(holder, graph, overlay, cancel)?;
        }
        Ok(focus)
    }

    pub(super) fn has(&self, holder: usize, node: TermId) -> bool {
        self.core[holder].contains(&node) || self.queried[holder].contains(&node)
    }

    /// With repeats, and in no order.
    pub(super) fn all(&self, holder: usize) -> impl Iterator<Item = TermId> {
        self.core[holder].iter().chain(&self.queried[holder]).copied()
    }

    /// Takes in triples that `data` now has.
    pub(super) fn extend(&mut self, data: Dataset<'_>, new: &[Triple], cancel: &Cancel) -> Result<Joined> {
        let with = |predicate: TermId| new.iter().filter(move |triple| triple[1] == predicate);
        let mut typings = Vec::from_iter(with(self.is_a).copied());
        let moved = Vec::from_iter(with(self.subclass).map(|triple| triple[0]));
        for class in self.hierarchy(data, moved, 0) {
            self.inherited.remove(&class);
            data.each_match([None, Some(self.is_a), Some(class)], |triple| typings.push(triple));
        }
        let mut joined = Vec::new();
        for [node, _, class] in typings {
            cancel.check()?;
            if !self.inherited.contains_key(&class) {
                let above = self.hierarchy(data, vec![class], 2);
                let holders = above.iter().filter_map(|class| self.by_class.get(class)).flatten().copied().collect();
                self.inherited.insert(class, holders);
            }
            let holders = self.inherited[&class].iter().filter(|&&holder| self.core[holder].insert(node));
            joined.extend(holders.map(|&holder| (holder, node)));
        }
        for triple in new {
            let selected = self.by_predicate.get(&triple[1]).into_iter().flatten();
            let selected = selected.map(|&(holder, place)| (holder, triple[place]));
            joined.extend(selected.filter(|&(holder, node)| self.core[holder].insert(node)));
        }
        Ok(joined)
    }

    /// These classes with all above them, if `far` is the place of the object, or else with all below them.
    fn hierarchy(&self, data: Dataset<'_>, mut classes: Vec<TermId>, far: usize) -> Vec<TermId> {
        let (mut seen, mut done) = (HashSet::default(), 0);
        classes.retain(|&class| seen.insert(class));
        while let Some(&class) = classes.get(done) {
            let mut pattern = [None, Some(self.subclass), None];
            pattern[2 - far] = Some(class);
            data.each_match(pattern, |triple| classes.extend(seen.insert(triple[far]).then_some(triple[far])));
            done += 1;
        }
        classes
    }

    /// Runs the SPARQL targets of a holder.
    pub(super) fn select_again(
        &mut self,
        holder: usize,
        graph: &Graph,
        overlay: &mut Overlay,
        cancel: &Cancel,
    ) -> Result<Joined> {
        let mut selected = HashSet::default();
        for target in &self.set.holders[holder].targets {
            let Focus::Query(selection) = target else { continue };
            let solutions = selection.query.select(overlay.over(graph), &[], cancel)?;
            let nodes = solutions.iter().filter_map(|solution| solution[selection.column].as_ref());
            selected.extend(nodes.map(|node| overlay.intern(graph, node)));
        }
        let joined = selected.iter().filter(|&&node| !self.has(holder, node)).map(|&node| (holder, node)).collect();
        self.queried[holder] = selected;
        Ok(joined)
    }
}
