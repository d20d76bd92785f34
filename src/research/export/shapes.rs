//! Rules for shapes and paths. The predicate of a shape holds at exactly the nodes where the shape does.

use super::monotone::Monotone;
use super::neighbourhood::Keys;
use super::program::{Program, quoted};
use crate::check::{Assignment, Evaluator};
use crate::graph::{Direction, NodeId};
use crate::schema::{Comparison, Instance, NameId, Path, PathId, Shape, ShapeId, Strata};
use crate::support::control::Cancel;
use crate::support::error::Result;
use crate::support::stack::deep;
use fixedbitset::FixedBitSet;

pub(super) fn name_atom(name: NameId) -> String {
    format!("name{}", name.index())
}

pub(super) struct Translator<'a> {
    pub(super) instance: &'a Instance<'a>,
    pub(super) cancel: &'a Cancel,
    evaluator: Evaluator<'a>,
    pub(super) program: Program,
    pub(super) keys: Keys,
    pub(super) monotone: Monotone,
    /// The shapes that rules mention. Those that lack rules of their own yet are `pending`.
    mentioned: FixedBitSet,
    pending: Vec<ShapeId>,
}

impl<'a> Translator<'a> {
    pub(super) fn new(instance: &'a Instance<'a>, strata: &Strata, cancel: &'a Cancel) -> Self {
        let mentioned = FixedBitSet::with_capacity(instance.schema.shapes().len());
        Self {
            instance,
            cancel,
            evaluator: Evaluator::new(instance, cancel),
            program: Program::default(),
            keys: Keys::default(),
            monotone: Monotone::new(instance.schema, strata),
            mentioned,
            pending: Vec::new(),
        }
    }

    /// The predicate of a shape. Its rules follow in [`Self::finish`].
    pub(super) fn shape(&mut self, shape: ShapeId) -> String {
        match self.instance.schema[shape] {
            Shape::Ref(name) => name_atom(name),
            Shape::True => "node".into(),
            _ => {
                if !self.mentioned.put(shape.index()) {
                    self.pending.push(shape);
                }
                format!("shape{}", shape.index())
            }
        }
    }

    pub(super) fn finish(mut self) -> Result<Program> {
        self.program.line("\n% Where each part of a shape holds.");
        while let Some(shape) = self.pending.pop() {
            self.cancel.check()?;
            self.define(shape)?;
        }
        Ok(self.program)
    }

    fn define(&mut self, shape: ShapeId) -> Result<()> {
        let (schema, domain) = (self.instance.schema, &self.instance.domain);
        let head = self.shape(shape);
        let bodies = match &schema[shape] {
            Shape::True | Shape::Ref(_) => return Ok(()),
            Shape::False => Vec::new(),
            Shape::Among(terms) => {
                self.facts(&head, terms.iter().filter_map(|term| domain.node(term.as_ref())));
                Vec::new()
            }
            Shape::Value(_)
            | Shape::UniqueLanguages(_)
            | Shape::Opaque(_)
            | Shape::Compare(Comparison::Less | Comparison::LessOrEqual, ..) => {
                let nodes = self.evaluate(shape)?;
                self.facts(&head, nodes);
                Vec::new()
            }
            Shape::Not(inner) => vec![none_of(&self.shape(*inner))],
            Shape::And(operands) => {
                vec![
                    operands
                        .iter()
                        .fold("node(X)".into(), |body: String, &s| body + &format!(", {}(X)", self.shape(s))),
                ]
            }
            Shape::Or(operands) => operands.iter().map(|&operand| format!("{}(X)", self.shape(operand))).collect(),
            Shape::ExactlyOne(operands) => {
                let each: Vec<_> = (0..).zip(operands).map(|(i, &s)| format!("{i} : {}(X)", self.shape(s))).collect();
                vec![format!("node(X), #count {{ {} }} = 1", each.join(" ; "))]
            }
            Shape::AtLeast(1, path, inner) => vec![format!("{}(X)", self.exists(*path, *inner)?)],
            Shape::AtMost(0, path, inner) => vec![none_of(&self.exists(*path, *inner)?)],
            Shape::AtLeast(bound, path, inner) => {
                vec![format!("{} >= {}", self.count(*path, *inner)?, self.clamp(*bound))]
            }
            Shape::AtMost(bound, path, inner) => {
                vec![format!("{} <= {}", self.count(*path, *inner)?, self.clamp(*bound))]
            }
            Shape::Forall(path, inner) => {
                let inner = self.shape(*inner);
                let failing = self.program.define("fails", none_of(&inner));
                vec![none_of(&self.before(*path, Direction::Forward, failing, "")?)]
            }
            Shape::Closed(allowed) => {
                let others: String =
                    allowed.iter().map(|p| format!(", P != {}", Program::predicate(p.as_str()))).collect();
                vec![none_of(&self.program.define("open", format!("triple(X,P,_){others}")))]
            }
            Shape::Compare(comparison, path, predicate) => {
                vec![none_of(&self.differs(*comparison == Comparison::Equal, *path, predicate.as_str())?)]
            }
            Shape::Neighbourhood(expr) => vec![self.neighbourhood(shape, &[*expr], &[])?],
            Shape::Split(split) => vec![self.neighbourhood(shape, &split.parts, &split.restrictions)?],
        };
        if bodies.is_empty() {
            self.program.line(format!("#defined {head}/1."));
        }
        bodies.iter().for_each(|body| self.program.line(format!("{head}(X) :- {body}.")));
        self.program.check_size()
    }

