//! The extension of a shape under an assignment, one arm for each constructor.
//!
//! A shape that is used in several places is computed once in a pass, so sharing stays linear.

use super::neighbourhood::Neighbourhoods;
use super::path::Walker;
use super::{Assignment, NodeSet};
use crate::graph::{Direction, NodeId, TermView};
use crate::schema::{Comparison, Instance, PathId, Shape, ShapeId, value};
use crate::support::control::Cancel;
use crate::support::error::Result;
use crate::support::stack::deep;
use foldhash::{HashMap, HashSet};
use std::cmp::Ordering;

pub(crate) struct Evaluator<'a> {
    pub(crate) instance: &'a Instance<'a>,
    pub(crate) cancel: Cancel,
    /// Of each shape, how many others have it as an operand.
    uses: Vec<u32>,
}

/// Evaluation under one assignment, or under one for the positive occurrences of names and another for the negative ones.
pub(super) struct Pass<'a> {
    evaluator: &'a Evaluator<'a>,
    assignment: &'a Assignment,
    /// What the names mean under one more negation, if that is something else.
    opposite: Option<&'a Assignment>,
    /// Whether the two have changed places.
    negated: bool,
    shared: HashMap<(ShapeId, bool), NodeSet>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>, cancel: &Cancel) -> Self {
        let schema = instance.schema;
        let mut uses = vec![0; schema.shapes().len()];
        schema.shapes().flat_map(|shape| schema.operands(shape)).for_each(|(operand, _)| uses[operand.index()] += 1);
        Self { instance, cancel: cancel.clone(), uses }
    }

    /// The nodes where a shape holds under an assignment.
    pub(crate) fn extension(&self, shape: ShapeId, assignment: &Assignment) -> Result<NodeSet> {
        self.pass(assignment).extension(shape)
    }

    pub(super) fn pass(&'a self, assignment: &'a Assignment) -> Pass<'a> {
        Pass { evaluator: self, assignment, opposite: None, negated: false, shared: HashMap::default() }
    }

    #[cfg(test)]
    pub(super) fn two_sided_pass(&'a self, positive: &'a Assignment, negative: &'a Assignment) -> Pass<'a> {
        Pass { opposite: Some(negative), ..self.pass(positive) }
    }

    fn set_of(&self, nodes: impl IntoIterator<Item = NodeId>) -> NodeSet {
        let mut set = NodeSet::with_capacity(self.instance.domain.len());
        nodes.into_iter().for_each(|node| set.insert(node.index()));
        set
    }

    fn select(&self, mut test: impl FnMut(NodeId) -> Result<bool>) -> Result<NodeSet> {
        let mut set = self.set_of([]);
        for node in self.instance.domain.nodes() {
            self.cancel.check()?;
            set.set(node.index(), test(node)?);
        }
        Ok(set)
    }

    /// The nodes from which a path leads to at least `count` distinct nodes of `ends`.
    fn reaching(&self, count: u64, path: PathId, ends: &NodeSet) -> Result<NodeSet> {
        let mut back = Walker::new(self.instance, path, Direction::Backward);
        let some = self.set_of(back.ends(ends.ones().map(NodeId::new)));
        if count <= 1 {
            return Ok(if count == 0 { complement(self.set_of([])) } else { some });
        }
        let mut walker = Walker::new(self.instance, path, Direction::Forward);
        let needed = usize::try_from(count).unwrap_or(usize::MAX);
        self.select(|node| {
            Ok(some[node.index()] && walker.ends([node]).filter(|end| ends[end.index()]).nth(needed - 1).is_some())
        })
    }

    fn comparing(&self, comparison: Comparison, path: PathId, predicate: &str) -> Result<NodeSet> {
        let domain = &self.instance.domain;
        let predicate = domain.graph.predicate(predicate);
        let mut walker = Walker::new(self.instance, path, Direction::Forward);
        let order = |end, object| value::compare(&domain.view(end), &domain.view(object));
        self.select(|node| {
            let objects = predicate.map_or(&[][..], |predicate| domain.graph.ends(node, predicate, Direction::Forward));
            let is_object = |end: NodeId| objects.binary_search(&end).is_ok();
            let mut ends = walker.ends([node]);
            Ok(match comparison {
                Comparison::Equal => ends.try_fold(0, |n, end| is_object(end).then_some(n + 1)) == Some(objects.len()),
                _ if objects.is_empty() => true,
                Comparison::Disjoint => !ends.any(is_object),
                Comparison::Less => ends.all(|end| objects.iter().all(|&o| order(end, o).is_some_and(Ordering::is_lt))),
                Comparison::LessOrEqual => {
                    ends.all(|end| objects.iter().all(|&o| order(end, o).is_some_and(Ordering::is_le)))
                }
            })
        })
    }

    fn with_unique_languages(&self, path: PathId) -> Result<NodeSet> {
        let mut walker = Walker::new(self.instance, path, Direction::Forward);
        let language = |end| match self.instance.domain.view(end) {
            TermView::Literal(literal) => literal.language.map(str::to_ascii_lowercase),
            _ => None,
        };
        self.select(|node| {
            let mut seen = HashSet::default();
            Ok(walker.ends([node]).filter_map(language).all(|tag| seen.insert(tag)))
        })
    }
}

