//! Shapes, with what they inherit by `EXTENDS`.
//!
//! A neighbourhood divides among the shape's own expression, the main shape of each ancestor, and the
//! remainder. An ancestor counts once, however many paths lead to it. Its conjuncts other than the
//! main shape restrict its *share*: the edges that go to it and to its own ancestors.

use super::demand::{Case, Demand, Denial, unsupported};
use super::references::Circles;
use super::{Lowering, by_predicate};
use crate::graph::Direction;
use crate::schema::{Restriction, Shape, ShapeId, Split, TripleExpr, TripleExprId};
use crate::support::error::Result;
use crate::support::source::Origin;
use crate::syntax::shex::ast::*;
use crate::syntax::shex::structure::DefinitionId;
use foldhash::{HashMap, HashSet};
use std::rc::Rc;

/// What has been worked out, by the way in which `NOT` was tested.
#[derive(Default)]
pub(super) struct Inheritance {
    bequests: HashMap<(DefinitionId, Denial), Rc<Bequest>>,
    /// With whether the expression is negated.
    pub(super) demands: HashMap<(ExprId, bool, Denial), Demand>,
    pub(super) name_demands: HashMap<(DefinitionId, Denial), Demand>,
    pub(super) reads_edges: HashMap<ExprId, bool>,
    pub(super) circles: Option<Circles>,
    /// The restrictions that are being lowered for one share.
    pub(super) open: HashSet<(ExprId, bool, Denial)>,
    pub(super) denial: Denial,
}

/// What one ancestor gives to its descendants.
struct Bequest {
    part: Option<TripleExprId>,
    /// The constraints that a triple which is left over must not fit.
    asked: Vec<TripleExprId>,
    demand: Demand,
}

/// How a shape divides a neighbourhood.
pub(super) struct Division {
    /// The expressions of the shape and its ancestors.
    parts: Vec<TripleExprId>,
    pub(super) asked: Vec<TripleExprId>,
    positions: HashMap<DefinitionId, usize>,
    remainder: Vec<TripleExprId>,
    /// Every match in it is on the share of an ancestor.
    pub(super) demand: Demand,
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn shape(&mut self, shape: &'a ShapeDef, origin: &Origin) -> Result<ShapeId> {
        let division = self.divide(shape, origin)?;
        let whole = self.whole(&division);
        let plain = self.add(Shape::Neighbourhood(whole), origin);
        let mut cases = Vec::new();
        for Case { tests, matches } in &division.demand.cases {
            let edges = if matches.is_empty() { plain } else { self.split(&division, matches, origin)? };
            cases.push(self.all(tests.iter().copied().chain([edges]).collect(), origin));
        }
        Ok(self.any(cases, origin))
    }

    pub(super) fn whole(&mut self, division: &Division) -> TripleExprId {
        self.schema.add_triple_expr(TripleExpr::EachOf([&division.parts[..], &division.remainder].concat()))
    }

    fn split(
        &mut self,
        division: &Division,
        matches: &[(Option<DefinitionId>, TripleExprId)],
        origin: &Origin,
    ) -> Result<ShapeId> {
        let mut parts = division.parts.clone();
        parts.push(self.schema.add_triple_expr(TripleExpr::EachOf(division.remainder.clone())));
        let mut restrictions = Vec::new();
        for &(owner, expr) in matches {
            let sharers = self.lineage(owner.into_iter().collect(), origin)?;
            let mut parts: Vec<usize> = sharers.iter().filter_map(|id| division.positions.get(id).copied()).collect();
            parts.sort_unstable();
            restrictions.push(Restriction { parts, expr });
        }
        Ok(self.add(Shape::Split(Split { parts, restrictions }), origin))
    }

    pub(super) fn divide(&mut self, shape: &'a ShapeDef, origin: &Origin) -> Result<Division> {
        let (outer, ancestors) = (self.inheritance.denial, self.lineage(self.parents(shape), origin)?);
        if self.contested(shape, &ancestors, origin)?.is_some() {
            self.inheritance.denial = Denial::OnShare;
            if let Some(test) = self.contested(shape, &ancestors, origin)? {
                let what = "negate or inherit a condition like this on triples that it may have to share";
                return Err(unsupported(what, self.document.origin(test)));
            }
        }
        let division = self.divide_among(shape, &ancestors, origin);
        self.inheritance.denial = outer;
        division
    }

    fn divide_among(&mut self, shape: &'a ShapeDef, ancestors: &[DefinitionId], origin: &Origin) -> Result<Division> {
        let mut parts: Vec<TripleExprId> = self.own_part(shape)?.into_iter().collect();
        let (mut positions, mut demand) = (HashMap::default(), Demand::of(self.action_tests(shape, origin)));
        let mut asked = parts.clone();
        for &ancestor in ancestors {
            let bequest = self.bequest(ancestor)?;
            asked.extend(&bequest.asked);
            if let Some(part) = bequest.part {
                positions.insert(ancestor, parts.len());
                parts.push(part);
            }
            demand.and(&bequest.demand, origin)?;
        }
        let remainder = self.remainder(shape, &asked, origin)?;
        Ok(Division { parts, asked, positions, remainder, demand: demand.tidied() })
    }

