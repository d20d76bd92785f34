//! The output of a gate, or its negation.

use crate::graph::id_type;
use std::ops::Not;

id_type!(
    /// Gate 0 is the constant true.
    GateId
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Signal(u32);

impl Signal {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);
    /// No gate's signal: marks an empty place in a table.
    pub(crate) const ABSENT: Self = Self(u32::MAX);

    #[inline]
    pub(crate) fn gate(self) -> GateId {
        GateId(self.0 >> 1)
    }

    #[inline]
    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub(crate) fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    #[inline]
    pub(crate) fn constant(self) -> Option<bool> {
        (self.0 < 2).then_some(self.0 == 0)
    }

    /// Dense over both signs of all gates.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<GateId> for Signal {
    #[inline]
    fn from(gate: GateId) -> Self {
        Self(gate.0 << 1)
    }
}

impl From<bool> for Signal {
    #[inline]
    fn from(value: bool) -> Self {
        Self(u32::from(!value))
    }
}

impl Not for Signal {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
