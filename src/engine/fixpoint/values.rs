//! True, false or undecided, for each gate of a network.

use crate::engine::circuit::{GateId, Signal};

#[derive(Clone, Debug)]
pub(crate) struct Values(Vec<Option<bool>>);

impl Values {
    pub(super) fn undecided(gates: usize) -> Self {
        Self(vec![None; gates])
    }

    #[inline]
    pub(crate) fn of(&self, signal: Signal) -> Option<bool> {
        self.0[signal.gate().index()].map(|value| value != signal.is_negated())
    }

    #[inline]
    pub(crate) fn is_open(&self, gate: GateId) -> bool {
        self.0[gate.index()].is_none()
    }

    #[inline]
    pub(super) fn set(&mut self, gate: GateId, value: bool) {
        self.0[gate.index()] = Some(value);
    }
}
