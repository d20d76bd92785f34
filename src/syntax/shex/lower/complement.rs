//! The sets of edges that do not match a triple expression, as triple expressions.
//!
//! The expression is written out as alternatives, each a list of constraints with bounds. A set fails
//! one alternative exactly when it breaks Hall's condition on some predicate (P. Hall, "On Representatives
//! of Subsets", 1935): too few edges fit some of the constraints, or too many fit none of the others.

use super::Lowering;
use crate::graph::Direction;
use crate::schema::{Cardinality, Schema, Shape, ShapeId, TripleExpr, TripleExprId};
use crate::support::error::Result;
use crate::support::source::Origin;
use crate::support::stack::deep;
use foldhash::HashMap;
use oxrdf::NamedNode;
use std::collections::{BTreeMap, BTreeSet};

/// The most alternatives that an expression is written out to.
const MAX_ALTERNATIVES: usize = 64;
/// The most constraints on one predicate in one alternative. Each subset of them is a condition.
const MAX_RIVALS: usize = 6;

/// Atoms, each with the least and the most edges that it takes. `u64::MAX` is no bound.
type Alternative = BTreeMap<TripleExprId, (u64, u64)>;
type Alternatives = BTreeSet<Alternative>;

/// Writes expressions out. The answer is `None` where a group repeats without bound, or there are too many alternatives.
struct Expander<'s> {
    schema: &'s Schema,
    known: HashMap<TripleExprId, Alternatives>,
}

fn nothing() -> Alternatives {
    Alternatives::from([Alternative::new()])
}

fn few(alternatives: Alternatives) -> Option<Alternatives> {
    (alternatives.len() <= MAX_ALTERNATIVES).then_some(alternatives)
}

fn both(these: &Alternatives, those: &Alternatives) -> Option<Alternatives> {
    let sum = |this: &Alternative, that: &Alternative| {
        let mut sum = this.clone();
        for (&atom, &(min, max)) in that {
            let bounds = sum.entry(atom).or_default();
            *bounds = (bounds.0.saturating_add(min), bounds.1.saturating_add(max));
        }
        sum
    };
    few(these.iter().flat_map(|this| those.iter().map(|that| sum(this, that))).collect())
}

/// Any number of repetitions, if one repetition can take a single edge for each of the atoms.
fn star(once: &Alternatives) -> Option<Alternatives> {
    let needs_only = |alternative: &Alternative, atom| {
        alternative.get(atom).is_some_and(|&(_, max)| max > 0)
            && alternative.iter().all(|(other, &(min, _))| min <= u64::from(other == atom))
    };
    let atoms = once.iter().flatten().filter(|(_, bounds)| bounds.1 > 0).map(|(atom, _)| atom);
    let free = |atom| once.iter().any(|alternative| needs_only(alternative, atom)).then_some((*atom, (0, u64::MAX)));
    atoms.map(free).collect::<Option<Alternative>>().map(|all| Alternatives::from([all]))
}

impl Expander<'_> {
    fn expand(&mut self, expr: TripleExprId) -> Option<Alternatives> {
        if let Some(known) = self.known.get(&expr) {
            return Some(known.clone());
        }
        let alternatives = deep(|| match &self.schema[expr] {
            TripleExpr::Edge(..) | TripleExpr::Other(..) => Some([[(expr, (1, 1))].into()].into()),
            TripleExpr::EachOf(parts) => parts.iter().try_fold(nothing(), |all, &part| both(&all, &self.expand(part)?)),
            TripleExpr::OneOf(parts) => {
                parts.iter().try_fold(Alternatives::new(), |any, &part| few(&any | &self.expand(part)?))
            }
            TripleExpr::Repeat(inner, bounds) => self.repeat(*inner, *bounds),
        })?;
        self.known.insert(expr, alternatives.clone());
        Some(alternatives)
    }

    fn repeat(&mut self, inner: TripleExprId, Cardinality { min, max }: Cardinality) -> Option<Alternatives> {
        if max.is_some_and(|max| max < min) {
            return Some(Alternatives::new());
        }
        if matches!(self.schema[inner], TripleExpr::Edge(..) | TripleExpr::Other(..)) {
            return Some([[(inner, (min, max.unwrap_or(u64::MAX)))].into()].into());
        }
        (max.unwrap_or(min) <= MAX_ALTERNATIVES as u64).then_some(())?;
        let once = self.expand(inner)?;
        let least = (0..min).try_fold(nothing(), |all, _| both(&all, &once))?;
        let Some(max) = max else { return both(&least, &star(&once)?) };
        (min..max).try_fold(least, |all, _| few(&all | &both(&all, &once)?))
    }
}

/// A value that an edge must have, or any value, with the bounds of its constraint.
type Rival = (Option<ShapeId>, (u64, u64));