impl Pass<'_> {
    pub(super) fn extension(&mut self, shape: ShapeId) -> Result<NodeSet> {
        if let Some(known) = self.shared.get(&(shape, self.negated)) {
            return Ok(known.clone());
        }
        self.evaluator.cancel.check()?;
        let extension = deep(|| self.compute(shape))?;
        if self.evaluator.uses[shape.index()] > 1 || self.opposite.is_some() {
            self.shared.insert((shape, self.negated), extension.clone());
        }
        Ok(extension)
    }

    /// The extension of a shape that occurs negatively.
    fn negative_extension(&mut self, shape: ShapeId) -> Result<NodeSet> {
        self.change_sides();
        let extension = self.extension(shape);
        self.change_sides();
        extension
    }

    fn change_sides(&mut self) {
        if let Some(opposite) = &mut self.opposite {
            std::mem::swap(&mut self.assignment, opposite);
            self.negated = !self.negated;
        }
    }

    /// Some operand holds and none of the others does, which occur negatively.
    fn one_and_no_other(&mut self, operands: &[ShapeId]) -> Result<NodeSet> {
        let mut nodes = self.evaluator.set_of([]);
        for (at, &operand) in operands.iter().enumerate() {
            let mut alone = self.extension(operand)?;
            for &other in operands[..at].iter().chain(&operands[at + 1..]) {
                alone.difference_with(&self.negative_extension(other)?);
            }
            nodes.union_with(&alone);
        }
        Ok(nodes)
    }

    fn compute(&mut self, shape: ShapeId) -> Result<NodeSet> {
        let evaluator = self.evaluator;
        let Instance { schema, domain, .. } = evaluator.instance;
        let nobody = || evaluator.set_of([]);
        match &schema[shape] {
            Shape::True => Ok(complement(nobody())),
            Shape::False => Ok(nobody()),
            Shape::Among(terms) => Ok(evaluator.set_of(terms.iter().filter_map(|term| domain.node(term.as_ref())))),
            Shape::Value(test) => evaluator.select(|node| test.holds(&domain.view(node))),
            Shape::Ref(name) => Ok(self.assignment.nodes(*name).clone()),
            Shape::Not(inner) => self.negative_extension(*inner).map(complement),
            Shape::And(operands) => self.fold(operands, complement(nobody()), NodeSet::intersect_with),
            Shape::Or(operands) => self.fold(operands, nobody(), NodeSet::union_with),
            Shape::ExactlyOne(operands) if self.opposite.is_some() => self.one_and_no_other(operands),
            Shape::ExactlyOne(operands) => {
                let mut twice = nobody();
                let mut once = self.fold(operands, nobody(), |once, next| {
                    twice.extend(once.intersection(next));
                    once.union_with(next);
                })?;
                once.difference_with(&twice);
                Ok(once)
            }
            Shape::AtLeast(count, path, inner) => evaluator.reaching(*count, *path, &self.extension(*inner)?),
            Shape::AtMost(count, path, inner) => {
                evaluator.reaching(count.saturating_add(1), *path, &self.negative_extension(*inner)?).map(complement)
            }
            Shape::Forall(path, inner) => {
                evaluator.reaching(1, *path, &complement(self.extension(*inner)?)).map(complement)
            }
            Shape::Closed(allowed) => {
                let allowed: HashSet<_> =
                    allowed.iter().filter_map(|iri| domain.graph.predicate(iri.as_str())).collect();
                let used = |node| domain.graph.edges(node, Direction::Forward).predicates;
                evaluator.select(|node| Ok(used(node).iter().all(|predicate| allowed.contains(predicate))))
            }
            Shape::Compare(comparison, path, predicate) => evaluator.comparing(*comparison, *path, predicate.as_str()),
            Shape::UniqueLanguages(path) => evaluator.with_unique_languages(*path),
            Shape::Neighbourhood(expr) => {
                let mut neighbourhoods = Neighbourhoods::new(evaluator, [*expr], |far| self.extension(far))?;
                evaluator.select(|node| neighbourhoods.matches(node, *expr))
            }
            Shape::Split(split) => {
                let mut neighbourhoods =
                    Neighbourhoods::new(evaluator, split.expressions(), |far| self.extension(far))?;
                evaluator.select(|node| neighbourhoods.splits(node, split))
            }
            Shape::Opaque(test) => evaluator.select(|node| test.holds(domain, node, &evaluator.cancel)),
        }
    }

    fn fold(
        &mut self,
        operands: &[ShapeId],
        mut set: NodeSet,
        mut merge: impl FnMut(&mut NodeSet, &NodeSet),
    ) -> Result<NodeSet> {
        for &operand in operands {
            merge(&mut set, &self.extension(operand)?);
        }
        Ok(set)
    }
}

fn complement(mut set: NodeSet) -> NodeSet {
    set.toggle_range(..);
    set
}