    /// An inherited test of the whole node that sees an edge which could lie outside the share of its owner.
    fn contested(&mut self, shape: &ShapeDef, ancestors: &[DefinitionId], origin: &Origin) -> Result<Option<ExprId>> {
        for &owner in ancestors {
            let bequest = self.bequest(owner)?;
            if bequest.demand.undivided.is_empty() {
                continue;
            }
            let sharers: HashSet<DefinitionId> = self.lineage(vec![owner], origin)?.into_iter().collect();
            let mut rivals: Vec<TripleExprId> = self.own_part(shape)?.into_iter().collect();
            for &other in ancestors.iter().filter(|other| !sharers.contains(other)) {
                rivals.extend(self.bequest(other)?.part);
            }
            let (listed, _) = by_predicate(&self.edges(&rivals, origin)?);
            let contested = listed.into_iter().chain(shape.extra.iter().cloned()).collect();
            for &test in &bequest.demand.undivided {
                if !self.avoids(test, &contested)? {
                    return Ok(Some(test));
                }
            }
        }
        Ok(None)
    }

    fn own_part(&mut self, shape: &ShapeDef) -> Result<Option<TripleExprId>> {
        shape.expression.map(|expression| self.triples(expression)).transpose()
    }

    fn action_tests(&mut self, shape: &'a ShapeDef, origin: &Origin) -> Vec<ShapeId> {
        if self.actions.fail(&shape.notes.actions, origin) { vec![self.add(Shape::False, origin)] } else { Vec::new() }
    }

    fn parents(&self, shape: &ShapeDef) -> Vec<DefinitionId> {
        shape.extends.iter().map(|parent| self.structure.shape(parent)).collect()
    }

    /// The first conjunct that extends something, or else the first that is a shape.
    fn main_shape(&self, id: DefinitionId) -> Option<(ExprId, &'a ShapeDef)> {
        let document = self.document;
        let conjuncts = self.structure.conjuncts(self.structure[id].body).into_iter();
        let shapes = conjuncts.filter_map(|expr| match &document[expr] {
            ShapeExpr::Shape(shape) => Some((expr, shape)),
            _ => None,
        });
        shapes.min_by_key(|(_, shape)| shape.extends.is_empty())
    }

    /// These definitions and their ancestors, each once.
    fn lineage(&mut self, mut pending: Vec<DefinitionId>, origin: &Origin) -> Result<Vec<DefinitionId>> {
        let (mut lineage, mut seen) = (Vec::new(), HashSet::default());
        pending.reverse();
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                lineage.push(id);
                pending.extend(self.main_shape(id).into_iter().flat_map(|(_, main)| self.parents(main)).rev());
            }
        }
        self.spend(lineage.len(), origin)?;
        Ok(lineage)
    }

    fn bequest(&mut self, id: DefinitionId) -> Result<Rc<Bequest>> {
        if let Some(known) = self.inheritance.bequests.get(&(id, self.inheritance.denial)) {
            return Ok(Rc::clone(known));
        }
        let (definition, main) = (&self.structure[id], self.main_shape(id));
        let origin = definition.origin;
        let mut demand = Demand::of(main.map_or_else(Vec::new, |(_, main)| self.action_tests(main, origin)));
        for conjunct in self.structure.conjuncts(definition.body) {
            if main.is_none_or(|(main, _)| main != conjunct) {
                demand.and(&self.demand(conjunct)?, origin)?;
            }
        }
        demand.cases.iter_mut().flat_map(|case| &mut case.matches).for_each(|(owner, _)| *owner = Some(id));
        let mut parts: Vec<TripleExprId> =
            main.map_or(Ok(None), |(_, main)| self.own_part(main))?.into_iter().collect();
        let mut asked = parts.clone();
        if !demand.written.is_empty() {
            for (constraint, taken) in self.unclaimed(id, &std::mem::take(&mut demand.written))? {
                asked.push(constraint);
                parts.push(taken);
            }
        }
        let part = match parts[..] {
            [] | [_] => parts.pop(),
            _ => Some(self.schema.add_triple_expr(TripleExpr::EachOf(parts))),
        };
        let bequest = Rc::new(Bequest { part, asked, demand: demand.tidied() });
        self.inheritance.bequests.insert((id, self.inheritance.denial), Rc::clone(&bequest));
        Ok(bequest)
    }

    /// A share may also hold edges on predicates that only a restriction asks for, unless the main shape
    /// is closed. The restriction alone judges their values. Each constraint comes with what it lets in.
    fn unclaimed(&mut self, id: DefinitionId, written: &[TripleExprId]) -> Result<Vec<(TripleExprId, TripleExprId)>> {
        let (origin, main) = (self.structure[id].origin, self.main_shape(id).map(|(_, main)| main));
        let mut main_parts = Vec::new();
        for ancestor in self.lineage(vec![id], origin)? {
            main_parts.extend(self.main_shape(ancestor).map_or(Ok(None), |(_, main)| self.own_part(main))?);
        }
        let claimed = self.edges(&main_parts, origin)?;
        let (_, claimed) = by_predicate(&claimed);
        let (mut free, anything) = (Vec::new(), self.add(Shape::True, origin));
        for (direction, predicate, value) in self.edges(written, origin)? {
            let admitted = match direction {
                Direction::Backward => value,
                Direction::Forward if claimed.contains_key(&predicate) || main.is_some_and(|main| main.closed) => {
                    continue;
                }
                Direction::Forward => anything,
            };
            let constraint = self.schema.add_triple_expr(TripleExpr::Edge(direction, predicate.clone(), value));
            free.push((constraint, self.star(TripleExpr::Edge(direction, predicate, admitted))));
        }
        Ok(free)
    }
}
