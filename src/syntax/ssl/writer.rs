//! A schema as `.ssl` text, with the fewest brackets that keep its structure.

use super::term::number;
use super::{calls, continues_identifier, is_bare_name};
use crate::graph::Direction;
use crate::schema::value::ValueTest;
use crate::schema::{
    Cardinality, NameId, Path, PathId, Prefixes, Schema, Selector, Shape, ShapeId, ShapeName, TripleExpr, TripleExprId,
};
use crate::support::error::{Error, Result};
use crate::support::source::Origin;
use crate::support::stack::deep;
use crate::syntax::layout::{Labels, Layout, declaration_order};
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{NamedNode, Term, TermRef};

/// A longer shape has each of its outermost operands on a line of its own.
const MAX_LINE: usize = 110;

/// How tightly an operator binds, in each of the three kinds of expression.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    /// `or` and `|`.
    Sum,
    /// `and`, `/` and `;`.
    Product,
    /// Quantifiers and repetitions.
    Unary,
    Atom,
}

/// The schema as one file. Refuses what the syntax cannot say, with its position.
pub(crate) fn write(schema: &Schema) -> Result<String> {
    let strays = Layout::new(schema)?.stray_constants();
    let mut writer = Writer { schema, names: name_texts(schema), out: String::new(), origin: &Origin::Unknown };
    for (prefix, namespace) in schema.prefixes.iter() {
        writer.out += &format!("prefix {prefix}: <{namespace}>\n");
    }
    writer.paragraph();
    for name in declaration_order(schema) {
        writer.statement("shape", name, "=", schema[name].body)?;
    }
    writer.paragraph();
    for target in &schema.targets {
        let Selector::Shape(selector) = target.selector else {
            return Err(Error::refused("a SPARQL target cannot be written as .ssl").at(&target.origin));
        };
        writer.statement("target", target.name, "on", selector)?;
    }
    if let Some(name) = writer.names.first().filter(|_| !strays.is_empty()) {
        writer.out +=
            &format!("# Selects nothing, but keeps these constants in the domain.\ntarget {name} on false and ");
        writer.among(&strays, Binding::Unary)?;
        writer.out.push('\n');
    }
    Ok(writer.out)
}

/// Each name as it is, unless the syntax has no such name.
fn name_texts(schema: &Schema) -> Vec<String> {
    let mut labels = Labels::default();
    let kept: Vec<Option<String>> = (schema.names().map(|name| &schema[name].name))
        .map(|name| match name {
            ShapeName::Bare(text) if !is_bare_name(text) => None,
            ShapeName::Blank(node) if !node.as_str().chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-') => {
                None
            }
            _ => Some(labels.fresh(&schema.prefixes.name(name))),
        })
        .collect();
    let mend = |name: NameId| schema[name].name.to_string().replace(|c| !continues_identifier(c), "_");
    schema
        .names()
        .zip(kept)
        .map(|(name, text)| text.unwrap_or_else(|| labels.fresh(&format!("_{}", mend(name)))))
        .collect()
}

/// A term in its shortest spelling. Turtle and ShExC read it too.
pub(crate) fn term_text(prefixes: &Prefixes, term: TermRef<'_>) -> String {
    if let TermRef::Literal(literal) = term {
        let (value, datatype) = (literal.value(), literal.datatype());
        if number(value) == Some((value.len(), datatype))
            || datatype == xsd::BOOLEAN && matches!(value, "true" | "false")
        {
            return value.to_owned();
        }
    }
    prefixes.term(&term.to_string())
}

struct Writer<'a> {
    schema: &'a Schema,
    names: Vec<String>,
    out: String,
    /// Of the shape being written.
    origin: &'a Origin,
}

