//! Plans the joins inside EXISTS, which the evaluator's optimiser leaves as hash joins.
//!
//! A hash join would scan the graph for each outer solution. Here each triple or path pattern is
//! looked up with the values that are known by then. For such a pattern a lateral join has the same
//! solutions as a plain one, so only the time changes.

use foldhash::HashSet;
use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, TriplePattern};
use std::mem::take;

/// The variables and blank nodes that have a value. A wrong guess costs only time.
pub(super) type Known = HashSet<TermPattern>;

pub(super) fn learn(known: &mut Known, pattern: &GraphPattern) {
    pattern.on_in_scope_variable(|variable| {
        known.insert(variable.clone().into());
    });
}

pub(super) fn plan(pattern: &mut GraphPattern, known: &mut Known) {
    if is_basic(pattern) {
        *pattern = chain(GraphPattern::default(), take(pattern), known);
        return;
    }
    match pattern {
        GraphPattern::Join { left, right } if is_basic(right) => {
            plan(left, known);
            *pattern = chain(take(left), take(right), known);
        }
        GraphPattern::LeftJoin { left, right, expression } if is_basic(right) => {
            plan(left, known);
            plan(right, known);
            let optional =
                GraphPattern::LeftJoin { left: Box::default(), right: take(right), expression: take(expression) };
            *pattern = GraphPattern::Lateral { left: take(left), right: Box::new(optional) };
        }
        GraphPattern::Lateral { left, right } => {
            plan(left, known);
            plan(right, known);
        }
        GraphPattern::Join { left, right }
        | GraphPattern::LeftJoin { left, right, .. }
        | GraphPattern::Union { left, right } => {
            plan(right, &mut known.clone());
            plan(left, known);
        }
        GraphPattern::Filter { inner, .. } | GraphPattern::Extend { inner, .. } | GraphPattern::Graph { inner, .. } => {
            plan(inner, known)
        }
        _ => {}
    }
    learn(known, pattern);
}

/// Whether it is a join of triple and path patterns alone.
fn is_basic(pattern: &GraphPattern) -> bool {
    match pattern {
        GraphPattern::Bgp { .. } | GraphPattern::Path { .. } => true,
        GraphPattern::Join { left, right } => is_basic(right) && is_basic(left),
        _ => false,
    }
}

/// Each pattern of a basic one, with its subject and object.
fn split(basic: GraphPattern, steps: &mut Vec<([TermPattern; 2], GraphPattern)>) {
    let step = |triple: TriplePattern| {
        ([triple.subject.clone(), triple.object.clone()], GraphPattern::Bgp { patterns: vec![triple] })
    };
    match basic {
        GraphPattern::Bgp { patterns } => steps.extend(patterns.into_iter().map(step)),
        GraphPattern::Path { ref subject, ref object, .. } => steps.push(([subject.clone(), object.clone()], basic)),
        GraphPattern::Join { left, right } => [left, right].into_iter().for_each(|side| split(*side, steps)),
        _ => {}
    }
}

/// Takes next a pattern with both ends given, or else its subject, or else its object. A constant object
/// comes late, since it is often a class.
fn chain(mut planned: GraphPattern, basic: GraphPattern, known: &mut Known) -> GraphPattern {
    let mut steps = Vec::new();
    split(basic, &mut steps);
    loop {
        let is_particular = |end: &TermPattern| match end {
            TermPattern::NamedNode(iri) => super::prebinding::argument_of(iri.as_str()).is_some(),
            _ => known.contains(end),
        };
        let is_open = |end: &TermPattern| {
            matches!(end, TermPattern::Variable(_) | TermPattern::BlankNode(_)) && !known.contains(end)
        };
        let cost = |[subject, object]: &[TermPattern; 2]| (is_open(subject), is_open(object), !is_particular(object));
        let Some(next) = (0..steps.len()).min_by_key(|&step| cost(&steps[step].0)) else { return planned };
        let (ends, step) = steps.remove(next);
        known.extend(ends);
        planned = GraphPattern::Lateral { left: Box::new(planned), right: Box::new(step) };
    }
}
