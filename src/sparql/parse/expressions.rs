//! Expressions, calls and aggregates.

use super::parser::Parser;
use super::scanner::Token;
use crate::graph::TermView;
use crate::schema::value::{Operator, Pattern, Unary, Value, xsd_name};
use crate::sparql::algebra::{Aggregate, Expr, ExprId, Place, SetFunction};
use crate::sparql::function::{Accepts, BUILT_IN, Function, Test, TextFunction};
use crate::sparql::patterns;
use crate::support::error::{Result, nearest};
use oxrdf::NamedNodeRef;
use oxrdf::vocab::xsd;
use std::cmp::Ordering;

const ORDERS: [(&str, Accepts); 4] =
    [("<=", Ordering::is_le), ("<", Ordering::is_lt), (">=", Ordering::is_ge), (">", Ordering::is_gt)];

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<ExprId> {
        self.nested(|parser| {
            parser.connected("||", Test::Or, |parser| parser.connected("&&", Test::And, Self::relation))
        })
    }

    /// What FILTER takes: an expression in brackets, or a call.
    pub(super) fn constraint(&mut self) -> Result<ExprId> {
        let (offset, is_bracketed, expr) = (self.start, self.sees("("), self.primary()?);
        match self.algebra[expr] {
            Expr::Term(Place::Var(var)) if self.algebra.name(var).is_none() => Ok(expr),
            Expr::Term(_) if !is_bracketed => Err(self.error(offset, "this expression needs brackets around it")),
            _ => Ok(expr),
        }
    }

    fn apply(&mut self, function: Function, arguments: Vec<ExprId>) -> ExprId {
        self.algebra.add_expr(Expr::Apply(function, arguments))
    }

    fn test(&mut self, test: Test, arguments: Vec<ExprId>, is_negated: bool) -> ExprId {
        let expr = self.apply(Function::Test(test), arguments);
        self.negated_if(is_negated, expr)
    }

    fn negated_if(&mut self, is_negated: bool, expr: ExprId) -> ExprId {
        if is_negated { self.apply(Function::Test(Test::Not), vec![expr]) } else { expr }
    }

    fn connected(&mut self, mark: &str, test: Test, read: fn(&mut Self) -> Result<ExprId>) -> Result<ExprId> {
        let mut operands = vec![read(self)?];
        while self.eat(mark) {
            operands.push(read(self)?);
        }
        Ok(if let [only] = operands[..] { only } else { self.test(test, operands, false) })
    }

    fn relation(&mut self) -> Result<ExprId> {
        let mut operands = vec![self.sum()?];
        let is_negated = self.sees("!=") || self.sees("NOT");
        let test = if self.eat("=") || self.eat("!=") {
            Test::Equal
        } else if self.eat("NOT") || self.sees("IN") {
            self.expect("IN")?;
            operands.extend(self.arguments()?);
            return Ok(self.test(Test::In, operands, is_negated));
        } else if let Some((mark, accepts)) =
            ORDERS.into_iter().find(|(mark, _)| self.text[self.start..].starts_with(mark))
        {
            if let Token::Iri(inner) = self.token {
                self.remarks.liberties.push(format!("`<{inner}>` is an IRI to SPARQL; it is read as two comparisons"));
            }
            self.resume_at(self.start + mark.len());
            Test::Order(accepts)
        } else {
            return Ok(operands[0]);
        };
        operands.push(self.sum()?);
        Ok(self.test(test, operands, is_negated))
    }

    fn sum(&mut self) -> Result<ExprId> {
        self.chain([('+', Operator::Add), ('-', Operator::Subtract)], |parser| {
            parser.chain([('*', Operator::Multiply), ('/', Operator::Divide)], Self::unary)
        })
    }

    /// Goes by the next character, since the sign of a number is an operator here.
    fn chain(&mut self, operators: [(char, Operator); 2], read: fn(&mut Self) -> Result<ExprId>) -> Result<ExprId> {
        let mut left = read(self)?;
        while let Some((_, operator)) =
            operators.into_iter().find(|&(mark, _)| self.text[self.start..].starts_with(mark))
        {
            self.resume_at(self.start + 1);
            let right = read(self)?;
            left = self.apply(Function::Arithmetic(operator), vec![left, right]);
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<ExprId> {
        let function = match self.token {
            Token::Mark("!") => Function::Test(Test::Not),
            Token::Mark("+") => Function::Unary(Unary::Plus),
            Token::Mark("-") => Function::Unary(Unary::Minus),
            _ => return self.primary(),
        };
        self.advance();
        let operand = self.nested(Self::unary)?;
        Ok(self.apply(function, vec![operand]))
    }

    pub(super) fn primary(&mut self) -> Result<ExprId> {
        let offset = self.start;
        let place = match self.token {
            Token::Mark("(") => {
                self.advance();
                let expr = self.expression()?;
                return self.expect(")").map(|()| expr);
            }
            Token::Word(word) if !self.sees("true") && !self.sees("false") => return self.built_in(word),
            Token::Iri(_) | Token::Name(..) => {
                let iri = self.iri()?;
                if self.sees("(") {
                    return self.call(offset, &iri);
                }
                Place::Constant(self.constant(NamedNodeRef::new_unchecked(&iri)))
            }
            _ => self.variable_or_term("an expression")?,
        };
        let expr = self.algebra.add_expr(Expr::Term(place));
        if let (Place::Var(var), Some(clause)) = (place, &mut self.clause) {
            clause.uses.push((var, expr, offset));
        }
        Ok(expr)
    }

    fn arguments(&mut self) -> Result<Vec<ExprId>> {
        self.expect("(")?;
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() && !self.eat(",") {
                return Err(self.missing("`,` or `)`"));
            }
            arguments.push(self.expression()?);
        }
        Ok(arguments)
    }

    fn call(&mut self, offset: usize, iri: &str) -> Result<ExprId> {
        let arguments = self.arguments()?;
        let is_cast = xsd_name(iri).is_some_and(|name| name == "anyURI" || Value::has_datatype(name));
        let function = match self.context.functions.and_then(|find| find(iri)) {
            Some(function) => Function::Defined(function),
            None if is_cast && arguments.len() == 1 => Function::Cast(iri.into()),
            None if is_cast => return Err(self.error(offset, "a cast takes 1 argument")),
            _ => return Err(self.refusal(offset, format!("the function <{iri}> is not known"))),
        };
        Ok(self.apply(function, arguments))
    }

    fn built_in(&mut self, word: &str) -> Result<ExprId> {
        if self.sees("NOT") || self.sees("EXISTS") {
            let is_negated = self.eat("NOT");
            self.expect("EXISTS")?;
            let group = self.group()?;
            let exists = self.algebra.add_expr(Expr::Exists(group));
            return Ok(self.negated_if(is_negated, exists));
        }
        if let Some(function) = set_function(word) {
            return self.aggregate(function);
        }
        let Some((name, function, least, most)) = BUILT_IN.iter().find(|(name, ..)| self.sees(name)) else {
            let error = self.error(self.start, format!("`{word}` is no function of SPARQL, and no term"));
            let similar = nearest(word, BUILT_IN.iter().map(|(name, ..)| *name));
            return Err(error.or_help(similar.map(|name| format!("did you mean {name}?")).as_deref()));
        };
        let offset = self.start;
        self.advance();
        let arguments = self.arguments()?;
        if !(least..=most).contains(&&arguments.len()) {
            let count = if least == most { least.to_string() } else { format!("{least} or {most}") };
            let plural = if count == "1" { "" } else { "s" };
            return Err(self.error(offset, format!("{name} takes {count} argument{plural}, not {}", arguments.len())));
        }
        let function = match function {
            Function::Test(Test::Bound) if !matches!(self.algebra[arguments[0]], Expr::Term(Place::Var(_))) => {
                return Err(self.error(offset, "BOUND takes a variable"));
            }
            Function::Iri(_) => Function::Iri(self.base.clone()),
            Function::Test(Test::Regex(_)) => {
                Function::Test(Test::Regex(self.pattern(offset, arguments[1], arguments.get(2))?))
            }
            Function::Text(TextFunction::Replace(_)) => {
                Function::Text(TextFunction::Replace(self.pattern(offset, arguments[1], arguments.get(3))?))
            }
            other => other.clone(),
        };
        Ok(self.apply(function, arguments))
    }

    /// Compiles a pattern that is the same in every run.
    fn pattern(&mut self, offset: usize, source: ExprId, flags: Option<&ExprId>) -> Result<Option<Pattern>> {
        let (Some(source), Some(flags)) =
            (self.fixed_string(source), flags.map_or(Some(String::new()), |&flags| self.fixed_string(flags)))
        else {
            return Ok(None);
        };
        let pattern =
            patterns::compiled(&source, &flags).map_err(|error| self.with_caret(offset, "is refused", error))?;
        self.remarks.warnings.extend(pattern.portability());
        Ok(Some(pattern))
    }

    fn fixed_string(&self, expr: ExprId) -> Option<String> {
        let Expr::Term(Place::Constant(constant)) = self.algebra[expr] else { return None };
        match TermView::of(self.algebra.constants.get(constant.0)) {
            TermView::Literal(literal) if literal.datatype == xsd::STRING.as_str() => {
                Some(literal.lexical.into_owned())
            }
            _ => None,
        }
    }

    /// Stands for the unnamed variable that the aggregate gives a value.
    fn aggregate(&mut self, mut function: SetFunction) -> Result<ExprId> {
        let Some(mut clause) = self.clause.take() else {
            return Err(self
                .error(self.start, "an aggregate may stand only in SELECT, HAVING and ORDER BY, and not in another"));
        };
        self.advance();
        self.expect("(")?;
        let distinct = self.eat("DISTINCT");
        let argument = if function == SetFunction::Count && self.eat("*") { None } else { Some(self.expression()?) };
        if let SetFunction::GroupConcat(separator) = &mut function
            && self.eat(";")
        {
            self.expect("SEPARATOR")?;
            self.expect("=")?;
            *separator = self.string()?;
        }
        self.expect(")")?;
        let var = self.algebra.add_var(None);
        clause.aggregates.push((var, Aggregate { function, distinct, argument }));
        self.clause = Some(clause);
        Ok(self.algebra.add_expr(Expr::Term(Place::Var(var))))
    }
}

fn set_function(word: &str) -> Option<SetFunction> {
    Some(match word.to_ascii_uppercase().as_str() {
        "COUNT" => SetFunction::Count,
        "SUM" => SetFunction::Sum,
        "AVG" => SetFunction::Avg,
        "MIN" => SetFunction::Min,
        "MAX" => SetFunction::Max,
        "SAMPLE" => SetFunction::Sample,
        "GROUP_CONCAT" => SetFunction::GroupConcat(" ".to_owned()),
        _ => return None,
    })
}
