//! Expressions as conditions, in the three-valued logic of section 17.2. `None` is an error.

use super::operand::Operand;
use super::run::Run;
use crate::graph::TermView;
use crate::schema::value::{Value, in_language_range, is_numeric_datatype};
use crate::sparql::algebra::{Expr, ExprId};
use crate::sparql::function::{Function, Test};
use crate::support::stack::deep;
use oxrdf::vocab::xsd;

impl<'a> Run<'a> {
    /// The effective boolean value.
    pub(super) fn truth(&mut self, expr: ExprId) -> Option<bool> {
        match &self.algebra[expr] {
            Expr::Exists(group) => Some(self.exists(&self.plan.exists[group])),
            Expr::Apply(Function::Test(test), arguments) => deep(|| self.test(test, arguments)),
            _ => match self.opened(expr)? {
                Operand::Value(Value::Boolean(truth)) => Some(truth),
                Operand::Value(Value::Number(number)) => Some(number.is_true()),
                Operand::Value(Value::String(text)) | Operand::Tagged(text, _) => Some(!text.is_empty()),
                Operand::Stored(term) => {
                    let text = self.text(term);
                    let TermView::Literal(ill_formed) = TermView::of(&text) else { return None };
                    (ill_formed.datatype == xsd::BOOLEAN.as_str() || is_numeric_datatype(ill_formed.datatype))
                        .then_some(false)
                }
                _ => None,
            },
        }
    }

    fn test(&mut self, test: &Test, arguments: &[ExprId]) -> Option<bool> {
        let first = arguments[0];
        Some(match test {
            Test::Or => any(arguments.iter().map(|&argument| self.truth(argument)))?,
            Test::And => !any(arguments.iter().map(|&argument| self.truth(argument).map(|truth| !truth)))?,
            Test::Not => !self.truth(first)?,
            Test::Equal | Test::In => {
                let one = self.operand(first);
                any(arguments[1..].iter().map(|&other| {
                    let other = self.operand(other)?;
                    self.equal(one.clone()?, other)
                }))?
            }
            Test::Order(accepts) => match (self.value(first)?, self.value(arguments[1])?) {
                // NaN is neither less nor greater.
                (one @ Value::Number(_), other @ Value::Number(_)) => one.compare(&other).is_some_and(accepts),
                (one, other) => accepts(one.compare(&other)?),
            },
            Test::SameTerm => self.term(first).get()? == self.term(arguments[1]).get()?,
            Test::Bound => self.operand(first).is_some(),
            Test::IsIri => self.kind(first)? == b'<',
            Test::IsBlank => self.kind(first)? == b'_',
            Test::IsLiteral => self.kind(first)? == b'"',
            Test::IsNumeric => matches!(self.opened(first)?, Operand::Value(Value::Number(_))),
            Test::LangMatches => {
                let (tag, range) = (self.string(first)?, self.string(arguments[1])?);
                if tag.is_empty() || range.is_empty() { tag == range } else { in_language_range(&tag, &range) }
            }
            Test::Contains => self.compatible(arguments).map(|((text, _), part)| text.contains(&*part))?,
            Test::StrStarts => self.compatible(arguments).map(|((text, _), part)| text.starts_with(&*part))?,
            Test::StrEnds => self.compatible(arguments).map(|((text, _), part)| text.ends_with(&*part))?,
            Test::Regex(pattern) => {
                let (text, _) = self.any_string(first)?;
                let is_match = self.pattern(pattern.as_ref(), arguments[1], arguments.get(2))?.is_match(&text);
                self.or_fail(is_match)?
            }
        })
    }

    fn kind(&mut self, expr: ExprId) -> Option<u8> {
        self.operand(expr).map(|operand| self.sigil(&operand))
    }

    /// Two literals differ only if both have a known value, or one has a language tag.
    fn equal(&self, one: Operand<'a>, other: Operand<'a>) -> Option<bool> {
        let are_literals = self.sigil(&one) == b'"' && self.sigil(&other) == b'"';
        if let (Operand::Stored(one), Operand::Stored(other), false) = (&one, &other, are_literals) {
            return Some(one == other);
        }
        match (self.open(one), self.open(other)) {
            (Operand::Value(one), Operand::Value(other)) => one.equals(&other),
            (Operand::Iri(one), Operand::Iri(other)) => Some(one == other),
            (Operand::Tagged(one, tag), Operand::Tagged(other, other_tag)) => Some(one == other && tag == other_tag),
            (Operand::Stored(one), Operand::Stored(other)) if one == other => Some(true),
            (Operand::Tagged(..), _) | (_, Operand::Tagged(..)) => Some(false),
            _ => (!are_literals).then_some(false),
        }
    }
}

/// One truth outweighs any error.
fn any(truths: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut answer = Some(false);
    for truth in truths {
        match truth {
            Some(true) => return truth,
            Some(false) => {}
            None => answer = None,
        }
    }
    answer
}
