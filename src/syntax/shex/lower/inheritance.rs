//! Shapes, with what they inherit by `EXTENDS`.
//!
//! A neighbourhood divides among the shape's own expression, the main shape of each ancestor, and the
//! remainder. An ancestor counts once, however many paths lead to it. Its conjuncts other than the
//! main shape restrict its *share*: the edges that go to it and to its own ancestors.

use super::{Lowering, by_predicate, is_trivial};
use crate::graph::Direction;
use crate::schema::{Restriction, Shape, ShapeId, Split, TripleExpr, TripleExprId};
use crate::support::error::{Error, Result};
use crate::support::source::Origin;
use crate::support::stack::deep;
use crate::syntax::shex::ast::*;
use crate::syntax::shex::structure::DefinitionId;
use foldhash::{HashMap, HashSet};
use std::rc::Rc;

/// The most cases into which the choices among restrictions may divide one shape.
const MAX_CASES: usize = 256;

#[derive(Default)]
pub(super) struct Inheritance {
    bequests: HashMap<DefinitionId, Rc<Bequest>>,
    demands: HashMap<ExprId, Demand>,
    name_demands: HashMap<DefinitionId, Demand>,
    reads_edges: HashMap<ExprId, bool>,
    /// The restrictions that are being lowered for one share.
    pub(super) open: HashSet<ExprId>,
}

/// What one ancestor gives to its descendants.
struct Bequest {
    part: Option<TripleExprId>,
    /// The constraints that a triple which is left over must not fit.
    asked: Vec<TripleExprId>,
    demand: Demand,
}

/// A condition on a node and a set of its edges. It holds when one of its cases does.
#[derive(Clone)]
struct Demand {
    cases: Vec<Case>,
    /// The expressions that were written in it.
    written: Vec<TripleExprId>,
    /// Those of its tests that look at all the node's edges, so the share must have every edge that they see.
    undivided: Vec<ExprId>,
}

/// The node passes each test, and each expression matches the share of the given ancestor, or else the whole set.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Case {
    tests: Vec<ShapeId>,
    matches: Vec<(Option<DefinitionId>, TripleExprId)>,
}

/// How a shape divides a neighbourhood.
struct Division {
    /// The expressions of the shape and its ancestors.
    parts: Vec<TripleExprId>,
    asked: Vec<TripleExprId>,
    positions: HashMap<DefinitionId, usize>,
    remainder: Vec<TripleExprId>,
    /// Every match in it is on the share of an ancestor.
    demand: Demand,
}

fn tidy<T: Ord>(items: &mut Vec<T>) {
    items.sort_unstable();
    items.dedup();
}

fn unsupported(what: &str, origin: &Origin) -> Error {
    Error::refused(format!("a shape that is extended cannot {what}"))
        .at(origin)
        .help("move that condition to the shapes that extend it")
}

impl Demand {
    fn of(tests: Vec<ShapeId>) -> Self {
        Self { cases: vec![Case { tests, matches: Vec::new() }], written: Vec::new(), undivided: Vec::new() }
    }

    fn and(&mut self, other: &Self, origin: &Origin) -> Result<()> {
        let copies = other.cases.len();
        if self.cases.len() * copies > MAX_CASES {
            return Err(too_many_cases(origin));
        }
        let cases = std::mem::take(&mut self.cases).into_iter();
        for (mut case, more) in cases.flat_map(|case| std::iter::repeat_n(case, copies).zip(&other.cases)) {
            case.tests.extend(&more.tests);
            case.matches.extend(&more.matches);
            self.cases.push(case);
        }
        self.written.extend(&other.written);
        self.undivided.extend(&other.undivided);
        Ok(())
    }

    /// Without repeats, so that a condition which is reached along many paths stays small.
    fn tidied(mut self) -> Self {
        for case in &mut self.cases {
            tidy(&mut case.tests);
            tidy(&mut case.matches);
        }
        tidy(&mut self.cases);
        tidy(&mut self.written);
        tidy(&mut self.undivided);
        self
    }
}

