//! Evaluates shapes at nodes on demand, as far as the graph decides them, and builds the network of the rest.
//!
//! A recursive name stops the descent: it becomes an atom, whose shape is unfolded later from a
//! worklist. So the depth of recursion here is that of the schema, never that of the data.

use super::automaton::{Automaton, Position, Step};
use super::crew::Crew;
use super::memo::Memo;
use super::network::Network;
use super::program::{EdgeClass, Intake, MatcherId, MemoId, Op, Program, Test};
use super::propagate::Wiring;
use super::values::Values;
use crate::engine::circuit::{GateId, Signal};
use crate::engine::matcher::{Fits, OpenBag};
use crate::graph::NodeId;
use crate::graph::components::Condensation;
use crate::schema::Pair;
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use crate::support::stack::deep;
use foldhash::HashMap;
use std::sync::Arc;

/// The most gates and wires in a network.
const MAX_NETWORK_SIZE: usize = 200_000_000;
/// Steps between looks at the size and at cancellation.
const PATIENCE: u32 = 4096;
/// The most pairs whose local parts are decided together.
const WAVE: usize = 1 << 16;
/// Four entries of a table of constants take a byte.
const DENSE_ENTRIES_PER_PAIR: usize = 128;
/// Levels of recursion between looks at the room on the stack.
const STACK_STRIDE: u32 = 16;

/// The results of an earlier unfolding. A gate of it that has no value is undefined in the well-founded model.
#[derive(Clone)]
pub(super) struct Settled {
    pub(super) wiring: Arc<Wiring>,
    pub(super) memos: Arc<Vec<Memo>>,
    pub(super) values: Arc<Values>,
}

pub(crate) struct Unfolder<'a> {
    pub(super) program: Arc<Program<'a>>,
    pub(super) network: Network,
    pub(super) memos: Vec<Memo>,
    pub(super) settled: Option<Settled>,
    /// While building on settled results: the entries of `memos` that are not constants.
    pub(super) provisional: Vec<(MemoId, NodeId)>,
    pub(super) cancel: Cancel,
    pub(super) crew: Crew<'a>,
    undefined: Vec<GateId>,
    /// The inputs of the gates under construction, innermost last.
    inputs: Vec<Signal>,
    /// The ends that were looked up last. The constraints on one property come one after another.
    recent: Option<((NodeId, Step), &'a [NodeId])>,
    steps: u32,
    depth: u32,
    /// Why a step gave `None`. An `Option` is returned in registers, and a `Result` through memory.
    failure: Option<Error>,
}

impl<'a> Unfolder<'a> {
    pub(crate) fn new(program: Arc<Program<'a>>, cancel: &Cancel) -> Self {
        Self {
            memos: vec![Memo::default(); program.memo_count],
            program,
            network: Network::default(),
            settled: None,
            provisional: Vec::new(),
            cancel: cancel.clone(),
            crew: Crew::default(),
            undefined: Vec::new(),
            inputs: Vec::new(),
            recent: None,
            steps: 0,
            depth: 0,
            failure: None,
        }
    }

    /// The signal of each pair. Afterwards every atom that they depend on is defined.
    pub(crate) fn pairs(&mut self, pairs: impl IntoIterator<Item = Pair>) -> Result<Vec<Signal>> {
        let (program, mut pairs) = (Arc::clone(&self.program), pairs.into_iter());
        let is_atom = |pair: &Pair| program.strata.of(pair.name).recursive;
        let (mut signals, mut wave) = (Vec::with_capacity(pairs.size_hint().0), Vec::new());
        self.prepare_for(pairs.size_hint().0);
        while let Some(first) = pairs.next() {
            wave.extend([first].into_iter().chain(pairs.by_ref().take(WAVE - 1)));
            let direct = Vec::from_iter(wave.iter().copied().filter(|pair| !is_atom(pair)));
            let mut local_parts = self.local_parts(&program, &direct)?.into_iter();
            for pair in wave.drain(..) {
                let name = Program::name(pair.name);
                let memo = program.ops[name.op.index()].1.expect("every name has a table");
                let local_part = if is_atom(&pair) { None } else { local_parts.next() };
                signals.push(match local_part.filter(|_| self.recall(memo, pair.node).is_none()) {
                    Some(holds) => {
                        self.shape_of(&program, pair, holds).inspect(|&it| self.remember(memo, pair.node, it))?
                    }
                    None => self.test(&program, name, pair.node)?,
                });
            }
        }
        self.define_atoms(&program)?;
        self.dismiss_crew();
        Ok(signals)
    }

