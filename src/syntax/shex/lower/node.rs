//! Node constraints as tests of a term. Only the single terms of a value set join the domain.

use super::Lowering;
use crate::schema::value::{self, Blanks, Pattern, Relation, ValueTest};
use crate::schema::{Shape, ShapeId};
use crate::support::error::{Error, Result, Warning};
use crate::support::source::Origin;
use crate::syntax::shex::ast::*;
use crate::syntax::shex::oddities::alike;
use crate::syntax::shex::structure::record;
use foldhash::HashMap;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode};

/// The patterns of a document, compiled, by source and flags.
pub(crate) struct Patterns<'a>(HashMap<(&'a str, &'a str), Option<Pattern>>);

impl<'a> Patterns<'a> {
    /// Fails with all that are refused.
    pub(crate) fn of(document: &'a Document, warnings: &mut Vec<Warning>) -> Result<Self> {
        let (mut patterns, mut errors, mut foreign) = (HashMap::default(), Vec::new(), Vec::new());
        for id in document.expr_ids() {
            let (ShapeExpr::Node(node), origin) = (&document[id], document.origin(id)) else { continue };
            for facet in &node.facets {
                let Facet::Pattern { regex, flags } = facet else { continue };
                patterns.entry((regex.as_str(), flags.as_str())).or_insert_with(|| {
                    let pattern =
                        Pattern::new(regex, flags).map_err(|error| record(&mut errors, || error.at(origin))).ok()?;
                    foreign.extend(pattern.portability().map(|warning| (warning, origin)));
                    Some(pattern)
                });
            }
        }
        warnings.extend(alike("a pattern that is not portable", foreign.into_iter()));
        Error::all(errors).map_or(Ok(Self(patterns)), Err)
    }
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn node(&mut self, node: &'a NodeConstraint, origin: &Origin) -> ShapeId {
        let mut parts = Vec::new();
        parts.extend(node.kind.map(|kind| self.kind(kind, origin)));
        parts.extend(node.datatype.clone().map(|datatype| self.datatype(datatype, origin)));
        parts.extend(node.values.as_ref().map(|values| self.value_set(values, origin)));
        for facet in &node.facets {
            let tests = self.facet(facet);
            parts.extend(tests.into_iter().map(|test| self.test(test, origin)));
        }
        self.all(parts, origin)
    }

    fn test(&mut self, test: ValueTest, origin: &Origin) -> ShapeId {
        self.add(Shape::Value(test), origin)
    }

    fn kind(&mut self, kind: NodeKind, origin: &Origin) -> ShapeId {
        let tests = match kind {
            NodeKind::Iri => vec![ValueTest::Iri],
            NodeKind::Blank => vec![ValueTest::Blank],
            NodeKind::Literal => vec![ValueTest::Literal],
            NodeKind::NonLiteral => vec![ValueTest::Iri, ValueTest::Blank],
        };
        let tests = tests.into_iter().map(|test| self.test(test, origin)).collect();
        self.any(tests, origin)
    }

    /// ShEx follows XSD 1.0, in which `+INF` is not a number.
    fn datatype(&mut self, datatype: NamedNode, origin: &Origin) -> ShapeId {
        let mut parts = vec![self.test(ValueTest::Datatype(datatype.clone()), origin)];
        if datatype == xsd::FLOAT || datatype == xsd::DOUBLE {
            let signed = self.test(ValueTest::Is(Literal::new_typed_literal("+INF", datatype).into()), origin);
            parts.push(self.add(Shape::Not(signed), origin));
        }
        self.all(parts, origin)
    }

    fn facet(&self, facet: &'a Facet) -> Vec<ValueTest> {
        let least = |length| ValueTest::MinLength(length, Blanks::ByLabel);
        let most = |length| ValueTest::MaxLength(length, Blanks::ByLabel);
        match *facet {
            Facet::Count(Count::Length, length) => vec![least(length), most(length)],
            Facet::Count(Count::MinLength, length) => vec![least(length)],
            Facet::Count(Count::MaxLength, length) => vec![most(length)],
            Facet::Count(Count::TotalDigits, digits) => vec![ValueTest::TotalDigits(digits)],
            Facet::Count(Count::FractionDigits, digits) => vec![ValueTest::FractionDigits(digits)],
            Facet::Bound(bound, ref limit) => vec![ValueTest::Bound(value::Bound::new(relation(bound), limit.clone()))],
            Facet::Pattern { ref regex, ref flags } => {
                let pattern = self.patterns.0[&(regex.as_str(), flags.as_str())].clone();
                vec![ValueTest::Pattern(pattern.expect("a refused pattern ends the reading"), Blanks::ByLabel)]
            }
        }
    }

    fn value_set(&mut self, values: &[SetValue], origin: &Origin) -> ShapeId {
        let (mut terms, mut members) = (Vec::new(), Vec::new());
        for value in values {
            match value {
                SetValue::Term(term) => terms.push(term.clone()),
                SetValue::Language(tag) => members.push(self.exactly(StemKind::Language, tag, origin)),
                SetValue::Range { kind, stem, exclusions } => {
                    let mut parts: Vec<ShapeId> = stem.iter().map(|stem| self.stem(*kind, stem, origin)).collect();
                    for Exclusion { text, is_stem } in exclusions {
                        let excluded =
                            if *is_stem { self.stem(*kind, text, origin) } else { self.exactly(*kind, text, origin) };
                        parts.push(self.add(Shape::Not(excluded), origin));
                    }
                    members.push(self.all(parts, origin));
                }
            }
        }
        if !terms.is_empty() {
            members.insert(0, self.add(Shape::Among(terms), origin));
        }
        self.any(members, origin)
    }

    fn stem(&mut self, kind: StemKind, stem: &str, origin: &Origin) -> ShapeId {
        let test = match kind {
            StemKind::Iri => ValueTest::IriStem,
            StemKind::Literal => ValueTest::LiteralStem,
            StemKind::Language => ValueTest::LanguageRange,
        };
        self.test(test(stem.to_owned()), origin)
    }

    fn exactly(&mut self, kind: StemKind, text: &str, origin: &Origin) -> ShapeId {
        match kind {
            StemKind::Iri => self.test(ValueTest::Is(NamedNode::new_unchecked(text).into()), origin),
            StemKind::Language => self.test(ValueTest::Language(text.to_owned()), origin),
            // Only the lexical form counts, whatever the datatype or language.
            StemKind::Literal => {
                let no_longer = ValueTest::MaxLength(text.chars().count() as u64, Blanks::ByLabel);
                let parts = vec![self.stem(kind, text, origin), self.test(no_longer, origin)];
                self.all(parts, origin)
            }
        }
    }
}

fn relation(bound: Bound) -> Relation {
    match bound {
        Bound::MinInclusive => Relation::MinInclusive,
        Bound::MinExclusive => Relation::MinExclusive,
        Bound::MaxInclusive => Relation::MaxInclusive,
        Bound::MaxExclusive => Relation::MaxExclusive,
    }
}
