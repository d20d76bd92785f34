//! The start of a shape or a triple expression, for a message.
//!
//! Every step of the recursion writes something or passes a sole operand, and writing stops at a
//! fixed length, so the cost is bounded however large or shared the expression is.

use crate::graph::Direction;
use crate::schema::value::{Blanks, ValueTest};
use crate::schema::{Cardinality, Language, PathId, Schema, Shape, ShapeId, TripleExpr, TripleExprId};
use crate::support::stack::deep;
use crate::syntax::ssl::{bounds_text, comparison_name, term_text, value_text};
use oxrdf::NamedNode;
use oxrdf::vocab::rdf;

/// In bytes.
pub(super) const MAX_LENGTH: usize = 160;

pub(crate) fn of_shape(schema: &Schema, shape: ShapeId) -> String {
    let mut excerpt = Excerpt { schema, out: String::new() };
    excerpt.shape(shape, false);
    clipped(excerpt.out)
}

/// The expressions as one group.
pub(crate) fn of_triples(schema: &Schema, parts: &[TripleExprId]) -> String {
    let mut excerpt = Excerpt { schema, out: String::new() };
    excerpt.each_of(parts, false);
    clipped(excerpt.out)
}

pub(crate) fn of_step(schema: &Schema, direction: Direction, predicate: &str) -> String {
    let name = if predicate == rdf::TYPE.as_str() { "a".to_owned() } else { schema.prefixes.short(predicate) };
    if direction == Direction::Backward { format!("^{name}") } else { name }
}

pub(crate) fn clipped(mut text: String) -> String {
    if let Some(cut) = (MAX_LENGTH..text.len()).find(|&cut| text.is_char_boundary(cut)) {
        text.replace_range(cut.., "...");
    }
    text
}

/// ShEx always tests the labels of blank nodes, so a message need not say so.
fn without_labels(test: &ValueTest) -> ValueTest {
    match test.clone() {
        ValueTest::MinLength(length, _) => ValueTest::MinLength(length, Blanks::Fail),
        ValueTest::MaxLength(length, _) => ValueTest::MaxLength(length, Blanks::Fail),
        ValueTest::Pattern(pattern, _) => ValueTest::Pattern(pattern, Blanks::Fail),
        other => other,
    }
}

struct Excerpt<'a> {
    schema: &'a Schema,
    out: String,
}

