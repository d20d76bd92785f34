//! Families of instances that scale.
//!
//! An instance's bytes depend on its parameters and seed alone, on every platform and in every
//! release: all chance comes from [`Rng`], and nothing is written in the order of a hash table.

pub(crate) mod formulas;
mod foundations;
pub(crate) mod graphs;
mod networks;
mod people;
mod stress;

pub(crate) use foundations::{Game, Hamilton};
pub(crate) use networks::Network;
pub(crate) use people::{Links, People};
pub(crate) use stress::{Stress, StressKind};

use crate::support::error::{Error, Result};
use crate::support::rng::Rng;
use foldhash::HashSet;

/// The most edges or literals that a family may hold in memory.
const MAX_PARTS: usize = 200_000_000;

fn require(condition: bool, otherwise: impl Into<String>) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::input(otherwise)) }
}

fn require_size(parts: usize) -> Result<()> {
    require(parts <= MAX_PARTS, format!("the instance would be past the limit of {MAX_PARTS} edges or literals"))
}

/// `count` distinct numbers below `bound`, by Floyd's method.
fn sample(rng: &mut Rng, count: usize, bound: usize) -> Vec<usize> {
    let mut taken = HashSet::default();
    let mut draw = |top| {
        let drawn = Some(rng.below(top + 1)).filter(|drawn| !taken.contains(drawn)).unwrap_or(top);
        taken.insert(drawn);
        drawn
    };
    (bound - count..bound).map(&mut draw).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_sample_has_every_number_once() {
        let mut drawn = sample(&mut Rng::new(1), 50, 50);
        drawn.sort_unstable();
        assert_eq!(drawn, (0..50).collect::<Vec<_>>());
    }
}
