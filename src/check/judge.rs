//! The plain matcher for a caller that chooses the types of the edges itself. Each question is worked out once.

use super::bag::{self, Bag};
use super::{Evaluator, neighbourhood};
use crate::graph::{Direction, PredicateId};
use crate::schema::{Shape, ShapeId, TripleExprId};
use crate::support::error::Result;
use foldhash::HashMap;

const MAX_REMEMBERED: usize = 100_000;

/// What a bag of edges must match.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rule {
    /// A [`Shape::Neighbourhood`] or a [`Shape::Split`]. No bag matches any other shape.
    Whole(ShapeId),
    /// Each of these expressions.
    Group(Vec<TripleExprId>),
}

pub(crate) struct Judge<'a> {
    evaluator: &'a Evaluator<'a>,
    takers: HashMap<(ShapeId, Direction, PredicateId), Vec<TripleExprId>>,
    answers: HashMap<(Rule, Bag), bool>,
}

impl<'a> Judge<'a> {
    pub(crate) fn new(evaluator: &'a Evaluator<'a>) -> Self {
        Self { evaluator, takers: HashMap::default(), answers: HashMap::default() }
    }

    /// The atoms of a shape that allow an edge's direction and predicate, sorted.
    pub(crate) fn takers(&mut self, shape: ShapeId, direction: Direction, predicate: PredicateId) -> &[TripleExprId] {
        let instance = self.evaluator.instance;
        self.takers.entry((shape, direction, predicate)).or_insert_with(|| {
            let mut atoms = match &instance.schema[shape] {
                Shape::Neighbourhood(expr) => bag::atoms(instance.schema, [*expr]),
                Shape::Split(split) => bag::atoms(instance.schema, split.expressions()),
                _ => Vec::new(),
            };
            let iri = instance.domain.graph.predicate_iri(predicate);
            atoms.retain(|&atom| neighbourhood::allows(&instance.schema[atom], direction, iri));
            atoms
        })
    }

    pub(crate) fn matches(&mut self, rule: &Rule, bag: Bag) -> Result<bool> {
        let (evaluator, question) = (self.evaluator, (rule.clone(), bag));
        evaluator.cancel.check()?;
        if let Some(&known) = self.answers.get(&question) {
            return Ok(known);
        }
        let bag = &question.1;
        let answer = match rule {
            Rule::Group(members) => bag::matches_group(evaluator, members, bag)?,
            Rule::Whole(shape) => match &evaluator.instance.schema[*shape] {
                Shape::Neighbourhood(expr) => bag::matches(evaluator, *expr, bag)?,
                Shape::Split(split) => neighbourhood::splits(evaluator, split, bag)?,
                _ => false,
            },
        };
        if self.answers.len() >= MAX_REMEMBERED {
            self.answers.clear();
        }
        self.answers.insert(question, answer);
        Ok(answer)
    }
}
