//! Triple expressions in the form that matching works on.
//!
//! Edges fall into classes by direction and predicate. Every occurrence of a triple constraint is a
//! slot of its own, and takes edges of one class; a wildcard is a choice of slots.

use crate::graph::{Direction, id_type};
use crate::schema::{Cardinality, Schema, ShapeId, TripleExpr, TripleExprId};
use crate::support::error::{Error, Result};
use crate::support::stack::deep;
use foldhash::HashSet;
use oxrdf::NamedNode;
use std::collections::BTreeSet;

/// The most terms in one triple expression, once its inclusions are written out.
const MAX_TERMS: usize = 2_000_000;

id_type!(
    /// A subexpression. It is newer than its operands, and no other term shares them.
    TermId
);

/// The edges with one predicate or, with none, those whose predicate is mentioned nowhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Class<'s> {
    pub(crate) direction: Direction,
    pub(crate) predicate: Option<&'s str>,
}

#[derive(Clone, Debug)]
pub(crate) enum Term<'s> {
    /// One edge of the class, whose far end has the shape if one is given.
    Slot(Class<'s>, Option<ShapeId>),
    EachOf(Vec<TermId>),
    OneOf(Vec<TermId>),
    /// If the operand matches the empty set, the lower bound is 0.
    Repeat(TermId, Cardinality),
}

/// A number of edges, each of which fits one of the slots.
#[derive(Clone, Debug)]
pub(crate) struct Bucket {
    pub(crate) slots: Vec<TermId>,
    pub(crate) bounds: Cardinality,
}

/// A bag of edges matches when it divides among the parts, and each restriction matches the
/// shares of the parts that it lists.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pattern<'s> {
    pub(super) terms: Vec<Term<'s>>,
    pub(super) parts: Vec<TermId>,
    pub(super) restrictions: Vec<(Vec<usize>, TermId)>,
}

impl<'s> Pattern<'s> {
    pub(super) fn term(&self, term: TermId) -> &Term<'s> {
        &self.terms[term.index()]
    }

    pub(super) fn push(&mut self, term: Term<'s>) -> TermId {
        self.terms.push(term);
        TermId::new(self.terms.len() - 1)
    }

    pub(super) fn operands(&self, term: TermId) -> &[TermId] {
        match self.term(term) {
            Term::Slot(..) => &[],
            Term::EachOf(operands) | Term::OneOf(operands) => operands,
            Term::Repeat(operand, _) => std::slice::from_ref(operand),
        }
    }

    /// The term and all below it, each before its operands.
    pub(super) fn below(&self, root: TermId) -> Vec<TermId> {
        let (mut found, mut next) = (vec![root], 0);
        while let Some(&term) = found.get(next) {
            found.extend(self.operands(term));
            next += 1;
        }
        found
    }

    pub(crate) fn slot(&self, term: TermId) -> Option<(Class<'s>, Option<ShapeId>)> {
        match *self.term(term) {
            Term::Slot(class, shape) => Some((class, shape)),
            _ => None,
        }
    }

    pub(crate) fn slots(&self) -> impl Iterator<Item = (TermId, Class<'s>, Option<ShapeId>)> + '_ {
        (0..self.terms.len())
            .map(TermId::new)
            .filter_map(|term| self.slot(term).map(|(class, shape)| (term, class, shape)))
    }

    /// The members of a group, or else the term itself.
    pub(super) fn factors(&self, term: TermId) -> Vec<TermId> {
        match self.term(term) {
            Term::EachOf(members) => members.clone(),
            _ => vec![term],
        }
    }

    pub(super) fn bucket(&self, term: TermId) -> Option<Bucket> {
        let (single, bounds) = match *self.term(term) {
            Term::Repeat(single, bounds) => (single, bounds),
            _ => (term, Cardinality::ONE),
        };
        let slots = match self.term(single) {
            Term::OneOf(options) => options.clone(),
            _ => vec![single],
        };
        slots.iter().all(|&slot| self.slot(slot).is_some()).then_some(Bucket { slots, bounds })
    }

    /// The term as a group of buckets, if it is one.
    pub(super) fn buckets(&self, term: TermId) -> Option<Vec<Bucket>> {
        self.factors(term).into_iter().map(|factor| self.bucket(factor)).collect()
    }

    /// The whole pattern as a group of buckets, if it is one.
    pub(crate) fn flat(&self) -> Option<Vec<Bucket>> {
        self.buckets(self.root()?)
    }

    /// The one expression of a pattern that has no restrictions.
    pub(super) fn root(&self) -> Option<TermId> {
        match (&self.parts[..], &self.restrictions[..]) {
            (&[root], []) => Some(root),
            _ => None,
        }
    }

    /// Copies a term of another pattern into this one.
    pub(super) fn adopt(&mut self, from: &Self, term: TermId) -> TermId {
        let operands: Vec<TermId> = from.operands(term).iter().map(|&inner| deep(|| self.adopt(from, inner))).collect();
        self.push(match from.term(term) {
            slot @ Term::Slot(..) => slot.clone(),
            Term::EachOf(_) => Term::EachOf(operands),
            Term::OneOf(_) => Term::OneOf(operands),
            Term::Repeat(_, bounds) => Term::Repeat(operands[0], *bounds),
        })
    }
}

/// Builds simplified terms. It leaves unused terms behind, so the result is copied out with [`Pattern::adopt`].
pub(super) struct Builder<'s> {
    schema: &'s Schema,
    pub(super) classes: BTreeSet<Class<'s>>,
    pub(super) draft: Pattern<'s>,
    nullable: Vec<bool>,
}

