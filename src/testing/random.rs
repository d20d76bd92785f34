//! Seeded random instances, rich in cycles of both the graph and the catalogue.
//!
//! The domain has at most one node more than [`Size::nodes`]: a literal, or a constant outside the graph.

use super::{Case, NAMESPACE, iri};
use crate::graph::{Direction, Graph};
use crate::schema::value::ValueTest;
use crate::schema::*;
use crate::support::rng::Rng;
use crate::support::source::Origin;
use oxrdf::{Literal, NamedNode, Term, Triple};

/// Which constructors a schema has, besides names, tests and Boolean connectives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// `exists` and `forall` over one predicate.
    Simple,
    /// Paths, counting, `ExactlyOne`, `closed` and comparisons.
    Paths,
    /// Any triple expression.
    Bags,
    /// Triple expressions as open and closed ShEx shapes have them, with no star over a group.
    Shex,
    Split,
    /// Counting, in a catalogue where all names but the last are interchangeable. The targets may not be.
    Symmetric,
    /// All constructors together.
    Mixed,
}

impl Dialect {
    pub(crate) const ALL: [Self; 7] =
        [Self::Simple, Self::Paths, Self::Bags, Self::Shex, Self::Split, Self::Symmetric, Self::Mixed];
}

/// Upper bounds. An instance is often a little smaller.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Size {
    pub(crate) nodes: usize,
    pub(crate) triples: usize,
    pub(crate) names: usize,
    pub(crate) depth: usize,
}

impl Size {
    /// At most nine pairs: quick for brute force.
    pub(crate) const TINY: Self = Self { nodes: 3, triples: 6, names: 3, depth: 3 };
    /// Too large for brute force, but quick for plain iteration.
    pub(crate) const MEDIUM: Self = Self { nodes: 12, triples: 30, names: 5, depth: 3 };
}

pub(crate) fn random(dialect: Dialect, size: Size, seed: u64) -> Case {
    let mut rng = Rng::new(seed ^ (dialect as u64) << 56);
    let names = if dialect == Dialect::Symmetric { size.names.max(3) } else { about(&mut rng, size.names) };
    let nodes = about(&mut rng, size.nodes);
    let has_room = (nodes + 1) * names <= size.nodes * size.names;
    let mut terms: Vec<Term> = (0..nodes).map(|at| node(at).into()).collect();
    let with_literal = has_room && rng.chance(0.5);
    terms.extend(has_room.then(|| if with_literal { literal() } else { iri("outside").into() }));
    let graph = edges(&mut rng, nodes, size.triples, with_literal);
    let mut schema = Schema::default();
    schema.prefixes.insert("", NAMESPACE);
    let names = (0..names).map(|at| schema.declare(ShapeName::Iri(iri(&format!("S{at}"))))).collect();
    let mut generator = Generator { rng, dialect, schema, names, terms, made: Vec::new() };
    if dialect == Dialect::Symmetric {
        generator.symmetric_catalogue(size.depth)
    } else {
        generator.catalogue(size.depth)
    }
    (0..=generator.rng.below(size.names + 1)).for_each(|_| generator.target());
    Case { schema: generator.schema, graph }
}

/// Like [`random`], but the catalogue is stratified.
pub(crate) fn random_stratified(dialect: Dialect, size: Size, seed: u64) -> Case {
    let mut seeds = Rng::new(seed);
    let mut cases = std::iter::repeat_with(|| random(dialect, size, seeds.next()));
    cases.find(|case| Strata::new(&case.schema).is_stratified()).unwrap()
}

/// Like [`random`], but each name uses only those before it.
pub(crate) fn random_acyclic(dialect: Dialect, size: Size, seed: u64) -> Case {
    let Case { schema, graph } = random(dialect, size, seed);
    let terms = (0..size.nodes).map(|at| node(at).into()).chain([literal()]).collect();
    let mut generator = Generator { rng: Rng::new(seed), dialect, schema, names: Vec::new(), terms, made: Vec::new() };
    for name in generator.schema.names() {
        let body = generator.shape(size.depth);
        generator.schema.define(name, body, Origin::Unknown);
        generator.names.push(name);
    }
    Case { schema: generator.schema, graph }
}

