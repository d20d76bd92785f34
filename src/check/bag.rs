//! Whether a bag of edges matches a triple expression, by counting: branch and bound with interval propagation
//! (Land and Doig, 1960) on the Parikh image of the expression.
//!
//! In a match each operator is used some number of times: the root once, every part of a group as
//! often as the group, the branches of a choice as often in sum, and the body of a repetition within
//! its bounds for each use. A leaf takes one edge at each use. So the bag matches exactly when its
//! edges can go to leaves that they fit, in numbers for which such uses exist. The search keeps a
//! range for each operator's number and halves one: that of an open choice if it can, else that of a leaf.
//! Where no choice or group is ambiguous, it never halves.

use super::Evaluator;
use super::transport::{Range, transport};
use crate::graph::components::Partition;
use crate::schema::{Cardinality, Schema, TripleExpr, TripleExprId};
use crate::support::error::{Error, Result};
use crate::support::stack::deep;
use foldhash::HashSet;
use std::collections::BTreeMap;

/// The atoms that an edge fits, sorted.
pub(crate) type EdgeType = Vec<TripleExprId>;
/// How many edges there are of each type.
pub(crate) type Bag = BTreeMap<EdgeType, u64>;

const UNBOUNDED: u64 = u64::MAX;
/// The most operators in an expression, once its shared parts are written out.
const MAX_OPERATORS: usize = 5_000_000;

/// The `Edge` and `Other` atoms of some expressions, sorted.
pub(crate) fn atoms(schema: &Schema, exprs: impl IntoIterator<Item = TripleExprId>) -> Vec<TripleExprId> {
    let (mut pending, mut seen, mut atoms) = (Vec::from_iter(exprs), HashSet::default(), Vec::new());
    while let Some(expr) = pending.pop() {
        match &schema[expr] {
            _ if !seen.insert(expr) => {}
            TripleExpr::Edge(..) | TripleExpr::Other(..) => atoms.push(expr),
            TripleExpr::EachOf(parts) | TripleExpr::OneOf(parts) => pending.extend(parts),
            TripleExpr::Repeat(inner, _) => pending.push(*inner),
        }
    }
    atoms.sort_unstable();
    atoms
}

pub(super) fn overlap(fits: &EdgeType, sorted_atoms: &[TripleExprId]) -> bool {
    fits.iter().any(|atom| sorted_atoms.binary_search(atom).is_ok())
}

pub(crate) fn of(edges: impl Iterator<Item = EdgeType>) -> Bag {
    let mut bag = Bag::new();
    edges.for_each(|fits| *bag.entry(fits).or_default() += 1);
    bag
}

pub(super) fn matches(evaluator: &Evaluator<'_>, expr: TripleExprId, bag: &Bag) -> Result<bool> {
    matches_group(evaluator, &members(evaluator.instance.schema, expr)?, bag)
}

