//! A schema compiled for one graph: few kinds of operation, with equal ones merged.
//!
//! Compiling keeps the meaning of every shape under every assignment, and never puts a name under
//! a negation that it was not under as written.

use super::automaton::{Automaton, Step};
use crate::engine::matcher::{Matcher, TermId};
use crate::graph::{Direction, Graph, NodeId, PredicateId, id_type};
use crate::schema::value::ValueTest;
use crate::schema::{Comparison, Instance, NameId, ShapeId, Strata};
use foldhash::HashMap;
use std::ops::Not;

id_type!(OpId);
id_type!(MatcherId);
id_type!(
    /// A table that remembers a result for each node.
    MemoId
);

/// An operation or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Test {
    pub(super) op: OpId,
    pub(super) negated: bool,
}

impl Test {
    pub(super) const TRUE: Self = Self { op: OpId(0), negated: false };
    pub(super) const FALSE: Self = Self { op: OpId(0), negated: true };
}

impl Not for Test {
    type Output = Self;

    fn not(self) -> Self {
        Self { negated: !self.negated, ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op<'a> {
    Leaf(Leaf<'a>),
    Name(NameId),
    /// At least so many of the operands hold. Those without names come first.
    AtLeast(usize, Vec<Test>),
    /// At least so many ends of the step pass the test.
    Count(usize, Step, Test),
    CountEnds(usize, Automaton, Test),
    /// Some end passes the test. Unlike counting, this is linear for all nodes together.
    Reach(Automaton, Test),
    Match(MatcherId, Vec<Intake>),
}

/// An operation that no assignment affects.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Leaf<'a> {
    True,
    /// Sorted.
    Among(Vec<NodeId>),
    Value(&'a ValueTest),
    /// Every edge in this direction has one of these predicates, which are sorted.
    Closed(Direction, Vec<PredicateId>),
    Compare(Comparison, Automaton, Option<PredicateId>),
    UniqueLanguages(Automaton),
    Opaque(ShapeId),
}

/// One class of edges, and the slots of a pattern that they may fit, sorted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Intake {
    pub(super) edges: EdgeClass,
    pub(super) slots: Vec<(TermId, Test)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum EdgeClass {
    Step(Step),
    /// Those with none of these predicates, which are sorted.
    Unlisted(Direction, Vec<PredicateId>),
}

impl Op<'_> {
    /// The operands, and whether they are asked of other nodes than the operation itself.
    pub(super) fn operands(&self) -> (Vec<Test>, bool) {
        match self {
            Self::Leaf(_) | Self::Name(_) => (Vec::new(), false),
            Self::AtLeast(_, operands) => (operands.clone(), false),
            Self::Count(_, _, test) | Self::CountEnds(_, _, test) | Self::Reach(_, test) => (vec![*test], true),
            Self::Match(_, intakes) => (intakes.iter().flat_map(|it| &it.slots).map(|&(_, test)| test).collect(), true),
        }
    }
}

/// The conjuncts of a name's shape.
#[derive(Clone, Debug)]
pub(super) struct Parts {
    /// Those that reach no recursive name. If none does, this is the name itself, so that its table is used.
    pub(super) local: Vec<Test>,
    pub(super) rest: Vec<Test>,
}

#[derive(Debug)]
pub(crate) struct Program<'a> {
    pub(crate) instance: &'a Instance<'a>,
    pub(crate) strata: Strata,
    /// Each after its operands, with its table if it has one. `Reach` has one for each state, from that on.
    pub(super) ops: Vec<(Op<'a>, Option<MemoId>)>,
    pub(super) memo_count: usize,
    pub(super) shapes: Vec<Test>,
    /// By shape: a recursive name that cannot hold without it, if it uses no name itself.
    pub(super) guarantors: Vec<Option<NameId>>,
    /// By name.
    pub(super) parts: Vec<Parts>,
    pub(super) matchers: Vec<Matcher<'a>>,
}

impl<'a> Program<'a> {
    #[inline]
    pub(super) fn graph(&self) -> &'a Graph {
        self.instance.domain.graph
    }

    /// The operation of a name, which comes right after that of `true`.
    pub(super) fn name(name: NameId) -> Test {
        Test { op: OpId(name.0 + 1), negated: false }
    }

    pub(super) fn body(&self, name: NameId) -> Test {
        self.shapes[self.instance.schema[name].body.index()]
    }

    pub(crate) fn matcher(&self, matcher: MatcherId) -> &Matcher<'a> {
        &self.matchers[matcher.index()]
    }

