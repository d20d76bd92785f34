//! One shape algebra for all three languages.
//!
//! Shapes, paths and triple expressions live in arenas. An expression's operands are added before
//! it, so they have smaller ids and may be shared; only [`Shape::Ref`] closes a cycle.

mod instance;
mod lookup;
mod name;
pub(crate) mod outline;
mod path_text;
mod reach;
mod shape;
mod strata;
mod targets;
pub(crate) mod value;

pub(crate) use instance::{Instance, Pair};
pub(crate) use name::Prefixes;
pub use name::ShapeName;
pub(crate) use shape::*;
pub(crate) use strata::{Polarity, Strata};

use crate::graph::id_type;
use crate::support::error::{Error, Warning};
use crate::support::source::Origin;
use foldhash::HashMap;
use oxrdf::Term;
use std::any::Any;
use std::ops::Index;
use std::sync::Arc;

id_type!(
    /// A shape name of the catalogue.
    NameId
);
id_type!(ShapeId);
id_type!(PathId);
id_type!(TripleExprId);

/// The language in which a schema was written. It picks defaults and report styles, never answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// The paper's notation as text.
    #[default]
    Ssl,
    /// SHACL, in any RDF format.
    Shacl,
    /// ShEx, as ShExC or ShExJ.
    Shex,
}

/// One entry of the catalogue.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub(crate) name: ShapeName,
    pub(crate) body: ShapeId,
    pub(crate) origin: Origin,
}

/// Asks that a name hold at every selected node.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub(crate) name: NameId,
    pub(crate) selector: Selector,
    pub(crate) origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) enum Selector {
    /// The nodes where a shape without names holds.
    Shape(ShapeId),
    /// The results of a query, which join the domain.
    Query(Arc<dyn NodeQuery>),
}

/// A catalogue with targets. It is independent of any graph.
#[derive(Clone, Debug, Default)]
pub(crate) struct Schema {
    shapes: Vec<(Shape, Origin)>,
    paths: Vec<Path>,
    triple_exprs: Vec<TripleExpr>,
    declarations: Vec<Declaration>,
    by_name: HashMap<ShapeName, NameId>,
    pub(crate) targets: Vec<Target>,
    /// What `START` means in a shape map.
    pub(crate) start: Option<NameId>,
    /// The names that stand for `@!S` in a shape map, each with its `S`.
    pub(crate) denials: HashMap<NameId, NameId>,
    /// For a choice between a shape's own definition, which comes first, and those that extend it: its own.
    pub(crate) own_definitions: HashMap<ShapeId, ShapeId>,
    pub(crate) language: Language,
    pub(crate) prefixes: Prefixes,
    pub(crate) warnings: Vec<Warning>,
    /// The ill-formed shapes that no target reaches, each read as `true`, with what is wrong with it.
    pub(crate) skipped: Vec<(ShapeId, Error)>,
    pub(crate) outlines: outline::Outlines,
    /// The SHACL rules, which only the layers that know queries can name: a `sparql::rules::RuleSet`.
    pub(crate) rules: Option<Arc<dyn Any + Send + Sync>>,
    /// Recorded with each shape that is added. A reader moves it along as it goes.
    pub(crate) cursor: Origin,
}

impl Schema {
    pub(crate) fn add(&mut self, shape: Shape) -> ShapeId {
        self.add_at(shape, self.cursor.clone())
    }

    pub(crate) fn add_at(&mut self, shape: Shape, origin: Origin) -> ShapeId {
        self.shapes.push((shape, origin));
        ShapeId::new(self.shapes.len() - 1)
    }

    /// The new shape must mean the same.
    pub(crate) fn replace(&mut self, id: ShapeId, shape: Shape) {
        self.shapes[id.index()].0 = shape;
    }

    pub(crate) fn add_path(&mut self, path: Path) -> PathId {
        self.paths.push(path);
        PathId::new(self.paths.len() - 1)
    }

    pub(crate) fn add_triple_expr(&mut self, expr: TripleExpr) -> TripleExprId {
        self.triple_exprs.push(expr);
        TripleExprId::new(self.triple_exprs.len() - 1)
    }

