//! Rules through which a name can be derived, so that the answer sets are the stable assignments.
//!
//! Negations are pushed down to the names. What leads to a positive occurrence of a name of the present stratum is
//! written without `not`, and even `forall` counts the ends that hold. All else is the ordinary predicate under `not`.

use super::shapes::{Translator, name_atom};
use crate::graph::Direction;
use crate::schema::{NameId, PathId, Polarity, Schema, Shape, ShapeId, Strata};
use crate::support::error::{Error, Result};
use foldhash::HashSet;

/// A shape with the value that is wanted of it.
type Claim = (ShapeId, bool);

pub(super) struct Monotone {
    /// By shape and then by wanted value: the highest stratum with a name that must hold for it.
    highest: Vec<[Option<usize>; 2]>,
    /// The stratum whose rules are being written, if any is.
    level: Option<usize>,
    mentioned: HashSet<Claim>,
    pending: Vec<Claim>,
}

impl Monotone {
    pub(super) fn new(schema: &Schema, strata: &Strata) -> Self {
        let mut highest: Vec<[Option<usize>; 2]> = Vec::new();
        for shape in schema.shapes() {
            let inherited = |wanted: bool| {
                let through = |(operand, sign): (ShapeId, Polarity)| {
                    let sides = [(Polarity::POSITIVE, wanted), (Polarity::NEGATIVE, !wanted)];
                    let sides = sides.into_iter().filter(|&(side, _)| sign.contains(side));
                    sides.filter_map(|(_, wanted)| highest[operand.index()][usize::from(wanted)]).max()
                };
                schema.operands(shape).into_iter().filter_map(through).max()
            };
            let own = match schema[shape] {
                Shape::Ref(name) => [None, Some(strata.level(name))],
                _ => [false, true].map(inherited),
            };
            highest.push(own);
        }
        Self { highest, level: None, mentioned: HashSet::default(), pending: Vec::new() }
    }
}

impl Translator<'_> {
    /// Writes the rule for a name of this stratum, and all that it needs.
    pub(super) fn derive(&mut self, name: NameId, level: usize) -> Result<()> {
        self.monotone.level = Some(level);
        let body = self.claim((self.instance.schema[name].body, true));
        self.program.line(format!("{}(X) :- {body}(X).", name_atom(name)));
        while let Some(claim) = self.monotone.pending.pop() {
            self.cancel.check()?;
            let (head, bodies) = (self.claim(claim), self.bodies(claim)?);
            self.program.line(format!("#defined {head}/1."));
            bodies.iter().for_each(|body| self.program.line(format!("{head}(X) :- node(X){body}.")));
            self.program.check_size()?;
        }
        self.monotone.level = None;
        Ok(())
    }

    /// The predicate of a shape that occurs positively in what is being written.
    pub(super) fn positive(&mut self, shape: ShapeId) -> String {
        if self.monotone.level.is_some() { self.claim((shape, true)) } else { self.shape(shape) }
    }

    fn claim(&mut self, (shape, wanted): Claim) -> String {
        if self.monotone.highest[shape.index()][usize::from(wanted)] != self.monotone.level {
            let (ordinary, negations) = (self.shape(shape), if wanted { "not not" } else { "not" });
            return self.program.define("given", format!("node(X), {negations} {ordinary}(X)"));
        }
        if self.monotone.mentioned.insert((shape, wanted)) {
            self.monotone.pending.push((shape, wanted));
        }
        format!("{}{}", if wanted { "shown" } else { "refuted" }, shape.index())
    }

    /// The bodies of a claim's rules, each beginning with a comma.
    fn bodies(&mut self, (shape, wanted): Claim) -> Result<Vec<String>> {
        let schema = self.instance.schema;
        let mut each =
            |operands: &[ShapeId], wanted| Vec::from_iter(operands.iter().map(|&it| self.claim((it, wanted))));
        let at_least = |bound: usize, predicates: &[String]| {
            let elements =
                Vec::from_iter((0..).zip(predicates).map(|(at, predicate)| format!("{at} : {predicate}(X)")));
            format!(", #count {{ {} }} >= {bound}", elements.join(" ; "))
        };
        let conditions = |predicates: Vec<String>| predicates.into_iter().map(|predicate| format!(", {predicate}(X)"));
        Ok(match (&schema[shape], wanted) {
            (Shape::Ref(name), _) => vec![format!(", {}(X)", name_atom(*name))],
            (Shape::Not(inner), _) => conditions(each(&[*inner], !wanted)).collect(),
            (Shape::And(operands), true) | (Shape::Or(operands), false) => {
                vec![conditions(each(operands, wanted)).collect()]
            }
            (Shape::And(operands) | Shape::Or(operands), _) => conditions(each(operands, wanted)).collect(),
            (Shape::ExactlyOne(operands), true) => {
                vec![at_least(1, &each(operands, true)) + &at_least(operands.len() - 1, &each(operands, false))]
            }
            (Shape::ExactlyOne(operands), false) => {
                vec![at_least(2, &each(operands, true)), conditions(each(operands, false)).collect()]
            }
            (&Shape::AtLeast(bound, path, inner), _) => vec![self.ends_with(bound, path, (inner, true), wanted)?],
            (&Shape::AtMost(bound, path, inner), _) => {
                vec![self.ends_with(bound.saturating_add(1), path, (inner, true), !wanted)?]
            }
            (&Shape::Forall(path, inner), _) => vec![self.ends_with(1, path, (inner, false), !wanted)?],
            (Shape::Neighbourhood(expr), true) => vec![format!(", {}", self.neighbourhood(shape, &[*expr], &[])?)],
            (Shape::Split(split), true) => {
                vec![format!(", {}", self.neighbourhood(shape, &split.parts, &split.restrictions)?)]
            }
            // No other shape has a name in it.
            _ => {
                let cause = "the stable assignments cannot be exported where a name supports itself through a negated triple expression";
                return Err(Error::refused(cause).at(schema.origin(shape)));
            }
        })
    }

    /// That the claim is true of at least so many ends, or else that its opposite is true of all but fewer.
    fn ends_with(&mut self, bound: u64, path: PathId, (inner, wanted): Claim, reached: bool) -> Result<String> {
        let (goal, bound) = (self.claim((inner, wanted == reached)), self.clamp(bound));
        if reached && bound == 1 {
            return Ok(format!(", {}(X)", self.before(path, Direction::Forward, goal, "")?));
        }
        let ends = self.ends(path)?;
        let count = format!("#count {{ Y : {ends}(X,Y), {goal}(Y) }}");
        Ok(match reached {
            true => format!(", {count} >= {bound}"),
            false => format!(", N = #count {{ Y : {ends}(X,Y) }}, {count} > N-{bound}"),
        })
    }
}