/// Another graph over the terms that random schemas speak of.
pub(crate) fn random_graph(size: Size, seed: u64) -> Graph {
    let mut rng = Rng::new(!seed);
    let with_literal = rng.chance(0.5);
    edges(&mut rng, size.nodes, size.triples, with_literal)
}

/// The bound, or up to a third less.
fn about(rng: &mut Rng, bound: usize) -> usize {
    bound - rng.below(bound / 3 + 1)
}

fn node(index: usize) -> NamedNode {
    iri(&format!("n{index}"))
}

fn literal() -> Term {
    Literal::new_simple_literal("d").into()
}

fn predicate(rng: &mut Rng) -> NamedNode {
    iri(["p", "p", "q"][rng.below(3)])
}

fn edges(rng: &mut Rng, nodes: usize, most: usize, with_literal: bool) -> Graph {
    let count = most - rng.below(most * 2 / 3 + 1);
    let triple = |_| {
        let object = Some(rng.below(nodes + usize::from(with_literal))).filter(|&at| at < nodes);
        Triple::new(node(rng.below(nodes)), predicate(rng), object.map_or_else(literal, |at| node(at).into()))
    };
    Graph::from_triples(&(0..count).map(triple).collect::<Vec<_>>())
}

struct Generator {
    rng: Rng,
    dialect: Dialect,
    schema: Schema,
    names: Vec<NameId>,
    terms: Vec<Term>,
    /// Shapes that may be shared.
    made: Vec<ShapeId>,
}

