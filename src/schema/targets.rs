//! Choosing among the targets of a schema, and spotting those that look misspelt.

use super::{Instance, NameId, NodeQuery, Schema, Selector, Shape};
use crate::graph::{Domain, NodeId, TermView};
use crate::support::control::Cancel;
use crate::support::error::{Result, Warning, nearest};
use foldhash::HashSet;
use oxrdf::Term;
use std::sync::Arc;

/// The most nodes among which a similar name is looked for.
const MAX_CANDIDATES: usize = 20_000;

/// The results of a query that are among some nodes.
#[derive(Debug)]
struct Narrowed(Arc<dyn NodeQuery>, HashSet<Term>);

impl NodeQuery for Narrowed {
    fn select(&self, domain: &Domain<'_>, cancel: &Cancel) -> Result<Vec<Term>> {
        Ok(self.0.select(domain, cancel)?.into_iter().filter(|term| self.1.contains(term)).collect())
    }
}

impl Schema {
    /// Makes the targets of all other shapes select nothing. A target that denies a shape counts as one of that shape.
    pub(crate) fn keep_targets_of(&mut self, names: &[NameId]) {
        let nothing = self.add(Shape::False);
        for target in &mut self.targets {
            if ![&target.name].into_iter().chain(self.denials.get(&target.name)).any(|name| names.contains(name)) {
                target.selector = Selector::Shape(nothing);
            }
        }
    }

    /// Makes every target select only among these nodes.
    pub(crate) fn keep_targets_at(&mut self, nodes: &[Term]) {
        let among = self.add(Shape::Among(nodes.to_vec()));
        for place in 0..self.targets.len() {
            self.targets[place].selector = match self.targets[place].selector.clone() {
                Selector::Shape(selector) => Selector::Shape(self.add(Shape::And(vec![among, selector]))),
                Selector::Query(query) => Selector::Query(Arc::new(Narrowed(query, nodes.iter().cloned().collect()))),
            };
        }
    }
}

impl Instance<'_> {
    /// A note on the IRIs and blank nodes that targets name, and that are in no triple of the data.
    pub(crate) fn unmentioned_targets(&self) -> Option<Warning> {
        const SHOWN: usize = 3;
        let (schema, graph) = (self.schema, self.domain.graph);
        let named = schema.targets.iter().flat_map(|target| match target.selector {
            Selector::Shape(selector) => match &schema[selector] {
                Shape::Among(terms) => terms.as_slice(),
                _ => &[],
            },
            Selector::Query(_) => &[],
        });
        let is_mentioned = |term: &Term| match term {
            Term::NamedNode(iri) if graph.predicate(iri.as_str()).is_some() => true,
            _ => term.is_literal() || graph.node(term.as_ref()).is_some(),
        };
        let mut seen = HashSet::default();
        let absent = Vec::from_iter(named.filter(|term| !is_mentioned(term) && seen.insert(*term)));
        let shown = Vec::from_iter(absent.iter().take(SHOWN).map(|term| schema.prefixes.brief(&term.to_string())));
        let near = self.similar_node(shown.first()?).map(|near| format!("did you mean {near}?"));
        let more = if absent.len() > SHOWN { format!(" and {} more", absent.len() - SHOWN) } else { String::new() };
        let noun = if absent.len() == 1 { "node" } else { "nodes" };
        let note = Warning::note(format!("the data never mentions the target {noun} {}{more}", shown.join(", ")));
        Some(note.help(near.as_deref().unwrap_or("such a node is checked as one that has no triples")))
    }

    fn similar_node(&self, shown: &str) -> Option<String> {
        let graph = self.domain.graph;
        let nodes = (0..graph.node_count().min(MAX_CANDIDATES)).map(NodeId::new);
        let nodes = nodes.filter(|&node| !matches!(graph.view(node), TermView::Literal(_)));
        let texts = Vec::from_iter(nodes.map(|node| self.schema.prefixes.brief(graph.text(node))));
        nearest(shown, texts.iter().map(String::as_str)).map(str::to_owned)
    }
}
