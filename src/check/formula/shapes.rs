//! A shape at a node as a gate, one arm for each constructor. Gates are made in the order of the [`Canon`].

use super::Definition;
use super::bags::Members;
use super::circuit::{Circuit, FALSE, Gate, TRUE, constant};
use crate::check::path::{END, Place, START, Walker};
use crate::check::{Assignment, Canon, Judge, NodeSet};
use crate::graph::components::Condensation;
use crate::graph::{Direction, NodeId};
use crate::sat::Lit;
use crate::schema::{Pair, Path, PathId, Shape, ShapeId, TripleExprId};
use crate::support::error::Result;
use crate::support::stack::deep;
use foldhash::HashMap;
use std::collections::hash_map::Entry;

pub(super) struct Grounder<'a, 'g> {
    pub(super) canon: &'a Canon<'a>,
    /// The values of the pairs that are not open.
    given: &'g Assignment,
    is_open: &'g dyn Fn(Pair) -> bool,
    pub(super) match_steps: usize,
    pub(super) circuit: Circuit,
    pub(super) judge: Judge<'a>,
    pub(super) members: HashMap<TripleExprId, Members>,
    /// In the order in which they were first asked for.
    pairs: Vec<Pair>,
    atoms: HashMap<Pair, Lit>,
    gates: HashMap<(ShapeId, NodeId), Lit>,
    /// Of the shapes without names.
    extensions: HashMap<ShapeId, NodeSet>,
    walkers: HashMap<PathId, Walker<'a>>,
    /// For a quantifier: whether an end that it counts can be reached from a place in its path at a node.
    reaches: HashMap<(ShapeId, Place, NodeId), Lit>,
}

/// What a quantifier counts: the ends of `path` at which `inner` has the value `wanted`.
#[derive(Clone, Copy)]
struct Counted {
    quantifier: ShapeId,
    path: PathId,
    inner: ShapeId,
    wanted: bool,
}

impl<'a, 'g> Grounder<'a, 'g> {
    pub(super) fn new(
        canon: &'a Canon<'a>,
        given: &'g Assignment,
        is_open: &'g dyn Fn(Pair) -> bool,
        match_steps: usize,
    ) -> Self {
        Self {
            canon,
            given,
            is_open,
            match_steps,
            circuit: Circuit::new(),
            judge: Judge::new(canon.evaluator),
            members: HashMap::default(),
            pairs: Vec::new(),
            atoms: HashMap::default(),
            gates: HashMap::default(),
            extensions: HashMap::default(),
            walkers: HashMap::default(),
            reaches: HashMap::default(),
        }
    }

    pub(super) fn atom(&mut self, pair: Pair) -> Lit {
        if !(self.is_open)(pair) {
            return constant(self.given.holds(pair));
        }
        *self.atoms.entry(pair).or_insert_with(|| {
            self.pairs.push(pair);
            self.circuit.push(Gate::Atom(pair))
        })
    }

    /// Defines every atom, and in turn those that the definitions read.
    pub(super) fn finish(mut self) -> Result<(Circuit, Vec<Definition>, Judge<'a>)> {
        let mut definitions = Vec::new();
        while let Some(&pair) = self.pairs.get(definitions.len()) {
            let body = self.shape(self.canon.instance().schema[pair.name].body, pair.node)?;
            definitions.push(Definition { pair, atom: self.atoms[&pair], body });
        }
        Ok((self.circuit, definitions, self.judge))
    }

    pub(super) fn shape(&mut self, shape: ShapeId, node: NodeId) -> Result<Lit> {
        let shape = self.canon.twin(shape);
        if !self.canon.shape(shape).has_names {
            return self.evaluate(shape, node);
        }
        if let Some(&known) = self.gates.get(&(shape, node)) {
            return Ok(known);
        }
        self.canon.evaluator.cancel.check()?;
        let gate = deep(|| self.build(shape, node))?;
        self.gates.insert((shape, node), gate);
        Ok(gate)
    }