impl Generator {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.below(choices.len())].clone()
    }

    fn several<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.pick(&[2, 2, 2, 3])).map(|_| item(self)).collect()
    }

    fn catalogue(&mut self, depth: usize) {
        for name in self.names.clone() {
            let depth = 1 + self.rng.below(depth);
            let mut body = self.shape(depth);
            // A name that is free to hold or not makes for many models, and for targets that compete.
            if self.rng.chance(0.15) {
                let own = self.schema.add(Shape::Ref(name));
                let loose = self.pick(&[Shape::And(vec![own, body]), Shape::Or(vec![own, body]), Shape::Ref(name)]);
                body = self.schema.add(loose);
            }
            self.schema.define(name, body, Origin::Unknown);
        }
    }

    /// Replays the same random choices for every ordered pair of interchangeable names.
    fn symmetric_catalogue(&mut self, depth: usize) {
        let mut alike = self.names.clone();
        let last = alike.pop().unwrap();
        let (guess, check, style) = (self.rng.next(), self.rng.next(), self.rng.below(3));
        let join = self.pick(&[Shape::And as fn(_) -> _, Shape::And, Shape::Or]);
        let replay = |generator: &mut Self, seed, own: NameId, other: NameId, depth| {
            (generator.rng, generator.names, generator.made) = (Rng::new(seed), vec![own, own, other], Vec::new());
            generator.shape(depth)
        };
        let mut checks = Vec::new();
        for &own in &alike {
            let mut parts = Vec::new();
            for &other in alike.iter().filter(|&&other| other != own) {
                checks.push(replay(self, check, own, other, depth));
                let rival = self.schema.add(Shape::Ref(other));
                parts.push(match style {
                    0 => self.schema.add(Shape::Ref(own)),
                    1 => self.schema.add(Shape::Not(rival)),
                    _ => replay(self, guess, own, other, depth.min(2)),
                });
            }
            let body = self.schema.add(Shape::And(parts));
            self.schema.define(own, body, Origin::Unknown);
        }
        let body = self.schema.add(join(checks));
        self.schema.define(last, body, Origin::Unknown);
        self.names = if self.rng.chance(0.7) { vec![last] } else { self.schema.names().collect() };
    }

    fn target(&mut self) {
        let selector = match self.rng.below(6) {
            0 if self.dialect != Dialect::Shex => Shape::True,
            0..=2 => {
                let step = self.schema.add_path(Path::Predicate(predicate(&mut self.rng)));
                let path = if self.rng.chance(0.5) { step } else { self.schema.add_path(Path::Inverse(step)) };
                Shape::AtLeast(1, path, self.schema.add(Shape::True))
            }
            _ => self.test(),
        };
        let (name, selector) = (self.pick(&self.names.clone()), Selector::Shape(self.schema.add(selector)));
        self.schema.targets.push(Target { name, selector, origin: Origin::Unknown });
    }

    fn test(&mut self) -> Shape {
        Shape::Among((0..self.pick(&[1, 1, 2])).map(|_| self.pick(&self.terms.clone())).collect())
    }

    fn leaf(&mut self) -> Shape {
        if self.names.is_empty() {
            let test = self.test();
            return self.pick(&[test, Shape::True, Shape::Value(ValueTest::Iri)]);
        }
        let name = Shape::Ref(self.pick(&self.names.clone()));
        match self.rng.below(12) {
            0 => Shape::Not(self.schema.add(name)),
            1 => self.test(),
            2 | 3 => self.pick(&[Shape::True, Shape::True, Shape::False, Shape::Value(ValueTest::Literal)]),
            _ => name,
        }
    }

    fn shape(&mut self, depth: usize) -> ShapeId {
        if depth > 0 && !self.made.is_empty() && self.rng.chance(0.04) {
            return self.pick(&self.made.clone());
        }
        let operands = |generator: &mut Self| generator.several(|each| each.shallower(depth));
        let shape = match self.rng.below(7) {
            _ if depth == 0 => self.leaf(),
            0 => Shape::Not(self.shape(depth - 1)),
            1 => Shape::And(operands(self)),
            2 => Shape::Or(operands(self)),
            _ => self.constructor(depth),
        };
        let shape = self.schema.add(shape);
        self.made.push(shape);
        shape
    }

    fn shallower(&mut self, depth: usize) -> ShapeId {
        let depth = self.rng.below(depth);
        self.shape(depth)
    }

    fn constructor(&mut self, depth: usize) -> Shape {
        let dialect = if self.dialect == Dialect::Mixed { self.pick(&Dialect::ALL[..5]) } else { self.dialect };
        let kinds = match dialect {
            Dialect::Bags => return Shape::Neighbourhood(self.neighbourhood(depth)),
            Dialect::Shex => return Shape::Neighbourhood(self.shex_shape(depth)),
            Dialect::Split => return Shape::Split(self.split(depth)),
            Dialect::Simple => 4,
            Dialect::Symmetric => 8,
            Dialect::Paths | Dialect::Mixed => 11,
        };
        let path = self.path(if dialect == Dialect::Paths { 2 } else { 0 });
        match self.rng.below(kinds) {
            0 | 1 => Shape::AtLeast(1, path, self.shape(depth - 1)),
            2 | 3 => Shape::Forall(path, self.shape(depth - 1)),
            4 | 5 => Shape::AtLeast(self.pick(&[0, 2, 2, 2, 3]), path, self.shape(depth - 1)),
            6 | 7 => Shape::AtMost(self.pick(&[0, 1, 1, 2]), path, self.shape(depth - 1)),
            8 => Shape::ExactlyOne(self.several(|generator| generator.shallower(depth))),
            9 => Shape::Closed(self.predicates()),
            _ => Shape::Compare(self.pick(&[Comparison::Equal, Comparison::Disjoint]), path, predicate(&mut self.rng)),
        }
    }

    fn predicates(&mut self) -> Vec<NamedNode> {
        ["p", "q"].into_iter().filter(|_| self.rng.chance(0.5)).map(iri).collect()
    }

    fn path(&mut self, depth: usize) -> PathId {
        let path = match if depth == 0 { usize::MAX } else { self.rng.below(15) } {
            0 | 1 => Path::Inverse(self.path(depth - 1)),
            2 => Path::Sequence(self.several(|generator| generator.path(depth - 1))),
            3 => Path::Alternative(self.several(|generator| generator.path(depth - 1))),
            4 => Path::ZeroOrMore(self.path(depth - 1)),
            5 => Path::OneOrMore(self.path(depth - 1)),
            6 => Path::ZeroOrOne(self.path(depth - 1)),
            7 if self.rng.chance(0.5) => Path::Identity,
            _ => Path::Predicate(predicate(&mut self.rng)),
        };
        self.schema.add_path(path)
    }

    /// An expression with `levels` levels of groups and choices, whose far ends have shapes of less than `depth`.
    fn triples(&mut self, levels: usize, depth: usize, any_star: bool) -> TripleExprId {
        let part = |generator: &mut Self| {
            let levels = generator.rng.below(levels);
            generator.triples(levels, depth, any_star)
        };
        let expr = match self.rng.below(40) {
            0 if any_star => self.pick(&[TripleExpr::EachOf(Vec::new()), TripleExpr::OneOf(Vec::new())]),
            1 | 2 if any_star => TripleExpr::Other(Direction::Forward, self.predicates()),
            roll if levels == 0 => {
                let direction = if roll % 5 == 0 { Direction::Backward } else { Direction::Forward };
                TripleExpr::Edge(direction, predicate(&mut self.rng), self.shallower(depth.min(2)))
            }
            roll if roll % 2 == 0 => TripleExpr::EachOf(self.several(part)),
            _ => TripleExpr::OneOf(self.several(part)),
        };
        let expr = self.schema.add_triple_expr(expr);
        let bounds =
            [(1, Some(1)), (0, Some(1)), (1, Some(2)), (2, Some(2)), (0, None), (0, None), (1, None), (2, None)];
        let (min, max) = self.pick(&bounds[..if any_star || levels == 0 { 8 } else { 4 }]);
        if self.rng.chance(0.3) {
            expr
        } else {
            self.schema.add_triple_expr(TripleExpr::Repeat(expr, Cardinality { min, max }))
        }
    }

    fn rest(&mut self, direction: Direction, listed: Vec<NamedNode>) -> TripleExprId {
        let other = self.schema.add_triple_expr(TripleExpr::Other(direction, listed));
        self.schema.add_triple_expr(TripleExpr::Repeat(other, Cardinality::STAR))
    }

    fn neighbourhood(&mut self, depth: usize) -> TripleExprId {
        let levels = self.rng.below(3);
        let mut parts = vec![self.triples(levels, depth, true)];
        for (direction, chance) in [(Direction::Forward, 0.7), (Direction::Backward, 0.9)] {
            let listed = if self.rng.chance(0.4) { self.predicates() } else { Vec::new() };
            if self.rng.chance(chance) {
                parts.push(self.rest(direction, listed));
            }
        }
        self.schema.add_triple_expr(TripleExpr::EachOf(parts))
    }

    fn shex_shape(&mut self, depth: usize) -> TripleExprId {
        let levels = self.rng.below(3);
        let mut parts = vec![self.triples(levels, depth, false)];
        for direction in [Direction::Forward, Direction::Backward] {
            let mentioned = mentioned(&self.schema, parts[0], direction);
            if direction == Direction::Backward || self.rng.chance(0.75) {
                parts.push(self.rest(direction, mentioned));
            }
        }
        self.schema.add_triple_expr(TripleExpr::EachOf(parts))
    }

    fn split(&mut self, depth: usize) -> Split {
        let levels = self.rng.below(2);
        let parts = vec![self.triples(0, depth, true), self.triples(levels, depth, true), self.neighbourhood(1)];
        let restriction = |_| Restriction {
            parts: (0..parts.len()).filter(|_| self.rng.chance(0.6)).collect(),
            expr: self.neighbourhood(depth),
        };
        Split { restrictions: (0..1 + levels).map(restriction).collect(), parts }
    }
}

fn mentioned(schema: &Schema, expr: TripleExprId, direction: Direction) -> Vec<NamedNode> {
    match &schema[expr] {
        TripleExpr::Edge(own, predicate, _) if *own == direction => vec![predicate.clone()],
        TripleExpr::Edge(..) | TripleExpr::Other(..) => Vec::new(),
        TripleExpr::EachOf(parts) | TripleExpr::OneOf(parts) => {
            parts.iter().flat_map(|&part| mentioned(schema, part, direction)).collect()
        }
        TripleExpr::Repeat(inner, _) => mentioned(schema, *inner, direction),
    }
}
