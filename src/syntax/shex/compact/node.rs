//! Node constraints in ShExC: kinds, datatypes, facets and value sets.

use super::{Parser, Place};
use crate::schema::value::is_numeric_datatype;
use crate::support::error::{Error, Result};
use crate::support::escape::unicode_escape;
use crate::support::source::Origin;
use crate::syntax::shex::ast::*;
use crate::syntax::shex::scanner::number_at;
use crate::syntax::ssl::span;
use oxrdf::Term;

impl Parser<'_> {
    /// `IRI`, `BNODE` or `NONLITERAL` with string facets, or string facets alone, if any is next.
    pub(super) fn non_literal_constraint(&mut self, place: Place) -> Result<Option<ExprId>> {
        let origin = self.scanner.origin();
        let kinds = [NodeKind::Iri, NodeKind::Blank, NodeKind::NonLiteral];
        let kind = kinds.into_iter().find(|kind| self.scanner.eat_keyword(kind.keyword()));
        let mut node = NodeConstraint { kind, ..NodeConstraint::default() };
        self.facets(&mut node, false)?;
        if kind.is_none() && node.facets.is_empty() {
            return Ok(None);
        }
        self.finish(node, place, origin).map(Some)
    }

    pub(super) fn literal_constraint(&mut self, place: Place) -> Result<ExprId> {
        let origin = self.scanner.origin();
        let mut node = NodeConstraint::default();
        if self.scanner.eat_keyword(NodeKind::Literal.keyword()) {
            node.kind = Some(NodeKind::Literal);
        } else if self.scanner.eat("[") {
            node.values = Some(self.value_set()?);
        } else if self.scanner.sees_iri() {
            node.datatype = Some(self.scanner.iri()?);
        }
        self.facets(&mut node, true)?;
        if node.kind.is_none() && node.values.is_none() && node.datatype.is_none() && node.facets.is_empty() {
            return Err(self.scanner.expected("a shape expression"));
        }
        self.finish(node, place, origin)
    }

    fn finish(&mut self, mut node: NodeConstraint, place: Place, origin: Origin) -> Result<ExprId> {
        node.notes = self.notes(place)?;
        Ok(self.document.add_at(ShapeExpr::Node(node), origin))
    }

    fn facets(&mut self, node: &mut NodeConstraint, numeric: bool) -> Result<()> {
        loop {
            let origin = self.scanner.origin();
            let Some(facet) = self.facet(numeric)? else { return Ok(()) };
            let keyword = facet.keyword();
            if node.facets.iter().any(|earlier| earlier.keyword() == keyword) {
                return Err(Error::input(format!("the facet {keyword} is given twice")).at(&origin));
            }
            let unsuited =
                node.datatype.as_ref().filter(|iri| facet.is_numeric() && !is_numeric_datatype(iri.as_str()));
            if let Some(datatype) = unsuited {
                return Err(Error::input(format!("{keyword} needs a numeric datatype, not {datatype}")).at(&origin));
            }
            node.facets.push(facet);
        }
    }

    fn facet(&mut self, numeric: bool) -> Result<Option<Facet>> {
        if self.scanner.sees("/") && !self.scanner.sees("//") && !self.scanner.sees("/*") {
            return self.pattern().map(Some);
        }
        let mut counts = Count::ALL.into_iter().filter(|&count| numeric || !Facet::Count(count, 0).is_numeric());
        if let Some(count) = counts.find(|count| self.scanner.eat_keyword(count.keyword())) {
            return Ok(Some(Facet::Count(count, self.natural()?)));
        }
        let Some(bound) = Bound::ALL.into_iter().find(|bound| numeric && self.scanner.eat_keyword(bound.keyword()))
        else {
            return Ok(None);
        };
        Ok(Some(Facet::Bound(bound, self.scanner.number().ok_or_else(|| self.scanner.expected("a number"))?)))
    }

    /// The grammar allows few escapes. The others are left for the pattern's own syntax to judge.
    fn pattern(&mut self) -> Result<Facet> {
        let (text, mut regex, mut at) = (self.scanner.rest(), String::new(), 1);
        loop {
            let mut chars = text[at..].chars();
            let written = match (chars.next(), chars.next()) {
                (Some('/'), _) => break,
                (None | Some('\n' | '\r'), _) => return Err(self.scanner.error(0, "this pattern is never closed")),
                (Some('\\'), Some('/')) => at + 1..at + 2,
                (Some('\\'), Some('f')) => {
                    return Err(self.scanner.error(at, "in ShExC, a pattern spells a form feed \\u000C"));
                }
                (Some('\\'), _) if unicode_escape(&text[at + 1..]).is_some() => {
                    at += self.scanner.code_point(at, &mut regex)?;
                    continue;
                }
                (Some('\\'), Some(c)) if !c.is_control() => at..at + 1 + c.len_utf8(),
                (Some(c), _) => at..at + c.len_utf8(),
            };
            at = written.end;
            regex.push_str(&text[written]);
        }
        let after = &text[at + 1..];
        let flags = after[..span(after, |c| "smixq".contains(c))].to_owned();
        self.scanner.advance(at + 1 + flags.len());
        Ok(Facet::Pattern { regex, flags })
    }

    fn value_set(&mut self) -> Result<Vec<SetValue>> {
        let mut values = Vec::new();
        while !self.scanner.eat("]") {
            values.push(self.set_value()?);
            self.scanner.old_comma()?;
        }
        Ok(values)
    }

    fn set_value(&mut self) -> Result<SetValue> {
        if self.eat_unless_number(".") {
            return self.range(None);
        }
        if let Some(tag) = self.scanner.language() {
            let is_stem = self.scanner.eat("~");
            return if is_stem { self.range(Some((StemKind::Language, tag))) } else { Ok(SetValue::Language(tag)) };
        }
        if self.scanner.eat("@") {
            self.scanner.expect("~")?;
            return self.range(Some((StemKind::Language, String::new())));
        }
        let term = self.term("an IRI, a literal, a language tag or `]`")?;
        if self.scanner.eat("~") { self.range(Some(stem_of(term))) } else { Ok(SetValue::Term(term)) }
    }

    /// The exclusions after a stem or a wildcard. They must all be of one kind with the stem.
    fn range(&mut self, stem: Option<(StemKind, String)>) -> Result<SetValue> {
        let (mut kind, stem) = stem.unzip();
        let mut exclusions = Vec::new();
        while self.eat_unless_number("-") {
            let origin = self.scanner.origin();
            let (found, text) = match self.scanner.language() {
                Some(tag) => (StemKind::Language, tag),
                None => stem_of(self.term("an IRI, a literal or a language tag to exclude")?),
            };
            if *kind.get_or_insert(found) != found {
                return Err(Error::input("a range cannot mix IRIs, literals and language tags").at(&origin));
            }
            exclusions.push(Exclusion { text, is_stem: self.scanner.eat("~") });
        }
        let kind = kind.ok_or_else(|| self.scanner.expected("`-` and a value to exclude"))?;
        Ok(SetValue::Range { kind, stem, exclusions })
    }

    fn eat_unless_number(&mut self, mark: &str) -> bool {
        self.scanner.sees(mark) && number_at(self.scanner.rest()).is_none() && self.scanner.eat(mark)
    }
}

fn stem_of(term: Term) -> (StemKind, String) {
    match term {
        Term::Literal(literal) => (StemKind::Literal, literal.value().to_owned()),
        Term::NamedNode(iri) => (StemKind::Iri, iri.into_string()),
        Term::BlankNode(node) => (StemKind::Iri, node.to_string()),
    }
}
