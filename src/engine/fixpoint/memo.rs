//! A signal for each of some nodes. Its size is proportional to how many there are.

use crate::engine::circuit::Signal;
use crate::graph::NodeId;
use foldhash::HashMap;

/// A table turns dense once it holds this fraction of the domain.
const DENSITY: usize = 32;

#[derive(Clone, Debug)]
pub(super) enum Memo {
    Sparse(HashMap<NodeId, Signal>),
    Dense(Vec<Signal>),
}

impl Default for Memo {
    fn default() -> Self {
        Self::Sparse(HashMap::default())
    }
}

impl Memo {
    #[inline]
    pub(super) fn get(&self, node: NodeId) -> Option<Signal> {
        match self {
            Self::Sparse(signals) => signals.get(&node).copied(),
            Self::Dense(signals) => Some(signals[node.index()]).filter(|&signal| signal != Signal::ABSENT),
        }
    }

    #[inline]
    pub(super) fn set(&mut self, node: NodeId, signal: Signal, domain_size: usize) {
        match self {
            Self::Dense(signals) => signals[node.index()] = signal,
            Self::Sparse(signals) => {
                signals.insert(node, signal);
                if signals.len() * DENSITY > domain_size {
                    let mut dense = vec![Signal::ABSENT; domain_size];
                    signals.iter().for_each(|(node, &signal)| dense[node.index()] = signal);
                    *self = Self::Dense(dense);
                }
            }
        }
    }
}