    /// Many pairs ask about the same few values again and again, so the leaves get dense tables at once if there is room.
    pub(super) fn prepare_for(&mut self, pairs: usize) {
        let domain_size = self.program.instance.domain.len();
        let leaves = self.program.ops.iter().filter(|(op, _)| matches!(op, Op::Leaf(_))).filter_map(|&(_, memo)| memo);
        if pairs >= WAVE / 16 && leaves.clone().count() * domain_size <= DENSE_ENTRIES_PER_PAIR * pairs {
            leaves.for_each(|memo| self.memos[memo.index()].make_dense(domain_size));
        }
    }

    /// The signal of a name's shape at a node, given whether its local part holds there.
    #[inline]
    fn shape_of(&mut self, program: &Program<'a>, pair: Pair, local_part: bool) -> Result<Signal> {
        let signal = match &program.parts[pair.name.index()].rest[..] {
            _ if !local_part => Some(Signal::FALSE),
            &[only] => self.signal(program, only, pair.node),
            rest => self.at_least(program, rest.len(), rest.iter().map(|&test| (test, pair.node))),
        };
        signal.ok_or_else(|| self.take_failure())
    }

    /// Works breadth first, a wave of atoms at a time.
    pub(super) fn define_atoms(&mut self, program: &Program<'a>) -> Result<()> {
        let (mut next, mut wave) = (0, Vec::new());
        while next < self.undefined.len() {
            wave.clear();
            wave.extend(self.undefined[next..].iter().take(WAVE).filter_map(|&atom| self.network.pair(atom)));
            for (&pair, local_part) in wave.iter().zip(self.local_parts(program, &wave)?) {
                let definition = self.shape_of(program, pair, local_part)?;
                self.network.define(self.undefined[next], definition);
                next += 1;
            }
        }
        self.undefined.clear();
        Ok(())
    }

    #[inline(always)]
    fn recall(&self, memo: MemoId, node: NodeId) -> Option<Signal> {
        if let Some(known) = self.memos[memo.index()].get(node) {
            return Some(known);
        }
        let settled = self.settled.as_ref()?;
        Some(settled.values.of(settled.memos[memo.index()].get(node)?).map_or(Network::undefined(), Signal::from))
    }

    #[inline(always)]
    pub(super) fn remember(&mut self, memo: MemoId, node: NodeId, signal: Signal) {
        self.memos[memo.index()].set(node, signal, self.program.instance.domain.len());
        if self.settled.is_some() && signal.constant().is_none() {
            self.provisional.push((memo, node));
        }
    }

    #[inline]
    pub(super) fn test(&mut self, program: &Program<'a>, test: Test, node: NodeId) -> Result<Signal> {
        self.signal(program, test, node).ok_or_else(|| self.take_failure())
    }

