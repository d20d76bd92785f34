//! Rewrites a query so that some of its variables take their values from outside.
//!
//! SHACL defines pre-binding as joining every basic pattern with one row of values. Here a pattern names
//! a stand-in IRI instead, which the dataset reads as the value, and a pattern that an expression,
//! GROUP BY or DISTINCT looks at is joined with a triple that binds the variable. So the optimiser knows what
//! is bound, the rewriting is done once for all values, and a value may be a blank node.

use super::probing::{self, Known};
use super::{exactness, matching};
use crate::support::error::{Error, Result};
use oxrdf::{NamedNode, Variable};
use spargebra::algebra::{AggregateExpression, Expression, GraphPattern, OrderExpression};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use std::collections::BTreeSet;

const STAND_IN: &str = "urn:x-shapesat:argument:";
/// The dataset holds `x ITSELF x` for every term.
pub(super) const ITSELF: &str = "urn:x-shapesat:itself";

/// The place of the argument that an IRI stands in for.
pub(super) fn argument_of(iri: &str) -> Option<usize> {
    iri.strip_prefix(STAND_IN)?.parse().ok()
}

fn stand_in(place: usize) -> NamedNode {
    NamedNode::new_unchecked(format!("{STAND_IN}{place}"))
}

/// What the expressions of one operator see.
struct Sight {
    /// The places of the pre-bound variables that they use.
    used: BTreeSet<usize>,
    known: Known,
}

pub(super) struct Prebinder<'a> {
    pub(super) names: &'a [String],
    pub(super) restricted: bool,
}