    /// The tests that all hold exactly where this one does.
    fn conjuncts<'p>(&'p self, test: &'p Test) -> &'p [Test] {
        match &self.ops[test.op.index()].0 {
            Op::AtLeast(need, operands) if !test.negated && *need == operands.len() => operands,
            _ => std::slice::from_ref(test),
        }
    }

    pub(super) fn find_guarantors(&mut self, uses_names: &[bool]) {
        let mut guarantors: HashMap<Test, NameId> = HashMap::default();
        for name in self.instance.schema.names().filter(|&name| self.strata.of(name).recursive) {
            let body = self.body(name);
            guarantors.extend(
                self.conjuncts(&body).iter().filter(|test| !uses_names[test.op.index()]).map(|&test| (test, name)),
            );
        }
        let guarantor = |shape: &Test| {
            let mut each = self.conjuncts(shape).iter().map(|test| guarantors.get(test).copied());
            each.next().filter(|&first| each.all(|other| other == first)).flatten()
        };
        self.guarantors = self.shapes.iter().map(guarantor).collect();
    }

    pub(super) fn divide_names(&mut self) {
        // Spreads from the recursive names to whatever reads them.
        let (mut readers, mut pending) = (vec![Vec::new(); self.ops.len()], Vec::new());
        for (reader, (op, _)) in self.ops.iter().enumerate() {
            match *op {
                Op::Name(name) if self.strata.of(name).recursive => pending.push(reader),
                Op::Name(name) => readers[self.body(name).op.index()].push(reader),
                _ => op.operands().0.iter().for_each(|operand| readers[operand.op.index()].push(reader)),
            }
        }
        let mut is_local = vec![true; self.ops.len()];
        while let Some(op) = pending.pop() {
            if std::mem::take(&mut is_local[op]) {
                pending.extend(&readers[op]);
            }
        }
        let divide = |name: NameId| {
            let (itself, body) = (Self::name(name), self.body(name));
            let conjuncts = if is_local[itself.op.index()] { &[itself] } else { self.conjuncts(&body) };
            let (local, rest): (Vec<Test>, _) = conjuncts.iter().partition(|test| is_local[test.op.index()]);
            Parts { rest: if local.is_empty() { vec![body] } else { rest }, local }
        };
        self.parts = self.instance.schema.names().map(divide).collect();
    }

    /// Gives a table to each operation that could be asked twice about one node and is worth it.
    pub(super) fn assign_memos(&mut self) {
        let mut asked = vec![0_u8; self.ops.len()];
        let mut note = |test: Test, times: u8| asked[test.op.index()] = asked[test.op.index()].saturating_add(times);
        for name in self.instance.schema.names() {
            note(Self::name(name), 2);
            note(self.body(name), 1);
        }
        for (op, _) in &self.ops {
            let (operands, elsewhere) = op.operands();
            operands.into_iter().for_each(|operand| note(operand, 1 + u8::from(elsewhere)));
        }
        for ((op, memo), asked) in self.ops.iter_mut().zip(asked) {
            let tables = match op {
                Op::Reach(automaton, _) => automaton.state_count(),
                Op::Leaf(Leaf::True | Leaf::Among(_)) | Op::Count(_, _, Test::TRUE) => 0,
                Op::Leaf(Leaf::Value(ValueTest::Iri | ValueTest::Blank | ValueTest::Literal)) => 0,
                _ => usize::from(asked > 1),
            };
            *memo = (tables > 0).then_some(MemoId::new(self.memo_count));
            self.memo_count += tables;
        }
    }
}
