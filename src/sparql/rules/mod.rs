//! The SHACL Advanced Features (W3C Note, 2017) over a dataset that may grow: functions, node expressions and rules.
//!
//! This folder says what one rule reads and derives at one focus node. Running rules to a fixpoint is `transform::infer`.

mod automaton;
mod constraint;
mod evaluator;
mod expression;
mod footprint;
mod functions;
mod reads;
mod rule;

pub(crate) use automaton::{State, Step};
pub(crate) use evaluator::Evaluator;
pub(crate) use expression::{ExpressionConstraint, NodeExpression, recursive_shapes};
pub(crate) use footprint::Footprint;
pub(crate) use functions::{Definition, Functions};
pub(crate) use rule::{Action, Focus, Holder, Rule, RuleSet};
