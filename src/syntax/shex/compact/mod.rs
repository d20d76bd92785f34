//! The ShExC reader: recursive descent with no backtracking, so its time is linear in the text.

mod node;
mod triples;

use super::ast::*;
use super::base::Base;
use super::scanner::{Scanner, number_at, skip_trivia};
use crate::support::error::{Error, Result};
use crate::support::source::{Origin, Source};
use crate::support::stack::{MAX_NESTING, deep};
use oxrdf::Term;
use std::sync::Arc;

/// Adds the statements of a ShExC text to the document.
pub(super) fn read(source: &Arc<Source>, base: Base, document: &mut Document) -> Result<()> {
    let mut parser = Parser { scanner: Scanner::new(source, base), document, depth: 0 };
    parser.statements()?;
    parser.document.prefixes.merge(&parser.scanner.prefixes);
    Ok(())
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    document: &'a mut Document,
    depth: usize,
}

/// Whether annotations and semantic actions after an atom are its own.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Free,
    /// In a triple constraint, which takes them itself, or after `start =`.
    Inline,
}

/// Conjuncts that are not yet joined. `None` is a bare `.`, which a triple constraint leaves out.
type Conjuncts = Vec<Option<ExprId>>;

impl Parser<'_> {
    fn statements(&mut self) -> Result<()> {
        let mut in_preamble = true;
        while !self.scanner.rest().is_empty() {
            if self.scanner.directive()? {
                continue;
            }
            let origin = self.scanner.origin();
            if self.scanner.eat_keyword("IMPORT") {
                self.import(origin)?;
                continue;
            }
            if in_preamble && self.scanner.sees("%") {
                self.document.start_actions = self.actions()?;
            } else if self.scanner.eat_keyword("start") {
                self.scanner.expect("=")?;
                let start = self.expression(Place::Inline)?;
                if self.document.start.replace(start).is_some() {
                    return Err(Error::input("the start shape is given twice").at(&origin));
                }
            } else {
                self.declaration(origin)?;
            }
            in_preamble = false;
        }
        Ok(())
    }

    fn import(&mut self, origin: Origin) -> Result<()> {
        let reference = self.scanner.sees("<").then(|| self.scanner.reference()).transpose()?;
        let iri = self.scanner.iri()?;
        let written = reference.map_or_else(|| iri.as_str().to_owned(), |(text, _)| text);
        self.document.imports.push(Import { iri, written, origin });
        Ok(())
    }

    fn declaration(&mut self, origin: Origin) -> Result<()> {
        if self.scanner.sees("@prefix") || self.scanner.sees("@base") {
            let advice = "ShExC writes PREFIX and BASE as SPARQL does, with no `@` and no final dot";
            return Err(self.scanner.expected("a shape label").help(advice));
        }
        let is_abstract = self.scanner.eat_keyword("ABSTRACT");
        let label = self.label()?;
        let body = if self.scanner.eat_keyword("EXTERNAL") { None } else { Some(self.expression(Place::Free)?) };
        self.document.declarations.push(ShapeDecl { label, is_abstract, body, origin });
        Ok(())
    }

    fn label(&mut self) -> Result<Label> {
        match self.scanner.blank_node()? {
            Some(node) => Ok(node.into()),
            None if self.scanner.sees_iri() => Ok(self.scanner.iri()?.into()),
            None => Err(self.scanner.expected("a label, which is an IRI or a blank node")),
        }
    }

    /// Reads what stands inside a pair of brackets.
    fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            let cause = format!("brackets are nested more than {MAX_NESTING} deep");
            return Err(Error::refused(cause).at(&self.scanner.origin()));
        }
        self.depth += 1;
        let result = deep(|| inside(self));
        self.depth -= 1;
        result
    }

    fn expression(&mut self, place: Place) -> Result<ExprId> {
        let origin = self.scanner.origin();
        let expr = self.disjunction(place)?;
        Ok(self.spelt_out(expr, &origin))
    }

    fn spelt_out(&mut self, expr: Option<ExprId>, origin: &Origin) -> ExprId {
        expr.unwrap_or_else(|| self.document.add_at(ShapeExpr::Shape(ShapeDef::default()), origin.clone()))
    }

    fn joined(
        &mut self,
        operands: Vec<Option<ExprId>>,
        operator: fn(Vec<ExprId>) -> ShapeExpr,
        origin: Origin,
    ) -> Option<ExprId> {
        if let [only] = operands[..] {
            return only;
        }
        let operands = operands.into_iter().map(|operand| self.spelt_out(operand, &origin)).collect();
        Some(self.document.add_at(operator(operands), origin))
    }

    fn disjunction(&mut self, place: Place) -> Result<Option<ExprId>> {
        let origin = self.scanner.origin();
        let mut operands = vec![self.conjunction(place)?];
        while self.scanner.eat_keyword("OR") {
            operands.push(self.conjunction(place)?);
        }
        Ok(self.joined(operands, ShapeExpr::Or, origin))
    }

    fn conjunction(&mut self, place: Place) -> Result<Option<ExprId>> {
        let origin = self.scanner.origin();
        let mut operands = self.negation(place)?;
        while self.scanner.eat_keyword("AND") {
            operands.extend(self.negation(place)?);
        }
        Ok(self.joined(operands, ShapeExpr::And, origin))
    }

    fn negation(&mut self, place: Place) -> Result<Conjuncts> {
        let origin = self.scanner.origin();
        if !self.scanner.eat_keyword("NOT") {
            return self.atom(place);
        }
        let conjuncts = self.atom(place)?;
        let operand = self.joined(conjuncts, ShapeExpr::And, origin.clone());
        let operand = self.spelt_out(operand, &origin);
        Ok(vec![Some(self.document.add_at(ShapeExpr::Not(operand), origin))])
    }

    /// A constraint that non-literals can meet may stand next to a shape or a reference, with no `AND`.
    fn atom(&mut self, place: Place) -> Result<Conjuncts> {
        if self.scanner.eat("(") {
            let inner = self.nested(|parser| parser.disjunction(Place::Free))?;
            self.scanner.expect(")")?;
            return Ok(vec![inner]);
        }
        if self.scanner.eat(".") {
            return Ok(vec![None]);
        }
        let (first, second) = if let Some(shape) = self.shape_or_reference(place)? {
            (shape, self.non_literal_constraint(place)?)
        } else if let Some(constraint) = self.non_literal_constraint(place)? {
            (constraint, self.shape_or_reference(place)?)
        } else {
            (self.literal_constraint(place)?, None)
        };
        Ok(std::iter::once(first).chain(second).map(Some).collect())
    }

    fn shape_or_reference(&mut self, place: Place) -> Result<Option<ExprId>> {
        let origin = self.scanner.origin();
        let qualified =
            ["EXTENDS", "RESTRICTS", "CLOSED", "EXTRA"].iter().any(|keyword| self.scanner.sees_keyword(keyword));
        let expr = if self.scanner.eat("@") {
            ShapeExpr::Ref(self.label()?)
        } else if qualified || self.scanner.sees("{") && !self.sees_repeat_range() {
            ShapeExpr::Shape(self.shape(place)?)
        } else {
            return Ok(None);
        };
        Ok(Some(self.document.add_at(expr, origin)))
    }

    fn sees_repeat_range(&self) -> bool {
        let inside = self.scanner.rest().strip_prefix('{');
        inside.is_some_and(|inside| skip_trivia(inside).starts_with(|c: char| c.is_ascii_digit() || "+-".contains(c)))
    }

    fn shape(&mut self, place: Place) -> Result<ShapeDef> {
        let mut shape = ShapeDef::default();
        while !self.scanner.eat("{") {
            if self.scanner.eat_keyword("CLOSED") {
                shape.closed = true;
            } else if self.scanner.eat_keyword("EXTENDS") {
                self.scanner.expect("@")?;
                shape.extends.push(self.label()?);
                while self.scanner.eat("@") {
                    shape.extends.push(self.label()?);
                }
            } else if self.scanner.eat_keyword("EXTRA") {
                shape.extra.push(self.scanner.predicate(&[])?);
                while self.scanner.old_comma()? || self.scanner.sees_predicate() {
                    shape.extra.push(self.scanner.predicate(&[])?);
                }
            } else if self.scanner.sees_keyword("RESTRICTS") {
                let cause = "RESTRICTS comes from a draft of inheritance, and did not become part of ShEx";
                return Err(self.scanner.error(0, cause).help("to ask for both shapes, write @<Parent> AND { ... }"));
            } else {
                return Err(self.scanner.expected("`{`"));
            }
        }
        if !self.scanner.eat("}") {
            shape.expression = Some(self.triples_until("}")?);
        }
        shape.notes = self.notes(place)?;
        Ok(shape)
    }

    fn notes(&mut self, place: Place) -> Result<Notes> {
        let mut notes = Notes::default();
        if place == Place::Free {
            while self.scanner.eat("//") {
                notes.annotations.push((self.scanner.predicate(&[])?, self.term("an IRI or a literal")?));
            }
            notes.actions = self.actions()?;
        }
        Ok(notes)
    }

    fn term(&mut self, expectation: &str) -> Result<Term> {
        if self.scanner.sees_iri() {
            return Ok(self.scanner.iri()?.into());
        }
        self.scanner.literal(&[], |_| true)?.map(Term::from).ok_or_else(|| self.scanner.expected(expectation))
    }

    fn actions(&mut self) -> Result<Vec<Action>> {
        let mut actions = Vec::new();
        while self.scanner.eat("%") {
            let extension = self.scanner.iri()?;
            let code = if self.scanner.eat("%") { None } else { Some(self.code()?) };
            actions.push(Action { extension, code });
        }
        Ok(actions)
    }

    fn code(&mut self) -> Result<String> {
        if !self.scanner.sees("{") {
            return Err(self.scanner.expected("`%`, or code between `{` and `%}`"));
        }
        let (text, mut code, mut at) = (self.scanner.rest(), String::new(), 1);
        while !text[at..].starts_with("%}") {
            let mut chars = text[at..].chars();
            at += match (chars.next(), chars.next()) {
                (None, _) => return Err(self.scanner.error(0, "this code is never closed by `%}`")),
                (Some('%'), _) => return Err(self.scanner.error(at, "in code, `%` is written `\\%`")),
                (Some('\\'), Some(c @ ('%' | '\\'))) => {
                    code.push(c);
                    2
                }
                (Some('\\'), _) => self.scanner.code_point(at, &mut code)?,
                (Some(c), _) => {
                    code.push(c);
                    c.len_utf8()
                }
            };
        }
        self.scanner.advance(at + 2);
        Ok(code)
    }

    /// A whole number that is not negative.
    fn natural(&mut self) -> Result<u64> {
        let parsed = number_at(self.scanner.rest()).and_then(|number| number.value().parse().ok());
        let natural = parsed.ok_or_else(|| self.scanner.expected("a whole number from 0 to 2^64 - 1"))?;
        self.scanner.number();
        Ok(natural)
    }
}
