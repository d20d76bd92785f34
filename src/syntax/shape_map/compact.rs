//! The compact syntax: `node@shape` and `{FOCUS p o}@shape`, separated by commas or white space.

use super::{Label, Nodes, Targets};
use crate::graph::Direction;
use crate::schema::{Prefixes, Selector, ShapeName};
use crate::support::error::Result;
use crate::support::source::Source;
use crate::syntax::shex::base::Base;
use crate::syntax::shex::scanner::Scanner;
use crate::syntax::ssl::span;
use oxrdf::Term;
use serde::de::IgnoredAny;
use std::sync::Arc;

/// `prefixes` are the data's and then the schema's.
pub(super) fn read(
    source: &Arc<Source>,
    base: Base,
    prefixes: [&Prefixes; 2],
    targets: &mut Targets<'_>,
) -> Result<()> {
    let mut parser = Parser { scanner: Scanner::new(source, base), prefixes };
    while !parser.scanner.rest().is_empty() {
        if !parser.scanner.directive()? {
            parser.association(targets)?;
            parser.scanner.eat(",");
        }
    }
    Ok(())
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    prefixes: [&'a Prefixes; 2],
}

impl Parser<'_> {
    fn association(&mut self, targets: &mut Targets<'_>) -> Result<()> {
        let origin = self.scanner.origin();
        let nodes = self.nodes()?;
        if !self.scanner.eat("@") {
            return Err(self.scanner.expected("`@` and a shape"));
        }
        let negated = self.scanner.eat("!");
        self.scanner.eat("?");
        let place = self.scanner.origin();
        let name = targets.name(self.label()?, &place)?;
        let name = if negated { targets.negation(name, &place) } else { name };
        // A result map may give a reason and data for an application, which ask for nothing.
        if self.scanner.eat("/") {
            self.string()?;
        }
        if self.scanner.eat("$") {
            self.application_data()?;
        }
        targets.add(nodes, name, origin);
        Ok(())
    }

    fn application_data(&mut self) -> Result<()> {
        self.scanner.expect("\"appinfo\"")?;
        self.scanner.expect(":")?;
        let mut values = serde_json::Deserializer::from_str(self.scanner.rest()).into_iter::<IgnoredAny>();
        values.next().and_then(|value| value.ok()).ok_or_else(|| self.scanner.expected("a JSON value"))?;
        self.scanner.advance(values.byte_offset());
        Ok(())
    }

    fn nodes(&mut self) -> Result<Nodes> {
        if self.scanner.eat("{") {
            let pattern = self.pattern()?;
            return self.scanner.expect("}").map(|()| pattern);
        }
        if self.scanner.eat_keyword("SPARQL") {
            return self.query();
        }
        // In `"a"@en@S` the first `@` starts a language, and in `"a"@S` a shape.
        Ok(Nodes::Fixed(self.term(|after| after.starts_with('@'))?))
    }

    fn pattern(&mut self) -> Result<Nodes> {
        if self.scanner.eat_keyword("FOCUS") {
            return Ok(Nodes::Pattern(Direction::Forward, self.scanner.predicate(&self.prefixes)?, self.far_end()?));
        }
        let (subject, predicate) = (self.far_end()?, self.scanner.predicate(&self.prefixes)?);
        if !self.scanner.eat_keyword("FOCUS") {
            return Err(self.scanner.expected("FOCUS as the subject or the object"));
        }
        Ok(Nodes::Pattern(Direction::Backward, predicate, subject))
    }

    fn far_end(&mut self) -> Result<Option<Term>> {
        if !self.scanner.sees("_:") && self.scanner.eat("_") { Ok(None) } else { self.term(|_| true).map(Some) }
    }

    fn term(&mut self, is_tag: fn(&str) -> bool) -> Result<Term> {
        if self.scanner.sees_iri() {
            return Ok(self.scanner.iri_with(&self.prefixes)?.into());
        }
        if let Some(node) = self.scanner.blank_node()? {
            return Ok(node.into());
        }
        let literal = self.scanner.literal(&self.prefixes, is_tag)?;
        literal.map(Term::from).ok_or_else(|| self.scanner.expected("an IRI, a blank node or a literal"))
    }

    fn query(&mut self) -> Result<Nodes> {
        let (origin, text) = (self.scanner.origin(), self.string()?);
        let mut prefixes = self.scanner.prefixes.clone();
        self.prefixes.iter().for_each(|further| prefixes.merge(further));
        let query = crate::sparql::selector(&text, &prefixes, Some(self.scanner.base()));
        Ok(Nodes::Query(Selector::Query(query.map_err(|error| error.at(&origin))?)))
    }

    fn string(&mut self) -> Result<String> {
        let (text, length) = self.scanner.string()?.ok_or_else(|| self.scanner.expected("a string"))?;
        self.scanner.advance(length);
        Ok(text)
    }

    fn label(&mut self) -> Result<Label> {
        if self.scanner.sees("<") {
            let (written, _) = self.scanner.reference()?;
            return Ok(Label::Reference(self.scanner.iri()?, written));
        }
        if self.scanner.sees_iri() {
            return Ok(Label::Name(ShapeName::Iri(self.scanner.iri_with(&self.prefixes[1..])?)));
        }
        if let Some(node) = self.scanner.blank_node()? {
            return Ok(Label::Name(ShapeName::Blank(node)));
        }
        let rest = self.scanner.rest();
        let word = &rest[..span(rest, |c| c.is_alphanumeric() || c == '_' || c == '\'')];
        if word.is_empty() {
            return Err(self.scanner.expected("a shape or START"));
        }
        self.scanner.advance(word.len());
        Ok(Label::Name(ShapeName::Bare(word.to_owned())))
    }
}
