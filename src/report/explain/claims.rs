//! The facts of one correct assignment that some pairs rest on, as a justification graph
//! (Pontelli, Son and El-Khatib, "Justifications for logic programs under answer set semantics").
//!
//! A claim gives the value of a shape at a node. Its reasons are the claims about its operands that speak for
//! that value, and enough of them force it whatever the others are. A negation is read through.
//! What is undefined in the well-founded model is no reason for anything.

use crate::check::{Evaluator, Judge, Rule, bag};
use crate::engine::solve::Witness;
use crate::graph::{Direction, IdTriple, NodeId};
use crate::schema::{Instance, NameId, Pair, PathId, Shape, ShapeId, TripleExpr, TripleExprId};
use crate::support::control::Cancel;
use crate::support::error::Result;
use foldhash::HashMap;
use std::ops::Index;

pub(super) type ClaimId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    Name(NameId),
    Shape(ShapeId),
}

pub(super) struct Claim {
    pub(super) subject: Subject,
    pub(super) node: NodeId,
    pub(super) holds: bool,
    pub(super) reasons: Vec<ClaimId>,
    pub(super) need: Need,
    /// Once it is ranked: the reasons that force it, the one that came last at the end.
    pub(super) grounds: Vec<ClaimId>,
    /// Once it is ranked: whether that took no assumption about a cycle.
    pub(super) founded: Option<bool>,
}

impl Claim {
    /// A founded claim is true of every correct assignment or, under a stable semantics, of every stable one.
    pub(super) fn is_founded(&self) -> bool {
        self.founded == Some(true)
    }
}

/// Which reasons are enough.
pub(super) enum Need {
    Count(usize),
    /// Those that settle whether these edges match the shape.
    Match(ShapeId, Vec<Edge>),
}

pub(super) struct Edge {
    pub(super) triple: IdTriple,
    /// The atoms that it may fit. It is sure to fit one that has no claim.
    pub(super) fits: Vec<(TripleExprId, Option<ClaimId>)>,
}

pub(super) struct Claims<'a> {
    pub(super) instance: &'a Instance<'a>,
    pub(super) judge: Judge<'a>,
    pub(super) cancel: &'a Cancel,
    pub(super) all: Vec<Claim>,
    numbers: HashMap<(Subject, NodeId), ClaimId>,
    has_names: Vec<bool>,
}

impl Index<ClaimId> for Claims<'_> {
    type Output = Claim;
    fn index(&self, claim: ClaimId) -> &Claim {
        &self.all[claim]
    }
}

/// A quantifier as "at least `count` ends of the path give `inner` the value `wanted`", or the denial of that.
pub(super) struct Quantifier {
    pub(super) count: u64,
    pub(super) path: PathId,
    pub(super) inner: ShapeId,
    pub(super) wanted: bool,
}

impl Quantifier {
    pub(super) fn of(shape: &Shape) -> Option<Self> {
        let (count, path, inner, wanted) = match *shape {
            Shape::AtLeast(count, path, inner) => (count, path, inner, true),
            Shape::AtMost(count, path, inner) => (count.saturating_add(1), path, inner, true),
            Shape::Forall(path, inner) => (1, path, inner, false),
            _ => return None,
        };
        Some(Self { count, path, inner, wanted })
    }
}

/// For each shape, whether a name occurs in it.
pub(super) fn with_names(instance: &Instance<'_>) -> Vec<bool> {
    let (schema, mut found) = (instance.schema, Vec::<bool>::new());
    for shape in schema.shapes() {
        let inherits = schema.operands(shape).iter().any(|(operand, _)| found[operand.index()]);
        found.push(inherits || matches!(schema[shape], Shape::Ref(_)));
    }
    found
}

/// The edges at a node, in both directions, each with its far end.
pub(super) fn edges_at(instance: &Instance<'_>, node: NodeId) -> Vec<(Direction, IdTriple, NodeId)> {
    let edges = |direction| instance.domain.graph.edges(node, direction).iter();
    let out = edges(Direction::Forward).map(|(predicate, far)| (Direction::Forward, (node, predicate, far), far));
    out.chain(edges(Direction::Backward).map(|(predicate, far)| (Direction::Backward, (far, predicate, node), far)))
        .collect()
}

impl<'a> Claims<'a> {
    /// The roots must be distinct, and none undefined. They become the first claims.
    pub(super) fn new(evaluator: &'a Evaluator<'a>, witness: &mut Witness<'_>, roots: &[Pair]) -> Result<Self> {
        let (instance, judge) = (evaluator.instance, Judge::new(evaluator));
        let (all, numbers) = Default::default();
        let mut claims =
            Self { instance, judge, cancel: &evaluator.cancel, all, numbers, has_names: with_names(instance) };
        for root in roots {
            claims.about(Subject::Name(root.name), root.node, witness)?;
        }
        let mut next = 0;
        while next < claims.all.len() {
            evaluator.cancel.check()?;
            (claims.all[next].reasons, claims.all[next].need) = claims.expand(next, witness)?;
            next += 1;
        }
        Ok(claims)
    }

    fn about(&mut self, subject: Subject, node: NodeId, witness: &mut Witness<'_>) -> Result<ClaimId> {
        if let Some(&known) = self.numbers.get(&(subject, node)) {
            return Ok(known);
        }
        let holds = match subject {
            Subject::Name(name) => witness.holds(self.instance.schema[name].body, node)?,
            Subject::Shape(shape) => witness.holds(shape, node)?,
        };
        let (reasons, grounds) = Default::default();
        self.all.push(Claim { subject, node, holds, reasons, need: Need::Count(0), grounds, founded: None });
        Ok(*self.numbers.entry((subject, node)).or_insert(self.all.len() - 1))
    }

