//! Whether the edges at a node match, as a gate over the conditions under which they fit the atoms.
//!
//! Members of a group that compete for no edge are matched apart. Each rest gets the first form that applies:
//! a constant, Hall's condition, a disjunction, a table of bags, or a gate that is left to lemmas.
//! The condition is that of the marriage theorem (Hall, "On Representatives of Subsets", 1935).

use super::circuit::{FALSE, Gate, TRUE, constant};
use super::shapes::Grounder;
use crate::check::bag::{self, Bag, EdgeType};
use crate::check::{Judge, Rule};
use crate::graph::components::Partition;
use crate::graph::{Direction, NodeId};
use crate::sat::Lit;
use crate::schema::{Cardinality, Shape, ShapeId, TripleExpr, TripleExprId};
use crate::support::error::Result;
use crate::support::stack::deep;
use std::collections::BTreeMap;
use std::rc::Rc;

/// Hall's condition has a threshold for each subset of the bounded members.
const MAX_BOUNDED: usize = 8;
/// A table may be this many times longer than it is wide.
const STEPS_PER_BAG: usize = 40;
/// In a split an edge can need several atoms at once, so a table tries all subsets of its conditions.
const MAX_JOINT: usize = 6;

/// The atoms that an edge may fit, each with its condition.
type Fits = Vec<(TripleExprId, Lit)>;
/// The members of a group, in canonical order, each with its atoms.
pub(super) type Members = Rc<[(TripleExprId, Vec<TripleExprId>)]>;

/// Edges that must match a rule. The answer is monotone in their conditions.
pub(super) struct Match {
    rule: Rule,
    edges: Vec<Fits>,
    /// Sorted, distinct, and not constant.
    pub(super) conditions: Vec<Lit>,
}

fn open_conditions<'f>(fits: impl Iterator<Item = &'f (TripleExprId, Lit)>) -> Vec<Lit> {
    let mut conditions = Vec::from_iter(fits.map(|&(_, condition)| condition).filter(|&condition| condition != TRUE));
    conditions.sort_unstable();
    conditions.dedup();
    conditions
}

fn edge_type(fits: &Fits, passes: impl Fn(Lit) -> bool) -> EdgeType {
    let mut atoms = Vec::from_iter(fits.iter().filter(|&&(_, it)| it == TRUE || passes(it)).map(|&(atom, _)| atom));
    atoms.sort_unstable();
    atoms
}

impl Match {
    fn new(rule: Rule, edges: Vec<Fits>) -> Self {
        Self { rule, conditions: open_conditions(edges.iter().flatten()), edges }
    }

    /// The answer where just the conditions that pass hold.
    pub(super) fn holds(&self, judge: &mut Judge<'_>, passes: impl Fn(Lit) -> bool) -> Result<bool> {
        judge.matches(&self.rule, bag::of(self.edges.iter().map(|fits| edge_type(fits, &passes))))
    }

    /// The sets of conditions on which an edge may rely. To take it for less than it fits does no harm.
    fn readings(&self, fits: &Fits) -> Option<Vec<Vec<Lit>>> {
        let conditions = open_conditions(fits.iter());
        if matches!(self.rule, Rule::Group(_)) {
            return Some(conditions.into_iter().map(|one| vec![one]).chain([Vec::new()]).collect());
        }
        let subset = |bits| chosen(bits, &conditions).collect();
        (conditions.len() <= MAX_JOINT).then(|| (0..1 << conditions.len()).map(subset).collect())
    }
}

fn chosen<T: Copy>(bits: usize, items: &[T]) -> impl Iterator<Item = T> {
    items.iter().enumerate().filter(move |(at, _)| bits >> at & 1 == 1).map(|(_, &item)| item)
}

/// For one edge and each bag that it can complete: the ways, as an earlier bag and the conditions relied on.
type Layer = Vec<Vec<(usize, Vec<Lit>)>>;

