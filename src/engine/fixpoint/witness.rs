//! One correct assignment, or the well-founded model, evaluated on demand.
//!
//! It starts from a network in which everything is decided. A pair outside that network lies in a
//! monotone stratum, and nothing in the network depends on it; so it can be unfolded and settled
//! later, with the earlier results as constants. In the well-founded model that is so for every
//! pair, and "undefined" is a third constant.

use super::automaton::Automaton;
use super::memo::Memo;
use super::network::Network;
use super::program::Program;
use super::propagate::Bounds;
use super::settle::Choices;
use super::unfold::{Settled, Unfolder};
use crate::engine::circuit::Signal;
use crate::graph::{Direction, NodeId};
use crate::schema::{NameId, Pair, PathId, ShapeId};
use crate::support::error::Result;
use foldhash::HashMap;
use std::sync::Arc;

/// A network with its bounds, and the signal of everything that was unfolded to build it.
pub(crate) struct Unfolded<'a> {
    pub(crate) bounds: Bounds<'a>,
    memos: Arc<Vec<Memo>>,
}

impl<'a> Unfolder<'a> {
    /// Propagates from "everything undecided".
    pub(crate) fn finish(self) -> Result<Unfolded<'a>> {
        Ok(Unfolded { bounds: Bounds::new(self.program, self.network, &self.cancel)?, memos: Arc::new(self.memos) })
    }
}

impl<'a> Unfolded<'a> {
    /// The assignment that makes these choices, and elsewhere takes the fixpoint that `greatest` names for each stratum.
    pub(crate) fn witness(&self, choices: &Choices, greatest: &[bool]) -> Result<Witness<'a>> {
        let mut bounds = self.bounds.clone();
        bounds.complete(choices, greatest)?;
        Ok(self.witness_of(bounds, Completion::Fixpoints(greatest.to_vec())))
    }

    /// The well-founded model. The bounds must be well-founded already.
    pub(crate) fn three_valued_witness(&self) -> Witness<'a> {
        self.witness_of(self.bounds.clone(), Completion::WellFounded)
    }

    fn witness_of(&self, bounds: Bounds<'a>, completion: Completion) -> Witness<'a> {
        let mut unfolder = Unfolder::new(bounds.program, &bounds.cancel);
        unfolder.settled =
            Some(Settled { memos: Arc::clone(&self.memos), wiring: bounds.wiring, values: Arc::new(bounds.values) });
        Witness::new(unfolder, completion)
    }
}

/// How a witness decides the pairs that it unfolds later.
#[derive(Clone)]
enum Completion {
    /// For each stratum, whether by its greatest fixpoint.
    Fixpoints(Vec<bool>),
    WellFounded,
}

impl Completion {
    fn empty_network(&self) -> Network {
        if let Self::WellFounded = self { Network::three_valued() } else { Network::default() }
    }
}

/// The pairs that are not false, each list in the order of output.
#[derive(Debug, Default)]
pub(crate) struct Valuation {
    pub(crate) holding: Vec<Pair>,
    /// Only the well-founded model has any.
    pub(crate) undefined: Vec<Pair>,
}

pub(crate) struct Witness<'a> {
    program: Arc<Program<'a>>,
    unfolder: Unfolder<'a>,
    completion: Completion,
    paths: HashMap<PathId, Automaton>,
}

impl<'a> Witness<'a> {
    fn new(mut unfolder: Unfolder<'a>, completion: Completion) -> Self {
        unfolder.network = completion.empty_network();
        Self { program: Arc::clone(&unfolder.program), unfolder, completion, paths: HashMap::default() }
    }

    /// The same assignment, for another thread.
    pub(crate) fn fork(&self) -> Self {
        let mut unfolder = Unfolder::new(Arc::clone(&self.program), &self.unfolder.cancel);
        unfolder.settled = self.unfolder.settled.clone();
        Self::new(unfolder, self.completion.clone())
    }

    #[inline]
    pub(crate) fn holds(&mut self, shape: ShapeId, node: NodeId) -> Result<bool> {
        Ok(self.truth(shape, node)? == Some(true))
    }

    /// `None` where the shape is undefined.
    #[inline]
    pub(crate) fn truth(&mut self, shape: ShapeId, node: NodeId) -> Result<Option<bool>> {
        if self.program.guarantors[shape.index()].is_some_and(|name| self.passed_local_tests(name, node)) {
            return Ok(Some(true));
        }
        let mut signal = [self.unfolder.test(&self.program, self.program.shapes[shape.index()], node)?];
        if !self.unfolder.network.is_empty() {
            self.unfolder.define_atoms(&self.program)?;
            self.settle(&mut signal)?;
        }
        Ok(signal[0].constant())
    }

    /// Whether a recursive name was unfolded at the node, and the graph alone did not make it fail.
    #[inline]
    fn passed_local_tests(&self, name: NameId, node: NodeId) -> bool {
        let memo = self.program.ops[Program::name(name).op.index()].1;
        self.unfolder.settled.as_ref().zip(memo).is_some_and(|(settled, memo)| {
            settled.memos[memo.index()]
                .get(node)
                .is_some_and(|atom| settled.wiring.network.inputs(atom.gate()) != [Signal::FALSE])
        })
    }

    /// The distinct ends of a path, sorted by id.
    pub(crate) fn ends(&mut self, path: PathId, node: NodeId) -> Result<Vec<NodeId>> {
        let program = &self.unfolder.program;
        self.unfolder.cancel.check()?;
        let compile = || Automaton::new(program.instance.schema, program.graph(), path, Direction::Forward);
        Ok(self.paths.entry(path).or_insert_with(compile).sorted_ends(program.graph(), node))
    }

    /// Every pair that holds, over the whole domain, in the order of output.
    pub(crate) fn assignment(&mut self) -> Result<Vec<Pair>> {
        Ok(self.valuation()?.holding)
    }

    /// The same with the pairs that are undefined.
    pub(crate) fn valuation(&mut self) -> Result<Valuation> {
        let instance = self.unfolder.program.instance;
        let mut signals = self.unfolder.pairs(instance.pairs())?;
        self.settle(&mut signals)?;
        let with = |truth: Option<bool>| {
            let mut pairs =
                Vec::from_iter(instance.pairs().zip(&signals).filter(|it| it.1.constant() == truth).map(|it| it.0));
            instance.sort(&mut pairs);
            pairs
        };
        Ok(Valuation { holding: with(Some(true)), undefined: with(None) })
    }

    /// Decides the gates that were just built, and turns their signals into constants.
    fn settle(&mut self, signals: &mut [Signal]) -> Result<()> {
        let unfolder = &mut self.unfolder;
        if unfolder.network.is_empty() {
            return Ok(());
        }
        let network = std::mem::replace(&mut unfolder.network, self.completion.empty_network());
        let mut bounds = Bounds::new(Arc::clone(&unfolder.program), network, &unfolder.cancel)?;
        match &self.completion {
            Completion::Fixpoints(greatest) => bounds.complete(&Choices::default(), greatest)?,
            Completion::WellFounded => bounds.well_founded()?,
        }
        let decided = |signal: Signal| bounds.values.of(signal).map_or(Network::undefined(), Signal::from);
        signals.iter_mut().for_each(|signal| *signal = decided(*signal));
        for (memo, node) in std::mem::take(&mut unfolder.provisional) {
            if let Some(signal) = unfolder.memos[memo.index()].get(node) {
                unfolder.remember(memo, node, decided(signal));
            }
        }
        Ok(())
    }
}
