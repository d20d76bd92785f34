//! What every schema writer needs to know before it starts: whether the text will have a
//! reasonable size, in what order to declare the names, and which constants the text would lose.

use crate::schema::{NameId, Path, PathId, Schema, Selector, Shape, ShapeId, TripleExpr, TripleExprId};
use crate::support::error::{Error, Result};
use crate::support::source::Origin;
use crate::support::stack::deep;
use foldhash::{HashMap, HashSet};
use oxrdf::Term;

/// The most operands that a writer may add by writing shared expressions out at each use.
pub(crate) const MAX_COPIES: u64 = 2_000_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Expression {
    Shape(ShapeId),
    Path(PathId),
    Triples(TripleExprId),
}

/// The expressions that the declarations and targets use.
pub(crate) struct Layout<'a> {
    schema: &'a Schema,
    /// The operands in each expression, once it is written as a tree.
    sizes: HashMap<Expression, u64>,
    distinct: u64,
}

impl<'a> Layout<'a> {
    /// Refuses a schema whose sharing would grow it past [`MAX_COPIES`].
    pub(crate) fn new(schema: &'a Schema) -> Result<Self> {
        let mut layout = Self { schema, sizes: HashMap::default(), distinct: 0 };
        let selectors = schema.targets.iter().filter_map(|target| match target.selector {
            Selector::Shape(shape) => Some((shape, &target.origin)),
            Selector::Query(_) => None,
        });
        let mut total = 0_u64;
        for (root, origin) in schema.names().map(|name| (schema[name].body, &schema[name].origin)).chain(selectors) {
            total = total.saturating_add(layout.size(Expression::Shape(root)));
            if total > layout.distinct + MAX_COPIES {
                return Err(too_large().at(origin));
            }
        }
        Ok(layout)
    }

    fn size(&mut self, expression: Expression) -> u64 {
        if let Some(&known) = self.sizes.get(&expression) {
            return known;
        }
        let parts = self.parts(expression);
        let own = match expression {
            Expression::Shape(shape) => parts.len() + constants(&self.schema[shape]).len(),
            _ => parts.len(),
        } as u64;
        let size = deep(|| parts.into_iter().fold(own, |size, part| size.saturating_add(self.size(part))));
        self.sizes.insert(expression, size);
        self.distinct += own;
        size
    }

    fn parts(&self, expression: Expression) -> Vec<Expression> {
        use Expression::{Path as OfPath, Shape as OfShape, Triples};
        match expression {
            OfShape(shape) => match &self.schema[shape] {
                Shape::AtLeast(_, path, inner) | Shape::AtMost(_, path, inner) | Shape::Forall(path, inner) => {
                    vec![OfPath(*path), OfShape(*inner)]
                }
                Shape::Compare(_, path, _) | Shape::UniqueLanguages(path) => vec![OfPath(*path)],
                Shape::Neighbourhood(expr) => vec![Triples(*expr)],
                Shape::Split(split) => split.expressions().map(Triples).collect(),
                _ => self.schema.operands(shape).into_iter().map(|(operand, _)| OfShape(operand)).collect(),
            },
            OfPath(path) => match &self.schema[path] {
                Path::Identity | Path::Predicate(_) => Vec::new(),
                Path::Sequence(paths) | Path::Alternative(paths) => paths.iter().copied().map(OfPath).collect(),
                Path::Inverse(inner) | Path::ZeroOrMore(inner) | Path::OneOrMore(inner) | Path::ZeroOrOne(inner) => {
                    vec![OfPath(*inner)]
                }
            },
            Triples(expr) => match &self.schema[expr] {
                TripleExpr::Edge(_, _, shape) => vec![OfShape(*shape)],
                TripleExpr::Other(..) => Vec::new(),
                TripleExpr::EachOf(parts) | TripleExpr::OneOf(parts) => parts.iter().copied().map(Triples).collect(),
                TripleExpr::Repeat(inner, _) => vec![Triples(*inner)],
            },
        }
    }

    /// The constants that belong to the domain although no declaration or target uses them.
    pub(crate) fn stray_constants(&self) -> Vec<&'a Term> {
        let schema = self.schema;
        let used = schema.shapes().filter(|&shape| self.sizes.contains_key(&Expression::Shape(shape)));
        let mut seen: HashSet<&Term> = used.flat_map(|shape| constants(&schema[shape])).collect();
        schema.constants().filter(|term| seen.insert(term)).collect()
    }
}

fn constants(shape: &Shape) -> &[Term] {
    if let Shape::Among(terms) = shape { terms } else { &[] }
}

pub(crate) fn too_large() -> Error {
    Error::refused(format!("writing this out would grow the schema by more than {MAX_COPIES} operands"))
        .help("give names to the parts that are used many times")
}

/// The names in the order in which their files declare them; others last.
pub(crate) fn declaration_order(schema: &Schema) -> Vec<NameId> {
    let mut names: Vec<NameId> = schema.names().collect();
    names.sort_by_key(|&name| match &schema[name].origin {
        Origin::Text(source, offset) => (false, source.name.as_str(), *offset),
        _ => (true, "", 0),
    });
    names
}

/// Hands out labels, no two alike.
#[derive(Default)]
pub(crate) struct Labels(HashMap<String, usize>);

impl Labels {
    /// The wish itself if it is free, else the wish with a number.
    pub(crate) fn fresh(&mut self, wish: &str) -> String {
        let mut label = wish.to_owned();
        while self.0.contains_key(&label) {
            let tried = self.0.entry(wish.to_owned()).and_modify(|tried| *tried += 1).or_default();
            label = format!("{wish}_{tried}");
        }
        self.0.insert(label.clone(), 1);
        label
    }
}
