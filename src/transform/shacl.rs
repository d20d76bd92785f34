//! The parameters of SHACL that say a formula.
//!
//! No shape gets two values for a parameter that may have only one.

use super::catalogue::Catalogue;
use super::formula::{Formula, Operator};
use super::property::Property;
use super::route::{Route, RouteId};
use super::targets::Pick;
use crate::graph::Direction;
use crate::schema::value::{Relation, ValueTest};
use crate::schema::{Comparison, Prefixes};
use crate::support::error::Result;
use crate::syntax::ssl::term_text;
use oxrdf::{LiteralRef, NamedNode, Term};

const REPEATABLE: [&str; 6] = ["sh:class", "sh:node", "sh:not", "sh:or", "sh:property", "sh:xone"];

pub(super) enum Object {
    Text(String),
    /// A shape that is the conjunction of these.
    Shape(Vec<Formula>),
    List(Vec<Formula>),
    Property(Property),
    Path(RouteId),
    /// A blank node.
    Nested(Vec<Parameter>),
}

pub(super) type Parameter = (&'static str, Object);

pub(super) fn text(parameter: &'static str, value: impl ToString) -> Parameter {
    (parameter, Object::Text(value.to_string()))
}

/// Chooses the parameters that say a formula.
#[derive(Clone, Copy)]
pub(super) struct Shapes<'a> {
    pub(super) catalogue: &'a Catalogue<'a>,
    pub(super) prefixes: &'a Prefixes,
}

