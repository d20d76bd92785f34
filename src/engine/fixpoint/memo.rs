//! A signal for each of some nodes. Its size is proportional to how many there are.

use crate::engine::circuit::Signal;
use crate::graph::NodeId;
use foldhash::HashMap;

/// A table of signals turns dense once it holds this fraction of the domain.
const DENSITY: usize = 32;
/// A table of constants takes a sixteenth of the room, and so turns dense earlier.
const CONSTANT_DENSITY: usize = 256;
const NODES_IN_WORD: usize = 32;

#[derive(Clone, Debug)]
pub(super) enum Memo {
    /// With whether any signal is not a constant.
    Sparse(HashMap<NodeId, Signal>, bool),
    /// Two bits for each node: whether it is known, and whether it is true.
    Constants(Vec<u64>),
    Dense(Vec<Signal>),
}

impl Default for Memo {
    fn default() -> Self {
        Self::Sparse(HashMap::default(), false)
    }
}

#[inline]
fn place(node: NodeId) -> (usize, usize) {
    (node.index() / NODES_IN_WORD, node.index() % NODES_IN_WORD * 2)
}

/// Kept apart, so that reading a dense table stays short enough to be inlined.
#[inline(never)]
fn look_up(signals: &HashMap<NodeId, Signal>, node: NodeId) -> Option<Signal> {
    signals.get(&node).copied()
}

impl Memo {
    #[inline(always)]
    pub(super) fn get(&self, node: NodeId) -> Option<Signal> {
        match self {
            Self::Sparse(signals, _) if signals.is_empty() => None,
            Self::Sparse(signals, _) => look_up(signals, node),
            Self::Constants(words) => {
                let (word, shift) = place(node);
                let bits = words[word] >> shift;
                (bits & 1 == 1).then(|| Signal::from(bits & 2 == 2))
            }
            Self::Dense(signals) => Some(signals[node.index()]).filter(|&signal| signal != Signal::ABSENT),
        }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, node: NodeId, signal: Signal, domain_size: usize) {
        match (&mut *self, signal.constant()) {
            (Self::Dense(signals), _) => signals[node.index()] = signal,
            (Self::Constants(words), Some(value)) => {
                let (word, shift) = place(node);
                words[word] = words[word] & !(3 << shift) | (1 + 2 * u64::from(value)) << shift;
            }
            _ => self.set_sparse(node, signal, domain_size),
        }
    }

    /// For a table that is sparse, or must become so because it has room only for constants.
    #[inline(never)]
    fn set_sparse(&mut self, node: NodeId, signal: Signal, domain_size: usize) {
        match (&mut *self, signal.constant()) {
            (Self::Constants(_) | Self::Dense(_), _) => {
                self.move_to(Self::Sparse(HashMap::default(), true), domain_size);
                self.set(node, signal, domain_size);
            }
            (Self::Sparse(signals, has_open), constant) => {
                signals.insert(node, signal);
                *has_open |= constant.is_none();
                if *has_open && signals.len() * DENSITY > domain_size {
                    self.move_to(Self::Dense(vec![Signal::ABSENT; domain_size]), domain_size);
                } else if !*has_open && signals.len() * CONSTANT_DENSITY > domain_size {
                    self.make_dense(domain_size);
                }
            }
        }
    }

    /// Does nothing unless the table is sparse and has only constants.
    pub(super) fn make_dense(&mut self, domain_size: usize) {
        if let Self::Sparse(_, false) = self {
            self.move_to(Self::Constants(vec![0; domain_size.div_ceil(NODES_IN_WORD)]), domain_size);
        }
    }

    #[cold]
    fn move_to(&mut self, empty: Self, domain_size: usize) {
        let old = std::mem::replace(self, empty);
        self.absorb(old, domain_size);
    }

    /// Takes over the entries of another table, which agrees with this one wherever both have one.
    pub(super) fn absorb(&mut self, other: Self, domain_size: usize) {
        match (&mut *self, other) {
            (Self::Constants(words), Self::Constants(others)) => {
                words.iter_mut().zip(others).for_each(|(word, other)| *word |= other);
            }
            (_, Self::Sparse(signals, _)) => {
                signals.into_iter().for_each(|(node, signal)| self.set(node, signal, domain_size));
            }
            (_, dense) => {
                let entries = (0..domain_size).map(NodeId::new).filter_map(|node| Some((node, dense.get(node)?)));
                entries.for_each(|(node, signal)| self.set(node, signal, domain_size));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::circuit::GateId;
    use crate::support::rng::Rng;

    #[test]
    fn every_form_of_table_agrees_with_a_map() {
        const SIZE: usize = 1000;
        for seed in 0..60 {
            let rng = &mut Rng::new(seed);
            let (gates, mut expected, mut memos) =
                (1 + rng.below(20) / 10 * 40, HashMap::default(), [Memo::default(), Memo::default()]);
            for _ in 0..rng.below(200) {
                let node = NodeId::new(rng.below(SIZE));
                let gate = if rng.below(10) == 0 { rng.below(gates) } else { 0 };
                let signal =
                    *expected.entry(node).or_insert(Signal::from(GateId::new(gate)).negated_if(rng.below(2) == 0));
                memos[usize::from(rng.below(4) == 0)].set(node, signal, SIZE);
            }
            let [mut memo, other] = memos;
            memo.absorb(other, SIZE);
            assert!((0..SIZE).map(NodeId::new).all(|node| memo.get(node) == expected.get(&node).copied()), "{seed}");
        }
    }
}
