//! Where a catalogue lies among the paper's languages, judged by the constructors that its declarations use.
//!
//! These are the paper's grammars. A translation goes by meaning and takes more; a test holds it to taking these.

use crate::schema::{Language, Path, PathId, Schema, Shape, ShapeId, TripleExpr, TripleExprId};
use crate::support::stack::deep;
use foldhash::{HashMap, HashSet};

/// A shape that puts the catalogue outside a fragment, and what it does.
pub(crate) type Obstacle = (ShapeId, &'static str);

pub(crate) struct Fragments {
    pub(crate) restricted_shacl: Option<Obstacle>,
    pub(crate) restricted_shex: Option<Obstacle>,
    /// The row of the complexity table: `SSL`, `SHACL` or `ShEx`.
    pub(crate) row: &'static str,
    /// Whether it has a test from outside the algebra, which the table does not cover.
    pub(crate) has_opaque: bool,
}

impl Fragments {
    pub(crate) fn new(schema: &Schema) -> Self {
        let mut pending = Vec::from_iter(schema.names().map(|name| schema[name].body));
        let (mut seen, mut shapes) = (HashSet::default(), Vec::new());
        while let Some(shape) = pending.pop() {
            if seen.insert(shape) {
                shapes.push(shape);
                pending.extend(schema.operands(shape).into_iter().map(|(operand, _)| operand));
            }
        }
        shapes.sort_unstable();
        let (uses, mut stars) =
            (|test: fn(&Shape) -> bool| shapes.iter().any(|&it| test(&schema[it])), Stars::default());
        let row = match schema.language {
            _ if uses(|shape| matches!(shape, Shape::Neighbourhood(_) | Shape::Split(_))) => "ShEx",
            Language::Shex => "ShEx",
            Language::Ssl if shapes.iter().all(|&shape| beyond_ssl(schema, shape).is_none()) => "SSL",
            Language::Shacl | Language::Ssl => "SHACL",
        };
        Self {
            restricted_shacl: shapes.iter().find_map(|&shape| Some((shape, beyond_restricted_shacl(schema, shape)?))),
            restricted_shex: shapes
                .iter()
                .find_map(|&shape| Some((shape, stars.beyond_restricted_shex(schema, shape)?))),
            row,
            has_opaque: uses(|shape| matches!(shape, Shape::Opaque(_))),
        }
    }

    /// Data complexity under a fixpoint and under supported models, then combined complexity likewise.
    pub(crate) fn complexity(&self) -> [&'static str; 4] {
        if self.row == "ShEx" { ["P", "NP", "P^NP", "NP^NP"] } else { ["P", "NP", "P", "NP"] }
    }
}

fn is_one_edge(schema: &Schema, mut path: PathId) -> bool {
    while let Path::Inverse(inner) = schema[path] {
        path = inner;
    }
    matches!(schema[path], Path::Predicate(_))
}

/// What SHACL adds to the simple language. Triple expressions are not its concern.
fn beyond_ssl(schema: &Schema, shape: ShapeId) -> Option<&'static str> {
    match schema[shape] {
        Shape::AtLeast(2.., ..) | Shape::AtMost(1.., ..) => Some("counts outside a triple expression"),
        Shape::AtLeast(_, path, _) | Shape::AtMost(_, path, _) | Shape::Forall(path, _) => {
            (!matches!(schema[path], Path::Predicate(_))).then_some("follows a path")
        }
        Shape::Closed(_) => Some("closes a node outside a triple expression"),
        Shape::Neighbourhood(_) | Shape::Split(_) => None,
        _ => beyond_restricted_shacl(schema, shape),
    }
}

fn beyond_restricted_shacl(schema: &Schema, shape: ShapeId) -> Option<&'static str> {
    match schema[shape] {
        Shape::AtLeast(2.., path, _) | Shape::AtMost(1.., path, _) if !is_one_edge(schema, path) => {
            Some("counts over a path that is not one edge")
        }
        Shape::Compare(..) | Shape::UniqueLanguages(_) => Some("compares values with each other"),
        Shape::Neighbourhood(_) | Shape::Split(_) => Some("is a triple expression"),
        Shape::Opaque(_) => Some("is outside the paper's languages"),
        _ => None,
    }
}

/// For each triple expression: whether it has a `;`, and whether it has one under a star.
#[derive(Default)]
struct Stars(HashMap<TripleExprId, (bool, bool)>);

impl Stars {
    fn beyond_restricted_shex(&mut self, schema: &Schema, shape: ShapeId) -> Option<&'static str> {
        match schema[shape] {
            Shape::Neighbourhood(expr) => self.groups(schema, expr).1.then_some("repeats a group without bound"),
            Shape::Split(_) => Some("constrains inherited edges"),
            _ => beyond_ssl(schema, shape),
        }
    }

    /// A bounded repetition is short for a group of copies.
    fn groups(&mut self, schema: &Schema, expr: TripleExprId) -> (bool, bool) {
        if let Some(&known) = self.0.get(&expr) {
            return known;
        }
        let mut any = |parts: &[TripleExprId]| {
            let each = parts.iter().map(|&part| deep(|| self.groups(schema, part)));
            each.fold((false, false), |all, one| (all.0 || one.0, all.1 || one.1))
        };
        let found = match &schema[expr] {
            TripleExpr::Edge(..) | TripleExpr::Other(..) => (false, false),
            TripleExpr::OneOf(parts) => any(parts),
            TripleExpr::EachOf(parts) => {
                let (group, starred) = any(parts);
                (group || parts.len() > 1, starred)
            }
            TripleExpr::Repeat(inner, bounds) => {
                let (group, starred) = any(&[*inner]);
                (group || bounds.max.unwrap_or(bounds.min) > 1, starred || group && bounds.max.is_none())
            }
        };
        *self.0.entry(expr).or_insert(found)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::solve::Semantics;
    use crate::testing::{Dialect, Size, random_stratified};
    use crate::transform::translate;

    /// The refusals that the grammars cannot foresee.
    const EXCEPTIONS: [&str; 3] = ["alternates", "unlisted predicates", "a blank node as a constant"];

    #[test]
    fn a_catalogue_in_one_fragment_translates_to_the_other_language() {
        let mut translated = 0;
        for (dialect, seed) in Dialect::ALL.into_iter().flat_map(|dialect| (0..40).map(move |seed| (dialect, seed))) {
            let mut case = random_stratified(dialect, Size::TINY, seed);
            case.schema.targets.clear();
            let Fragments { restricted_shacl, restricted_shex, .. } = Fragments::new(&case.schema);
            let ways = [
                (restricted_shacl, Language::Shex, Semantics::Lfp),
                (restricted_shex, Language::Shacl, Semantics::Gfp),
            ];
            for (_, to, semantics) in ways.into_iter().filter(|(obstacle, ..)| obstacle.is_none()) {
                match translate(&case.schema, to, semantics).map_err(|error| error.to_string()) {
                    Ok(_) => translated += 1,
                    Err(cause) => assert!(EXCEPTIONS.iter().any(|it| cause.contains(it)), "{cause}\n{case}"),
                }
            }
        }
        assert!(translated > 100, "{translated}");
    }
}