    /// No count exceeds the domain, and clingo's integers have 32 bits.
    pub(super) fn clamp(&self, bound: u64) -> u64 {
        bound.min(self.instance.domain.len() as u64 + 1)
    }

    fn facts(&mut self, head: &str, nodes: impl IntoIterator<Item = NodeId>) {
        for node in nodes {
            self.program.line(format!("{head}({}).", quoted(self.instance.domain.text(node))));
        }
    }

    /// The nodes of a shape that looks inside terms, which rules cannot do. It has no names in it.
    fn evaluate(&self, shape: ShapeId) -> Result<Vec<NodeId>> {
        let nodes = self.evaluator.extension(shape, &Assignment::new(self.instance, []))?;
        Ok(nodes.ones().map(NodeId::new).collect())
    }

    /// The nodes at which a path's ends and a predicate's objects are not `equal`, or else not disjoint.
    fn differs(&mut self, equal: bool, path: PathId, predicate: &str) -> Result<String> {
        let (end, object) =
            (format!("{}(X,Y)", self.ends(path)?), format!("triple(X,{},Y)", Program::predicate(predicate)));
        let differs = self.program.helper("differs", 1);
        self.program.line(match equal {
            true => format!("{differs}(X) :- {end}, not {object}.\n{differs}(X) :- {object}, not {end}."),
            false => format!("{differs}(X) :- {end}, {object}."),
        });
        Ok(differs)
    }

    fn exists(&mut self, path: PathId, inner: ShapeId) -> Result<String> {
        let goal = self.shape(inner);
        self.before(path, Direction::Forward, goal, "")
    }

    fn count(&mut self, path: PathId, inner: ShapeId) -> Result<String> {
        Ok(format!("node(X), #count {{ Y : {}(X,Y), {}(Y) }}", self.ends(path)?, self.shape(inner)))
    }

    /// The pairs of a node and an end of the path from it.
    pub(super) fn ends(&mut self, path: PathId) -> Result<String> {
        let same = self.program.helper("same", 2);
        self.program.line(format!("{same}(X,X) :- node(X)."));
        self.before(path, Direction::Forward, same, ",E")
    }

    /// The nodes from which the path leads into `goal`. `carried` is the text of the further
    /// arguments of `goal`, which are passed along unchanged.
    pub(super) fn before(&mut self, path: PathId, direction: Direction, goal: String, carried: &str) -> Result<String> {
        deep(|| {
            self.program.check_size()?;
            let arity = 1 + carried.matches(',').count();
            let include = |whole: &str, part: &str| format!("{whole}(X{carried}) :- {part}(X{carried}).");
            let step = |this: &mut Self, path: PathId, goal: &str| this.before(path, direction, goal.into(), carried);
            let (reached, parts) = match &self.instance.schema[path] {
                Path::Identity => return Ok(goal),
                Path::Inverse(inner) => return self.before(*inner, direction.reversed(), goal, carried),
                Path::Sequence(steps) if direction == Direction::Forward => {
                    return steps.iter().rev().try_fold(goal, |goal, &next| step(self, next, &goal));
                }
                Path::Sequence(steps) => return steps.iter().try_fold(goal, |goal, &next| step(self, next, &goal)),
                Path::Predicate(predicate) => {
                    let (reached, predicate) =
                        (self.program.helper("step", arity), Program::predicate(predicate.as_str()));
                    let (from, to) = if direction == Direction::Forward { ("X", "Y") } else { ("Y", "X") };
                    self.program
                        .line(format!("{reached}(X{carried}) :- triple({from},{predicate},{to}), {goal}(Y{carried})."));
                    return Ok(reached);
                }
                Path::Alternative(options) => {
                    let parts = options.iter().map(|&option| step(self, option, &goal)).collect::<Result<_>>()?;
                    (self.program.helper("either", arity), parts)
                }
                Path::ZeroOrOne(inner) => {
                    (self.program.helper("either", arity), vec![step(self, *inner, &goal)?, goal])
                }
                repeated @ (Path::ZeroOrMore(inner) | Path::OneOrMore(inner)) => {
                    let closure = self.program.helper("closure", arity);
                    let further = step(self, *inner, &closure)?;
                    self.program.line(format!("{}\n{}", include(&closure, &goal), include(&closure, &further)));
                    return Ok(if matches!(repeated, Path::OneOrMore(_)) { further } else { closure });
                }
            };
            parts.iter().for_each(|part| self.program.line(include(&reached, part)));
            Ok(reached)
        })
    }
}

/// The body that holds at the nodes outside a predicate.
pub(super) fn none_of(predicate: &str) -> String {
    format!("node(X), not {predicate}(X)")
}
