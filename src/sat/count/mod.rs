//! Counting the models of a formula exactly. Listing them races against component caching, because
//! either can be a hundred times faster: listing where models are few, and caching where the formula falls apart.

mod cache;
mod components;
mod counter;
mod decomposition;
mod definition;
mod eliminate;
mod gates;
mod natural;
mod projected;
#[cfg(test)]
mod tests;

use super::list::{Enumerator, Lister, Source, Step};
use crate::support::control::Cancel;
use crate::support::error::Result;
use counter::Counter;
use fixedbitset::FixedBitSet;
use num_bigint::BigUint;
use projected::Projected;
use std::sync::atomic::{AtomicBool, Ordering};

/// The work of one turn of the counter, which takes about a millisecond.
const TURN: u64 = if cfg!(test) { 200 } else { 300_000 };
const CACHE_BYTES: usize = 1 << 30;
/// The counter gives up if the components on its stack outgrow this.
const MAX_STACK_BYTES: usize = 1 << 30;
/// Listing goes first, for a few turns and one more for each so many literals, since preprocessing cannot pause.
const TURNS_AHEAD: usize = 4;
const LITERALS_PER_TURN_AHEAD: usize = 20_000;
/// With fewer literals than this, the counter has a turn before a thread is started for it.
const SMALL: usize = 1000;
/// The turns of the displaced enumeration before the counter is set up, and for each of its turns after. See [`race`].
const FIRST_DISPLACED_TURNS: usize = 150;
const DISPLACED_TURNS: usize = 8;

/// How to count. Nothing here but the limit changes the result.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Counting<'a> {
    /// Counting may stop once it has reached this.
    pub(crate) limit: Option<u64>,
    pub(crate) threads: usize,
    pub(crate) use_dpll: bool,
    pub(crate) use_components: bool,
    pub(crate) cancel: &'a Cancel,
}

/// The number of models, where those that agree on the `shown` variables count as one.
/// A refined source must name them. It is counted by listing, since each model has to be put to it.
pub(crate) fn count(source: &mut dyn Source, shown: Option<FixedBitSet>, how: &Counting<'_>) -> Result<BigUint> {
    let (size, is_cached) = (source.cnf().literal_count(), how.use_components && !source.is_refined());
    let mut listing = Listing { lister: Lister::new(source, shown.clone(), how.use_dpll), source, count: 0, how };
    let turns_ahead = if is_cached { TURNS_AHEAD + size / LITERALS_PER_TURN_AHEAD } else { usize::MAX };
    for _ in 0..turns_ahead {
        if let Some(count) = listing.turn()? {
            return Ok(count);
        }
    }
    let cnf = listing.source.cnf().clone();
    let shown = (0..cnf.variable_count()).map(|at| shown.as_ref().is_none_or(|shown| shown.contains(at))).collect();
    let mut caching = Caching::Waiting(Projected { cnf, shown });
    let turns_together = if how.threads > 1 { usize::from(size < SMALL) } else { usize::MAX };
    for _ in 0..turns_together {
        if let Some(count) = caching.turn(how.cancel)? {
            return Ok(count);
        }
        if let Some(count) = listing.turn()? {
            return Ok(count);
        }
    }
    race(listing, caching)
}

/// Gives each its own thread. While listing spends its time on DPLL, the formula is hard and has few models,
/// so the second thread gives most of its own to the CDCL enumeration that DPLL has displaced.
fn race(mut listing: Listing<'_>, mut caching: Caching) -> Result<BigUint> {
    let stop = listing.how.cancel.child();
    let (cnf, favours_dpll) = (listing.source.cnf().clone(), AtomicBool::new(listing.lister.favours_dpll()));
    std::thread::scope(|scope| {
        let rival = scope.spawn(|| {
            let (mut enumerator, mut listed) = (None, 0_u64);
            while !matches!(caching, Caching::GivenUp) {
                let turns =
                    if matches!(caching, Caching::Waiting(_)) { FIRST_DISPLACED_TURNS } else { DISPLACED_TURNS };
                for _ in (0..turns).take_while(|_| favours_dpll.load(Ordering::Relaxed) && !stop.is_cancelled()) {
                    let enumerator = enumerator.get_or_insert_with(|| Enumerator::new(&cnf, None));
                    let until = enumerator.work() + TURN;
                    loop {
                        match enumerator.advance(until) {
                            Step::Model => listed += 1,
                            Step::Paused => break,
                            Step::Done => return Some(listed.into()),
                        }
                    }
                }
                if let Some(count) = caching.turn(&stop).ok()? {
                    return Some(count);
                }
            }
            None
        });
        let mut listed = Ok(None);
        while matches!(listed, Ok(None)) && !rival.is_finished() {
            listed = listing.turn();
            favours_dpll.store(listing.lister.favours_dpll(), Ordering::Relaxed);
        }
        stop.cancel();
        let cached = rival.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        let mut count = listed?.or(cached);
        loop {
            match count {
                Some(count) => return Ok(count),
                None => count = listing.turn()?,
            }
        }
    })
}

struct Listing<'a> {
    lister: Lister,
    source: &'a mut dyn Source,
    count: u64,
    how: &'a Counting<'a>,
}

impl Listing<'_> {
    fn turn(&mut self) -> Result<Option<BigUint>> {
        self.how.cancel.check()?;
        while self.how.limit.is_none_or(|limit| self.count < limit) {
            match self.lister.advance(self.source)? {
                Step::Model => self.count += 1,
                Step::Paused => return Ok(None),
                Step::Done => break,
            }
        }
        Ok(Some(self.count.into()))
    }
}

enum Caching {
    Waiting(Projected),
    Running(Box<Counter>),
    GivenUp,
}

impl Caching {
    fn turn(&mut self, cancel: &Cancel) -> Result<Option<BigUint>> {
        cancel.check()?;
        if let Self::Waiting(problem) = self {
            let problem = eliminate::simplify(problem, cancel)?;
            let depths = decomposition::depths(&problem.cnf, cancel)?;
            *self = Self::Running(Box::new(Counter::new(&problem, depths, CACHE_BYTES, cancel)?));
        }
        match self {
            Self::Running(counter) if counter.stack_bytes() <= MAX_STACK_BYTES => return Ok(counter.advance(TURN)),
            _ => *self = Self::GivenUp,
        }
        Ok(None)
    }
}
