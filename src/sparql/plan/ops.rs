//! A plan: lists of operations on one row of variables. Each operation extends the row in every way that it can,
//! and runs the rest of its list on each. So every join is a nested loop that looks up what is already bound.

use super::automaton::Automaton;
use super::recall::Recall;
use super::table::Table;
use crate::graph::{Interner, PredicateId, id_type};
use crate::sparql::algebra::{ExprId, GroupId, Modifier, Var};
use crate::sparql::dataset::{NamedIndex, TermId};
use foldhash::{HashMap, HashSet};
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, OnceLock};

/// How many solutions an [`Op::Detached`] may keep.
pub(in crate::sparql) const DETACHED_ROWS: usize = 100_000;

id_type!(
    /// A list of operations.
    BlockId
);

/// A query made ready for one dataset. Runs share it, and only fill its `OnceLock`s.
#[derive(Debug)]
pub(in crate::sparql) struct Plan {
    pub(in crate::sparql) body: Subplan,
    pub(in crate::sparql) blocks: Vec<Vec<Op>>,
    pub(in crate::sparql) exists: HashMap<GroupId, Exists>,
    /// By constant of the algebra.
    pub(in crate::sparql) constants: Vec<TermId>,
    pub(in crate::sparql) named: Arc<NamedIndex>,
    /// The constants that are found nowhere else, numbered after the terms of `named`.
    pub(in crate::sparql) strangers: Interner,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sparql) enum Slot {
    Var(Var),
    Term(TermId),
}

#[derive(Debug)]
pub(in crate::sparql) enum Op {
    /// With the graph's number for a constant predicate.
    Triple([Slot; 3], Option<PredicateId>),
    Path(Box<PathSearch>),
    Probe(Box<Probe>),
    Union(Vec<BlockId>),
    Optional(BlockId),
    /// With the variables to compare. Without any, every solution of the block removes the row.
    Minus(BlockId, Vec<Var>),
    Bind(ExprId, Var),
    Filter(ExprId),
    /// Runs the block as if these variables were unbound, and then joins on them.
    Hide(Vec<Var>, BlockId),
    /// The name, and a subject or object that the graph must have.
    Graph(Slot, Option<Slot>, BlockId),
    Values(Box<Table>),
    Subquery(Box<Subplan>),
    /// Patterns that share no variable with the row. Their solutions are kept if they are fewer than [`DETACHED_ROWS`].
    Detached(Box<Subplan>),
}

#[derive(Debug)]
pub(in crate::sparql) struct PathSearch {
    pub(in crate::sparql) ends: [Slot; 2],
    /// From each end to the other.
    pub(in crate::sparql) automata: [Automaton; 2],
    /// The end to start from when both are bound.
    pub(in crate::sparql) cheaper_end: usize,
    /// Whether it matches a constant that is no node with itself.
    pub(in crate::sparql) stays_outside: bool,
    /// Whether it is `?x path+ ?x`.
    pub(in crate::sparql) seeks_cycles: bool,
    /// If the path has just one variable, all the values for which it matches. They are found at once when checking
    /// them one by one has taken enough `effort`.
    pub(in crate::sparql) matches: OnceLock<HashSet<TermId>>,
    pub(in crate::sparql) effort: AtomicUsize,
}

/// A hash join on the two sides of an equation in a filter. It binds `var` to those ends of a predicate's edges for
/// which `key` may equal `wanted`. The triple pattern and the filter still follow.
#[derive(Debug)]
pub(in crate::sparql) struct Probe {
    pub(in crate::sparql) var: Var,
    /// [`TermId::NONE`] for any.
    pub(in crate::sparql) predicate: TermId,
    /// Where in a triple `var` is.
    pub(in crate::sparql) place: usize,
    pub(in crate::sparql) key: ExprId,
    pub(in crate::sparql) wanted: ExprId,
    /// Sorted.
    pub(in crate::sparql) index: OnceLock<Vec<(u64, TermId)>>,
}

#[derive(Debug)]
pub(in crate::sparql) struct Exists {
    pub(in crate::sparql) block: BlockId,
    /// The variables that are constants inside if they are bound outside.
    pub(in crate::sparql) pins: Vec<Var>,
    /// Present if the answer is the same in every run.
    pub(in crate::sparql) answer: Option<OnceLock<bool>>,
    /// Present if the answer depends on these variables alone.
    pub(in crate::sparql) recall: Option<(Vec<Var>, Recall<bool>)>,
}

#[derive(Debug)]
pub(in crate::sparql) struct Subplan {
    pub(in crate::sparql) block: BlockId,
    pub(in crate::sparql) outputs: Vec<Var>,
    pub(in crate::sparql) modifier: Modifier,
    /// The named variables of the pattern, for `COUNT(DISTINCT *)`.
    pub(in crate::sparql) named: Vec<Var>,
    /// The variables whose values outside may narrow the pattern without changing the result.
    pub(in crate::sparql) passed: Vec<Var>,
    /// The variables that it sees if they are pinned.
    pub(in crate::sparql) substituted: Vec<Var>,
    /// Present if the solutions are the same in every run.
    pub(in crate::sparql) solutions: Option<OnceLock<Table>>,
    /// Present if they depend on `passed` and `substituted` alone.
    pub(in crate::sparql) recall: Option<Recall<Table>>,
}
