//! Tests of a term as the node constraints of ShEx, merged into one where they fit.

use super::formula::{Formula, Operator, excludes_blanks};
use super::shacl::escaped;
use super::shex::Builder;
use crate::schema::value::{self, Blanks, Relation, ValueTest};
use crate::support::error::Result;
use crate::syntax::shex::ast::{Bound, Count, ExprId, Facet, NodeConstraint, NodeKind, SetValue, ShapeExpr, StemKind};
use crate::syntax::ssl::{is_language_tag, number};
use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term};

impl Builder<'_> {
    /// Takes the tests of a term out of some conjuncts.
    pub(super) fn node_constraints(&mut self, conjuncts: &mut Vec<Formula>) -> Result<Vec<ExprId>> {
        let mut merged: Vec<NodeConstraint> = Vec::new();
        let (mut must_bar_blanks, mut bars_blanks) = (false, false);
        for conjunct in std::mem::take(conjuncts) {
            let next = match (self.catalogue.formulas.affirmed(conjunct), self.catalogue.formulas.affirmed(!conjunct)) {
                (Some(Operator::Among(terms)), _) => self.value_set(conjunct, terms)?,
                (Some(Operator::Value(test)), _) => {
                    use ValueTest::{MaxLength, MinLength, Pattern};
                    must_bar_blanks |= matches!(
                        test,
                        MinLength(_, Blanks::Fail) | MaxLength(_, Blanks::Fail) | Pattern(_, Blanks::Fail)
                    );
                    bars_blanks |= excludes_blanks(test);
                    self.test(conjunct, test)?
                }
                (_, Some(Operator::Value(ValueTest::Literal))) => of_kind(NodeKind::NonLiteral),
                _ => {
                    conjuncts.push(conjunct);
                    continue;
                }
            };
            match merged.last_mut() {
                Some(last) if has_only_facets(&next) => last.facets.extend(next.facets),
                Some(last) if has_only_facets(last) => {
                    *last = NodeConstraint { facets: std::mem::take(&mut last.facets), ..next }
                }
                _ => merged.push(next),
            }
        }
        let mut exprs: Vec<ExprId> = merged.into_iter().map(|node| self.document.add(ShapeExpr::Node(node))).collect();
        // ShEx would test the label of a blank node, where SHACL fails it.
        if must_bar_blanks && !bars_blanks {
            let blank = self.document.add(ShapeExpr::Node(of_kind(NodeKind::Blank)));
            exprs.push(self.document.add(ShapeExpr::Not(blank)));
        }
        Ok(exprs)
    }

    fn value_set(&self, formula: Formula, terms: &[Term]) -> Result<NodeConstraint> {
        if terms.iter().any(Term::is_blank_node) {
            return Err(self.catalogue.outside_at(formula, "a blank node as a constant"));
        }
        Ok(of_values(terms.iter().cloned().map(SetValue::Term).collect()))
    }

    fn test(&self, formula: Formula, test: &ValueTest) -> Result<NodeConstraint> {
        let facet = |facet| NodeConstraint { facets: vec![facet], ..NodeConstraint::default() };
        let stem = |kind, stem: &str| {
            of_values(vec![SetValue::Range { kind, stem: Some(stem.to_owned()), exclusions: Vec::new() }])
        };
        let outside = |construct: String| Err(self.catalogue.outside_at(formula, &construct));
        Ok(match test {
            ValueTest::Iri => of_kind(NodeKind::Iri),
            ValueTest::Blank => of_kind(NodeKind::Blank),
            ValueTest::Literal => of_kind(NodeKind::Literal),
            ValueTest::Is(term) => self.value_set(formula, std::slice::from_ref(term))?,
            ValueTest::Datatype(datatype) => {
                NodeConstraint { datatype: Some(datatype.clone()), ..NodeConstraint::default() }
            }
            ValueTest::Bound(bound) => match numeral(bound) {
                Some(limit) => facet(Facet::Bound(bound_facet(bound.relation()), limit)),
                None => {
                    return outside(format!(
                        "a bound that is no integer, decimal or finite double ({})",
                        bound.limit()
                    ));
                }
            },
            ValueTest::MinLength(least, _) => facet(Facet::Count(Count::MinLength, *least)),
            ValueTest::MaxLength(most, _) => facet(Facet::Count(Count::MaxLength, *most)),
            ValueTest::TotalDigits(most) => facet(Facet::Count(Count::TotalDigits, *most)),
            ValueTest::FractionDigits(most) => facet(Facet::Count(Count::FractionDigits, *most)),
            // ShExC lacks the flag that takes a pattern literally, beside which only `i` has an effect.
            ValueTest::Pattern(pattern, _) if pattern.flags().contains('q') => {
                let flags = if pattern.flags().contains('i') { "i" } else { "" };
                facet(Facet::Pattern { regex: escaped(pattern.source()), flags: flags.to_owned() })
            }
            ValueTest::Pattern(pattern, _) => {
                facet(Facet::Pattern { regex: pattern.source().to_owned(), flags: pattern.flags().to_owned() })
            }
            ValueTest::LanguageRange(range) if range.is_empty() || range == "*" => stem(StemKind::Language, ""),
            ValueTest::LanguageRange(tag) if is_language_tag(tag) => {
                stem(StemKind::Language, &tag.to_ascii_lowercase())
            }
            ValueTest::Language(tag) if is_language_tag(tag) => {
                of_values(vec![SetValue::Language(tag.to_ascii_lowercase())])
            }
            ValueTest::LanguageRange(tag) | ValueTest::Language(tag) => {
                return outside(format!("the ill-formed language tag {tag:?}"));
            }
            ValueTest::IriStem(start) if oxiri::Iri::parse(start.as_str()).is_ok() => stem(StemKind::Iri, start),
            ValueTest::IriStem(start) => return outside(format!("the stem {start:?}, which is no absolute IRI,")),
            ValueTest::LiteralStem(start) => stem(StemKind::Literal, start),
        })
    }
}

fn of_kind(kind: NodeKind) -> NodeConstraint {
    NodeConstraint { kind: Some(kind), ..NodeConstraint::default() }
}

fn of_values(values: Vec<SetValue>) -> NodeConstraint {
    NodeConstraint { values: Some(values), ..NodeConstraint::default() }
}

fn has_only_facets(node: &NodeConstraint) -> bool {
    node.kind.is_none() && node.datatype.is_none() && node.values.is_none()
}

fn bound_facet(relation: Relation) -> Bound {
    match relation {
        Relation::MinInclusive => Bound::MinInclusive,
        Relation::MinExclusive => Bound::MinExclusive,
        Relation::MaxInclusive => Bound::MaxInclusive,
        Relation::MaxExclusive => Bound::MaxExclusive,
    }
}

/// The limit as a bare number that compares as it does. A float has none, since it makes other numbers round.
fn numeral(bound: &value::Bound) -> Option<Literal> {
    let (text, datatype) = (bound.limit().value(), bound.limit().datatype());
    if !bound.is_ordered() || !value::is_numeric_datatype(datatype.as_str()) || datatype == xsd::FLOAT {
        return None;
    }
    let text = match datatype {
        xsd::DOUBLE if !text.contains(['e', 'E']) => format!("{text}e0"),
        _ => text.trim_end_matches('.').to_owned(),
    };
    let (_, datatype) = number(&text).filter(|&(length, _)| length == text.len())?;
    Some(Literal::new_typed_literal(text, datatype))
}
