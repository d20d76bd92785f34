//! What the further conjuncts of an ancestor ask of a node and its share of the edges.

use super::{Lowering, is_trivial};
use crate::schema::{Shape, ShapeId, TripleExpr, TripleExprId};
use crate::support::error::{Error, Result};
use crate::support::source::Origin;
use crate::support::stack::deep;
use crate::syntax::shex::ast::*;
use crate::syntax::shex::structure::DefinitionId;

/// The most cases into which the choices among restrictions may divide one shape.
const MAX_CASES: usize = 256;

/// How a `NOT` among the conjuncts is tested.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Denial {
    /// On all the node's edges, which is cheap, and right where the share must have every edge that it sees.
    #[default]
    OnNode,
    /// By matching the share against the complement.
    OnShare,
}

/// A condition on a node and a set of its edges. It holds when one of its cases does.
#[derive(Clone)]
pub(super) struct Demand {
    pub(super) cases: Vec<Case>,
    /// The expressions that were written in it.
    pub(super) written: Vec<TripleExprId>,
    /// Those of its tests that look at all the node's edges, so the share must have every edge that they see.
    pub(super) undivided: Vec<ExprId>,
}

/// The node passes each test, and each expression matches the share of the given ancestor, or else the whole set.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Case {
    pub(super) tests: Vec<ShapeId>,
    pub(super) matches: Vec<(Option<DefinitionId>, TripleExprId)>,
}

fn tidy<T: Ord>(items: &mut Vec<T>) {
    items.sort_unstable();
    items.dedup();
}

pub(super) fn unsupported(what: &str, origin: &Origin) -> Error {
    Error::refused(format!("a shape that is extended cannot {what}"))
        .at(origin)
        .help("move that condition to the shapes that extend it")
}

impl Demand {
    pub(super) fn of(tests: Vec<ShapeId>) -> Self {
        Self { cases: vec![Case { tests, matches: Vec::new() }], written: Vec::new(), undivided: Vec::new() }
    }

    pub(super) fn and(&mut self, other: &Self, origin: &Origin) -> Result<()> {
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
    pub(super) fn tidied(mut self) -> Self {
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
    /// What an expression asks of a node and a share.
    pub(super) fn demand(&mut self, id: ExprId) -> Result<Demand> {
        if self.reads_edges(id) { self.remembered(id, false) } else { Ok(Demand::of(vec![self.expr(id)?])) }
    }

    /// What the negation of an expression asks of a node and a share.
    fn denial(&mut self, id: ExprId) -> Result<Demand> {
        self.remembered(id, true)
    }

    fn remembered(&mut self, id: ExprId, negated: bool) -> Result<Demand> {
        let (key, origin) = ((id, negated, self.inheritance.denial), self.document.origin(id));
        if let Some(known) = self.inheritance.demands.get(&key) {
            return Ok(known.clone());
        }
        if !self.inheritance.open.insert(key) {
            return Err(unsupported("have a further conjunct that leads back to itself", origin));
        }
        let demand = deep(|| if negated { self.new_denial(id, origin) } else { self.new_demand(id, origin) })?;
        let demand = demand.tidied();
        self.inheritance.open.remove(&key);
        let size = demand.cases.iter().map(|case| case.tests.len() + case.matches.len()).sum::<usize>();
        self.spend(size + demand.written.len() + demand.undivided.len(), origin)?;
        self.inheritance.demands.insert(key, demand.clone());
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
            ShapeExpr::Node(_) | ShapeExpr::External(_) => Ok(Demand::of(vec![self.expr(id)?])),
        }
    }

    fn new_denial(&mut self, id: ExprId, origin: &Origin) -> Result<Demand> {
        let reads_edges = self.reads_edges(id);
        match &self.document[id] {
            ShapeExpr::Not(operand) => return self.demand(*operand),
            ShapeExpr::Or(operands) => return self.deny_all(operands, origin),
            ShapeExpr::And(operands) if reads_edges => {
                let choices = operands.iter().map(|&operand| self.denial(operand)).collect::<Result<_>>()?;
                return self.either(choices, origin);
            }
            _ => {}
        }
        if let Some((written, complement)) = self.complement(id, origin)? {
            let case = Case { tests: Vec::new(), matches: vec![(None, complement)] };
            return Ok(Demand { cases: vec![case], written: vec![written], undivided: Vec::new() });
        }
        let on_share = match &self.document[id] {
            _ if !reads_edges || self.inheritance.denial == Denial::OnNode => None,
            ShapeExpr::Ref(label) => {
                let bodies = self.bearers(self.structure.shape(label))?;
                Some(self.deny_all(&bodies, origin)?)
            }
            ShapeExpr::Shape(shape) => self.deny_shape(shape, origin)?,
            _ => None,
        };
        if let Some(demand) = on_share {
            return Ok(demand);
        }
        let operand = self.expr(id)?;
        let test = self.add(Shape::Not(operand), origin);
        Ok(Demand { undivided: reads_edges.then_some(id).into_iter().collect(), ..Demand::of(vec![test]) })
    }

    fn deny_all(&mut self, operands: &[ExprId], origin: &Origin) -> Result<Demand> {
        operands
            .iter()
            .try_fold(Demand::of(Vec::new()), |mut all, &operand| all.and(&self.denial(operand)?, origin).map(|()| all))
    }

    /// The share does not match the shape, or the node fails the tests that the shape inherits.
    fn deny_shape(&mut self, shape: &'a ShapeDef, origin: &Origin) -> Result<Option<Demand>> {
        let division = self.divide(shape, origin)?;
        if division.demand.cases.iter().any(|case| !case.matches.is_empty()) {
            return Ok(None);
        }
        let whole = self.whole(&division);
        let Some(mismatches) = self.mismatches(whole, origin)? else { return Ok(None) };
        let matches = mismatches.into_iter().map(|mismatch| (None, mismatch)).collect();
        let (mut cases, inherited) = (vec![Case { tests: Vec::new(), matches }], division.demand);
        if inherited.cases.iter().all(|case| !case.tests.is_empty()) {
            let ways: Vec<ShapeId> = inherited.cases.into_iter().map(|case| self.all(case.tests, origin)).collect();
            cases.push(Case { tests: vec![self.none_of(&ways, origin)], matches: Vec::new() });
        }
        Ok(Some(Demand { cases, written: division.asked, undivided: inherited.undivided }))
    }

    fn name_demand(&mut self, id: DefinitionId) -> Result<Demand> {
        let (key, definition) = ((id, self.inheritance.denial), &self.structure[id]);
        if let Some(known) = self.inheritance.name_demands.get(&key) {
            return Ok(known.clone());
        }
        let mut choices = Vec::new();
        if self.is_on_circle(id) {
            for body in self.bearers(id)? {
                choices.push(self.demand(body)?);
            }
        } else {
            choices.extend((!definition.is_abstract).then(|| self.demand(definition.body)).transpose()?);
            for &child in &definition.children {
                choices.push(deep(|| self.name_demand(child))?);
            }
        }
        let demand = self.either(choices, definition.origin)?;
        self.inheritance.name_demands.insert(key, demand.clone());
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
            ShapeExpr::Node(_) | ShapeExpr::External(_) => false,
            ShapeExpr::Shape(shape) => !is_trivial(shape),
        });
        self.inheritance.reads_edges.insert(id, reads);
        reads
    }
}