/// Members that compete for no edge are matched apart.
pub(super) fn matches_group(evaluator: &Evaluator<'_>, members: &[TripleExprId], bag: &Bag) -> Result<bool> {
    let schema = evaluator.instance.schema;
    let member_atoms: Vec<_> = members.iter().map(|&member| atoms(schema, [member])).collect();
    let mut rivals = Partition::new(members.len());
    let mut first_takers = Vec::new();
    for fits in bag.keys() {
        let mut takers = (0..members.len()).filter(|&member| overlap(fits, &member_atoms[member]));
        let Some(first) = takers.next() else { return Ok(false) };
        takers.for_each(|other| rivals.join(first, other));
        first_takers.push(first);
    }
    let mut problems: BTreeMap<usize, (Vec<_>, Vec<_>)> = BTreeMap::new();
    for (at, &member) in members.iter().enumerate() {
        problems.entry(rivals.find(at)).or_default().0.push(member);
    }
    for (taker, (fits, &count)) in first_takers.into_iter().zip(bag) {
        problems.entry(rivals.find(taker)).or_default().1.push((fits, count));
    }
    for (members, edges) in problems.values() {
        if !Tree::new(schema, members)?.search(evaluator, edges)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The expression as a number of single edges, if it is one: the atoms of which each must fit one, and the bounds.
pub(crate) fn bucket(schema: &Schema, expr: TripleExprId) -> Option<(Vec<TripleExprId>, Cardinality)> {
    let (single, bounds) = match schema[expr] {
        TripleExpr::Repeat(single, bounds) => (single, bounds),
        _ => (expr, Cardinality::ONE),
    };
    let is_atom = |expr: &TripleExprId| matches!(schema[*expr], TripleExpr::Edge(..) | TripleExpr::Other(..));
    let is_single = is_atom(&single) || matches!(&schema[single], TripleExpr::OneOf(it) if it.iter().all(is_atom));
    is_single.then(|| (atoms(schema, [single]), bounds))
}

/// The members of the outermost group, however it is bracketed.
pub(crate) fn members(schema: &Schema, expr: TripleExprId) -> Result<Vec<TripleExprId>> {
    let (mut pending, mut members) = (vec![expr], Vec::new());
    for _ in 0..MAX_OPERATORS {
        let Some(expr) = pending.pop() else { return Ok(members) };
        match &schema[expr] {
            TripleExpr::EachOf(parts) => pending.extend(parts),
            _ => members.push(expr),
        }
    }
    Err(too_large())
}

fn too_large() -> Error {
    Error::limit(format!("a triple expression has more than {MAX_OPERATORS} operators when written out"))
}

enum Operator {
    /// One edge that fits any of these atoms.
    Leaf(Vec<TripleExprId>),
    Group(Vec<usize>),
    Choice(Vec<usize>),
    Repeat(usize, Cardinality),
}

/// Each operator after its operands, and the root last.
struct Tree(Vec<Operator>);

impl Tree {
    fn new(schema: &Schema, members: &[TripleExprId]) -> Result<Self> {
        let mut tree = Self(Vec::new());
        let root = Operator::Group(tree.add_all(schema, members)?);
        tree.0.push(root);
        Ok(tree)
    }

    fn add_all(&mut self, schema: &Schema, exprs: &[TripleExprId]) -> Result<Vec<usize>> {
        exprs.iter().map(|&expr| deep(|| self.add(schema, expr))).collect()
    }

    fn add(&mut self, schema: &Schema, expr: TripleExprId) -> Result<usize> {
        let is_atom = |&expr: &TripleExprId| matches!(schema[expr], TripleExpr::Edge(..) | TripleExpr::Other(..));
        let operator = match &schema[expr] {
            TripleExpr::OneOf(parts) if !parts.iter().all(is_atom) => Operator::Choice(self.add_all(schema, parts)?),
            TripleExpr::EachOf(parts) => Operator::Group(self.add_all(schema, parts)?),
            TripleExpr::Repeat(inner, bounds) => Operator::Repeat(self.add_all(schema, &[*inner])?[0], *bounds),
            _ => Operator::Leaf(atoms(schema, [expr])),
        };
        self.0.push(operator);
        if self.0.len() > MAX_OPERATORS { Err(too_large()) } else { Ok(self.0.len() - 1) }
    }

    fn is_leaf(&self, at: usize) -> bool {
        matches!(self.0[at], Operator::Leaf(_))
    }

    fn search(&self, evaluator: &Evaluator<'_>, edges: &[(&EdgeType, u64)]) -> Result<bool> {
        let takes = |at: usize, fits| matches!(&self.0[at], Operator::Leaf(atoms) if overlap(fits, atoms));
        let takers = |fits| (0..self.0.len()).filter(|&at| takes(at, fits)).collect::<Vec<_>>();
        let supplies: Vec<(u64, Vec<usize>)> = edges.iter().map(|&(fits, count)| (count, takers(fits))).collect();
        let mut offered = vec![0; self.0.len()];
        supplies.iter().for_each(|(count, takers)| takers.iter().for_each(|&leaf| offered[leaf] += count));
        let mut pending = vec![self.ranges(|leaf| Range { low: 0, high: offered[leaf] })];
        while let Some(mut uses) = pending.pop() {
            evaluator.cancel.check()?;
            if !self.propagate(&supplies, &mut uses) {
                continue;
            }
            let demands: Vec<Range> =
                (0..uses.len()).map(|at| if self.is_leaf(at) { uses[at] } else { Range::exactly(0) }).collect();
            let Some(loads) = transport(&supplies, &demands) else { continue };
            if self.admits(&mut self.ranges(|leaf| Range::exactly(loads[leaf]))) {
                return Ok(true);
            }
            let Some(leaf) = self.undecided_leaf(&uses) else { continue };
            let open = self.pressing_option(&supplies, &offered, &uses).unwrap_or(leaf);
            for half in uses[open].halves() {
                uses[open] = half;
                pending.push(uses.clone());
            }
        }
        Ok(false)
    }

    /// The given range for each leaf, and the widest for every other operator.
    fn ranges(&self, leaf: impl Fn(usize) -> Range) -> Vec<Range> {
        (0..self.0.len())
            .map(|at| if self.is_leaf(at) { leaf(at) } else { Range { low: 0, high: UNBOUNDED } })
            .collect()
    }

    /// Narrows the ranges, again while edges that only one leaf can still take raise its number. False if one is empty.
    fn propagate(&self, supplies: &[(u64, Vec<usize>)], uses: &mut [Range]) -> bool {
        while self.admits(uses) {
            self.narrow(uses);
            let mut forced = vec![0; uses.len()];
            for (count, takers) in supplies {
                let mut live = takers.iter().filter(|&&leaf| uses[leaf].high > 0);
                if let (Some(&only), None) = (live.next(), live.next()) {
                    forced[only] += count;
                }
            }
            if uses.iter().zip(&forced).all(|(range, &forced)| forced <= range.low) {
                return true;
            }
            uses.iter_mut().zip(forced).for_each(|(range, forced)| range.low = range.low.max(forced));
        }
        false
    }

    /// An open option of a choice that is made once, above a taker of the edges that have the fewest left.
    fn pressing_option(&self, supplies: &[(u64, Vec<usize>)], offered: &[u64], uses: &[Range]) -> Option<usize> {
        let mut above = vec![None; self.0.len()];
        for (at, operator) in self.0.iter().enumerate().rev() {
            let (operands, is_made_once) = match operator {
                Operator::Leaf(_) => continue,
                Operator::Group(parts) => (&parts[..], false),
                Operator::Choice(parts) => (&parts[..], uses[at].low == 1 && uses[at].high == 1),
                Operator::Repeat(body, _) => (std::slice::from_ref(body), false),
            };
            for &operand in operands {
                above[operand] = above[at].or((is_made_once && uses[operand].width() > 0).then_some(operand));
            }
        }
        let takes_all = |&leaf: &usize| self.is_free(leaf, uses) && uses[leaf].high == offered[leaf];
        let pressing = supplies.iter().filter(|(_, takers)| !takers.iter().any(takes_all)).filter_map(|(_, takers)| {
            let live = takers.iter().filter(|&&leaf| uses[leaf].high > 0);
            Some((live.clone().count(), live.filter(|&&leaf| uses[leaf].width() > 0).find_map(|&leaf| above[leaf])?))
        });
        pressing.min().map(|(_, option)| option)
    }

    /// From the ranges of the leaves, cuts the range of every operator, and says whether the root can be used once.
    fn admits(&self, uses: &mut [Range]) -> bool {
        for (at, operator) in self.0.iter().enumerate() {
            let possible = match operator {
                Operator::Leaf(_) => uses[at],
                Operator::Group(parts) => {
                    parts.iter().fold(Range { low: 0, high: UNBOUNDED }, |all, &part| all.meet(uses[part]))
                }
                Operator::Choice(parts) => parts.iter().fold(Range::exactly(0), |sum, &part| Range {
                    low: sum.low.saturating_add(uses[part].low),
                    high: sum.high.saturating_add(uses[part].high),
                }),
                Operator::Repeat(body, bounds) => repetitions(uses[*body], *bounds),
            };
            uses[at] = uses[at].meet(possible);
            if uses[at].is_empty() {
                return false;
            }
        }
        !uses[uses.len() - 1].meet(Range::exactly(1)).is_empty()
    }

    /// Cuts each range down to what one use of the root allows.
    fn narrow(&self, uses: &mut [Range]) {
        uses[self.0.len() - 1] = Range::exactly(1);
        for (at, operator) in self.0.iter().enumerate().rev() {
            let own = uses[at];
            match operator {
                Operator::Leaf(_) => {}
                Operator::Group(parts) => parts.iter().for_each(|&part| uses[part] = own),
                Operator::Choice(parts) => {
                    let lows: u64 = parts.iter().map(|&part| uses[part].low).sum();
                    let highs: u128 = parts.iter().map(|&part| u128::from(uses[part].high)).sum();
                    for &part in parts {
                        let others = u64::try_from(highs - u128::from(uses[part].high)).unwrap_or(UNBOUNDED);
                        let left =
                            Range { low: own.low.saturating_sub(others), high: own.high - (lows - uses[part].low) };
                        uses[part] = uses[part].meet(left);
                    }
                }
                Operator::Repeat(body, Cardinality { min, max }) => {
                    let high = own.high.saturating_mul(max.unwrap_or(UNBOUNDED));
                    uses[*body] = uses[*body].meet(Range { low: own.low.saturating_mul(*min), high });
                }
            }
        }
    }

    /// Whether a leaf is repeated a known number of times, so that its own number matters to no other leaf.
    fn is_free(&self, leaf: usize, uses: &[Range]) -> bool {
        matches!(self.0[leaf + 1], Operator::Repeat(..)) && uses[leaf + 1].width() == 0
    }

    /// The leaf with the widest range, among those whose number can matter to another leaf.
    fn undecided_leaf(&self, uses: &[Range]) -> Option<usize> {
        let open = (0..uses.len()).filter(|&at| self.is_leaf(at) && uses[at].width() > 0 && !self.is_free(at, uses));
        open.max_by_key(|&leaf| uses[leaf].width())
    }
}

/// How often a repetition can be used if the uses of its body lie in a range.
fn repetitions(body: Range, Cardinality { min, max }: Cardinality) -> Range {
    let high = match max {
        Some(max) if max < min => 0,
        _ if min == 0 || body.high == UNBOUNDED => UNBOUNDED,
        _ => body.high / min,
    };
    match max.unwrap_or(UNBOUNDED) {
        0 if body.low > 0 => Range { low: 1, high: 0 },
        max => Range { low: body.low.div_ceil(max.max(1)), high },
    }
}
