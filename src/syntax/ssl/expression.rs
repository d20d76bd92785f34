//! Shapes, paths and triple expressions, by recursive descent with one function for each rule of the grammar.
//!
//! Every cycle of rules passes through [`Reader::nested`], which bounds the depth and grows the stack.

use super::reader::Reader;
use crate::graph::Direction;
use crate::schema::value::ValueTest;
use crate::schema::{Cardinality, Path, PathId, Shape, ShapeId, TripleExpr, TripleExprId};
use crate::support::error::{Result, Warning};
use crate::support::stack::{MAX_NESTING, deep};
use oxrdf::NamedNode;

impl Reader<'_> {
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            return Err(self.text.error(format!("this is nested more than {MAX_NESTING} levels deep")));
        }
        self.depth += 1;
        let result = deep(|| rule(self));
        self.depth -= 1;
        result
    }

    /// One or more items with a sign or keyword between them. Several are joined into one.
    fn series<T>(
        &mut self,
        separator: &str,
        item: fn(&mut Self) -> Result<T>,
        join: impl FnOnce(&mut Self, Vec<T>) -> T,
    ) -> Result<T> {
        let is_word = separator.starts_with(char::is_alphabetic);
        let more =
            |reader: &mut Self| if is_word { reader.text.eat_word(separator) } else { reader.text.eat(separator) };
        let first = item(self)?;
        if !more(self) {
            return Ok(first);
        }
        let mut items = vec![first, item(self)?];
        while more(self) {
            items.push(item(self)?);
        }
        Ok(join(self, items))
    }

    /// Any number of items with commas between them, up to a closing bracket, which stays.
    pub(super) fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while if items.is_empty() { !self.text.rest().starts_with(')') } else { self.text.eat(",") } {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub(super) fn predicates(&mut self) -> Result<Vec<NamedNode>> {
        self.list(|reader| reader.text.predicate())
    }

    /// What a rule reads, and then the bracket that closes one already taken.
    pub(super) fn enclosed<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let inside = rule(self)?;
        self.text.expect(")", "to close the bracket")?;
        Ok(inside)
    }

    pub(super) fn shape(&mut self) -> Result<ShapeId> {
        let origin = self.text.origin();
        self.series("or", Self::conjunction, |reader, operands| reader.schema.add_at(Shape::Or(operands), origin))
    }

    fn conjunction(&mut self) -> Result<ShapeId> {
        let origin = self.text.origin();
        self.series("and", Self::unary, |reader, operands| reader.schema.add_at(Shape::And(operands), origin))
    }

    fn unary(&mut self) -> Result<ShapeId> {
        self.nested(|reader| {
            if reader.text.eat("(") {
                return reader.enclosed(Self::shape);
            }
            let origin = reader.text.origin();
            let shape = reader.constructor()?;
            Ok(reader.schema.add_at(shape, origin))
        })
    }

    fn constructor(&mut self) -> Result<Shape> {
        if self.text.eat("{") {
            let expr = self.choice()?;
            self.text.expect("}", "to close the neighbourhood")?;
            return Ok(Shape::Neighbourhood(expr));
        }
        let rule: fn(&mut Self) -> Result<Shape> = match self.text.word() {
            Some("not") => |reader| reader.unary().map(Shape::Not),
            Some("exists") => |reader| Ok(Shape::AtLeast(1, reader.scope()?, reader.unary()?)),
            Some("forall") => |reader| Ok(Shape::Forall(reader.scope()?, reader.unary()?)),
            Some("atleast") => |reader| Ok(Shape::AtLeast(reader.text.integer()?, reader.scope()?, reader.unary()?)),
            Some("atmost") => |reader| Ok(Shape::AtMost(reader.text.integer()?, reader.scope()?, reader.unary()?)),
            Some("true") => |_| Ok(Shape::True),
            Some("false") => |_| Ok(Shape::False),
            Some("iri") => |_| Ok(Shape::Value(ValueTest::Iri)),
            Some("blank") => |_| Ok(Shape::Value(ValueTest::Blank)),
            Some("literal") => |_| Ok(Shape::Value(ValueTest::Literal)),
            _ => return self.call()?.map_or_else(|| self.reference().map(Shape::Ref), Ok),
        };
        self.text.skip_word();
        rule(self)
    }

    /// The path of a quantifier, with its dot.
    fn scope(&mut self) -> Result<PathId> {
        let path = self.path()?;
        self.text.expect(".", "between the path and its shape")?;
        Ok(path)
    }

    pub(super) fn path(&mut self) -> Result<PathId> {
        self.series("|", Self::steps, |reader, paths| reader.schema.add_path(Path::Alternative(paths)))
    }

    fn steps(&mut self) -> Result<PathId> {
        self.series("/", Self::step, |reader, paths| reader.schema.add_path(Path::Sequence(paths)))
    }

    fn step(&mut self) -> Result<PathId> {
        let inverse = self.text.eat("^");
        let mut path = if self.text.eat("(") {
            self.nested(|reader| reader.enclosed(Self::path))?
        } else if self.text.eat_word("id") {
            self.schema.add_path(Path::Identity)
        } else if self.at_predicate() {
            self.schema.add_path(Path::Predicate(self.text.predicate()?))
        } else {
            return Err(self.text.expected("a path"));
        };
        if inverse {
            path = self.schema.add_path(Path::Inverse(path));
        }
        let closures = [("*", Path::ZeroOrMore(path)), ("+", Path::OneOrMore(path)), ("?", Path::ZeroOrOne(path))];
        let closure = closures.into_iter().find(|(sign, _)| self.text.eat(sign));
        Ok(closure.map_or(path, |(_, closure)| self.schema.add_path(closure)))
    }

    fn at_predicate(&self) -> bool {
        self.text.at_iri() || self.text.word() == Some("a")
    }

    fn choice(&mut self) -> Result<TripleExprId> {
        self.series("|", Self::group, |reader, exprs| reader.schema.add_triple_expr(TripleExpr::OneOf(exprs)))
    }

    fn group(&mut self) -> Result<TripleExprId> {
        self.series(";", Self::item, |reader, exprs| reader.schema.add_triple_expr(TripleExpr::EachOf(exprs)))
    }

    fn item(&mut self) -> Result<TripleExprId> {
        let atom = if self.text.eat("(") {
            self.nested(|reader| reader.enclosed(Self::choice))?
        } else {
            let atom = self.atom()?;
            self.schema.add_triple_expr(atom)
        };
        Ok(self.cardinality()?.map_or(atom, |bounds| self.schema.add_triple_expr(TripleExpr::Repeat(atom, bounds))))
    }

    fn atom(&mut self) -> Result<TripleExpr> {
        if self.text.eat_word("empty") {
            return Ok(TripleExpr::EachOf(Vec::new()));
        }
        if self.text.eat_word("any") {
            let rest = [Direction::Forward, Direction::Backward].map(|direction| {
                let other = self.schema.add_triple_expr(TripleExpr::Other(direction, Vec::new()));
                self.schema.add_triple_expr(TripleExpr::Repeat(other, Cardinality::STAR))
            });
            return Ok(TripleExpr::EachOf(rest.to_vec()));
        }
        let direction = if self.text.eat("^") { Direction::Backward } else { Direction::Forward };
        if self.text.eat_word("other") {
            self.text.expect("(", "after `other`")?;
            return Ok(TripleExpr::Other(direction, self.enclosed(Self::predicates)?));
        }
        if !self.at_predicate() {
            return Err(self.text.expected("a predicate, `other(...)`, `any` or `empty`"));
        }
        let predicate = self.text.predicate()?;
        self.text.expect(".", "between the predicate and its shape")?;
        Ok(TripleExpr::Edge(direction, predicate, self.unary()?))
    }

    fn cardinality(&mut self) -> Result<Option<Cardinality>> {
        let origin = self.text.origin();
        if !self.text.eat("{") {
            let signs = [("*", Cardinality::STAR), ("+", Cardinality::PLUS), ("?", Cardinality::OPTIONAL)];
            return Ok(signs.into_iter().find(|(sign, _)| self.text.eat(sign)).map(|(_, bounds)| bounds));
        }
        let min = self.text.integer()?;
        let max = match self.text.eat(",") {
            false => Some(min),
            true if self.text.rest().starts_with('}') => None,
            true => Some(self.text.integer()?),
        };
        self.text.expect("}", "to close the bounds")?;
        if max.is_some_and(|max| max < min) {
            let warning = Warning::new("the upper bound is below the lower bound, so nothing matches this");
            self.schema.warnings.push(warning.at(&origin));
        }
        Ok(Some(Cardinality { min, max }))
    }
}
