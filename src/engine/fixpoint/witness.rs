//! One correct assignment, evaluated on demand.
//!
//! It starts from a network in which everything is decided. A pair outside that network lies in a
//! monotone stratum, and nothing in the network depends on it; so it can be unfolded and settled
//! later, with the earlier results as constants.

use super::automaton::Automaton;
use super::memo::Memo;
use super::program::{Program, Test};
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
        let mut unfolder = Unfolder::new(bounds.program, &bounds.cancel);
        unfolder.settled =
            Some(Settled { memos: Arc::clone(&self.memos), wiring: bounds.wiring, values: Arc::new(bounds.values) });
        Ok(Witness {
            program: Arc::clone(&unfolder.program),
            unfolder,
            greatest: greatest.to_vec(),
            paths: HashMap::default(),
        })
    }
}

pub(crate) struct Witness<'a> {
    program: Arc<Program<'a>>,
    unfolder: Unfolder<'a>,
    greatest: Vec<bool>,
    paths: HashMap<PathId, Automaton>,
}

impl Witness<'_> {
    /// The same assignment, for another thread.
    pub(crate) fn fork(&self) -> Self {
        let mut unfolder = Unfolder::new(Arc::clone(&self.program), &self.unfolder.cancel);
        unfolder.settled = self.unfolder.settled.clone();
        Self {
            program: Arc::clone(&self.program),
            unfolder,
            greatest: self.greatest.clone(),
            paths: HashMap::default(),
        }
    }

    #[inline]
    pub(crate) fn holds(&mut self, shape: ShapeId, node: NodeId) -> Result<bool> {
        if self.program.guarantors[shape.index()].is_some_and(|name| self.passed_local_tests(name, node)) {
            return Ok(true);
        }
        let mut signal = [self.unfolder.test(&self.program, self.program.shapes[shape.index()], node)?];
        if signal[0].constant().is_none() || self.unfolder.network.gate_count() > 1 {
            self.unfolder.define_atoms(&self.program)?;
            self.settle(&mut signal)?;
        }
        Ok(signal == [Signal::TRUE])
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
        let instance = self.unfolder.program.instance;
        let test = |pair: Pair| -> (Test, NodeId) { (Program::name(pair.name), pair.node) };
        let mut signals = self.unfolder.tests(instance.pairs().map(test))?;
        self.settle(&mut signals)?;
        let mut held: Vec<Pair> =
            instance.pairs().zip(signals).filter(|it| it.1 == Signal::TRUE).map(|it| it.0).collect();
        instance.sort(&mut held);
        Ok(held)
    }

    /// Decides the gates that were just built, and turns their signals into constants.
    fn settle(&mut self, signals: &mut [Signal]) -> Result<()> {
        let unfolder = &mut self.unfolder;
        if unfolder.network.gate_count() == 1 {
            return Ok(());
        }
        let mut bounds =
            Bounds::new(Arc::clone(&unfolder.program), std::mem::take(&mut unfolder.network), &unfolder.cancel)?;
        bounds.complete(&Choices::default(), &self.greatest)?;
        let decided = |signal: Signal| Signal::from(bounds.values.of(signal) == Some(true));
        signals.iter_mut().for_each(|signal| *signal = decided(*signal));
        for (memo, node) in std::mem::take(&mut unfolder.provisional) {
            if let Some(signal) = unfolder.memos[memo.index()].get(node) {
                unfolder.remember(memo, node, decided(signal));
            }
        }
        Ok(())
    }
}