impl Grounder<'_, '_> {
    pub(super) fn neighbourhood(&mut self, shape: ShapeId, node: NodeId) -> Result<Lit> {
        let (schema, mut edges) = (self.canon.instance().schema, Vec::new());
        for direction in [Direction::Forward, Direction::Backward] {
            for (predicate, far) in self.canon.edges(node, direction) {
                let mut atoms = self.judge.takers(shape, direction, predicate).to_vec();
                atoms.sort_unstable_by_key(|&atom| self.canon.expr(atom));
                let mut fits = Fits::new();
                for atom in atoms {
                    let asked = if let TripleExpr::Edge(_, _, it) = schema[atom] { self.shape(it, far)? } else { TRUE };
                    fits.extend((asked != FALSE).then_some((atom, asked)));
                }
                if fits.is_empty() {
                    return Ok(FALSE);
                }
                edges.push(fits);
            }
        }
        match schema[shape] {
            Shape::Neighbourhood(expr) => self.expression(expr, &edges),
            _ => self.general(Match::new(Rule::Whole(shape), edges)),
        }
    }

    fn members(&mut self, expr: TripleExprId) -> Result<Members> {
        if let Some(known) = self.members.get(&expr) {
            return Ok(Rc::clone(known));
        }
        let schema = self.canon.instance().schema;
        let mut members = bag::members(schema, expr)?;
        members.sort_unstable_by_key(|&member| self.canon.expr(member));
        let members = members.into_iter().map(|member| (member, bag::atoms(schema, [member]))).collect();
        Ok(Rc::clone(self.members.entry(expr).or_insert(members)))
    }

    fn expression(&mut self, expr: TripleExprId, edges: &[Fits]) -> Result<Lit> {
        self.canon.evaluator.cancel.check()?;
        let members = self.members(expr)?;
        let (mut rivals, mut first_takers) = (Partition::new(members.len()), Vec::new());
        for fits in edges {
            let takes = |&at: &usize| fits.iter().any(|(atom, _)| members[at].1.binary_search(atom).is_ok());
            let mut takers = (0..members.len()).filter(takes);
            let Some(first) = takers.next() else { return Ok(FALSE) };
            takers.for_each(|other| rivals.join(first, other));
            first_takers.push(first);
        }
        let mut contests: BTreeMap<usize, (Vec<_>, Vec<_>)> = BTreeMap::new();
        for (at, (member, _)) in members.iter().enumerate() {
            contests.entry(rivals.find(at)).or_default().0.push(*member);
        }
        for (taker, fits) in first_takers.into_iter().zip(edges) {
            contests.entry(rivals.find(taker)).or_default().1.push(fits.clone());
        }
        let gates = contests.into_values().map(|(members, edges)| self.contest(members, edges));
        gates.collect::<Result<_>>().map(|gates| self.circuit.and(gates))
    }

    fn contest(&mut self, members: Vec<TripleExprId>, edges: Vec<Fits>) -> Result<Lit> {
        let schema = self.canon.instance().schema;
        if self.match_steps > 0 && edges.iter().flatten().any(|&(_, condition)| condition != TRUE) {
            let buckets: Option<Vec<_>> = members.iter().map(|&member| bag::bucket(schema, member)).collect();
            if let Some(gate) = buckets.and_then(|buckets| self.hall(&buckets, &edges)) {
                return Ok(gate);
            }
            if let (1, TripleExpr::OneOf(options)) = (members.len(), &schema[members[0]]) {
                let mut options = options.clone();
                options.sort_unstable_by_key(|&option| self.canon.expr(option));
                let gates = options.into_iter().map(|option| deep(|| self.expression(option, &edges)));
                return gates.collect::<Result<_>>().map(|gates| self.circuit.or(gates));
            }
        }
        self.general(Match::new(Rule::Group(members), edges))
    }

