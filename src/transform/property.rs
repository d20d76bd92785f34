//! Gathers what a conjunction says about each path, as a property shape or a triple constraint would say it.

use super::catalogue::Catalogue;
use super::formula::{Formula, Operator};
use super::route::{Route, RouteId};
use crate::graph::Direction;
use crate::schema::value::ValueTest;
use foldhash::HashMap;
use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{NamedNode, NamedNodeRef, Term};

/// Bounds on the number of a route's ends that satisfy the qualifier.
#[derive(Clone, Debug)]
pub(super) struct Property {
    pub(super) route: RouteId,
    pub(super) qualifier: Formula,
    pub(super) min: u64,
    pub(super) max: Option<u64>,
    /// What every end satisfies. Empty unless the qualifier is `TRUE`.
    pub(super) values: Vec<Formula>,
}

impl Catalogue<'_> {
    /// The properties among some conjuncts, and the other conjuncts.
    pub(super) fn properties(&self, conjuncts: &[Formula]) -> (Vec<Property>, Vec<Formula>) {
        let (mut properties, mut others, mut places) = (Vec::new(), Vec::new(), HashMap::default());
        for conjunct in conjuncts.iter().flat_map(|&conjunct| self.formulas.conjuncts(conjunct)) {
            let node = self.formulas.node(conjunct);
            let (Operator::AtLeast(count, route), None) = (&node.operator, self.class(conjunct.unsigned())) else {
                others.push(conjunct);
                continue;
            };
            let is_universal = conjunct.is_negated() && *count == 1 && node.operands[0] != Formula::TRUE;
            let qualifier = if is_universal { Formula::TRUE } else { node.operands[0] };
            let place = *places.entry((*route, qualifier)).or_insert_with(|| {
                properties.push(Property { route: *route, qualifier, min: 0, max: None, values: Vec::new() });
                properties.len() - 1
            });
            let property = &mut properties[place];
            if is_universal {
                property.values.extend(self.formulas.conjuncts(!node.operands[0]));
            } else if conjunct.is_negated() {
                property.max = Some(property.max.map_or(count - 1, |max| max.min(count - 1)));
            } else {
                property.min = property.min.max(*count);
            }
        }
        (properties, others)
    }

    /// The predicate of a route that is one outgoing edge.
    pub(super) fn outgoing(&self, route: RouteId) -> Option<&NamedNode> {
        if let Route::Step(Direction::Forward, predicate) = &self.formulas.routes[route] {
            Some(predicate)
        } else {
            None
        }
    }

    /// The class of a formula that says what `sh:class` says.
    pub(super) fn class(&self, formula: Formula) -> Option<&NamedNode> {
        let formulas = &self.formulas;
        let Operator::AtLeast(1, route) = formulas.affirmed(formula)? else { return None };
        let Route::Sequence(steps) = &formulas.routes[*route] else { return None };
        let [first, second] = steps[..] else { return None };
        let Route::Star(upward) = formulas.routes[second] else { return None };
        let is = |route, iri: NamedNodeRef<'_>| self.outgoing(route).is_some_and(|predicate| *predicate == iri);
        match formulas.affirmed(formulas.node(formula).operands[0])? {
            Operator::Value(ValueTest::Is(Term::NamedNode(class)))
                if is(first, rdf::TYPE) && is(upward, rdfs::SUB_CLASS_OF) =>
            {
                Some(class)
            }
            _ => None,
        }
    }
}