impl Excerpt<'_> {
    fn put(&mut self, text: &str) {
        self.out.push_str(text);
    }

    fn is_shex(&self) -> bool {
        self.schema.language == Language::Shex
    }

    /// `tight` asks for brackets around more than one item.
    fn series<T>(&mut self, items: &[T], separator: &str, tight: bool, item: impl Fn(&mut Self, &T, bool)) {
        let bracketed = tight && items.len() > 1;
        self.put(if bracketed { "(" } else { "" });
        for (place, each) in items.iter().enumerate() {
            if self.out.len() > MAX_LENGTH {
                return;
            }
            self.put(if place > 0 { separator } else { "" });
            deep(|| item(self, each, tight || items.len() > 1));
        }
        self.put(if bracketed { ")" } else { "" });
    }

    fn operands(&mut self, before: &str, operands: &[ShapeId], separator: &str, tight: bool) {
        self.put(before);
        self.series(operands, separator, tight, |excerpt, &operand, tight| excerpt.shape(operand, tight));
    }

    fn path(&self, path: PathId) -> String {
        self.schema.path_text(path, &self.schema.prefixes)
    }

    fn iris(&mut self, name: &str, iris: &[NamedNode]) {
        self.put(&format!("{name}("));
        self.series(iris, ", ", false, |excerpt, iri, _| excerpt.put(&excerpt.schema.prefixes.iri(iri.as_str())));
        self.put(")");
    }

    fn shape(&mut self, shape: ShapeId, tight: bool) {
        let (schema, prefixes) = (self.schema, &self.schema.prefixes);
        let mut quantifier = |head: &str, path: PathId, inner: ShapeId| {
            self.operands(&format!("{head} {} . ", self.path(path)), &[inner], "", true);
        };
        match &schema[shape] {
            Shape::AtLeast(1, path, inner) => quantifier("exists", *path, *inner),
            Shape::AtLeast(count, path, inner) => quantifier(&format!("atleast {count}"), *path, *inner),
            Shape::AtMost(count, path, inner) => quantifier(&format!("atmost {count}"), *path, *inner),
            Shape::Forall(path, inner) => quantifier("forall", *path, *inner),
            Shape::True => self.put(if self.is_shex() { "." } else { "true" }),
            Shape::False => self.put("false"),
            Shape::Among(terms) => {
                self.put("[");
                self.series(terms, " ", false, |excerpt, term, _| excerpt.put(&term_text(prefixes, term.as_ref())));
                self.put("]");
            }
            Shape::Value(test) if self.is_shex() => self.put(&value_text(prefixes, &without_labels(test))),
            Shape::Value(test) => self.put(&value_text(prefixes, test)),
            Shape::Ref(name) => {
                self.put(if self.is_shex() { "@" } else { "" });
                self.put(&prefixes.label(&schema[*name].name));
            }
            Shape::Not(inner) => self.operands("not ", &[*inner], "", true),
            Shape::And(operands) => self.operands("", operands, " and ", tight),
            Shape::Or(operands) => self.operands("", operands, " or ", tight),
            Shape::ExactlyOne(operands) => self.operands("exactly one of ", operands, ", ", true),
            Shape::Closed(allowed) => self.iris("closed", allowed),
            Shape::Compare(comparison, path, predicate) => {
                let (name, predicate) = (comparison_name(*comparison), prefixes.iri(predicate.as_str()));
                self.put(&format!("{name}({}, {predicate})", self.path(*path)));
            }
            Shape::UniqueLanguages(path) => self.put(&format!("uniquelang({})", self.path(*path))),
            Shape::Neighbourhood(expr) => self.braces(&[*expr]),
            Shape::Split(split) => self.braces(&split.parts),
            Shape::Opaque(test) => self.put(&test.description()),
        }
    }

    fn braces(&mut self, parts: &[TripleExprId]) {
        self.put("{ ");
        self.each_of(parts, false);
        self.put(" }");
    }

    fn each_of(&mut self, parts: &[TripleExprId], tight: bool) {
        let written: Vec<_> =
            parts.iter().copied().filter(|&part| !(self.is_shex() && self.is_remainder(part))).collect();
        self.put(if written.is_empty() { "empty" } else { "" });
        self.series(&written, " ; ", tight, |excerpt, &part, tight| excerpt.triples(part, tight));
    }

    /// Whether the expression stands for the edges that a ShEx shape allows without saying so.
    fn is_remainder(&self, expr: TripleExprId) -> bool {
        let takes_others = |&expr: &TripleExprId| matches!(self.schema[expr], TripleExpr::Repeat(inner, _) if matches!(self.schema[inner], TripleExpr::Other(..)));
        takes_others(&expr) || matches!(&self.schema[expr], TripleExpr::EachOf(parts) if parts.iter().all(takes_others))
    }

    fn triples(&mut self, expr: TripleExprId, tight: bool) {
        let schema = self.schema;
        match &schema[expr] {
            TripleExpr::Edge(direction, predicate, value) => {
                self.put(&of_step(schema, *direction, predicate.as_str()));
                self.operands(if self.is_shex() { " " } else { " . " }, &[*value], "", true);
            }
            TripleExpr::Other(Direction::Forward, listed) => self.iris("other", listed),
            TripleExpr::Other(Direction::Backward, listed) => self.iris("^other", listed),
            TripleExpr::EachOf(parts) => self.each_of(parts, tight),
            TripleExpr::OneOf(parts) if parts.is_empty() => self.put("false"),
            TripleExpr::OneOf(parts) => {
                self.series(parts, " | ", tight, |excerpt, &part, tight| excerpt.triples(part, tight))
            }
            TripleExpr::Repeat(inner, bounds) => {
                self.series(&[*inner], "", true, |excerpt, &inner, tight| excerpt.triples(inner, tight));
                self.put(&if *bounds == Cardinality::ONE {
                    String::new()
                } else {
                    format!(" {}", bounds_text(*bounds))
                });
            }
        }
    }
}
