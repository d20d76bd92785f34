//! The values of expressions, as in section 17.4. `None` is an error.

use super::operand::Operand;
use super::run::Run;
use crate::graph::{TermView, term_text};
use crate::schema::value::{Moment, Number, Operator, Value, xsd_name};
use crate::sparql::algebra::{Expr, ExprId};
use crate::sparql::dataset::TermId;
use crate::sparql::function::Function;
use crate::support::stack::deep;
use oxiri::Iri;
use oxrdf::vocab::rdf;
use oxrdf::{LiteralRef, NamedNodeRef};
use sha2::{Digest, Sha256};
use smallvec::SmallVec;

impl<'a> Run<'a> {
    pub(super) fn operand(&mut self, expr: ExprId) -> Option<Operand<'a>> {
        match &self.algebra[expr] {
            Expr::Term(place) => self.place(*place).get().map(Operand::Stored),
            Expr::Exists(_) => self.boolean(expr),
            Expr::Apply(function, arguments) => deep(|| self.apply(expr, function, arguments)),
        }
    }

    pub(super) fn opened(&mut self, expr: ExprId) -> Option<Operand<'a>> {
        self.operand(expr).map(|operand| self.open(operand))
    }

    pub(super) fn value(&mut self, expr: ExprId) -> Option<Value<'a>> {
        if let Operand::Value(value) = self.opened(expr)? { Some(value) } else { None }
    }

    /// [`TermId::NONE`] for an error.
    pub(super) fn term(&mut self, expr: ExprId) -> TermId {
        self.operand(expr).map_or(TermId::NONE, |operand| self.store(operand))
    }

    fn boolean(&mut self, expr: ExprId) -> Option<Operand<'a>> {
        self.truth(expr).map(|truth| Operand::Value(Value::Boolean(truth)))
    }

    fn moment(&mut self, expr: ExprId) -> Option<Moment> {
        if let Value::Moment(moment) = self.value(expr)? { Some(moment) } else { None }
    }

    fn apply(&mut self, expr: ExprId, function: &Function, arguments: &[ExprId]) -> Option<Operand<'a>> {
        let value = match function {
            Function::Test(_) => return self.boolean(expr),
            Function::Text(function) => return self.text_function(function, arguments),
            Function::If => {
                return self.truth(arguments[0]).and_then(|truth| self.operand(arguments[if truth { 1 } else { 2 }]));
            }
            Function::Coalesce => return arguments.iter().find_map(|&argument| self.operand(argument)),
            Function::Datatype => return self.datatype(arguments[0]),
            Function::Iri(base) => return self.iri(arguments[0], base.as_deref()),
            Function::StrDt => return self.typed(arguments[0], arguments[1]),
            Function::StrLang => {
                let (text, tag) = (self.string(arguments[0])?, self.string(arguments[1])?);
                return oxilangtag::LanguageTag::parse(&*tag)
                    .is_ok()
                    .then(|| Operand::Tagged(text, tag.to_ascii_lowercase().into()));
            }
            Function::BNode => return self.blank_node(arguments.first()),
            Function::Uuid => return Some(Operand::Iri(format!("urn:uuid:{}", uuid(self.draw())).into())),
            Function::Defined(function) => {
                let terms: Vec<TermId> = arguments.iter().map(|&argument| self.term(argument)).collect();
                let result = function.call(
                    self.data,
                    &Vec::from_iter(terms.into_iter().map(|term| self.binding(term))),
                    self.cancel,
                );
                return self.or_fail(result)?.map(|result| Operand::Stored(self.admit(&result)));
            }
            Function::Arithmetic(_) => self.arithmetic(expr)?,
            Function::Unary(operator) => {
                let result = operator.apply(&self.value(arguments[0])?);
                self.or_fail(result)??
            }
            Function::Cast(datatype) => return self.cast(arguments[0], datatype),
            Function::Str => Value::String(self.operand(arguments[0]).and_then(|operand| self.lexical(operand))?),
            Function::Lang => match self.opened(arguments[0])? {
                Operand::Tagged(_, tag) => Value::String(tag),
                other => (self.sigil(&other) == b'"').then(|| Value::String("".into()))?,
            },
            Function::Field(field) => Value::Number(self.moment(arguments[0])?.field(*field)?),
            Function::Timezone => Value::Duration(self.moment(arguments[0])?.zone()?),
            Function::Tz => Value::String(self.moment(arguments[0])?.zone_text().into()),
            Function::Now => Value::Moment(Moment::at(self.data.memo.began)),
            Function::Rand => Value::Number(Number::Double((self.draw() >> 75) as f64 / (1_u64 << 53) as f64)),
            Function::StrUuid => Value::String(uuid(self.draw()).into()),
        };
        Some(Operand::Value(value))
    }

    /// Loops along the left operands, since a long sum nests as deep as it is long.
    fn arithmetic(&mut self, mut expr: ExprId) -> Option<Value<'a>> {
        let mut steps = SmallVec::<[(Operator, ExprId); 4]>::new();
        while let Expr::Apply(Function::Arithmetic(operator), operands) = &self.algebra[expr] {
            steps.push((*operator, operands[1]));
            expr = operands[0];
        }
        let mut value = self.value(expr)?;
        for (operator, operand) in steps.into_iter().rev() {
            let result = operator.apply(&value, &self.value(operand)?);
            value = self.or_fail(result)??;
        }
        Some(value)
    }

    fn datatype(&mut self, expr: ExprId) -> Option<Operand<'a>> {
        Some(Operand::Iri(match self.operand(expr)? {
            Operand::Stored(term) => match TermView::of(&self.text(term)) {
                TermView::Literal(literal) => literal.datatype.to_owned().into(),
                _ => return None,
            },
            Operand::Iri(_) => return None,
            Operand::Tagged(..) => rdf::LANG_STRING.as_str().into(),
            Operand::Value(value) => value.datatype().into(),
        }))
    }

    fn iri(&mut self, expr: ExprId, base: Option<&Iri<String>>) -> Option<Operand<'a>> {
        Some(Operand::Iri(match self.opened(expr)? {
            Operand::Iri(iri) => iri,
            Operand::Value(Value::String(text)) if Iri::parse(&*text).is_ok() => text,
            Operand::Value(Value::String(text)) => base?.resolve(&text).ok()?.into_inner().into(),
            _ => return None,
        }))
    }

    fn typed(&mut self, lexical: ExprId, datatype: ExprId) -> Option<Operand<'a>> {
        let (lexical, Operand::Iri(datatype)) = (self.string(lexical)?, self.opened(datatype)?) else { return None };

        (datatype != rdf::LANG_STRING.as_str()).then(|| self.literal(&lexical, &datatype))
    }

    fn literal(&mut self, lexical: &str, datatype: &str) -> Operand<'a> {
        let literal = LiteralRef::new_typed_literal(lexical, NamedNodeRef::new_unchecked(datatype));
        Operand::Stored(self.intern(&term_text(literal.into())))
    }

    fn cast(&mut self, expr: ExprId, datatype: &str) -> Option<Operand<'a>> {
        let value = match (self.opened(expr)?, xsd_name(datatype)?) {
            (Operand::Value(Value::String(text)) | Operand::Iri(text), "anyURI") => Value::String(text),
            (Operand::Value(value), name) => self.or_fail(value.cast(name))??,
            (other, "string") => Value::String(self.lexical(other)?),
            _ => return None,
        };
        // The value of an `xsd:int`, say, does not remember that it is one.
        Some(if value.datatype() == datatype {
            Operand::Value(value)
        } else {
            self.literal(&value.into_lexical(), datatype)
        })
    }

    fn blank_node(&mut self, name: Option<&ExprId>) -> Option<Operand<'a>> {
        let number = match name {
            Some(&name) => self.string(name).map(|name| self.fingerprint(&format!("{} {name}", self.solution)))?,
            None => self.draw(),
        };
        Some(Operand::Stored(self.intern(&format!("_:q{number:032x}"))))
    }

    /// A new number. It is the same whenever the query is run with these arguments, on whichever thread.
    fn draw(&mut self) -> u128 {
        self.draws += 1;
        self.fingerprint(&self.draws.to_string())
    }

    /// A hash of the query, the values of its pre-bound variables, and a text.
    pub(in crate::sparql) fn fingerprint(&self, salt: &str) -> u128 {
        let mut hasher = Sha256::new_with_prefix(&self.algebra.text);
        self.row[..self.algebra.prebound].iter().for_each(|&term| hasher.update(format!("\n{}", self.text(term))));
        hasher.chain_update("\n").chain_update(salt).finalize()[..16]
            .iter()
            .fold(0, |number, &byte| number << 8 | u128::from(byte))
    }
}

/// Of version 4.
fn uuid(bits: u128) -> String {
    let digits = format!("{:032x}", bits & !(0xf << 76 | 0x3 << 62) | 0x4 << 76 | 0x2 << 62);
    [&digits[..8], &digits[8..12], &digits[12..16], &digits[16..20], &digits[20..]].join("-")
}
