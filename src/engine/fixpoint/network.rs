//! What is left of the shapes at their nodes once all that the graph alone decides is folded away.
//!
//! Only pairs of recursive names are atoms; other names stand for their shapes. Every gate but an
//! atom is newer than its inputs.

use super::program::MatcherId;
use crate::engine::circuit::{GateId, Signal};
use crate::engine::matcher::OpenBag;
use crate::schema::Pair;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Node {
    True,
    /// The third truth value, which is never decided. Only [`Network::three_valued`] has it.
    Undefined,
    /// Its one input is the name's shape at the node.
    Atom(Pair),
    /// At least so many of the inputs hold.
    AtLeast(u32),
    /// A place in the list of matchings. Its inputs are the conditions of the bag.
    Match(u32),
}

#[derive(Clone, Debug)]
pub(crate) struct Matching {
    pub(crate) gate: GateId,
    pub(crate) matcher: MatcherId,
    pub(crate) bag: OpenBag,
}

#[derive(Debug)]
pub(crate) struct Network {
    nodes: Vec<Node>,
    /// Gate `g` reads `inputs[starts[g]..starts[g + 1]]`.
    starts: Vec<u32>,
    inputs: Vec<Signal>,
    pub(crate) matchings: Vec<Matching>,
}

impl Default for Network {
    fn default() -> Self {
        Self { nodes: vec![Node::True], starts: vec![0, 0], inputs: Vec::new(), matchings: Vec::new() }
    }
}

impl Network {
    /// An empty network that has the signal [`Self::undefined`].
    pub(super) fn three_valued() -> Self {
        let mut network = Self::default();
        network.push(Node::Undefined, []);
        network
    }

    pub(super) fn undefined() -> Signal {
        GateId(1).into()
    }

    /// Whether it has no gates but constants.
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        matches!(self.nodes[..], [_] | [_, Node::Undefined])
    }

    pub(crate) fn gate_count(&self) -> usize {
        self.nodes.len()
    }

    /// Gates and wires.
    pub(crate) fn size(&self) -> usize {
        self.nodes.len() + self.inputs.len()
    }

    pub(crate) fn gates(&self) -> impl Iterator<Item = GateId> + Clone + use<> {
        (0..self.nodes.len()).map(GateId::new)
    }

    #[inline]
    pub(crate) fn node(&self, gate: GateId) -> Node {
        self.nodes[gate.index()]
    }

    #[inline]
    pub(crate) fn inputs(&self, gate: GateId) -> &[Signal] {
        &self.inputs[self.starts[gate.index()] as usize..self.starts[gate.index() + 1] as usize]
    }

    /// The pair of a gate that is an atom.
    #[inline]
    pub(crate) fn pair(&self, gate: GateId) -> Option<Pair> {
        if let Node::Atom(pair) = self.node(gate) { Some(pair) } else { None }
    }

    pub(crate) fn atoms(&self) -> impl Iterator<Item = (GateId, Pair)> + '_ {
        self.gates().filter_map(|gate| Some((gate, self.pair(gate)?)))
    }

    #[inline]
    fn push(&mut self, node: Node, inputs: impl IntoIterator<Item = Signal>) -> Signal {
        self.nodes.push(node);
        self.inputs.extend(inputs);
        self.starts.push(self.inputs.len() as u32);
        GateId::new(self.nodes.len() - 1).into()
    }

    /// An atom that [`Self::define`] has yet to give its input.
    #[inline]
    pub(super) fn atom(&mut self, pair: Pair) -> Signal {
        self.push(Node::Atom(pair), [Signal::ABSENT])
    }

    pub(super) fn define(&mut self, atom: GateId, definition: Signal) {
        self.inputs[self.starts[atom.index()] as usize] = definition;
    }

    /// None of the inputs is a constant.
    #[inline]
    pub(super) fn at_least(&mut self, need: usize, inputs: &[Signal]) -> Signal {
        match inputs {
            _ if need == 0 || need > inputs.len() => Signal::from(need == 0),
            &[only] => only,
            _ => self.push(Node::AtLeast(need as u32), inputs.iter().copied()),
        }
    }

    pub(super) fn matching(&mut self, matcher: MatcherId, bag: OpenBag) -> Signal {
        let signal = self.push(Node::Match(self.matchings.len() as u32), bag.conditions());
        self.matchings.push(Matching { gate: signal.gate(), matcher, bag });
        signal
    }
}