impl Shapes<'_> {
    pub(super) fn iri(self, iri: &NamedNode) -> String {
        self.prefixes.iri(iri.as_str())
    }

    fn term(self, term: &Term) -> String {
        term_text(self.prefixes, term.as_ref())
    }

    pub(super) fn target(self, pick: &Pick) -> Parameter {
        match pick {
            Pick::Node(term) => text("sh:targetNode", self.term(term)),
            Pick::Class(class) => text("sh:targetClass", self.iri(class)),
            Pick::Edge(Direction::Forward, predicate, _) => text("sh:targetSubjectsOf", self.iri(predicate)),
            Pick::Edge(Direction::Backward, predicate, _) => text("sh:targetObjectsOf", self.iri(predicate)),
        }
    }

    pub(super) fn node_shape(self, conjuncts: &[Formula]) -> Result<Vec<Parameter>> {
        let (properties, others) = self.catalogue.properties(conjuncts);
        // `sh:closed` allows the predicates of the property shapes beside it.
        let mut beside: Vec<&NamedNode> =
            properties.iter().filter_map(|each| self.catalogue.outgoing(each.route)).collect();
        for &other in &others {
            if let Some(Operator::Compare(_, route, _) | Operator::UniqueLanguages(route)) =
                self.catalogue.formulas.affirmed(other)
            {
                beside.extend(self.catalogue.outgoing(*route));
            }
        }
        let mut parameters = Vec::new();
        for other in others {
            let said = match self.catalogue.formulas.affirmed(other) {
                Some(Operator::Closed(allowed)) if beside.iter().all(|predicate| allowed.contains(predicate)) => {
                    let ignored: Vec<_> =
                        allowed.iter().filter(|iri| !beside.contains(iri)).map(|iri| self.iri(iri)).collect();
                    let ignored = (!ignored.is_empty()).then(|| text("sh:ignoredProperties", list(&ignored)));
                    [text("sh:closed", true)].into_iter().chain(ignored).collect()
                }
                _ => self.constraint(other, true)?,
            };
            add(&mut parameters, other, said);
        }
        parameters.extend(properties.into_iter().map(|property| ("sh:property", Object::Property(property))));
        Ok(parameters)
    }

    pub(super) fn property_shape(self, property: &Property) -> Result<Vec<Parameter>> {
        let Property { route, qualifier, min, max, values } = property;
        let mut parameters = vec![("sh:path", Object::Path(*route))];
        let counts = match self.catalogue.formulas.affirmed(*qualifier).map(Operator::terms) {
            _ if *qualifier == Formula::TRUE => ["sh:minCount", "sh:maxCount"],
            Some([term]) if (*min, *max) == (1, None) && !term.is_blank_node() => {
                parameters.push(text("sh:hasValue", self.term(term)));
                return Ok(parameters);
            }
            _ => {
                parameters.push(("sh:qualifiedValueShape", Object::Shape(vec![*qualifier])));
                ["sh:qualifiedMinCount", "sh:qualifiedMaxCount"]
            }
        };
        let is_about_edges = |&value: &Formula| match self.catalogue.formulas.node(value).operator {
            Operator::AtLeast(..) => self.catalogue.class(value.unsigned()).is_none(),
            Operator::Closed(_) => !value.is_negated(),
            _ => false,
        };
        let (nested, plain): (Vec<Formula>, Vec<Formula>) = values.iter().copied().partition(is_about_edges);
        for value in plain {
            add(&mut parameters, value, self.constraint(value, false)?);
        }
        parameters.extend((!nested.is_empty()).then_some(("sh:node", Object::Shape(nested))));
        parameters.extend((*min > 0).then(|| text(counts[0], min)));
        parameters.extend(max.map(|max| text(counts[1], max)));
        Ok(parameters)
    }

    /// The parameters for one conjunct, of the focus node or else of each value node.
    fn constraint(self, formula: Formula, of_focus: bool) -> Result<Vec<Parameter>> {
        let (catalogue, formulas) = (self.catalogue, &self.catalogue.formulas);
        let operator = &formulas.node(formula).operator;
        let parameter = match (operator, formula.is_negated()) {
            _ if formula == Formula::FALSE => ("sh:not", Object::Shape(Vec::new())),
            (Operator::And, true) => ("sh:or", Object::List(formulas.operands(formula))),
            (Operator::Value(ValueTest::Iri), true) => text("sh:nodeKind", "sh:BlankNodeOrLiteral"),
            (Operator::Value(ValueTest::Blank), true) => text("sh:nodeKind", "sh:IRIOrLiteral"),
            (Operator::Value(ValueTest::Literal), true) => text("sh:nodeKind", "sh:BlankNodeOrIRI"),
            (_, true) => ("sh:not", Object::Shape(vec![!formula])),
            (Operator::ExactlyOne, _) => ("sh:xone", Object::List(formulas.operands(formula))),
            (Operator::Among(terms), _) => self.among(formula, terms)?,
            (Operator::Value(ValueTest::Language(_)), _) if !of_focus => ("sh:node", Object::Shape(vec![formula])),
            (Operator::Value(test), _) => return self.value(formula, test),
            (Operator::Compare(comparison, route, predicate), _) if of_focus => {
                let compared = text(comparison_name(*comparison), self.iri(predicate));
                match (&formulas.routes[*route], comparison) {
                    (Route::Identity, Comparison::Equal | Comparison::Disjoint) => compared,
                    _ => self.on_path(formula, *route, compared)?,
                }
            }
            (Operator::UniqueLanguages(route), _) if of_focus => {
                self.on_path(formula, *route, text("sh:uniqueLang", true))?
            }
            _ => match catalogue.class(formula) {
                Some(class) => text("sh:class", self.iri(class)),
                None => ("sh:node", Object::Shape(vec![formula])),
            },
        };
        Ok(vec![parameter])
    }

    fn on_path(self, formula: Formula, route: RouteId, parameter: Parameter) -> Result<Parameter> {
        if self.catalogue.formulas.routes[route] == Route::Identity {
            return Err(self.catalogue.outside_at(formula, &format!("{} over the path id", parameter.0)));
        }
        Ok(("sh:property", Object::Nested(vec![("sh:path", Object::Path(route)), parameter])))
    }

    fn among(self, formula: Formula, terms: &[Term]) -> Result<Parameter> {
        if terms.iter().any(Term::is_blank_node) {
            return Err(self.catalogue.outside_at(formula, "a blank node as a constant"));
        }
        Ok(text("sh:in", list(&terms.iter().map(|term| self.term(term)).collect::<Vec<_>>())))
    }

    fn value(self, formula: Formula, test: &ValueTest) -> Result<Vec<Parameter>> {
        let quoted = |text: &str| LiteralRef::new_simple_literal(text).to_string();
        let stem = |kind, stem: &str| {
            vec![text("sh:nodeKind", kind), text("sh:pattern", quoted(&format!("^{}", escaped(stem))))]
        };
        let outside = |construct| self.catalogue.outside_at(formula, construct);
        Ok(vec![match test {
            ValueTest::Iri => text("sh:nodeKind", "sh:IRI"),
            ValueTest::Blank => text("sh:nodeKind", "sh:BlankNode"),
            ValueTest::Literal => text("sh:nodeKind", "sh:Literal"),
            ValueTest::Is(term) => self.among(formula, std::slice::from_ref(term))?,
            ValueTest::Datatype(datatype) => text("sh:datatype", self.iri(datatype)),
            ValueTest::Bound(bound) => {
                text(relation_name(bound.relation()), term_text(self.prefixes, bound.limit().into()))
            }
            ValueTest::MinLength(least, _) => text("sh:minLength", least),
            ValueTest::MaxLength(most, _) => text("sh:maxLength", most),
            ValueTest::Pattern(pattern, _) => {
                let flags = (!pattern.flags().is_empty()).then(|| text("sh:flags", quoted(pattern.flags())));
                return Ok([text("sh:pattern", quoted(pattern.source()))].into_iter().chain(flags).collect());
            }
            ValueTest::LanguageRange(range) => {
                text("sh:languageIn", list(&[quoted(if range.is_empty() { "*" } else { range })]))
            }
            // `sh:languageIn` allows subtags too, and nothing in SHACL Core can forbid them.
            ValueTest::Language(tag) => {
                let query = format!(
                    "SELECT $this WHERE {{ FILTER (LCASE(LANG($this)) != {}) }}",
                    quoted(&tag.to_ascii_lowercase())
                );
                let exact = ("sh:sparql", Object::Nested(vec![text("sh:select", quoted(&query))]));
                return Ok(vec![text("sh:languageIn", list(&[quoted(tag)])), exact]);
            }
            ValueTest::IriStem(start) => return Ok(stem("sh:IRI", start)),
            ValueTest::LiteralStem(start) => return Ok(stem("sh:Literal", start)),
            ValueTest::TotalDigits(_) => return Err(outside("TOTALDIGITS")),
            ValueTest::FractionDigits(_) => return Err(outside("FRACTIONDIGITS")),
        }])
    }
}