    #[inline]
    fn or_fail<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.failure = Some(error)).ok()
    }

    #[cold]
    fn take_failure(&mut self) -> Error {
        self.failure.take().expect("a step that fails leaves its error")
    }

    #[inline(always)]
    fn ends(&mut self, program: &Program<'a>, step: Step, node: NodeId) -> &'a [NodeId] {
        match self.recent {
            Some((key, ends)) if key == (node, step) => ends,
            _ => self.recent.insert(((node, step), step.ends(program.graph(), node))).1,
        }
    }

    /// What is remembered already costs no call.
    #[inline(always)]
    fn signal(&mut self, program: &Program<'a>, test: Test, node: NodeId) -> Option<Signal> {
        let (op, memo) = &program.ops[test.op.index()];
        let known = match (op, *memo) {
            (_, Some(memo)) => self.recall(memo, node),
            (&Op::Count(need, step, Test::TRUE), None) => {
                Some(Signal::from(self.ends(program, step, node).len() >= need))
            }
            _ => None,
        };
        let signal = if known.is_some() { known } else { self.unfold(program, op, *memo, node) };
        Some(signal?.negated_if(test.negated))
    }

    fn unfold(&mut self, program: &Program<'a>, op: &Op<'a>, memo: Option<MemoId>, node: NodeId) -> Option<Signal> {
        self.steps = self.steps.wrapping_add(1);
        self.depth += 1;
        let signal = if self.steps.is_multiple_of(PATIENCE) || self.depth.is_multiple_of(STACK_STRIDE) {
            self.op_after_checks(program, op, memo, node)
        } else {
            self.op(program, op, memo, node)
        };
        self.depth -= 1;
        if let Some(memo) = memo {
            self.remember(memo, node, signal?);
        }
        signal
    }

    #[inline(never)]
    fn op_after_checks(
        &mut self,
        program: &Program<'a>,
        op: &Op<'a>,
        memo: Option<MemoId>,
        node: NodeId,
    ) -> Option<Signal> {
        self.or_fail(self.check_limits())?;
        deep(|| self.op(program, op, memo, node))
    }

    fn check_limits(&self) -> Result<()> {
        if self.network.size() > MAX_NETWORK_SIZE {
            return Err(Error::limit(format!("the grounding has more than {MAX_NETWORK_SIZE} gates and wires")));
        }
        self.cancel.check()
    }

    #[inline(always)]
    fn op(&mut self, program: &Program<'a>, op: &Op<'a>, memo: Option<MemoId>, node: NodeId) -> Option<Signal> {
        match op {
            Op::Leaf(leaf) => self.or_fail(program.leaf_holds(leaf, node, &self.cancel)).map(Signal::from),
            &Op::Name(name) if program.strata.of(name).recursive => {
                let atom = self.network.atom(Pair { name, node });
                self.undefined.push(atom.gate());
                Some(atom)
            }
            &Op::Name(name) => self.signal(program, program.body(name), node),
            Op::AtLeast(need, operands) => {
                self.at_least(program, *need, operands.iter().map(|&operand| (operand, node)))
            }
            &Op::Count(need, step, test) => match self.ends(program, step, node) {
                ends if ends.len() < need => Some(Signal::FALSE),
                &[only] if need == 1 => self.signal(program, test, only),
                ends => self.at_least(program, need, ends.iter().map(|&end| (test, end))),
            },
            Op::CountEnds(need, path, test) => self.count_ends(program, *need, path, *test, node),
            Op::Reach(path, test) => {
                let signal = self.reach(program, path, *test, memo.expect("every closure has tables"), node);
                self.or_fail(signal)
            }
            Op::Match(matcher, intakes) => {
                let signal = self.matching(program, *matcher, intakes, node);
                self.or_fail(signal)
            }
        }
    }

    #[inline(never)]
    fn count_ends(
        &mut self,
        program: &Program<'a>,
        need: usize,
        path: &Automaton,
        test: Test,
        node: NodeId,
    ) -> Option<Signal> {
        self.or_fail(self.check_limits())?;
        self.at_least(program, need, path.ends(program.graph(), &[node]).map(|end| (test, end)))
    }

    /// Stops as soon as the constants among the tests decide the result.
    #[inline]
    fn at_least(
        &mut self,
        program: &Program<'a>,
        mut need: usize,
        mut tests: impl Iterator<Item = (Test, NodeId)>,
    ) -> Option<Signal> {
        let start = self.inputs.len();
        while need > 0 && tests.size_hint().1.is_none_or(|left| left + self.inputs.len() - start >= need) {
            let Some((test, node)) = tests.next() else { break };
            match self.signal(program, test, node)? {
                Signal::TRUE => need -= 1,
                Signal::FALSE => {}
                open => self.inputs.push(open),
            }
        }
        let signal = self.network.at_least(need, &self.inputs[start..]);
        self.inputs.truncate(start);
        Some(signal)
    }

    fn any(&mut self, mut signals: Vec<Signal>) -> Signal {
        signals.retain(|&signal| signal != Signal::FALSE);
        signals.sort_unstable();
        signals.dedup();
        self.network.at_least(usize::from(signals.first() != Some(&Signal::TRUE)), &signals)
    }

    /// Explores the new part of the product of graph and automaton. All positions in one of its
    /// strongly connected components reach the same ends, so they share one gate and no cycle arises.
    #[inline(never)]
    fn reach(
        &mut self,
        program: &Program<'a>,
        path: &Automaton,
        test: Test,
        first_memo: MemoId,
        node: NodeId,
    ) -> Result<Signal> {
        let memo = |state: usize| MemoId::new(first_memo.index() + state);
        let mut positions: Vec<Position> = vec![(0, node)];
        let mut numbers = HashMap::from_iter([(positions[0], 0)]);
        // For each position: the new positions that follow it, and the signals that it reads directly.
        let (mut successors, mut found, mut starts) = (Vec::new(), Vec::new(), vec![(0, 0)]);
        while let Some(&position) = positions.get(starts.len() - 1) {
            let here = if position.0 == path.accepting { self.test(program, test, position.1)? } else { Signal::FALSE };
            found.push(here);
            if here != Signal::TRUE {
                path.successors(program.graph(), position, |next| match self.recall(memo(next.0), next.1) {
                    Some(known) => found.push(known),
                    None => successors.push(*numbers.entry(next).or_insert_with(|| {
                        positions.push(next);
                        positions.len() - 1
                    })),
                });
            }
            starts.push((successors.len(), found.len()));
        }
        let following = |at: usize| successors[starts[at].0..starts[at + 1].0].iter().copied();
        let mut signals = vec![Signal::FALSE; positions.len()];
        for members in Condensation::new(positions.len(), following).iter() {
            let members = members.iter().map(|&at| at as usize);
            let direct = members.clone().flat_map(|at| &found[starts[at].1..starts[at + 1].1]).copied();
            let signal =
                self.any(direct.chain(members.clone().flat_map(following).map(|next| signals[next])).collect());
            for at in members {
                signals[at] = signal;
                self.remember(memo(positions[at].0), positions[at].1, signal);
            }
        }
        Ok(signals[0])
    }

    #[inline(never)]
    fn matching(
        &mut self,
        program: &Program<'a>,
        matcher: MatcherId,
        intakes: &[Intake],
        node: NodeId,
    ) -> Result<Signal> {
        let (mut bag, mut required) = (OpenBag::default(), Vec::new());
        // The intakes are sorted by direction. They can be thousands, which a node without edges need not go through.
        let direction = |intake: &Intake| match &intake.edges {
            EdgeClass::Step(step) => step.direction,
            EdgeClass::Unlisted(direction, _) => *direction,
        };
        let sides = intakes.split_at(intakes.partition_point(|it| direction(it) == direction(&intakes[0])));
        let has_edges = |side: &&[Intake]| {
            side.first().is_some_and(|it| program.graph().edges(node, direction(it)).iter().next().is_some())
        };
        for intake in [sides.0, sides.1].into_iter().filter(has_edges).flatten() {
            let unlisted: Vec<NodeId>;
            let ends = match &intake.edges {
                EdgeClass::Step(step) => step.ends(program.graph(), node),
                EdgeClass::Unlisted(direction, listed) => {
                    let edges = program.graph().edges(node, *direction).iter();
                    unlisted = edges
                        .filter(|(predicate, _)| listed.binary_search(predicate).is_err())
                        .map(|(_, end)| end)
                        .collect();
                    &unlisted
                }
            };
            for &end in ends {
                let mut fits = Fits::new();
                for &(slot, test) in &intake.slots {
                    let condition = self.test(program, test, end)?;
                    fits.extend((condition != Signal::FALSE).then_some((slot, condition)));
                }
                let Some(&(_, condition)) = fits.first() else { return Ok(Signal::FALSE) };
                // Every edge must fit something, so a condition that all its slots share is needed outright.
                if condition != Signal::TRUE && fits.iter().all(|fit| fit.1 == condition) {
                    required.push(condition);
                    fits.iter_mut().for_each(|fit| fit.1 = Signal::TRUE);
                }
                bag.insert(fits);
            }
        }
        if !bag.open.is_empty() {
            required.push(self.network.matching(matcher, bag));
        } else if !program.matcher(matcher).matches(&bag.known, &self.cancel)? {
            return Ok(Signal::FALSE);
        }
        Ok(self.network.at_least(required.len(), &required))
    }
}