    fn evaluate(&mut self, shape: ShapeId, node: NodeId) -> Result<Lit> {
        let extension = match self.extensions.entry(shape) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(self.canon.evaluator.extension(shape, self.given)?),
        };
        Ok(constant(extension[node.index()]))
    }

    fn build(&mut self, shape: ShapeId, node: NodeId) -> Result<Lit> {
        let counted = |path, inner, wanted| Counted { quantifier: shape, path, inner, wanted };
        Ok(match &self.canon.instance().schema[shape] {
            Shape::Ref(name) => self.atom(Pair { name: *name, node }),
            Shape::Not(inner) => !self.shape(*inner, node)?,
            Shape::And(operands) => self.operands(operands, node, Some(FALSE)).map(|all| self.circuit.and(all))?,
            Shape::Or(operands) => self.operands(operands, node, Some(TRUE)).map(|all| self.circuit.or(all))?,
            Shape::ExactlyOne(operands) => {
                let all = self.operands(operands, node, None)?;
                let bounds = vec![self.circuit.or(all.clone()), !self.circuit.at_least(2, all)];
                self.circuit.and(bounds)
            }
            &Shape::AtLeast(count, path, inner) => self.count(count, counted(path, inner, true), node)?,
            &Shape::AtMost(count, path, inner) => {
                !self.count(count.saturating_add(1), counted(path, inner, true), node)?
            }
            &Shape::Forall(path, inner) => !self.count(1, counted(path, inner, false), node)?,
            Shape::Neighbourhood(_) | Shape::Split(_) => self.neighbourhood(shape, node)?,
            Shape::True
            | Shape::False
            | Shape::Among(_)
            | Shape::Value(_)
            | Shape::Closed(_)
            | Shape::Compare(..)
            | Shape::UniqueLanguages(_)
            | Shape::Opaque(_) => self.evaluate(shape, node)?,
        })
    }

    /// The gates of some operands, up to the first that is the `decisive` constant.
    fn operands(&mut self, operands: &[ShapeId], node: NodeId, decisive: Option<Lit>) -> Result<Vec<Lit>> {
        let (mut operands, mut gates) = (operands.to_vec(), Vec::new());
        operands.sort_unstable_by_key(|&operand| self.canon.shape(operand));
        for operand in operands {
            gates.push(self.shape(operand, node)?);
            if gates.last().copied() == decisive {
                break;
            }
        }
        Ok(gates)
    }

    fn walker(&mut self, path: PathId) -> &mut Walker<'a> {
        self.walkers.entry(path).or_insert_with(|| Walker::new(self.canon.instance(), path, Direction::Forward))
    }

    fn end(&mut self, counted: Counted, end: NodeId) -> Result<Lit> {
        self.shape(counted.inner, end).map(|gate| if counted.wanted { gate } else { !gate })
    }

    fn count(&mut self, need: u64, counted: Counted, node: NodeId) -> Result<Lit> {
        if need == 1 && !matches!(self.canon.instance().schema[counted.path], Path::Predicate(_)) {
            return self.reach(counted, node);
        }
        let mut ends = Vec::from_iter(self.walker(counted.path).ends([node]));
        ends.sort_unstable_by_key(|&end| self.canon.rank(end));
        let inputs = ends.into_iter().map(|end| self.end(counted, end)).collect::<Result<_>>()?;
        Ok(self.circuit.at_least(need, inputs))
    }

    /// Whether some end counts. The states of a cycle in the product of path and graph reach the same ends, so they
    /// share one gate. That keeps the circuit linear and free of cycles, on which a closure could support itself.
    fn reach(&mut self, counted: Counted, node: NodeId) -> Result<Lit> {
        let key = |(place, node): (Place, NodeId)| (counted.quantifier, place, node);
        let (mut states, mut numbers) = (vec![(START, node)], HashMap::from_iter([((START, node), 0)]));
        let mut successors: Vec<Vec<usize>> = Vec::new();
        while let Some(&state) = states.get(successors.len()) {
            let mut next = Vec::new();
            if !self.reaches.contains_key(&key(state)) {
                next.extend(self.walker(counted.path).moves(state).map(|(next, _)| next));
                next.sort_unstable_by_key(|&(place, node)| (place, self.canon.rank(node)));
            }
            let number = |next| {
                *numbers.entry(next).or_insert_with(|| {
                    states.push(next);
                    states.len() - 1
                })
            };
            successors.push(next.into_iter().map(number).collect());
        }
        for members in Condensation::new(states.len(), |state| successors[state].iter().copied()).iter() {
            let first = states[members[0] as usize];
            let gate = match self.reaches.get(&key(first)) {
                Some(&known) => known,
                None if first.0 == END => self.end(counted, first.1)?,
                None => {
                    let next = members.iter().flat_map(|&member| &successors[member as usize]);
                    self.circuit.or(next.filter_map(|&next| self.reaches.get(&key(states[next])).copied()).collect())
                }
            };
            self.reaches.extend(members.iter().map(|&member| (key(states[member as usize]), gate)));
        }
        Ok(self.reaches[&key((START, node))])
    }
}
