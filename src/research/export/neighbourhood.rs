//! Rules for triple expressions.
//!
//! An edge's *key* is its predicate and direction, and `arc(X,K,Y)` is an edge at `X`. An expression
//! *covers* a node when the edges with the keys that it mentions match it. Parts that share no key
//! cannot compete for an edge, so they are decided apart; what remains goes to [`super::bags`].

use super::program::Program;
use super::shapes::{Translator, none_of};
use crate::graph::{Direction, PredicateId};
use crate::schema::{Cardinality, Restriction, ShapeId, TripleExpr, TripleExprId};
use crate::support::error::Result;
use crate::support::stack::deep;
use fixedbitset::FixedBitSet;
use foldhash::HashMap;

pub(super) type KeySet = FixedBitSet;

pub(super) fn key(predicate: PredicateId, direction: Direction) -> usize {
    2 * predicate.index() + usize::from(direction == Direction::Backward)
}

/// What is already known or written about keys.
#[derive(Default)]
pub(super) struct Keys {
    arcs_written: bool,
    mentioned_by: HashMap<TripleExprId, KeySet>,
    predicates: HashMap<KeySet, String>,
}

/// Groups the positions of key sets so that sets in different groups are disjoint.
pub(super) fn overlapping(sets: &[KeySet]) -> Vec<Vec<usize>> {
    let mut groups: Vec<(KeySet, Vec<usize>)> = Vec::new();
    for (position, set) in sets.iter().enumerate() {
        let mut merged = (set.clone(), vec![position]);
        for (keys, members) in groups.extract_if(.., |(keys, _)| !keys.is_disjoint(set)) {
            merged.0.union_with(&keys);
            merged.1.extend(members);
        }
        groups.push(merged);
    }
    groups.into_iter().map(|(_, members)| members).collect()
}

impl Translator<'_> {
    /// The body that holds where all edges divide among the parts, subject to the restrictions.
    pub(super) fn neighbourhood(
        &mut self,
        shape: ShapeId,
        parts: &[TripleExprId],
        restrictions: &[Restriction],
    ) -> Result<String> {
        self.write_arcs();
        let keys = self.keys_of_all(parts);
        let covered =
            if restrictions.is_empty() { self.covers_all(parts) } else { self.by_subsets(parts, restrictions) };
        let covered = covered.map_err(|error| error.at(self.instance.schema.origin(shape)))?;
        let keys = self.key_predicate(&keys);
        let stray = self.program.define("stray", format!("arc(X,K,_), not {keys}(K)"));
        Ok(format!("{covered}(X), not {stray}(X)"))
    }

    fn write_arcs(&mut self) {
        if std::mem::replace(&mut self.keys.arcs_written, true) {
            return;
        }
        let graph = self.instance.domain.graph;
        self.program.line("#defined arc/3.");
        for predicate in graph.predicates() {
            let text = Program::predicate(graph.predicate_iri(predicate).as_str());
            self.program.line(format!("arc(X,{},Y) :- triple(X,{text},Y).", key(predicate, Direction::Forward)));
            self.program.line(format!("arc(X,{},Y) :- triple(Y,{text},X).", key(predicate, Direction::Backward)));
        }
    }

    /// The keys of the graph's edges that an expression mentions.
    pub(super) fn keys_of(&mut self, expr: TripleExprId) -> KeySet {
        if let Some(known) = self.keys.mentioned_by.get(&expr) {
            return known.clone();
        }
        let (graph, mut keys) = (self.instance.domain.graph, self.keys_of_all(&[]));
        match &self.instance.schema[expr] {
            TripleExpr::Edge(direction, iri, _) => {
                keys.extend(graph.predicate(iri.as_str()).map(|p| key(p, *direction)))
            }
            TripleExpr::Other(direction, listed) => {
                keys.extend(graph.predicates().map(|p| key(p, *direction)));
                let listed = listed.iter().filter_map(|iri| graph.predicate(iri.as_str()));
                listed.for_each(|p| keys.remove(key(p, *direction)));
            }
            TripleExpr::EachOf(parts) | TripleExpr::OneOf(parts) => keys = deep(|| self.keys_of_all(parts)),
            TripleExpr::Repeat(inner, _) => keys = deep(|| self.keys_of(*inner)),
        }
        self.keys.mentioned_by.insert(expr, keys.clone());
        keys
    }

    pub(super) fn keys_of_all(&mut self, exprs: &[TripleExprId]) -> KeySet {
        let mut keys = KeySet::with_capacity(2 * self.instance.domain.graph.predicates().count());
        exprs.iter().for_each(|&expr| keys.union_with(&self.keys_of(expr)));
        keys
    }

    /// The predicate that holds of the keys in a set.
    pub(super) fn key_predicate(&mut self, keys: &KeySet) -> String {
        let write = || {
            let name = self.program.helper("keys", 1);
            keys.ones().for_each(|key| self.program.line(format!("{name}({key}).")));
            name
        };
        self.keys.predicates.entry(keys.clone()).or_insert_with(write).clone()
    }

    /// The nodes that the group of these expressions covers.
    fn covers_all(&mut self, exprs: &[TripleExprId]) -> Result<String> {
        self.program.check_size()?;
        let parts = self.flattened(exprs)?;
        let keys: Vec<KeySet> = parts.iter().map(|&part| self.keys_of(part)).collect();
        let mut body = String::from("node(X)");
        for group in overlapping(&keys) {
            let rivals: Vec<TripleExprId> = group.iter().map(|&position| parts[position]).collect();
            body += &format!(", {}(X)", deep(|| self.covers_rivals(&rivals))?);
        }
        Ok(self.program.define("covers", body))
    }

    /// The parts of a group, with nested groups opened.
    fn flattened(&self, exprs: &[TripleExprId]) -> Result<Vec<TripleExprId>> {
        const MAX_PARTS: usize = 1_000_000;
        let (mut parts, mut pending) = (Vec::new(), exprs.to_vec());
        for _ in 0..MAX_PARTS {
            let Some(expr) = pending.pop() else { return Ok(parts) };
            match &self.instance.schema[expr] {
                TripleExpr::EachOf(inner) => pending.extend(inner),
                TripleExpr::Repeat(inner, Cardinality::ONE) => pending.push(*inner),
                _ => parts.push(expr),
            }
        }
        Err(crate::support::error::Error::refused(format!("a group is past the limit of {MAX_PARTS} parts")))
    }

    fn covers_rivals(&mut self, rivals: &[TripleExprId]) -> Result<String> {
        if let Some(covered) = self.by_counting(rivals) {
            return Ok(covered);
        }
        let schema = self.instance.schema;
        let options: Vec<&[TripleExprId]> = match (rivals.len(), &schema[rivals[0]]) {
            (1, TripleExpr::OneOf(options)) => options.chunks(1).collect(),
            (1, TripleExpr::Repeat(inner, Cardinality::OPTIONAL)) => vec![std::slice::from_ref(inner), &[]],
            _ => return self.by_subsets(rivals, &[]),
        };
        let (all_keys, covered) = (self.keys_of_all(rivals), self.program.helper("covers", 1));
        for option in options {
            let mut left_out = all_keys.clone();
            left_out.difference_with(&self.keys_of_all(option));
            let (chosen, left_out) = (self.covers_all(option)?, self.key_predicate(&left_out));
            let stray = self.program.define("stray", format!("arc(X,K,_), {left_out}(K)"));
            self.program.line(format!("{covered}(X) :- {chosen}(X), {}.", none_of(&stray)));
        }
        Ok(covered)
    }
}
