//! Seeded random numbers. Generated instances must keep their bytes across releases, so the
//! sequence (SplitMix64) is fixed here and not left to a dependency.

#[derive(Clone, Debug)]
pub(crate) struct Rng(u64);

/// A hash of two numbers that is the same on every run.
pub(crate) fn mix(one: u64, other: u64) -> u64 {
    Rng::new(one.rotate_left(23) ^ other.wrapping_mul(0x2545_f491_4f6c_dd1d)).next()
}

impl Rng {
    pub(crate) fn new(seed: u64) -> Self {
        Self(seed)
    }

    #[inline]
    pub(crate) fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// A number in `0..bound`.
    #[inline]
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.next()) * bound as u128) >> 64) as usize
    }

    /// A number in `[0, 1)`.
    #[inline]
    pub(crate) fn fraction(&mut self) -> f64 {
        (self.next() >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub(crate) fn chance(&mut self, probability: f64) -> bool {
        self.fraction() < probability
    }
}
