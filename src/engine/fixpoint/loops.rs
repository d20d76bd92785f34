//! The positive dependency graph of what is undecided, and its loops (Lin and Zhao, *ASSAT*, 2004).
//!
//! Negations are pushed down to the atoms, so a vertex is a gate with a sign. A negated atom is a
//! negative occurrence: it needs no support, and so it has no inputs here. Neither has any vertex
//! that lies on no loop. With no loop at all, every correct assignment is stable (Fages, 1994).

use super::network::Node;
use super::program::MatcherId;
use super::propagate::Bounds;
use crate::engine::circuit::{GateId, Signal};
use crate::engine::matcher::OpenBag;
use crate::graph::components::Condensation;
use crate::graph::id_type;
use crate::support::lists::Lists;
use foldhash::HashMap;

id_type!(VertexId);

/// What a vertex needs of its inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// Nothing: it lies on no loop.
    Given,
    Atom,
    AtLeast(u32),
    /// A place in [`Loops::matchings`].
    Match(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Vertex {
    /// In the network.
    pub(crate) signal: Signal,
    pub(crate) rule: Rule,
    /// Its strongly connected component.
    pub(crate) component: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Loops {
    pub(crate) vertices: Vec<Vertex>,
    /// The conditions of their bags are constants or undecided.
    pub(crate) matchings: Vec<(MatcherId, OpenBag)>,
    numbers: HashMap<Signal, VertexId>,
    inputs: Lists<VertexId>,
    readers: Lists<VertexId>,
}

impl Loops {
    /// The loops through these gates, if there is one.
    pub(crate) fn new(bounds: &Bounds<'_>, gates: impl Iterator<Item = GateId>) -> Option<Self> {
        let mut loops = Self::default();
        for gate in gates.filter(|&gate| bounds.values.is_open(gate) && bounds.may_support_itself(gate)) {
            loops.number(gate.into());
        }
        let (mut inputs, mut all_inputs) = (Vec::new(), Lists::default());
        while let Some(&Vertex { signal, .. }) = loops.vertices.get(all_inputs.key_count()) {
            loops.vertices[all_inputs.key_count()].rule = loops.rule(bounds, signal, &mut inputs);
            all_inputs.push(inputs.drain(..).map(|input| loops.number(input)));
        }
        let component =
            Condensation::new(loops.vertices.len(), |at| all_inputs.of(at).iter().map(|input| input.index())).component;
        for (at, vertex) in loops.vertices.iter_mut().enumerate() {
            let on_loop = all_inputs.of(at).iter().any(|input| component[input.index()] == component[at]);
            (vertex.component, vertex.rule) = (component[at], if on_loop { vertex.rule } else { Rule::Given });
            loops.inputs.push(if on_loop { all_inputs.of(at) } else { &[] }.iter().copied());
        }
        let (count, inputs) = (loops.vertices.len(), &loops.inputs);
        let wires = (0..count).flat_map(|at| inputs.of(at).iter().map(move |input| (input.index(), VertexId::new(at))));
        loops.readers = Lists::new(count, wires);
        (loops.inputs.size() > 0).then_some(loops)
    }

    fn number(&mut self, signal: Signal) -> VertexId {
        *self.numbers.entry(signal).or_insert_with(|| {
            self.vertices.push(Vertex { signal, rule: Rule::Given, component: 0 });
            VertexId::new(self.vertices.len() - 1)
        })
    }

    /// What an undecided signal still needs. Its undecided inputs go to `open`.
    fn rule(&mut self, bounds: &Bounds<'_>, signal: Signal, open: &mut Vec<Signal>) -> Rule {
        let (network, gate, negated) = (bounds.network(), signal.gate(), signal.is_negated());
        let inputs = network.inputs(gate).iter().map(|input| input.negated_if(negated));
        let rule = match network.node(gate) {
            Node::Atom(_) if !negated && bounds.may_support_itself(gate) => Rule::Atom,
            Node::True | Node::Undefined | Node::Atom(_) => return Rule::Given,
            Node::AtLeast(need) => {
                let need = if negated { inputs.len() as u32 - need + 1 } else { need };
                Rule::AtLeast(
                    need - inputs.clone().filter(|&input| bounds.values.of(input) == Some(true)).count() as u32,
                )
            }
            Node::Match(at) => {
                let matching = &network.matchings[at as usize];
                let bag = matching.bag.map(|condition| bounds.values.of(condition).map_or(condition, Signal::from));
                self.matchings.push((matching.matcher, bag));
                Rule::Match(self.matchings.len() as u32 - 1)
            }
        };
        open.extend(inputs.filter(|input| bounds.values.is_open(input.gate())));
        rule
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = VertexId> + use<> {
        (0..self.vertices.len()).map(VertexId::new)
    }

    /// The vertex of a signal of the network.
    #[inline]
    pub(crate) fn find(&self, signal: Signal) -> Option<VertexId> {
        self.numbers.get(&signal).copied()
    }

    #[inline]
    pub(crate) fn inputs(&self, vertex: VertexId) -> &[VertexId] {
        self.inputs.of(vertex.index())
    }

    #[inline]
    pub(super) fn readers(&self, vertex: VertexId) -> &[VertexId] {
        self.readers.of(vertex.index())
    }
}

impl std::ops::Index<VertexId> for Loops {
    type Output = Vertex;

    #[inline]
    fn index(&self, vertex: VertexId) -> &Vertex {
        &self.vertices[vertex.index()]
    }
}

impl Bounds<'_> {
    /// Whether a gate is an atom of a stratum in which some name uses another positively.
    fn may_support_itself(&self, gate: GateId) -> bool {
        self.network().pair(gate).is_some_and(|pair| self.program.strata.of(pair.name).has_positive_use)
    }
}
