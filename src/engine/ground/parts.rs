//! The undecided gates that a query depends on, in parts that share nothing.

use crate::engine::circuit::{GateId, Signal};
use crate::engine::fixpoint::Bounds;
use crate::graph::components::Partition;
use crate::schema::Polarity;

#[derive(Clone, Debug, Default)]
pub(crate) struct Part {
    /// Sorted. Every undecided input of one of them is among them.
    pub(crate) gates: Vec<GateId>,
    /// Places in the query's list of undecided goals.
    pub(crate) goals: Vec<usize>,
}

impl Part {
    /// All that the goals depend on, and all that could leave no correct assignment.
    pub(crate) fn whole(bounds: &Bounds<'_>, goals: &[Signal]) -> Self {
        Self::reaching(bounds, goals, &bounds.polarities(goals))
    }

    /// The same, where it is known how each gate reaches the goals.
    pub(crate) fn reaching(bounds: &Bounds<'_>, goals: &[Signal], polarities: &[Polarity]) -> Self {
        let gates = bounds.network().gates().filter(|gate| polarities[gate.index()] != Polarity::NONE).collect();
        let goals = (0..goals.len()).filter(|&at| bounds.values().is_open(goals[at].gate())).collect();
        Self { gates, goals }
    }

    /// The connected components, with small ones joined until they have `batch` gates.
    pub(crate) fn split(self, bounds: &Bounds<'_>, goals: &[Signal], batch: usize) -> Vec<Self> {
        let network = bounds.network();
        let mut connected = Partition::new(network.gate_count());
        for &gate in &self.gates {
            let open = network.inputs(gate).iter().filter(|input| bounds.values().is_open(input.gate()));
            open.for_each(|input| connected.join(gate.index(), input.gate().index()));
        }
        // For each leader: first the size of its component, then the number of its part.
        let mut label = vec![0; network.gate_count()];
        self.gates.iter().for_each(|gate| label[connected.find(gate.index())] += 1);
        let (mut parts, mut filling) = (Vec::<Self>::new(), (0, batch));
        for &gate in &self.gates {
            let leader = connected.find(gate.index());
            if leader == gate.index() {
                let size = label[leader];
                if size < batch && filling.1 < batch {
                    (label[leader], filling.1) = (filling.0, filling.1 + size);
                } else {
                    label[leader] = parts.len();
                    filling = if size < batch { (parts.len(), size) } else { filling };
                    parts.push(Self::default());
                }
            }
            parts[label[leader]].gates.push(gate);
        }
        self.goals.iter().for_each(|&at| parts[label[connected.find(goals[at].gate().index())]].goals.push(at));
        parts
    }
}