impl Lowering<'_, '_> {
    /// Expressions that a set of edges matches all of, exactly if it does not match the whole of a shape.
    pub(super) fn mismatches(&mut self, whole: TripleExprId, origin: &Origin) -> Result<Option<Vec<TripleExprId>>> {
        let Some(alternatives) = Expander { schema: self.schema, known: HashMap::default() }.expand(whole) else {
            return Ok(None);
        };
        let edges = self.edges(&[whole], origin)?;
        let steps = BTreeSet::from_iter(edges.into_iter().map(|(direction, predicate, _)| (direction, predicate)));
        self.spend(alternatives.len() * steps.len() * steps.len(), origin)?;
        Ok(alternatives.iter().map(|alternative| self.mismatch(alternative, &steps, origin)).collect())
    }

    /// The `other` atoms of a shape are always starred, so they have no bounds to break.
    fn mismatch(
        &mut self,
        alternative: &Alternative,
        steps: &BTreeSet<(Direction, NamedNode)>,
        origin: &Origin,
    ) -> Option<TripleExprId> {
        let mut faults = Vec::new();
        for (direction, predicate) in steps {
            let rival = |(&atom, &bounds): (&TripleExprId, &(u64, u64))| match &self.schema[atom] {
                TripleExpr::Edge(way, iri, value) if (way, iri) == (direction, predicate) => {
                    Some((Some(*value), bounds))
                }
                TripleExpr::Other(way, listed) if way == direction && !listed.contains(predicate) => {
                    Some((None, bounds))
                }
                _ => None,
            };
            let rivals: Vec<Rival> = alternative.iter().filter_map(rival).collect();
            (rivals.len() <= MAX_RIVALS).then_some(())?;
            for subset in 0..1_u32 << rivals.len() {
                let [inside, outside] = [1, 0].map(|bit| {
                    Vec::from_iter(
                        (0..rivals.len()).filter(|place| subset >> place & 1 == bit).map(|place| rivals[place]),
                    )
                });
                faults.extend(self.too_few(&inside, *direction, predicate, origin));
                faults.extend(self.too_many(&inside, &outside, *direction, predicate, origin));
            }
        }
        if !alternative.keys().any(|&atom| matches!(self.schema[atom], TripleExpr::Other(Direction::Forward, _))) {
            let listed = steps.iter().filter(|step| step.0 == Direction::Forward).map(|step| step.1.clone()).collect();
            let stray = self.schema.add_triple_expr(TripleExpr::Other(Direction::Forward, listed));
            faults.push(self.among_others(stray, Vec::new()));
        }
        Some(self.schema.add_triple_expr(TripleExpr::OneOf(faults)))
    }

    /// An edge that fits none of these constraints, unless every edge fits one.
    fn misfit(&mut self, rivals: &[Rival], way: Direction, iri: &NamedNode, origin: &Origin) -> Option<TripleExprId> {
        let values: Vec<ShapeId> = rivals.iter().map(|(value, _)| *value).collect::<Option<_>>()?;
        let value = self.none_of(&values, origin);
        Some(self.schema.add_triple_expr(TripleExpr::Edge(way, iri.clone(), value)))
    }

    /// All edges on the predicate but fewer than the constraints need together fit none of them.
    fn too_few(&mut self, rivals: &[Rival], way: Direction, iri: &NamedNode, origin: &Origin) -> Option<TripleExprId> {
        rivals.iter().all(|(_, (min, _))| *min > 0).then_some(())?;
        let most = rivals.iter().fold(0, |sum: u64, (_, (min, _))| sum.saturating_add(*min)).checked_sub(1)?;
        let (misfit, anything) = (self.misfit(rivals, way, iri, origin)?, self.add(Shape::True, origin));
        let any = self.schema.add_triple_expr(TripleExpr::Edge(way, iri.clone(), anything));
        let parts = vec![
            self.repeat(any, Cardinality { min: 0, max: Some(most) }),
            self.repeat(misfit, Cardinality::STAR),
            self.star(TripleExpr::Other(way, vec![iri.clone()])),
            self.star(TripleExpr::Other(way.reversed(), Vec::new())),
        ];
        Some(self.schema.add_triple_expr(TripleExpr::EachOf(parts)))
    }

    /// More edges fit none of the other constraints than these can take together.
    fn too_many(
        &mut self,
        rivals: &[Rival],
        others: &[Rival],
        way: Direction,
        iri: &NamedNode,
        origin: &Origin,
    ) -> Option<TripleExprId> {
        let count = rivals.iter().try_fold(1, |sum: u64, (_, (_, max))| sum.checked_add(*max))?;
        let misfit = self.misfit(others, way, iri, origin)?;
        let excess = self.repeat(misfit, Cardinality { min: count, max: Some(count) });
        Some(self.among_others(excess, Vec::new()))
    }
}
