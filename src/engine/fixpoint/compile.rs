//! From shapes to operations.

use super::automaton::{Automaton, Step, in_order, require_small};
use super::program::{EdgeClass, Intake, Leaf, MatcherId, Op, OpId, Program, Test};
use crate::engine::matcher::{Bucket, Class, Matcher, Neighbourhood, Pattern, hall};
use crate::graph::{Direction, NodeId, PredicateId};
use crate::schema::value::ValueTest;
use crate::schema::{Cardinality, Instance, Path, PathId, Shape, ShapeId, Strata};
use crate::support::error::Result;
use crate::support::stack::deep;
use foldhash::HashMap;
use std::collections::{BTreeMap, BTreeSet};

/// Up to this many bounded buckets on one predicate become counts, of which there is one for each subset.
const MAX_COUNTED_BUCKETS: usize = 5;
/// Nested conjunctions are merged while they stay this short, which keeps deep nesting linear.
const MAX_MERGED_OPERANDS: usize = 256;

struct Compiler<'a> {
    program: Program<'a>,
    known: HashMap<Op<'a>, OpId>,
    uses_names: Vec<bool>,
}

impl<'a> Program<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>) -> Result<Self> {
        let schema = instance.schema;
        let program = Self {
            instance,
            strata: Strata::new(schema),
            ops: Vec::new(),
            memo_count: 0,
            shapes: Vec::new(),
            guarantors: Vec::new(),
            parts: Vec::new(),
            matchers: Vec::new(),
        };
        let mut compiler = Compiler { program, known: HashMap::default(), uses_names: Vec::new() };
        compiler.leaf(Leaf::True);
        for name in schema.names() {
            compiler.intern(Op::Name(name));
        }
        for shape in schema.shapes() {
            let test = compiler.shape(shape).map_err(|error| error.at(schema.origin(shape)))?;
            compiler.program.shapes.push(test);
        }
        compiler.program.assign_memos();
        compiler.program.divide_names();
        compiler.program.find_guarantors(&compiler.uses_names);
        Ok(compiler.program)
    }
}

impl<'a> Compiler<'a> {
    fn intern(&mut self, op: Op<'a>) -> Test {
        let op = *self.known.entry(op).or_insert_with_key(|op| {
            let inherited = op.operands().0.iter().any(|operand| self.uses_names[operand.op.index()]);
            self.uses_names.push(inherited || matches!(op, Op::Name(_)));
            self.program.ops.push((op.clone(), None));
            OpId::new(self.program.ops.len() - 1)
        });
        Test { op, negated: false }
    }

    fn leaf(&mut self, leaf: Leaf<'a>) -> Test {
        self.intern(Op::Leaf(leaf))
    }

    fn compiled(&self, shape: ShapeId) -> Test {
        self.program.shapes[shape.index()]
    }

    fn all_compiled(&self, shapes: &[ShapeId]) -> Vec<Test> {
        shapes.iter().map(|&shape| self.compiled(shape)).collect()
    }

    fn shape(&mut self, shape: ShapeId) -> Result<Test> {
        let Instance { schema, domain, .. } = self.program.instance;
        Ok(match &schema[shape] {
            Shape::True => Test::TRUE,
            Shape::False => Test::FALSE,
            Shape::Among(terms) => self.among(terms.iter().filter_map(|term| domain.node(term.as_ref())).collect()),
            Shape::Value(ValueTest::Is(term)) => self.among(domain.node(term.as_ref()).into_iter().collect()),
            Shape::Value(test) => self.leaf(Leaf::Value(test)),
            Shape::Ref(name) => Program::name(*name),
            Shape::Not(inner) => !self.compiled(*inner),
            Shape::And(operands) => self.and(self.all_compiled(operands)),
            Shape::Or(operands) => self.or(self.all_compiled(operands)),
            Shape::ExactlyOne(operands) => {
                let operands = self.all_compiled(operands);
                let (one, two) = (self.or(operands.clone()), self.intern(Op::AtLeast(2, operands)));
                self.and(vec![one, !two])
            }
            Shape::AtLeast(count, path, inner) => self.at_least(*count, *path, self.compiled(*inner))?,
            Shape::AtMost(count, path, inner) => {
                !self.at_least(count.saturating_add(1), *path, self.compiled(*inner))?
            }
            Shape::Forall(path, inner) => !self.at_least(1, *path, !self.compiled(*inner))?,
            Shape::Closed(allowed) => {
                self.leaf(Leaf::Closed(Direction::Forward, self.predicates(allowed.iter().map(|it| it.as_str()))))
            }
            Shape::Compare(relation, path, predicate) => {
                self.leaf(Leaf::Compare(*relation, self.automaton(*path)?, domain.graph.predicate(predicate.as_str())))
            }
            Shape::UniqueLanguages(path) => self.leaf(Leaf::UniqueLanguages(self.automaton(*path)?)),
            Shape::Neighbourhood(expr) => self.neighbourhood(Neighbourhood::new(schema, *expr)?),
            Shape::Split(split) => self.neighbourhood(Neighbourhood::split(schema, split)?),
            Shape::Opaque(_) => self.leaf(Leaf::Opaque(shape)),
        })
    }