    /// For each set of buckets: enough edges fit it for its lower bounds, and enough fit elsewhere for its upper ones.
    fn hall(&mut self, buckets: &[(Vec<TripleExprId>, Cardinality)], edges: &[Fits]) -> Option<Lit> {
        if buckets.iter().any(|(_, bounds)| bounds.max.is_some_and(|max| max < bounds.min)) {
            return Some(FALSE);
        }
        let bounds = || buckets.iter().map(|(_, bounds)| bounds).enumerate();
        let lower = Vec::from_iter(bounds().map(|(at, bounds)| (at, bounds.min)).filter(|&(_, min)| min > 0));
        let upper = Vec::from_iter(bounds().filter_map(|(at, bounds)| Some((at, bounds.max?))));
        (lower.len().max(upper.len()) <= MAX_BOUNDED).then_some(())?;
        let mut demands = Vec::new();
        for (is_lower, bounded) in [(true, lower), (false, upper)] {
            for bits in usize::from(is_lower)..1 << bounded.len() {
                let total = chosen(bits, &bounded).fold(0_u64, |total, (_, bound)| total.saturating_add(bound));
                let need = if is_lower { total } else { (edges.len() as u64).saturating_sub(total) };
                let is_counted = |&at: &usize| chosen(bits, &bounded).any(|(member, _)| member == at) == is_lower;
                let counted = Vec::from_iter((0..buckets.len()).filter(is_counted).map(|at| &buckets[at].0));
                let mut fit = |fits: &Fits| {
                    let fitting =
                        fits.iter().filter(|(atom, _)| counted.iter().any(|it| it.binary_search(atom).is_ok()));
                    self.circuit.or(fitting.map(|&(_, condition)| condition).collect())
                };
                if need > 0 {
                    let inputs = edges.iter().map(&mut fit).collect();
                    demands.push(self.circuit.at_least(need, inputs));
                }
            }
        }
        Some(self.circuit.and(demands))
    }

    fn general(&mut self, edges: Match) -> Result<Lit> {
        if edges.conditions.is_empty() {
            return edges.holds(&mut self.judge, |_| false).map(constant);
        }
        let Some((layers, bags)) = table(&edges, self.match_steps) else {
            return Ok(self.circuit.push(Gate::Match(Box::new(edges))));
        };
        let mut reached = vec![TRUE];
        for layer in layers {
            let gate = |ways: Vec<(usize, Vec<Lit>)>| {
                let way =
                    |(earlier, relied): (usize, Vec<Lit>)| self.circuit.and([relied, vec![reached[earlier]]].concat());
                let ways = ways.into_iter().map(way).collect();
                self.circuit.or(ways)
            };
            reached = layer.into_iter().map(gate).collect();
        }
        let mut matching = Vec::new();
        for (bag, gate) in bags.into_iter().zip(reached) {
            matching.extend(self.judge.matches(&edges.rule, bag)?.then_some(gate));
        }
        Ok(self.circuit.or(matching))
    }
}

/// Edge by edge, the bags that the edges so far can make, in order of discovery. `None` past the limits.
fn table(edges: &Match, mut steps: usize) -> Option<(Vec<Layer>, Vec<Bag>)> {
    let (sure, open): (Vec<_>, Vec<_>) = edges.edges.iter().partition(|fits| fits.iter().all(|&(_, it)| it == TRUE));
    let (mut layers, max_bags) = (Vec::new(), steps / STEPS_PER_BAG);
    let mut bags = vec![bag::of(sure.into_iter().map(|fits| edge_type(fits, |_| false)))];
    for fits in open {
        let (mut layer, mut next, mut numbers) = (Layer::new(), Vec::new(), foldhash::HashMap::default());
        for relied in edges.readings(fits)? {
            let kind = edge_type(fits, |condition| relied.contains(&condition));
            for (earlier, bag) in bags.iter().enumerate().filter(|_| !kind.is_empty()) {
                steps = steps.checked_sub(1).filter(|_| next.len() < max_bags)?;
                let mut bag = bag.clone();
                *bag.entry(kind.clone()).or_default() += 1;
                let number = *numbers.entry(bag).or_insert_with_key(|bag| {
                    next.push(bag.clone());
                    layer.push(Vec::new());
                    layer.len() - 1
                });
                layer[number].push((earlier, relied.clone()));
            }
        }
        layers.push(layer);
        bags = next;
    }
    Some((layers, bags))
}
