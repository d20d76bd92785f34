//! Three-valued propagation through a network, by worklist and counters. Each wire is used once.
//!
//! From "everything undecided" this gives the Kripke–Kleene model (Fitting, *A Kripke-Kleene semantics
//! for logic programs*, 1985), whose bounds all correct assignments respect.
//!
//! In a monotone stratum whose lower strata are decided, the pairs that it makes true are
//! the least fixpoint, and those that it does not make false are the greatest. So either fixpoint
//! is reached by giving what is left of the stratum one value.

use super::network::{Network, Node};
use super::program::Program;
use super::values::Values;
use crate::engine::circuit::{GateId, Signal};
use crate::engine::matcher::{Bag, fitting};
use crate::support::control::Cancel;
use crate::support::error::Result;
use foldhash::HashMap;
use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

/// A network, with its wires indexed backward.
#[derive(Debug)]
pub(super) struct Wiring {
    pub(super) network: Network,
    /// Where each gate's readers start, and the readers, negated where they read its negation.
    /// A network in which nothing is ever decided needs none.
    readers: OnceLock<(Vec<u32>, Vec<Signal>)>,
    /// For each gate, the matchings and their open edges whose type depends on it.
    watchers: HashMap<GateId, Vec<(usize, usize)>>,
}

impl Wiring {
    fn new(network: Network) -> Self {
        let mut watchers: HashMap<GateId, Vec<(usize, usize)>> = HashMap::default();
        for (at, matching) in network.matchings.iter().enumerate() {
            for (edge, fits) in matching.bag.open.iter().enumerate() {
                let gates: BTreeSet<GateId> =
                    fits.iter().filter(|fit| fit.1 != Signal::TRUE).map(|fit| fit.1.gate()).collect();
                gates.into_iter().for_each(|gate| watchers.entry(gate).or_default().push((at, edge)));
            }
        }
        Self { network, readers: OnceLock::new(), watchers }
    }

    #[inline]
    pub(super) fn readers(&self, gate: GateId) -> &[Signal] {
        let (starts, readers) = self.readers.get_or_init(|| index_readers(&self.network));
        &readers[starts[gate.index()] as usize..starts[gate.index() + 1] as usize]
    }
}

fn index_readers(network: &Network) -> (Vec<u32>, Vec<Signal>) {
    let wires = || network.gates().flat_map(|gate| network.inputs(gate).iter().map(move |&input| (input, gate)));
    let mut starts = vec![0_u32; network.gate_count() + 2];
    wires().for_each(|(input, _)| starts[input.gate().index() + 2] += 1);
    (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
    let mut readers = vec![Signal::ABSENT; starts[starts.len() - 1] as usize];
    wires().for_each(|(input, gate)| {
        let slot = &mut starts[input.gate().index() + 1];
        readers[*slot as usize] = Signal::from(gate).negated_if(input.is_negated());
        *slot += 1;
    });
    (starts, readers)
}

/// For each gate, how many true inputs make it true, and how many false ones false.
#[cold]
fn demands(network: &Network) -> Vec<[u32; 2]> {
    let demand = |gate: GateId| match network.node(gate) {
        Node::AtLeast(need) => [need, network.inputs(gate).len() as u32 - need + 1],
        Node::Atom(_) => [1, 1],
        Node::True | Node::Undefined | Node::Match(_) => [u32::MAX; 2],
    };
    network.gates().map(demand).collect()
}

/// The edges of a matching, by what they surely fit and by what they may fit.
#[derive(Clone, Debug)]
struct Extremes {
    sure: Bag,
    possible: Bag,
}

/// What is decided so far in one network. A clone goes on independently.
#[derive(Clone, Debug)]
pub(crate) struct Bounds<'a> {
    pub(super) program: Arc<Program<'a>>,
    pub(super) wiring: Arc<Wiring>,
    pub(super) values: Values,
    /// For each gate, how many more true inputs make it true, and how many more false ones false.
    /// Empty until something is decided.
    missing: Vec<[u32; 2]>,
    extremes: Vec<Extremes>,
    /// Signals that have come to hold, and whose readers have not been told.
    news: Vec<Signal>,
    /// Matchings whose edges have changed, smallest first, so that a hub waits for its neighbours.
    stale: BTreeSet<(usize, usize)>,
    /// Whether only the stable assignments count.
    pub(super) stable: bool,
    pub(super) cancel: Cancel,
}

