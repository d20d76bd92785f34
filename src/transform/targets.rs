//! Selectors as the targets that SHACL or a shape map has.
//!
//! Where none selects the same nodes, wider ones ask for a helper that holds wherever the selector
//! fails or the name holds. No target selects a node by what it lacks, so constants that a
//! translation adds or drops never change its verdict under a fixpoint.

use super::catalogue::{Catalogue, EntryId};
use super::formula::{Formula, Operator};
use super::route::Route;
use crate::graph::Direction;
use crate::schema::Language;
use crate::support::error::Result;
use crate::support::stack::deep;
use foldhash::{HashMap, HashSet};
use oxrdf::{NamedNode, Term};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pick {
    Node(Term),
    /// The nodes with such an edge. Only a shape map can name its far end.
    Edge(Direction, NamedNode, Option<Term>),
    /// Only in SHACL.
    Class(NamedNode),
}

impl Catalogue<'_> {
    pub(super) fn add_target(&mut self, name: EntryId, selector: Formula) -> Result<()> {
        let (entry, picks) = match self.exact(selector) {
            Some(picks) => (name, picks),
            None => {
                let asked = self.reference(name);
                let cover = |formula| self.cover(formula, &mut HashMap::default());
                let picks = cover(selector).or_else(|| cover(!asked)).ok_or_else(|| {
                    let error = self.outside("a target that selects nodes by neither a constant nor an edge");
                    error.help("select with test(...) or exists, joined by `and` and `or`")
                })?;
                let body = self.formulas.or([!selector, asked]);
                (self.helper(name, "_target", body), picks)
            }
        };
        if picks.iter().any(|pick| matches!(pick, Pick::Node(Term::BlankNode(_)))) {
            return Err(self.outside("a blank node as a target"));
        }
        self[entry].picks.extend(picks);
        Ok(())
    }

    /// Targets that select exactly the nodes where a formula holds.
    fn exact(&self, formula: Formula) -> Option<Vec<Pick>> {
        let formulas = &self.formulas;
        if let Some(class) = self.class(formula).filter(|_| self.language == Language::Shacl) {
            return Some(vec![Pick::Class(class.clone())]);
        }
        let node = formulas.node(formula);
        match (&node.operator, formula.is_negated()) {
            (Operator::Among(terms), false) => Some(terms.iter().cloned().map(Pick::Node).collect()),
            (Operator::And, true) => {
                let parts = formulas.operands(formula).into_iter().map(|part| deep(|| self.exact(part)));
                Some(parts.collect::<Option<Vec<_>>>()?.concat())
            }
            (Operator::AtLeast(1, route), false) => {
                let Route::Step(direction, predicate) = &formulas.routes[*route] else { return None };
                let edge = |far| Pick::Edge(*direction, predicate.clone(), far);
                if node.operands[0] == Formula::TRUE {
                    return Some(vec![edge(None)]);
                }
                let terms = formulas.affirmed(node.operands[0])?.terms();
                let can_stand =
                    |term: &Term| term.is_named_node() || term.is_literal() && *direction == Direction::Forward;
                let is_pattern = self.language == Language::Shex && !terms.is_empty() && terms.iter().all(can_stand);
                is_pattern.then(|| terms.iter().cloned().map(Some).map(edge).collect())
            }
            _ => None,
        }
    }

    /// Targets that select at least the nodes where a formula holds.
    fn cover(&self, formula: Formula, done: &mut HashMap<Formula, Option<Vec<Pick>>>) -> Option<Vec<Pick>> {
        if let Some(known) = done.get(&formula) {
            return known.clone();
        }
        // Met again through its own definition, a formula has no cover.
        done.insert(formula, None);
        let body = self.referent(formula).map(|entry| self[entry].body.signed_as(formula));
        let mut covers =
            self.formulas.operands(formula).into_iter().chain(body).map(|operand| deep(|| self.cover(operand, done)));
        let picks =
            self.exact(formula).or_else(|| match (&self.formulas.node(formula).operator, formula.is_negated()) {
                (Operator::And, false) | (Operator::Name(_), _) => covers.flatten().next(),
                (Operator::And, true) => Some(covers.collect::<Option<Vec<_>>>()?.concat()),
                (Operator::AtLeast(_, route), false) => {
                    let mut steps = Vec::new();
                    let staying =
                        if self.formulas.routes.first_steps(*route, &mut steps) { covers.next()?? } else { Vec::new() };
                    Some(
                        steps
                            .into_iter()
                            .map(|(direction, predicate)| Pick::Edge(direction, predicate, None))
                            .chain(staying)
                            .collect(),
                    )
                }
                _ => None,
            });
        let picks: Option<Vec<Pick>> = picks.map(|picks| distinct(&picks).into_iter().cloned().collect());
        done.insert(formula, picks.clone());
        picks
    }

    /// Under `brave` and `cautious` every node of the domain matters. This declares the constants that
    /// were simplified away, and refuses new ones where they could leave no correct assignment.
    pub(super) fn keep_domain(&mut self, is_stratified: bool) -> Result<()> {
        let constants: HashSet<&Term> = self.source.constants().collect();
        let (mut kept, mut seen) = (HashSet::default(), HashSet::default());
        let mut pending: Vec<Formula> = self.entries().map(|entry| self[entry].body).collect();
        while let Some(formula) = pending.pop().map(Formula::unsigned) {
            if self.class(formula).is_some() || !seen.insert(formula) {
                continue;
            }
            let node = self.formulas.node(formula);
            if let Some(new) = node.operator.terms().iter().find(|term| !is_stratified && !constants.contains(term)) {
                return Err(self.outside_at(
                    formula,
                    &format!("in a catalogue that is not stratified, a test for {new}, which is no constant of it,"),
                ));
            }
            kept.extend(node.operator.terms());
            pending.extend(&node.operands);
        }
        let picks = self.entries().flat_map(|entry| &self[entry].picks);
        kept.extend(picks.filter_map(|pick| if let Pick::Node(term) = pick { Some(term) } else { None }));
        let lost: Vec<&Term> = self.source.constants().filter(|term| !kept.contains(term)).collect();
        if let Some(first) = self.entries().next().filter(|_| !lost.is_empty()) {
            let body = self.formulas.among(lost);
            self.helper(first, "_constants", body);
        }
        Ok(())
    }
}

/// Without repeats, in order.
pub(super) fn distinct(picks: &[Pick]) -> Vec<&Pick> {
    let mut seen = HashSet::default();
    picks.iter().filter(|&pick| seen.insert(pick)).collect()
}