    fn among(&mut self, mut nodes: Vec<NodeId>) -> Test {
        nodes.sort_unstable();
        nodes.dedup();
        if nodes.is_empty() { Test::FALSE } else { self.leaf(Leaf::Among(nodes)) }
    }

    /// The ids of those predicates that the graph has, sorted.
    fn predicates<'i>(&self, iris: impl Iterator<Item = &'i str>) -> Vec<PredicateId> {
        let present: BTreeSet<PredicateId> = iris.filter_map(|iri| self.program.graph().predicate(iri)).collect();
        present.into_iter().collect()
    }

    fn or(&mut self, operands: Vec<Test>) -> Test {
        !self.and(operands.into_iter().map(|operand| !operand).collect())
    }

    fn and(&mut self, operands: Vec<Test>) -> Test {
        let mut flat = Vec::new();
        for operand in operands {
            match &self.program.ops[operand.op.index()].0 {
                _ if operand == Test::FALSE => return Test::FALSE,
                _ if operand == Test::TRUE => {}
                Op::AtLeast(need, inner)
                    if !operand.negated && *need == inner.len() && *need <= MAX_MERGED_OPERANDS =>
                {
                    flat.extend(inner)
                }
                _ => flat.push(operand),
            }
        }
        flat.sort_unstable_by_key(|&operand| (self.uses_names[operand.op.index()], operand));
        flat.dedup();
        match flat[..] {
            [] => Test::TRUE,
            [only] => only,
            _ => self.intern(Op::AtLeast(flat.len(), flat)),
        }
    }

    fn automaton(&self, path: PathId) -> Result<Automaton> {
        let schema = self.program.instance.schema;
        require_small(schema, path)?;
        Ok(Automaton::new(schema, self.program.graph(), path, Direction::Forward))
    }

    fn step(&self, predicate: &str, direction: Direction) -> Option<Step> {
        self.program.graph().predicate(predicate).map(|predicate| Step { predicate, direction })
    }

    /// With no step, there are no edges to count.
    fn count(&mut self, need: u64, step: Option<Step>, test: Test) -> Test {
        match (usize::try_from(need), step) {
            (Ok(0), _) => Test::TRUE,
            (Ok(need), Some(step)) if test != Test::FALSE => self.intern(Op::Count(need, step, test)),
            _ => Test::FALSE,
        }
    }

    fn at_least(&mut self, need: u64, path: PathId, test: Test) -> Result<Test> {
        let schema = self.program.instance.schema;
        require_small(schema, path)?;
        let (mut bare, mut direction) = (path, Direction::Forward);
        while let Path::Inverse(inner) = schema[bare] {
            (bare, direction) = (inner, direction.reversed());
        }
        Ok(match (&schema[bare], need) {
            (Path::Predicate(iri), _) => self.count(need, self.step(iri.as_str(), direction), test),
            (_, 0) => Test::TRUE,
            (_, 1) => self.exists(bare, direction, test),
            _ => self.intern(Op::CountEnds(need.try_into().unwrap_or(usize::MAX), self.automaton(path)?, test)),
        })
    }

    fn exists(&mut self, path: PathId, direction: Direction, test: Test) -> Test {
        let schema = self.program.instance.schema;
        deep(|| match &schema[path] {
            Path::Identity => test,
            Path::Predicate(iri) => self.count(1, self.step(iri.as_str(), direction), test),
            Path::Inverse(inner) => self.exists(*inner, direction.reversed(), test),
            Path::Sequence(parts) => {
                in_order(parts, direction).into_iter().rev().fold(test, |rest, part| self.exists(part, direction, rest))
            }
            Path::Alternative(options) => {
                let options = options.iter().map(|&option| self.exists(option, direction, test)).collect();
                self.or(options)
            }
            Path::ZeroOrOne(inner) => {
                let further = self.exists(*inner, direction, test);
                self.or(vec![test, further])
            }
            Path::ZeroOrMore(_) | Path::OneOrMore(_) => {
                self.intern(Op::Reach(Automaton::new(schema, self.program.graph(), path, direction), test))
            }
        })
    }

    fn neighbourhood(&mut self, neighbourhood: Neighbourhood<'a>) -> Test {
        let Neighbourhood { classes, patterns } = neighbourhood;
        let mut unclaimed: BTreeSet<Class<'a>> = classes.iter().copied().collect();
        let mut conditions = Vec::new();
        for pattern in patterns {
            let claimed: BTreeSet<Class<'a>> = pattern.slots().map(|(_, class, _)| class).collect();
            for class in &claimed {
                unclaimed.remove(class);
            }
            let counted = match (pattern.flat(), Vec::from_iter(claimed).as_slice()) {
                (Some(buckets), &[class]) => self.counted(&pattern, class, &buckets),
                _ => None,
            };
            conditions.push(counted.unwrap_or_else(|| self.matched(pattern, &classes)));
        }
        for class in unclaimed {
            conditions.push(match self.edges(class, &classes) {
                None => Test::TRUE,
                Some(EdgeClass::Step(step)) => !self.count(1, Some(step), Test::TRUE),
                Some(EdgeClass::Unlisted(direction, listed)) => self.leaf(Leaf::Closed(direction, listed)),
            });
        }
        self.and(conditions)
    }

    /// The edges of a class, unless the graph lacks its predicate.
    fn edges(&self, class: Class<'a>, classes: &[Class<'a>]) -> Option<EdgeClass> {
        let Some(predicate) = class.predicate else {
            let listed = classes.iter().filter(|it| it.direction == class.direction).filter_map(|it| it.predicate);
            return Some(EdgeClass::Unlisted(class.direction, self.predicates(listed)));
        };
        self.step(predicate, class.direction).map(EdgeClass::Step)
    }

    fn demand(&self, shape: Option<ShapeId>) -> Test {
        shape.map_or(Test::TRUE, |shape| self.compiled(shape))
    }

    /// Buckets on one class of edges as counts, if that takes few of them.
    fn counted(&mut self, pattern: &Pattern<'a>, class: Class<'a>, buckets: &[Bucket]) -> Option<Test> {
        let (mut free, mut tests, mut bounds) = (Vec::new(), Vec::new(), Vec::new());
        for bucket in buckets {
            let slots = bucket.slots.iter().filter_map(|&slot| pattern.slot(slot));
            let test = self.or(slots.map(|(_, shape)| self.demand(shape)).collect());
            if bucket.bounds == Cardinality::STAR {
                free.push(test);
            } else {
                tests.push(test);
                bounds.push(bucket.bounds);
            }
        }
        let free = self.or(free);
        if free == Test::TRUE && tests.is_empty() {
            return Some(Test::TRUE);
        }
        let step = self.step(class.predicate.filter(|_| tests.len() <= MAX_COUNTED_BUCKETS)?, class.direction);
        let demands = hall::demands(&bounds).into_iter().map(|demand| {
            let counted = (0..tests.len()).filter(|at| demand.buckets.contains(at) == demand.lower).map(|at| tests[at]);
            let counted = self.or(counted.chain((!demand.lower).then_some(free)).collect());
            if demand.lower {
                self.count(demand.bound, step, counted)
            } else {
                !self.count(demand.bound.saturating_add(1), step, !counted)
            }
        });
        let demands = demands.collect();
        Some(self.and(demands))
    }

    fn matched(&mut self, pattern: Pattern<'a>, classes: &[Class<'a>]) -> Test {
        let mut slots: BTreeMap<Class<'a>, Vec<_>> = BTreeMap::new();
        for (slot, class, shape) in pattern.slots() {
            slots.entry(class).or_default().push((slot, self.demand(shape)));
        }
        let intakes = slots
            .into_iter()
            .filter_map(|(class, slots)| Some(Intake { edges: self.edges(class, classes)?, slots }))
            .collect();
        self.program.matchers.push(Matcher::new(pattern));
        self.intern(Op::Match(MatcherId::new(self.program.matchers.len() - 1), intakes))
    }
}