impl<'s> Builder<'s> {
    pub(super) fn new(schema: &'s Schema, expressions: impl Iterator<Item = TripleExprId>) -> Self {
        let class = |direction, predicate: &'s NamedNode| Class { direction, predicate: Some(predicate.as_str()) };
        let mut classes = BTreeSet::from(
            [Direction::Forward, Direction::Backward].map(|direction| Class { direction, predicate: None }),
        );
        let (mut pending, mut seen): (Vec<_>, _) = (expressions.collect(), HashSet::default());
        while let Some(expr) = pending.pop() {
            match &schema[expr] {
                _ if !seen.insert(expr) => {}
                TripleExpr::Edge(direction, predicate, _) => classes.extend([class(*direction, predicate)]),
                TripleExpr::Other(direction, listed) => classes.extend(listed.iter().map(|p| class(*direction, p))),
                TripleExpr::EachOf(operands) | TripleExpr::OneOf(operands) => pending.extend(operands),
                TripleExpr::Repeat(operand, _) => pending.push(*operand),
            }
        }
        Self { schema, classes, draft: Pattern::default(), nullable: Vec::new() }
    }

    pub(super) fn build(&mut self, expr: TripleExprId) -> Result<TermId> {
        if self.draft.terms.len() > MAX_TERMS {
            return Err(Error::refused(format!("this triple expression has more than {MAX_TERMS} parts")));
        }
        let schema = self.schema;
        Ok(match &schema[expr] {
            TripleExpr::Edge(direction, predicate, shape) => self
                .push(Term::Slot(Class { direction: *direction, predicate: Some(predicate.as_str()) }, Some(*shape))),
            TripleExpr::Other(direction, listed) => {
                let listed: HashSet<_> = listed.iter().map(|predicate| Some(predicate.as_str())).collect();
                let open = |class: &&Class<'s>| class.direction == *direction && !listed.contains(&class.predicate);
                let classes: Vec<Class<'s>> = self.classes.iter().filter(open).copied().collect();
                let slots = classes.into_iter().map(|class| self.push(Term::Slot(class, None))).collect();
                self.one_of(slots)
            }
            TripleExpr::EachOf(members) => {
                let members = self.build_all(members)?;
                self.each_of(members)
            }
            TripleExpr::OneOf(options) => {
                let options = self.build_all(options)?;
                self.one_of(options)
            }
            TripleExpr::Repeat(operand, bounds) => {
                let operand = deep(|| self.build(*operand))?;
                self.repeat(operand, *bounds)
            }
        })
    }

    fn build_all(&mut self, exprs: &[TripleExprId]) -> Result<Vec<TermId>> {
        exprs.iter().map(|&expr| deep(|| self.build(expr))).collect()
    }

    fn push(&mut self, term: Term<'s>) -> TermId {
        let nullable = |term: &TermId| self.nullable[term.index()];
        self.nullable.push(match &term {
            Term::Slot(..) => false,
            Term::EachOf(members) => members.iter().all(nullable),
            Term::OneOf(options) => options.iter().any(nullable),
            Term::Repeat(_, bounds) => bounds.min == 0,
        });
        self.draft.push(term)
    }

    /// Splices in the operands of those operands that `open` gives up.
    fn flatten(&mut self, operands: Vec<TermId>, open: impl Fn(&mut Term<'s>) -> Option<Vec<TermId>>) -> Vec<TermId> {
        let mut flat = Vec::new();
        for operand in operands {
            let mut more = open(&mut self.draft.terms[operand.index()]).unwrap_or_else(|| vec![operand]);
            // Order does not matter, and moving the shorter list keeps deep nesting near linear.
            if more.len() > flat.len() {
                std::mem::swap(&mut more, &mut flat);
            }
            flat.append(&mut more);
        }
        flat
    }

    pub(super) fn each_of(&mut self, members: Vec<TermId>) -> TermId {
        let members = self
            .flatten(members, |term| if let Term::EachOf(inner) = term { Some(std::mem::take(inner)) } else { None });
        if members.len() == 1 { members[0] } else { self.push(Term::EachOf(members)) }
    }

    fn one_of(&mut self, options: Vec<TermId>) -> TermId {
        let options = self
            .flatten(options, |term| if let Term::OneOf(inner) = term { Some(std::mem::take(inner)) } else { None });
        if options.len() == 1 { options[0] } else { self.push(Term::OneOf(options)) }
    }

    fn repeat(&mut self, operand: TermId, mut bounds: Cardinality) -> TermId {
        if bounds.max.is_some_and(|max| max < bounds.min) {
            return self.one_of(Vec::new());
        }
        if self.nullable[operand.index()] {
            bounds.min = 0;
        }
        match self.draft.term(operand) {
            _ if bounds.max == Some(0) => self.each_of(Vec::new()),
            _ if bounds == Cardinality::ONE => operand,
            // With a lower bound of at most 1 inside, the possible totals have no gaps.
            &Term::Repeat(inner, within) if within.min <= 1 => {
                let max = within.max.zip(bounds.max).map(|(one, other)| one.saturating_mul(other));
                deep(|| self.repeat(inner, Cardinality { min: within.min * bounds.min, max }))
            }
            // (a | b)* is a* ; b*.
            Term::OneOf(options) if bounds == Cardinality::STAR => {
                let starred = options.clone().into_iter().map(|option| deep(|| self.repeat(option, bounds))).collect();
                self.each_of(starred)
            }
            _ => self.push(Term::Repeat(operand, bounds)),
        }
    }
}
