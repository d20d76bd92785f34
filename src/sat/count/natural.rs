//! A natural number that allocates only when it outgrows 128 bits.

use num_bigint::BigUint;
use std::ops::{AddAssign, MulAssign};

#[derive(Clone, Debug)]
pub(super) enum Natural {
    Small(u128),
    /// Never zero.
    Large(BigUint),
}

impl Natural {
    pub(super) const ZERO: Self = Self::Small(0);

    pub(super) fn power_of_two(exponent: usize) -> Self {
        if exponent < 128 { Self::Small(1 << exponent) } else { Self::Large(BigUint::from(1_u8) << exponent) }
    }

    /// One less than [`Self::power_of_two`].
    pub(super) fn all_ones(bits: usize) -> Self {
        match Self::power_of_two(bits) {
            Self::Small(value) => Self::Small(value - 1),
            Self::Large(value) => Self::Large(value - 1_u8),
        }
    }

    pub(super) fn is_zero(&self) -> bool {
        matches!(self, Self::Small(0))
    }

    /// The memory that it has allocated.
    pub(super) fn heap_bytes(&self) -> usize {
        match self {
            Self::Small(_) => 0,
            Self::Large(value) => 16 + value.bits() as usize / 8,
        }
    }
}

impl From<Natural> for BigUint {
    fn from(natural: Natural) -> Self {
        match natural {
            Natural::Small(value) => value.into(),
            Natural::Large(value) => value,
        }
    }
}

impl AddAssign<&Self> for Natural {
    fn add_assign(&mut self, other: &Self) {
        match (&mut *self, other) {
            (Self::Small(one), Self::Small(other)) => match one.checked_add(*other) {
                Some(sum) => *one = sum,
                None => *self = Self::Large(BigUint::from(*one) + *other),
            },
            (Self::Small(one), Self::Large(other)) => *self = Self::Large(other + *one),
            (Self::Large(one), Self::Small(other)) => *one += *other,
            (Self::Large(one), Self::Large(other)) => *one += other,
        }
    }
}

impl MulAssign<&Self> for Natural {
    fn mul_assign(&mut self, other: &Self) {
        match (&mut *self, other) {
            (Self::Small(0), _) | (_, Self::Small(0)) => *self = Self::ZERO,
            (Self::Small(one), Self::Small(other)) => match one.checked_mul(*other) {
                Some(product) => *one = product,
                None => *self = Self::Large(BigUint::from(*one) * *other),
            },
            (Self::Small(one), Self::Large(other)) => *self = Self::Large(other * *one),
            (Self::Large(one), Self::Small(other)) => *one *= *other,
            (Self::Large(one), Self::Large(other)) => *one *= other,
        }
    }
}
