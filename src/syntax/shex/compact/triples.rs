//! Triple expressions in ShExC.

use super::{Parser, Place};
use crate::graph::Direction;
use crate::schema::Cardinality;
use crate::support::error::Result;
use crate::support::source::Origin;
use crate::syntax::shex::ast::*;

impl Parser<'_> {
    /// A triple expression and the bracket that closes it.
    pub(super) fn triples_until(&mut self, bracket: &str) -> Result<TriplesId> {
        let triples = self.nested(Self::one_of)?;
        if self.scanner.eat(bracket) {
            Ok(triples)
        } else {
            Err(self.scanner.expected(&format!("`;`, `|` or `{bracket}`")))
        }
    }

    fn one_of(&mut self) -> Result<TriplesId> {
        let origin = self.scanner.origin();
        let mut parts = vec![self.each_of()?];
        while self.scanner.eat("|") {
            parts.push(self.each_of()?);
        }
        Ok(self.group(parts, Form::OneOf, origin))
    }

    fn each_of(&mut self) -> Result<TriplesId> {
        let origin = self.scanner.origin();
        let mut parts = vec![self.unary()?];
        while (self.scanner.eat(";") || self.scanner.old_comma()?) && !self.scanner.rest().starts_with(['|', ')', '}'])
        {
            parts.push(self.unary()?);
        }
        Ok(self.group(parts, Form::EachOf, origin))
    }

    fn group(&mut self, parts: Vec<TriplesId>, form: fn(Vec<TriplesId>) -> Form, origin: Origin) -> TriplesId {
        match parts[..] {
            [only] => only,
            _ => self.document.add_triples_at(Triples::new(form(parts), Cardinality::ONE), origin),
        }
    }

    fn unary(&mut self) -> Result<TriplesId> {
        let origin = self.scanner.origin();
        if self.scanner.eat("&") {
            let include = Triples::new(Form::Include(self.label()?), Cardinality::ONE);
            return Ok(self.document.add_triples_at(include, origin));
        }
        let label = if self.scanner.eat("$") { Some(self.label()?) } else { None };
        let inner = if self.scanner.eat("(") { self.triples_until(")")? } else { self.constraint()? };
        let (cardinality, notes) = (self.cardinality()?, self.notes(Place::Free)?);
        if label.is_none() && cardinality == Cardinality::ONE && notes.is_empty() {
            return Ok(inner);
        }
        // What follows the brackets goes on the expression inside them, unless that would change it.
        let target = &mut self.document[inner];
        let repeated = target.cardinality != Cardinality::ONE;
        let clashes = repeated && (cardinality != Cardinality::ONE || !notes.actions.is_empty());
        if clashes || target.label.is_some() || matches!(target.form, Form::Include(_)) {
            let group = Triples { form: Form::EachOf(vec![inner]), cardinality, label, notes };
            return Ok(self.document.add_triples_at(group, origin));
        }
        if !repeated {
            target.cardinality = cardinality;
        }
        target.label = label;
        target.notes.annotations.extend(notes.annotations);
        target.notes.actions.extend(notes.actions);
        Ok(inner)
    }

    fn constraint(&mut self) -> Result<TriplesId> {
        let origin = self.scanner.origin();
        let direction = if self.scanner.eat("^") { Direction::Backward } else { Direction::Forward };
        let predicate = self.scanner.predicate(&[])?;
        let form = Form::Constraint { direction, predicate, value: self.disjunction(Place::Inline)? };
        Ok(self.document.add_triples_at(Triples::new(form, Cardinality::ONE), origin))
    }

    fn cardinality(&mut self) -> Result<Cardinality> {
        let marks = [("*", Cardinality::STAR), ("+", Cardinality::PLUS), ("?", Cardinality::OPTIONAL)];
        if let Some((_, cardinality)) = marks.into_iter().find(|(mark, _)| self.scanner.eat(mark)) {
            return Ok(cardinality);
        }
        if !self.sees_repeat_range() {
            return Ok(Cardinality::ONE);
        }
        self.scanner.expect("{")?;
        let min = self.natural()?;
        let max = if !self.scanner.eat(",") {
            Some(min)
        } else if self.scanner.eat("*") || self.scanner.sees("}") {
            None
        } else {
            Some(self.natural()?)
        };
        self.scanner.expect("}")?;
        Ok(Cardinality { min, max })
    }
}