impl Prebinder<'_> {
    /// Passes over the outermost projection, which unlike a subquery may drop variables.
    pub(super) fn query(&self, pattern: &mut GraphPattern) -> Result<()> {
        match pattern {
            GraphPattern::Slice { inner, .. } | GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } => {
                self.query(inner)?;
                self.bind_distinct(pattern);
                Ok(())
            }
            GraphPattern::Project { inner, .. } => self.pattern(inner, &Known::default()),
            _ => self.pattern(pattern, &Known::default()),
        }
    }

    fn place(&self, variable: &Variable) -> Option<usize> {
        self.names.iter().position(|name| name == variable.as_str())
    }

    fn places(&self, variables: &[Variable]) -> BTreeSet<usize> {
        variables.iter().filter_map(|variable| self.place(variable)).collect()
    }

    /// `outer` is what has a value around the EXISTS that the pattern is in.
    fn pattern(&self, pattern: &mut GraphPattern, outer: &Known) -> Result<()> {
        self.check(pattern)?;
        let mut sight = Sight { used: BTreeSet::new(), known: outer.clone() };
        if let GraphPattern::Filter { .. } | GraphPattern::Extend { .. } | GraphPattern::LeftJoin { .. } = pattern {
            probing::learn(&mut sight.known, pattern);
        }
        let inner = match pattern {
            GraphPattern::Bgp { patterns } => {
                for TriplePattern { subject, predicate, object } in patterns {
                    self.term(subject);
                    self.iri(predicate);
                    self.term(object);
                }
                return Ok(());
            }
            GraphPattern::Path { subject, object, .. } => {
                self.term(subject);
                self.term(object);
                return Ok(());
            }
            GraphPattern::Values { .. } => return Ok(()),
            GraphPattern::Join { left, right }
            | GraphPattern::Union { left, right }
            | GraphPattern::Lateral { left, right }
            | GraphPattern::Minus { left, right } => {
                self.pattern(right, outer)?;
                left
            }
            GraphPattern::LeftJoin { left, right, expression } => {
                self.pattern(right, outer)?;
                expression.iter_mut().try_for_each(|expression| self.expression(expression, &mut sight))?;
                left
            }
            GraphPattern::Filter { inner, expr: expression } | GraphPattern::Extend { inner, expression, .. } => {
                self.expression(expression, &mut sight)?;
                inner
            }
            GraphPattern::OrderBy { inner, expression } => {
                for OrderExpression::Asc(key) | OrderExpression::Desc(key) in expression {
                    self.expression(key, &mut sight)?;
                }
                inner
            }
            GraphPattern::Group { inner, variables, aggregates } => {
                sight.used.extend(self.places(variables));
                for (_, aggregate) in aggregates {
                    if let AggregateExpression::FunctionCall { expr, .. } = aggregate {
                        self.expression(expr, &mut sight)?;
                    }
                }
                inner
            }
            GraphPattern::Graph { name, inner } => {
                self.iri(name);
                inner
            }
            GraphPattern::Project { inner, .. }
            | GraphPattern::Distinct { inner }
            | GraphPattern::Reduced { inner }
            | GraphPattern::Slice { inner, .. } => inner,
            GraphPattern::Service { .. } => {
                return Err(Error::refused("SERVICE is refused, since no query may reach the network"));
            }
        };
        self.pattern(inner, outer)?;
        self.bind(&sight.used, inner);
        self.bind_distinct(pattern);
        Ok(())
    }

    fn check(&self, pattern: &GraphPattern) -> Result<()> {
        let cause = match pattern {
            GraphPattern::Extend { variable, .. } if self.place(variable).is_some() => format!("assigns to {variable}"),
            GraphPattern::Values { variables, .. }
                if self.restricted || variables.iter().any(|v| self.place(v).is_some()) =>
            {
                "has VALUES".into()
            }
            GraphPattern::Minus { .. } if self.restricted => "has MINUS".into(),
            GraphPattern::Project { variables, .. } if self.restricted => {
                let optional = |name: &str| matches!(name, "shapesGraph" | "currentShape");
                let projected = |name: &str| variables.iter().any(|variable| variable.as_str() == name);
                match self.names.iter().find(|name| !optional(name) && !projected(name)) {
                    Some(name) => format!("has a subquery that does not return ?{name}"),
                    None => return Ok(()),
                }
            }
            _ => return Ok(()),
        };
        Err(Error::refused(format!("the SPARQL query {cause}, which SHACL forbids where variables are pre-bound")))
    }

    /// The join is lateral, since the optimiser does not pass bindings into a plain one and would scan the graph.
    fn bind(&self, used: &BTreeSet<usize>, pattern: &mut GraphPattern) {
        for &place in used {
            let triple = TriplePattern {
                subject: stand_in(place).into(),
                predicate: NamedNode::new_unchecked(ITSELF).into(),
                object: Variable::new_unchecked(&self.names[place]).into(),
            };
            let (left, right) = (std::mem::take(pattern), GraphPattern::Bgp { patterns: vec![triple] });
            *pattern = GraphPattern::Lateral { left: Box::new(left), right: Box::new(right) };
        }
    }

    /// Solutions must not differ just in whether some filter has had a pre-bound variable bound.
    fn bind_distinct(&self, pattern: &mut GraphPattern) {
        if let GraphPattern::Distinct { inner } = pattern
            && let GraphPattern::Project { inner, variables } = inner.as_mut()
        {
            self.bind(&self.places(variables), inner);
        }
    }

    fn term(&self, term: &mut TermPattern) {
        if let TermPattern::Variable(variable) = term
            && let Some(place) = self.place(variable)
        {
            *term = stand_in(place).into();
        }
    }

    fn iri(&self, iri: &mut NamedNodePattern) {
        if let NamedNodePattern::Variable(variable) = iri
            && let Some(place) = self.place(variable)
        {
            *iri = stand_in(place).into();
        }
    }

    fn expression(&self, expression: &mut Expression, sight: &mut Sight) -> Result<()> {
        use Expression::*;
        let operands: Vec<&mut Expression> = match expression {
            NamedNode(_) | Literal(_) => Vec::new(),
            Variable(variable) | Bound(variable) => {
                sight.used.extend(self.place(variable));
                Vec::new()
            }
            Exists(pattern) => {
                self.pattern(pattern, &sight.known)?;
                probing::plan(pattern, &mut sight.known.clone());
                Vec::new()
            }
            UnaryPlus(one) | UnaryMinus(one) | Not(one) => vec![one],
            Or(one, other)
            | And(one, other)
            | Equal(one, other)
            | SameTerm(one, other)
            | Greater(one, other)
            | GreaterOrEqual(one, other)
            | Less(one, other)
            | LessOrEqual(one, other)
            | Add(one, other)
            | Subtract(one, other)
            | Multiply(one, other)
            | Divide(one, other) => vec![one, other],
            If(condition, then, otherwise) => vec![condition, then, otherwise],
            In(one, list) => list.iter_mut().chain([one.as_mut()]).collect(),
            Coalesce(list) | FunctionCall(_, list) => list.iter_mut().collect(),
        };
        operands.into_iter().try_for_each(|operand| self.expression(operand, sight))?;
        exactness::rewrite(expression);
        matching::rewrite(expression)
    }
}