    /// The id of a name. A new name is declared as `true` until [`Self::define`] gives its shape,
    /// so a reader must itself refuse a name that is used and never defined.
    pub(crate) fn declare(&mut self, name: ShapeName) -> NameId {
        if let Some(known) = self.find(&name) {
            return known;
        }
        let id = NameId::new(self.declarations.len());
        let body = self.add(Shape::True);
        self.by_name.insert(name.clone(), id);
        self.declarations.push(Declaration { name, body, origin: self.cursor.clone() });
        id
    }

    pub(crate) fn define(&mut self, name: NameId, body: ShapeId, origin: Origin) {
        let declaration = &mut self.declarations[name.index()];
        (declaration.body, declaration.origin) = (body, origin);
    }

    pub(crate) fn find(&self, name: &ShapeName) -> Option<NameId> {
        self.by_name.get(name).copied()
    }

    pub(crate) fn names(&self) -> impl ExactSizeIterator<Item = NameId> + Clone + use<> {
        (0..self.declarations.len()).map(NameId::new)
    }

    /// Every shape, each after its operands.
    pub(crate) fn shapes(&self) -> impl ExactSizeIterator<Item = ShapeId> + Clone + use<> {
        (0..self.shapes.len()).map(ShapeId::new)
    }

    pub(crate) fn origin(&self, shape: ShapeId) -> &Origin {
        &self.shapes[shape.index()].1
    }

    /// The terms that the schema tests for or targets, with repeats. They belong to the domain.
    pub(crate) fn constants(&self) -> impl Iterator<Item = &Term> {
        self.shapes.iter().flat_map(|(shape, _)| match shape {
            Shape::Among(terms) => terms.as_slice(),
            _ => &[],
        })
    }

    /// The operands of a shape, each with the polarity of its place. A name has none.
    pub(crate) fn operands(&self, shape: ShapeId) -> Vec<(ShapeId, Polarity)> {
        let all = |operands: &[ShapeId], polarity| operands.iter().map(|&s| (s, polarity)).collect();
        match &self[shape] {
            Shape::Not(inner) | Shape::AtMost(_, _, inner) => all(&[*inner], Polarity::NEGATIVE),
            Shape::AtLeast(_, _, inner) | Shape::Forall(_, inner) => all(&[*inner], Polarity::POSITIVE),
            Shape::And(operands) | Shape::Or(operands) => all(operands, Polarity::POSITIVE),
            Shape::ExactlyOne(operands) => all(operands, Polarity::BOTH),
            Shape::Neighbourhood(expr) => all(&self.edge_shapes(vec![*expr]), Polarity::POSITIVE),
            Shape::Split(split) => all(&self.edge_shapes(split.expressions().collect()), Polarity::POSITIVE),
            Shape::True
            | Shape::False
            | Shape::Among(_)
            | Shape::Value(_)
            | Shape::Ref(_)
            | Shape::Closed(_)
            | Shape::Compare(..)
            | Shape::UniqueLanguages(_)
            | Shape::Opaque(_) => Vec::new(),
        }
    }

    /// The shapes that the triple constraints of these expressions ask of far ends.
    fn edge_shapes(&self, mut pending: Vec<TripleExprId>) -> Vec<ShapeId> {
        let (mut shapes, mut seen) = (Vec::new(), foldhash::HashSet::default());
        while let Some(expr) = pending.pop() {
            if !seen.insert(expr) {
                continue;
            }
            match &self[expr] {
                TripleExpr::Edge(_, _, shape) => shapes.push(*shape),
                TripleExpr::Other(..) => {}
                TripleExpr::EachOf(parts) | TripleExpr::OneOf(parts) => pending.extend(parts.iter().rev()),
                TripleExpr::Repeat(inner, _) => pending.push(*inner),
            }
        }
        shapes
    }
}

impl Index<NameId> for Schema {
    type Output = Declaration;
    fn index(&self, name: NameId) -> &Declaration {
        &self.declarations[name.index()]
    }
}

impl Index<ShapeId> for Schema {
    type Output = Shape;
    fn index(&self, shape: ShapeId) -> &Shape {
        &self.shapes[shape.index()].0
    }
}

impl Index<PathId> for Schema {
    type Output = Path;
    fn index(&self, path: PathId) -> &Path {
        &self.paths[path.index()]
    }
}

impl Index<TripleExprId> for Schema {
    type Output = TripleExpr;
    fn index(&self, expr: TripleExprId) -> &TripleExpr {
        &self.triple_exprs[expr.index()]
    }
}