impl Writer<'_> {
    fn paragraph(&mut self) {
        if !self.out.is_empty() && !self.out.ends_with("\n\n") {
            self.out.push('\n');
        }
    }

    fn put(&mut self, text: &str) -> Result<()> {
        self.out.push_str(text);
        Ok(())
    }

    fn refuse(&self, construct: &str) -> Result<()> {
        Err(Error::refused(format!("{construct} cannot be written as .ssl")).at(self.origin))
    }

    fn statement(&mut self, keyword: &str, name: NameId, link: &str, shape: ShapeId) -> Result<()> {
        self.out += &format!("{keyword} {} {link} ", self.names[name.index()]);
        let start = self.out.len();
        self.shape(shape, Binding::Sum)?;
        let (operands, operator) = match &self.schema[shape] {
            Shape::And(operands) => (operands, ("\n  and ", Binding::Product)),
            Shape::Or(operands) => (operands, ("\n  or ", Binding::Sum)),
            _ => return self.put("\n"),
        };
        if self.out.len() - start > MAX_LINE {
            self.out.truncate(start);
            self.series(operands, operator, Binding::Sum, Self::shape)?;
        }
        self.put("\n")
    }

    fn bracket(&mut self, needed: bool, inside: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.put(if needed { "(" } else { "" })?;
        inside(self)?;
        self.put(if needed { ")" } else { "" })
    }

    /// Operands around an operator that binds as `own`, in a place that needs `place`.
    fn series<T: Copy>(
        &mut self,
        operands: &[T],
        (operator, own): (&str, Binding),
        place: Binding,
        operand: impl Fn(&mut Self, T, Binding) -> Result<()>,
    ) -> Result<()> {
        if let [only] = operands {
            return operand(self, *only, place);
        }
        let inner = if own == Binding::Sum { Binding::Product } else { Binding::Unary };
        self.bracket(place > own, |writer| {
            operands.iter().enumerate().try_for_each(|(at, &each)| {
                writer.put(if at > 0 { operator } else { "" })?;
                operand(writer, each, inner)
            })
        })
    }

    fn shape(&mut self, shape: ShapeId, place: Binding) -> Result<()> {
        let schema = self.schema;
        self.origin = schema.origin(shape);
        deep(|| match &schema[shape] {
            Shape::True => self.put("true"),
            Shape::False => self.put("false"),
            Shape::And(operands) if operands.is_empty() => self.put("true"),
            Shape::Or(operands) if operands.is_empty() => self.put("false"),
            Shape::Among(terms) => self.among(&terms.iter().collect::<Vec<_>>(), place),
            Shape::Value(ValueTest::Is(Term::BlankNode(node))) => {
                self.refuse(&format!("a test for the blank node {node}"))
            }
            Shape::Value(test) => self.put(&calls::value_text(&schema.prefixes, test)),
            Shape::Ref(name) => self.put(&self.names[name.index()].clone()),
            Shape::Not(inner) => self.put("not ").and_then(|()| self.shape(*inner, Binding::Unary)),
            Shape::And(operands) => self.series(operands, (" and ", Binding::Product), place, Self::shape),
            Shape::Or(operands) => self.series(operands, (" or ", Binding::Sum), place, Self::shape),
            Shape::ExactlyOne(operands) => self.call("xone", |writer| {
                writer.series(operands, (", ", Binding::Sum), Binding::Sum, |w, each, _| w.shape(each, Binding::Sum))
            }),
            Shape::AtLeast(1, path, inner) => self.quantifier("exists ", *path, *inner),
            Shape::AtLeast(count, path, inner) => self.quantifier(&format!("atleast {count} "), *path, *inner),
            Shape::AtMost(count, path, inner) => self.quantifier(&format!("atmost {count} "), *path, *inner),
            Shape::Forall(path, inner) => self.quantifier("forall ", *path, *inner),
            Shape::Closed(allowed) => self.call("closed", |writer| writer.iris(allowed)),
            Shape::Compare(comparison, path, predicate) => self.call(calls::comparison_name(*comparison), |writer| {
                writer.path(*path, Binding::Sum)?;
                writer.put(&format!(", {}", schema.prefixes.iri(predicate.as_str())))
            }),
            Shape::UniqueLanguages(path) => self.call("uniquelang", |writer| writer.path(*path, Binding::Sum)),
            Shape::Neighbourhood(expr) => {
                self.put("{ ")?;
                self.triples(*expr, Binding::Sum)?;
                self.put(" }")
            }
            Shape::Split(_) => self.refuse("a constraint on the edges that an inherited shape matches"),
            Shape::Opaque(test) => self.refuse(&test.description()),
        })
    }

    fn call(&mut self, name: &str, arguments: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.put(name)?;
        self.bracket(true, arguments)
    }

    fn among(&mut self, terms: &[&Term], place: Binding) -> Result<()> {
        if terms.is_empty() {
            return self.put("false");
        }
        self.series(terms, (" or ", Binding::Sum), place, |writer, term, _| match term {
            Term::BlankNode(node) => writer.refuse(&format!("the blank node {node} as a constant")),
            _ => writer.put(&format!("test({})", term_text(&writer.schema.prefixes, term.as_ref()))),
        })
    }

    fn quantifier(&mut self, head: &str, path: PathId, inner: ShapeId) -> Result<()> {
        self.put(head)?;
        self.path(path, Binding::Sum)?;
        self.put(" . ")?;
        self.shape(inner, Binding::Unary)
    }

    fn iris(&mut self, iris: &[NamedNode]) -> Result<()> {
        let texts: Vec<String> = iris.iter().map(|iri| self.schema.prefixes.iri(iri.as_str())).collect();
        self.put(&texts.join(", "))
    }

    fn predicate(&mut self, predicate: &NamedNode) -> Result<()> {
        if *predicate == rdf::TYPE { self.put("a") } else { self.iris(std::slice::from_ref(predicate)) }
    }

    fn path(&mut self, path: PathId, place: Binding) -> Result<()> {
        let schema = self.schema;
        let around = |before: &str, inner: PathId, after: &str, writer: &mut Self| {
            writer.bracket(place == Binding::Atom, |writer| {
                writer.put(before)?;
                writer.path(inner, Binding::Atom)?;
                writer.put(after)
            })
        };
        deep(|| match &schema[path] {
            Path::Identity => self.put("id"),
            Path::Sequence(steps) if steps.is_empty() => self.put("id"),
            Path::Alternative(choices) if choices.is_empty() => self.refuse("an alternative of no paths"),
            Path::Predicate(predicate) => self.predicate(predicate),
            Path::Sequence(steps) => self.series(steps, ("/", Binding::Product), place, Self::path),
            Path::Alternative(choices) => self.series(choices, ("|", Binding::Sum), place, Self::path),
            Path::Inverse(inner) => around("^", *inner, "", self),
            Path::ZeroOrMore(inner) => around("", *inner, "*", self),
            Path::OneOrMore(inner) => around("", *inner, "+", self),
            Path::ZeroOrOne(inner) => around("", *inner, "?", self),
        })
    }

    fn triples(&mut self, expr: TripleExprId, place: Binding) -> Result<()> {
        let schema = self.schema;
        let caret = |direction: &Direction| if *direction == Direction::Backward { "^" } else { "" };
        deep(|| match &schema[expr] {
            TripleExpr::Edge(direction, predicate, shape) => self.bracket(place == Binding::Atom, |writer| {
                writer.put(caret(direction))?;
                writer.predicate(predicate)?;
                writer.put(" . ")?;
                writer.shape(*shape, Binding::Unary)
            }),
            TripleExpr::Other(direction, listed) => {
                self.call(&format!("{}other", caret(direction)), |writer| writer.iris(listed))
            }
            TripleExpr::EachOf(parts) if parts.is_empty() => self.put("empty"),
            TripleExpr::EachOf(parts) if is_any(schema, parts) => self.put("any"),
            TripleExpr::OneOf(parts) if parts.is_empty() => self.put("(a . false)"),
            TripleExpr::EachOf(parts) => self.series(parts, (" ; ", Binding::Product), place, Self::triples),
            TripleExpr::OneOf(parts) => self.series(parts, (" | ", Binding::Sum), place, Self::triples),
            TripleExpr::Repeat(inner, bounds) => self.bracket(place == Binding::Atom, |writer| {
                writer.triples(*inner, Binding::Atom)?;
                writer.put(&bounds_text(*bounds))
            }),
        })
    }
}

fn is_any(schema: &Schema, parts: &[TripleExprId]) -> bool {
    let takes_all = |part: TripleExprId, direction: Direction| {
        matches!(schema[part], TripleExpr::Repeat(inner, Cardinality::STAR)
            if matches!(&schema[inner], TripleExpr::Other(own, listed) if *own == direction && listed.is_empty()))
    };
    matches!(*parts, [out, back] if takes_all(out, Direction::Forward) && takes_all(back, Direction::Backward))
}

pub(crate) fn bounds_text(bounds: Cardinality) -> String {
    match bounds {
        Cardinality::STAR => "*".to_owned(),
        Cardinality::PLUS => "+".to_owned(),
        Cardinality::OPTIONAL => "?".to_owned(),
        Cardinality { min, max: None } => format!("{{{min},}}"),
        Cardinality { min, max: Some(max) } if min == max => format!("{{{min}}}"),
        Cardinality { min, max: Some(max) } => format!("{{{min},{max}}}"),
    }
}