fn too_many_cases(origin: &Origin) -> Error {
    unsupported(&format!("have choices among further conjuncts that make more than {MAX_CASES} cases"), origin)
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

    fn whole(&mut self, division: &Division) -> TripleExprId {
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

    fn divide(&mut self, shape: &'a ShapeDef, origin: &Origin) -> Result<Division> {
        let mut parts: Vec<TripleExprId> = self.own_part(shape)?.into_iter().collect();
        let (mut positions, mut demand) = (HashMap::default(), Demand::of(self.action_tests(shape, origin)));
        let (mut asked, ancestors) = (parts.clone(), self.lineage(self.parents(shape), origin)?);
        for &ancestor in &ancestors {
            let bequest = self.bequest(ancestor)?;
            self.check_undivided(shape, &ancestors, ancestor, origin)?;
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

    /// Refuses a test of the whole node if an edge that it sees could lie outside the share of its owner.
    fn check_undivided(
        &mut self,
        shape: &ShapeDef,
        ancestors: &[DefinitionId],
        owner: DefinitionId,
        origin: &Origin,
    ) -> Result<()> {
        let bequest = self.bequest(owner)?;
        if bequest.demand.undivided.is_empty() {
            return Ok(());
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
                let what = "negate or inherit a condition like this on triples that it may have to share";
                return Err(unsupported(what, self.document.origin(test)));
            }
        }
        Ok(())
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
        if let Some(known) = self.inheritance.bequests.get(&id) {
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
        self.inheritance.bequests.insert(id, Rc::clone(&bequest));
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

    /// What an expression asks of a node and a share.
    fn demand(&mut self, id: ExprId) -> Result<Demand> {
        if let Some(known) = self.inheritance.demands.get(&id) {
            return Ok(known.clone());
        }
        if !self.reads_edges(id) {
            return Ok(Demand::of(vec![self.expr(id)?]));
        }
        let origin = self.document.origin(id);
        if !self.inheritance.open.insert(id) {
            return Err(unsupported("have a further conjunct that leads back to itself", origin));
        }
        let demand = deep(|| self.new_demand(id, origin))?.tidied();
        self.inheritance.open.remove(&id);
        let size = demand.cases.iter().map(|case| case.tests.len() + case.matches.len()).sum::<usize>();
        self.spend(size + demand.written.len() + demand.undivided.len(), origin)?;
        self.inheritance.demands.insert(id, demand.clone());
        Ok(demand)
    }

    fn new_demand(&mut self, id: ExprId, origin: &Origin) -> Result<Demand> {
        match &self.document[id] {
            ShapeExpr::And(operands) => operands.iter().try_fold(Demand::of(Vec::new()), |mut all, &operand| {
                all.and(&self.demand(operand)?, origin).map(|()| all)
            }),
            ShapeExpr::Or(operands) => {
                let choices = operands.iter().map(|&operand| self.demand(operand)).collect::<Result<_>>()?;
                self.either(choices, origin)
            }
            ShapeExpr::Ref(label) => self.name_demand(self.structure.shape(label)),
            ShapeExpr::Shape(shape) => {
                let division = self.divide(shape, origin)?;
                if division.demand.cases.iter().any(|case| !case.matches.is_empty()) {
                    let test = self.expr(id)?;
                    return Ok(Demand { written: division.asked, undivided: vec![id], ..Demand::of(vec![test]) });
                }
                let whole = self.whole(&division);
                let Demand { mut cases, undivided, .. } = division.demand;
                cases.iter_mut().for_each(|case| case.matches.push((None, whole)));
                Ok(Demand { cases, written: division.asked, undivided })
            }
            ShapeExpr::Not(operand) => self.denial(*operand),
            ShapeExpr::Node(_) => Ok(Demand::of(vec![self.expr(id)?])),
        }
    }

    /// What the negation of an expression asks of a node and a share.
    fn denial(&mut self, id: ExprId) -> Result<Demand> {
        let (origin, reads_edges) = (self.document.origin(id), self.reads_edges(id));
        deep(|| match &self.document[id] {
            ShapeExpr::Not(operand) => self.demand(*operand),
            ShapeExpr::Or(operands) => operands.iter().try_fold(Demand::of(Vec::new()), |mut all, &operand| {
                all.and(&self.denial(operand)?, origin).map(|()| all)
            }),
            ShapeExpr::And(operands) if reads_edges => {
                let choices = operands.iter().map(|&operand| self.denial(operand)).collect::<Result<_>>()?;
                self.either(choices, origin)
            }
            _ => {
                if let Some((written, complement)) = self.complement(id, origin)? {
                    let case = Case { tests: Vec::new(), matches: vec![(None, complement)] };
                    return Ok(Demand { cases: vec![case], written: vec![written], undivided: Vec::new() });
                }
                let operand = self.expr(id)?;
                let test = self.add(Shape::Not(operand), origin);
                Ok(Demand { undivided: reads_edges.then_some(id).into_iter().collect(), ..Demand::of(vec![test]) })
            }
        })
    }

    fn name_demand(&mut self, id: DefinitionId) -> Result<Demand> {
        if let Some(known) = self.inheritance.name_demands.get(&id) {
            return Ok(known.clone());
        }
        let definition = &self.structure[id];
        let mut choices = if definition.is_abstract { Vec::new() } else { vec![self.demand(definition.body)?] };
        for &child in &definition.children {
            choices.push(deep(|| self.name_demand(child))?);
        }
        let demand = self.either(choices, definition.origin)?;
        self.inheritance.name_demands.insert(id, demand.clone());
        Ok(demand)
    }

    /// Choices that are one expression each become a `OneOf`, which keeps the cases few.
    fn either(&mut self, choices: Vec<Demand>, origin: &Origin) -> Result<Demand> {
        let written = choices.iter().flat_map(|choice| choice.written.iter().copied()).collect();
        let undivided = choices.iter().flat_map(|choice| choice.undivided.iter().copied()).collect();
        let cases = choices.into_iter().flat_map(|choice| choice.cases).collect();
        let all = Demand { cases, written, undivided }.tidied();
        let (mut simple, mut cases): (Vec<Case>, Vec<Case>) =
            all.cases.into_iter().partition(|case| case.tests.is_empty() && case.matches.len() == 1);
        if simple.len() > 1 {
            let choice = TripleExpr::OneOf(simple.iter().map(|case| case.matches[0].1).collect());
            simple = vec![Case { tests: Vec::new(), matches: vec![(None, self.schema.add_triple_expr(choice))] }];
        }
        cases.extend(simple);
        if cases.len() > MAX_CASES { Err(too_many_cases(origin)) } else { Ok(Demand { cases, ..all }) }
    }

    /// Whether an expression looks at the edges of its node. One that reaches itself counts as doing so.
    fn reads_edges(&mut self, id: ExprId) -> bool {
        if let Some(&known) = self.inheritance.reads_edges.get(&id) {
            return known;
        }
        self.inheritance.reads_edges.insert(id, true);
        let reads = deep(|| match &self.document[id] {
            ShapeExpr::And(operands) | ShapeExpr::Or(operands) => {
                operands.iter().any(|&operand| self.reads_edges(operand))
            }
            ShapeExpr::Not(operand) => self.reads_edges(*operand),
            ShapeExpr::Ref(label) => {
                let definition = &self.structure[self.structure.shape(label)];
                !definition.children.is_empty() || self.reads_edges(definition.body)
            }
            ShapeExpr::Node(_) => false,
            ShapeExpr::Shape(shape) => !is_trivial(shape),
        });
        self.inheritance.reads_edges.insert(id, reads);
        reads
    }
}