impl<'a> Bounds<'a> {
    pub(super) fn new(program: Arc<Program<'a>>, network: Network, cancel: &Cancel) -> Result<Self> {
        let extremes = network.matchings.iter().map(|matching| Extremes {
            sure: matching.bag.resolve(|condition| condition == Signal::TRUE),
            possible: matching.bag.resolve(|_| true),
        });
        let mut bounds = Self {
            program,
            values: Values::undecided(network.gate_count()),
            missing: Vec::new(),
            extremes: extremes.collect(),
            news: Vec::new(),
            stale: network.matchings.iter().map(|matching| matching.bag.open.len()).zip(0..).collect(),
            wiring: Arc::new(Wiring::new(network)),
            stable: false,
            cancel: cancel.clone(),
        };
        bounds.decide(Signal::TRUE);
        // No threshold has a constant input, so only an atom can be waiting for this news.
        let network = bounds.network();
        if network.atoms().all(|(atom, _)| network.inputs(atom)[0].constant().is_none()) {
            bounds.news.clear();
        }
        bounds.propagate()?;
        Ok(bounds)
    }

    pub(crate) fn program(&self) -> &Arc<Program<'a>> {
        &self.program
    }

    pub(crate) fn network(&self) -> &Network {
        &self.wiring.network
    }

    pub(crate) fn values(&self) -> &Values {
        &self.values
    }

    pub(crate) fn is_stable(&self) -> bool {
        self.stable
    }

    /// Makes an undecided signal hold. [`Self::propagate`] draws the consequences.
    #[inline]
    pub(super) fn decide(&mut self, signal: Signal) {
        if !self.values.is_open(signal.gate()) {
            return;
        }
        if self.extremes.is_empty() {
            self.values.set(signal.gate(), !signal.is_negated());
        } else {
            self.set_and_retype(signal);
        }
        self.news.push(signal);
    }

    /// Moves just the edges that read the gate from their old types to their new ones.
    fn set_and_retype(&mut self, signal: Signal) {
        let watchers = self.wiring.watchers.get(&signal.gate()).map_or(&[][..], Vec::as_slice);
        for change in [Bag::remove, Bag::insert] {
            for &(at, edge) in watchers {
                let (open, extremes) = (&self.wiring.network.matchings[at].bag.open, &mut self.extremes[at]);
                let value = |condition: Signal| condition.constant().or(self.values.of(condition));
                change(&mut extremes.sure, &fitting(&open[edge], |condition| value(condition) == Some(true)));
                change(&mut extremes.possible, &fitting(&open[edge], |condition| value(condition) != Some(false)));
                self.stale.insert((open.len(), at));
            }
            self.values.set(signal.gate(), !signal.is_negated());
        }
    }

    pub(super) fn propagate(&mut self) -> Result<()> {
        self.propagate_and_tell(|_| {})
    }

    /// `tell` hears of each signal that has come to hold.
    pub(super) fn propagate_and_tell(&mut self, mut tell: impl FnMut(Signal)) -> Result<()> {
        let wiring = Arc::clone(&self.wiring);
        loop {
            while let Some(held) = self.news.pop() {
                if self.missing.is_empty() {
                    self.missing = demands(&wiring.network);
                }
                tell(held);
                for &reader in wiring.readers(held.gate()) {
                    let input = reader.negated_if(held.is_negated());
                    let missing = &mut self.missing[input.gate().index()][usize::from(input.is_negated())];
                    *missing = missing.wrapping_sub(1);
                    if *missing == 0 {
                        self.decide(input);
                    }
                }
            }
            self.cancel.check()?;
            let Some((_, at)) = self.stale.pop_first() else { return Ok(()) };
            let (matching, extremes) = (&wiring.network.matchings[at], &self.extremes[at]);
            let matcher = self.program.matcher(matching.matcher);
            if !self.values.is_open(matching.gate) {
                continue;
            }
            if matcher.matches(&extremes.sure, &self.cancel)? {
                self.decide(matching.gate.into());
            } else if !matcher.matches(&extremes.possible, &self.cancel)? {
                self.decide(!Signal::from(matching.gate));
            }
        }
    }
}
