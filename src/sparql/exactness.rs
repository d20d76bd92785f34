//! Keeps literals exact where the evaluator would not.
//!
//! The evaluator reads a literal into a value before any function sees it. So `STR(1.50)` would be "1.5",
//! the datatype of an `xsd:int` would be `xsd:integer`, and a number too long for its arithmetic would have
//! no order, nor would a boolean. Such expressions are rewritten to call the functions that are defined here.

use crate::graph::TermView;
use crate::schema::value;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term};
use spareval::QueryEvaluator;
use spargebra::algebra::{Expression, Function};
use std::sync::{Arc, Mutex};

const STR: &str = "urn:x-shapesat:str";
const DATATYPE: &str = "urn:x-shapesat:datatype";
const IS_NUMERIC: &str = "urn:x-shapesat:is-numeric";
/// -1, 0 or 1, for two booleans or two numbers of any size.
const ORDER: &str = "urn:x-shapesat:order";

/// The term that the evaluator last read from a variable, as the graph has it. A function whose one
/// argument is a variable is called right after that is read, so it finds its argument here.
#[derive(Clone, Default)]
pub(super) struct LastRead(Arc<Mutex<Option<Term>>>);

impl LastRead {
    pub(super) fn replace(&self, term: Option<Term>) -> Option<Term> {
        std::mem::replace(&mut *self.0.lock().expect("nothing panics while it holds the lock"), term)
    }

    /// For a dataset that records what it hands out in `self`.
    pub(super) fn evaluator(&self) -> QueryEvaluator {
        let of_variable = |function: fn(Term) -> Option<Term>| {
            let last = self.clone();
            move |_: &[Term]| function(last.replace(None)?)
        };
        QueryEvaluator::new()
            .with_custom_function(NamedNode::new_unchecked(STR), of_variable(text))
            .with_custom_function(NamedNode::new_unchecked(DATATYPE), of_variable(datatype))
            .with_custom_function(
                NamedNode::new_unchecked(IS_NUMERIC),
                of_variable(|term| Some(is_numeric(&term).into())),
            )
            .with_custom_function(NamedNode::new_unchecked(ORDER), order)
    }
}

fn text(term: Term) -> Option<Term> {
    match term {
        Term::NamedNode(iri) => Some(Literal::from(iri.into_string()).into()),
        Term::Literal(literal) => Some(Literal::from(literal.value()).into()),
        Term::BlankNode(_) => None,
    }
}

fn datatype(term: Term) -> Option<Term> {
    Some(Literal::try_from(term).ok()?.datatype().into())
}

fn order(terms: &[Term]) -> Option<Term> {
    let [one @ Term::Literal(literal), other] = terms else { return None };
    let order = is_number_or_boolean(literal).then(|| value::compare(&value::view(one), &value::view(other)))??;
    Some(Literal::from(order as i64).into())
}

fn is_numeric(term: &Term) -> Literal {
    let TermView::Literal(literal) = value::view(term) else { return false.into() };
    (value::is_numeric_datatype(literal.datatype) && value::is_well_formed(&literal)).into()
}

fn is_number_or_boolean(literal: &Literal) -> bool {
    value::is_numeric_datatype(literal.datatype().as_str()) || literal.datatype() == xsd::BOOLEAN
}

pub(super) fn call(name: &str, arguments: Vec<Expression>) -> Expression {
    Expression::FunctionCall(Function::Custom(NamedNode::new_unchecked(name)), arguments)
}

/// Rewrites the outermost operator, if its operands are variables or constants.
pub(super) fn rewrite(expression: &mut Expression) {
    use Expression::{Equal, FunctionCall, Greater, GreaterOrEqual, Less, LessOrEqual};
    let exact = match &*expression {
        FunctionCall(Function::Str, arguments) => {
            accessor(STR, arguments, |literal| Literal::from(literal.value()).into())
        }
        FunctionCall(Function::Datatype, arguments) => {
            accessor(DATATYPE, arguments, |literal| literal.datatype().into_owned().into())
        }
        FunctionCall(Function::IsNumeric, arguments) => {
            accessor(IS_NUMERIC, arguments, |literal| is_numeric(&literal.clone().into()).into())
        }
        Equal(one, other) => comparison(Equal, one, other),
        Greater(one, other) => comparison(Greater, one, other),
        GreaterOrEqual(one, other) => comparison(GreaterOrEqual, one, other),
        Less(one, other) => comparison(Less, one, other),
        LessOrEqual(one, other) => comparison(LessOrEqual, one, other),
        _ => None,
    };
    if let Some(exact) = exact {
        *expression = exact;
    }
}

fn accessor(name: &str, arguments: &[Expression], of_constant: fn(&Literal) -> Expression) -> Option<Expression> {
    match arguments {
        [Expression::Variable(_)] => Some(call(name, arguments.to_vec())),
        [Expression::Literal(literal)] => Some(of_constant(literal)),
        _ => None,
    }
}

type Operator = fn(Box<Expression>, Box<Expression>) -> Expression;

/// The evaluator's answer, or where it has none, that of the exact order.
fn comparison(operator: Operator, one: &Expression, other: &Expression) -> Option<Expression> {
    let may_need_order = |operand: &Expression| match operand {
        Expression::Literal(literal) => is_number_or_boolean(literal),
        other => matches!(other, Expression::Variable(_)),
    };
    (may_need_order(one) && may_need_order(other)).then(|| {
        let (order, zero) = (call(ORDER, vec![one.clone(), other.clone()]), Expression::Literal(0.into()));
        Expression::Coalesce(vec![
            operator(one.clone().into(), other.clone().into()),
            operator(order.into(), zero.into()),
        ])
    })
}
