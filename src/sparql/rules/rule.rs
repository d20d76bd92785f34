//! The rules of a shapes graph, as they were read.

use super::expression::NodeExpression;
use super::functions::Functions;
use crate::schema::{NodeQuery, Schema, ShapeId};
use crate::sparql::{Query, Selection};
use crate::support::error::{Error, Warning};
use crate::support::source::Origin;
use std::any::Any;
use std::sync::Arc;

/// Nothing in it is reported unless the rules are asked for.
#[derive(Debug, Default)]
pub(crate) struct RuleSet {
    pub(crate) holders: Vec<Holder>,
    /// Sorted by order.
    pub(crate) rules: Vec<Rule>,
    pub(crate) functions: Arc<Functions>,
    pub(crate) errors: Vec<Error>,
    pub(crate) warnings: Vec<Warning>,
    /// Where `sh:entailment sh:Rules` forbids validation without them.
    pub(crate) demand: Option<Origin>,
}

/// A shape that has rules.
#[derive(Debug)]
pub(crate) struct Holder {
    pub(crate) targets: Vec<Focus>,
    pub(crate) origin: Origin,
}

/// A target. Terms are in N-Triples syntax.
#[derive(Debug)]
pub(crate) enum Focus {
    Node(Box<str>),
    Class(Box<str>),
    SubjectsOf(Box<str>),
    ObjectsOf(Box<str>),
    Query(Selection),
}

#[derive(Debug)]
pub(crate) struct Rule {
    /// An index into [`RuleSet::holders`].
    pub(crate) holder: usize,
    /// The `sh:order` of its shape, and its own.
    pub(crate) order: [f64; 2],
    pub(crate) conditions: Vec<ShapeId>,
    pub(crate) action: Action,
    /// As in "the rule :Mirror".
    pub(crate) label: String,
}

#[derive(Debug)]
pub(crate) enum Action {
    /// Subjects, predicates and objects, in every combination.
    Triples(Box<[NodeExpression; 3]>),
    /// Its one argument is the focus node.
    Construct(Query),
}

impl RuleSet {
    /// What the warning that rules are not run is [`Warning::caused_by`].
    pub(crate) const NOT_RUN: &str = "rules that are not run";

    pub(crate) fn of(schema: &Schema) -> Option<&Self> {
        schema.rules.as_ref()?.downcast_ref()
    }
}

impl Focus {
    pub(crate) fn of_query(target: &dyn NodeQuery) -> Option<Self> {
        let Selection { query, column } = (target as &dyn Any).downcast_ref()?;
        Some(Self::Query(Selection { query: query.clone(), column: *column }))
    }
}
