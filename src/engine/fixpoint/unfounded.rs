//! Unfounded sets, by source pointers (Simons, Niemelä and Soininen, *Extending and implementing the stable
//! model semantics*, 2002), and with them the well-founded model (Van Gelder, Ross and Schlipf, 1991).
//!
//! A vertex is *sourced* if it is not refuted and enough of its inputs were sourced before it. The atoms
//! that cannot be sourced are the greatest unfounded set: they could hold only by supporting each other.
//! When a vertex is refuted, only those that leaned on it look for a new source.

use super::loops::{Loops, Rule, VertexId};
use super::program::Program;
use super::propagate::Bounds;
use crate::engine::circuit::Signal;
use crate::support::control::Cancel;
use crate::support::error::Result;
use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

#[derive(Clone, Copy, Default)]
struct State {
    /// When it was sourced, or 0 while it is not.
    since: u64,
    /// How many of its inputs are sourced.
    inputs: u32,
    /// How many of the inputs that were sourced before it it can do without.
    spare: u32,
    refuted: bool,
}

pub(crate) struct Sources<'l, 'a> {
    loops: &'l Loops,
    program: &'l Program<'a>,
    states: Vec<State>,
    clock: u64,
    /// Vertices that may have enough inputs. Taking the oldest first keeps chains of sources short.
    hopeful: VecDeque<VertexId>,
    /// Matches whose inputs have changed, smallest first, so that a hub waits for its neighbours.
    stale: BTreeSet<(usize, VertexId)>,
    /// The atoms that have been without a source since the last call of [`Self::unfounded`].
    doubted: Vec<VertexId>,
}

impl<'l, 'a> Sources<'l, 'a> {
    /// Nothing is sourced until [`Self::derive`] is called.
    pub(crate) fn new(loops: &'l Loops, program: &'l Program<'a>, refuted: impl Fn(VertexId) -> bool) -> Self {
        let states = loops.ids().map(|vertex| State { refuted: refuted(vertex), ..State::default() }).collect();
        let (hopeful, stale, doubted) = Default::default();
        let mut sources = Self { loops, program, states, clock: 0, hopeful, stale, doubted };
        loops.ids().for_each(|vertex| sources.doubt(vertex));
        sources
    }

    #[inline]
    pub(crate) fn is_sourced(&self, vertex: VertexId) -> bool {
        self.states[vertex.index()].since != 0
    }

    /// Whether a vertex is neither refuted nor sourced.
    #[inline]
    pub(crate) fn is_unfounded(&self, vertex: VertexId) -> bool {
        !self.is_sourced(vertex) && !self.states[vertex.index()].refuted
    }

    /// How many sourced inputs a vertex needs. A match has to be tried as well.
    #[inline]
    fn need(&self, vertex: VertexId) -> u32 {
        match self.loops[vertex].rule {
            Rule::Given | Rule::Match(_) => 0,
            Rule::Atom => 1,
            Rule::AtLeast(need) => need,
        }
    }

    fn doubt(&mut self, vertex: VertexId) {
        self.doubted.extend((self.loops[vertex].rule == Rule::Atom).then_some(vertex));
        self.consider(vertex);
    }

    #[inline]
    fn consider(&mut self, vertex: VertexId) {
        if !self.is_unfounded(vertex) {
            return;
        }
        if let Rule::Match(_) = self.loops[vertex].rule {
            self.stale.insert((self.loops.inputs(vertex).len(), vertex));
        } else if self.states[vertex.index()].inputs >= self.need(vertex) {
            self.hopeful.push_back(vertex);
        }
    }

    /// Takes an unfounded vertex to be sourced.
    pub(crate) fn grant(&mut self, vertex: VertexId) {
        let (loops, need) = (self.loops, self.need(vertex));
        self.clock += 1;
        let state = &mut self.states[vertex.index()];
        state.since = self.clock;
        state.spare = if let Rule::Match(_) = loops[vertex].rule { 0 } else { state.inputs.saturating_sub(need) };
        for &reader in loops.readers(vertex) {
            self.states[reader.index()].inputs += 1;
            self.consider(reader);
        }
    }

    /// Sources all that can be.
    pub(crate) fn derive(&mut self, cancel: &Cancel) -> Result<()> {
        loop {
            while let Some(vertex) = self.hopeful.pop_front() {
                if self.is_unfounded(vertex) && self.states[vertex.index()].inputs >= self.need(vertex) {
                    self.grant(vertex);
                }
            }
            cancel.check()?;
            let Some((_, vertex)) = self.stale.pop_first() else { return Ok(()) };
            if self.is_unfounded(vertex) && self.match_is_sourced(vertex, cancel)? {
                self.grant(vertex);
            }
        }
    }

    /// A denied match is sourced if the edges do not match even where only the sourced denials of conditions count.
    fn match_is_sourced(&self, vertex: VertexId, cancel: &Cancel) -> Result<bool> {
        let Rule::Match(at) = self.loops[vertex].rule else { return Ok(false) };
        let ((matcher, bag), denied) = (&self.loops.matchings[at as usize], self.loops[vertex].signal.is_negated());
        let is_sourced = |input: Signal| self.loops.find(input).is_some_and(|input| self.is_sourced(input));
        let bag =
            bag.resolve(|condition| condition == Signal::TRUE || is_sourced(condition.negated_if(denied)) != denied);
        Ok(self.program.matcher(*matcher).matches(&bag, cancel)? != denied)
    }

    /// Notes that a vertex is false, and takes the source from all that leaned on it.
    fn refute(&mut self, vertex: VertexId, falling: &mut Vec<(VertexId, u64)>) {
        let (loops, state) = (self.loops, &mut self.states[vertex.index()]);
        state.refuted = true;
        falling.extend(Some((vertex, std::mem::take(&mut state.since))).filter(|&(_, since)| since != 0));
        while let Some((fallen, since)) = falling.pop() {
            for &reader in loops.readers(fallen) {
                let state = &mut self.states[reader.index()];
                state.inputs -= 1;
                match state.spare.checked_sub(1) {
                    _ if state.since <= since => {}
                    Some(spare) => state.spare = spare,
                    None => falling.push((reader, std::mem::take(&mut state.since))),
                }
            }
            self.doubt(fallen);
        }
    }

    /// The atoms that have become unfounded since the last call.
    fn unfounded(&mut self, cancel: &Cancel) -> Result<Vec<VertexId>> {
        self.derive(cancel)?;
        let mut atoms = std::mem::take(&mut self.doubted);
        atoms.retain(|&atom| self.is_unfounded(atom));
        Ok(atoms)
    }
}

impl Bounds<'_> {
    /// Makes unfounded atoms false and propagates, until none is left. What stays undecided is undefined in the
    /// well-founded model. From then on the bounds are those of the stable assignments, not of all correct ones.
    pub(crate) fn well_founded(&mut self) -> Result<()> {
        self.stable = true;
        let Some(loops) = Loops::new(self, self.network().gates()) else { return Ok(()) };
        let program = Arc::clone(&self.program);
        let (mut sources, mut falling) = (Sources::new(&loops, &program, |_| false), Vec::new());
        loop {
            let unfounded = sources.unfounded(&self.cancel)?;
            if unfounded.is_empty() {
                return Ok(());
            }
            unfounded.into_iter().for_each(|atom| self.decide(!loops[atom].signal));
            self.propagate_and_tell(|held| {
                loops.find(!held).into_iter().for_each(|vertex| sources.refute(vertex, &mut falling));
            })?;
        }
    }
}