    fn reason(&mut self, mut shape: ShapeId, node: NodeId, witness: &mut Witness<'_>) -> Result<ClaimId> {
        loop {
            match self.instance.schema[shape] {
                Shape::Not(inner) => shape = inner,
                Shape::Ref(name) => return self.about(Subject::Name(name), node, witness),
                _ => return self.about(Subject::Shape(shape), node, witness),
            }
        }
    }

    fn expand(&mut self, claim: ClaimId, witness: &mut Witness<'_>) -> Result<(Vec<ClaimId>, Need)> {
        let (schema, Claim { subject, node, holds, .. }) = (self.instance.schema, &self[claim]);
        let (node, holds) = (*node, *holds);
        let shape = match *subject {
            Subject::Name(name) => return Ok((vec![self.reason(schema[name].body, node, witness)?], Need::Count(1))),
            Subject::Shape(shape) => shape,
        };
        let here = |operands: &[ShapeId]| Vec::from_iter(operands.iter().map(|&operand| (operand, node)));
        match (&schema[shape], Quantifier::of(&schema[shape])) {
            (Shape::And(operands), _) => self.threshold(1, here(operands), false, witness),
            (Shape::Or(operands), _) => self.threshold(1, here(operands), true, witness),
            (Shape::ExactlyOne(operands), _) => match self.threshold(2, here(operands), true, witness)? {
                two if self.count(&here(operands), true, witness)? >= 2 => Ok(two),
                _ => {
                    let all = operands.iter().map(|&operand| self.reason(operand, node, witness));
                    Ok((all.collect::<Result<_>>()?, Need::Count(operands.len())))
                }
            },
            (Shape::Neighbourhood(_) | Shape::Split(_), _) => self.matching(shape, node, holds, witness),
            // A count of plain values is a fault in itself, and only a `forall` that fails has one end to blame.
            (_, Some(Quantifier { count, path, inner, wanted }))
                if self.has_names[inner.index()] || !wanted && !holds =>
            {
                let mut ends = witness.ends(path, node)?;
                ends.sort_unstable_by_key(|&end| self.instance.domain.text(end));
                self.threshold(count, ends.into_iter().map(|end| (inner, end)).collect(), wanted, witness)
            }
            _ => Ok((Vec::new(), Need::Count(0))),
        }
    }

    fn count(&self, operands: &[(ShapeId, NodeId)], wanted: bool, witness: &mut Witness<'_>) -> Result<u64> {
        operands.iter().map(|&(shape, node)| Ok(u64::from(witness.truth(shape, node)? == Some(wanted)))).sum()
    }

    /// Why at least `count` of the operands have the value `wanted`, or why not.
    fn threshold(
        &mut self,
        count: u64,
        operands: Vec<(ShapeId, NodeId)>,
        wanted: bool,
        witness: &mut Witness<'_>,
    ) -> Result<(Vec<ClaimId>, Need)> {
        let reached = self.count(&operands, wanted, witness)? >= count;
        let need = if reached { count } else { (operands.len() as u64 + 1).saturating_sub(count) };
        let mut reasons = Vec::new();
        for (shape, node) in operands.into_iter().filter(|_| need > 0) {
            if witness.truth(shape, node)? == Some(wanted == reached) {
                reasons.push(self.reason(shape, node, witness)?);
            }
        }
        Ok((reasons, Need::Count(need as usize)))
    }

    fn matching(
        &mut self,
        shape: ShapeId,
        node: NodeId,
        holds: bool,
        witness: &mut Witness<'_>,
    ) -> Result<(Vec<ClaimId>, Need)> {
        let (mut reasons, mut edges) = (Vec::new(), Vec::new());
        for (direction, triple, far) in edges_at(self.instance, node) {
            let mut fits = Vec::new();
            for atom in self.judge.takers(shape, direction, triple.1).to_vec() {
                match self.instance.schema[atom] {
                    TripleExpr::Edge(_, _, asked) if matches!(self.instance.schema[asked], Shape::True) => {
                        fits.push((atom, None));
                    }
                    TripleExpr::Edge(_, _, asked) if witness.truth(asked, far)? == Some(holds) => {
                        reasons.push(self.reason(asked, far, witness)?);
                        fits.push((atom, reasons.last().copied()));
                    }
                    TripleExpr::Edge(..) if holds => {}
                    _ => fits.push((atom, None)),
                }
            }
            edges.push(Edge { triple, fits });
        }
        reasons.sort_unstable();
        reasons.dedup();
        Ok((reasons, Need::Match(shape, edges)))
    }

    /// Whether these reasons force a claim, even if all its other reasons went the other way.
    pub(super) fn is_forced(&mut self, claim: ClaimId, known: &[ClaimId]) -> Result<bool> {
        let Claim { holds, need, .. } = &self.all[claim];
        let (shape, edges) = match need {
            Need::Count(count) => return Ok(known.len() >= *count),
            Need::Match(shape, edges) => (*shape, edges),
        };
        let known = foldhash::HashSet::from_iter(known);
        let kind = |edge: &Edge| {
            let fitting = edge.fits.iter().filter(|(_, reason)| reason.is_none_or(|it| known.contains(&it) == *holds));
            fitting.map(|&(atom, _)| atom).collect()
        };
        Ok(self.judge.matches(&Rule::Whole(shape), bag::of(edges.iter().map(kind)))? == *holds)
    }
}