/// Adds the parameters that say a formula, in a shape of their own if one is taken.
fn add(parameters: &mut Vec<Parameter>, formula: Formula, said: Vec<Parameter>) {
    let is_taken =
        |(name, _): &Parameter| !REPEATABLE.contains(name) && parameters.iter().any(|(other, _)| other == name);
    if said.iter().any(is_taken) {
        parameters.push(("sh:node", Object::Shape(vec![formula])))
    } else {
        parameters.extend(said)
    }
}

fn list(items: &[String]) -> String {
    format!("( {} )", items.join(" "))
}

/// The XPath pattern that matches just this text.
pub(super) fn escaped(text: &str) -> String {
    text.chars().flat_map(|c| "\\|.?*+(){}$-[]^".contains(c).then_some('\\').into_iter().chain([c])).collect()
}

pub(super) fn comparison_name(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "sh:equals",
        Comparison::Disjoint => "sh:disjoint",
        Comparison::Less => "sh:lessThan",
        Comparison::LessOrEqual => "sh:lessThanOrEquals",
    }
}

fn relation_name(relation: Relation) -> &'static str {
    match relation {
        Relation::MinInclusive => "sh:minInclusive",
        Relation::MinExclusive => "sh:minExclusive",
        Relation::MaxInclusive => "sh:maxInclusive",
        Relation::MaxExclusive => "sh:maxExclusive",
    }
}
