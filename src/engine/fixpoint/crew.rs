//! Evaluation on every core.
//!
//! A name's *local part* is those of its conjuncts that reach no recursive name. The graph alone
//! decides it, so any thread can. The rest is unfolded on one thread, in the order that was asked, and
//! so the network is the same whatever the number of threads.

use super::program::Program;
use super::unfold::Unfolder;
use crate::engine::circuit::Signal;
use crate::schema::Pair;
use crate::support::error::Result;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Work that is over within this time is not worth waking a thread for. Tests share all work.
const WORTH_SHARING: Duration = if cfg!(test) { Duration::ZERO } else { Duration::from_micros(200) };
/// How many shares each thread gets on average. More of them even out pairs of unequal cost.
const SHARES_EACH: usize = 64;

/// The other threads of an [`Unfolder`]. Each has tables of its own, so none waits for another.
#[derive(Default)]
pub(super) struct Crew<'a> {
    size: usize,
    members: Vec<Unfolder<'a>>,
}

impl<'a> Unfolder<'a> {
    /// Lets it use this many threads.
    pub(crate) fn with_threads(mut self, threads: usize) -> Self {
        self.crew.size = threads.saturating_sub(1);
        self
    }

    /// For each pair, whether the local part of its name holds at its node.
    pub(super) fn local_parts(&mut self, program: &Program<'a>, pairs: &[Pair]) -> Result<Vec<bool>> {
        let mut holds = vec![false; pairs.len()];
        let start = (self.crew.size > 0 && pairs.len() > 1).then(Instant::now);
        let mut done = 0;
        while done < pairs.len() {
            if start.is_some_and(|start| start.elapsed() >= WORTH_SHARING) {
                self.share(program, &pairs[done..], &mut holds[done..])?;
                break;
            }
            let end = pairs.len().min(done + done / 4 + 1);
            self.decide(program, &pairs[done..end], &mut holds[done..end])?;
            done = end;
        }
        Ok(holds)
    }

    fn local_part(&mut self, program: &Program<'a>, pair: Pair) -> Result<bool> {
        for &test in &program.parts[pair.name.index()].local {
            if self.test(program, test, pair.node)? == Signal::FALSE {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn decide(&mut self, program: &Program<'a>, pairs: &[Pair], holds: &mut [bool]) -> Result<()> {
        pairs.iter().zip(holds).try_for_each(|(&pair, holds)| self.local_part(program, pair).map(|it| *holds = it))
    }

    /// Shares are taken in order and each is finished, so the error that is returned is that of the first pair with one.
    fn share(&mut self, program: &Program<'a>, pairs: &[Pair], holds: &mut [bool]) -> Result<()> {
        let mut members = std::mem::take(&mut self.crew.members);
        let size = self.crew.size.min(rayon::current_num_threads());
        members.resize_with(size, || {
            let mut member = Self::new(Arc::clone(&self.program), &self.cancel);
            member.prepare_for(pairs.len());
            member
        });
        let length = pairs.len().div_ceil((size + 1) * SHARES_EACH);
        let (shares, errors) =
            (Mutex::new(pairs.chunks(length).zip(holds.chunks_mut(length)).enumerate()), Mutex::new(Vec::new()));
        let next = || shares.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = |unfolder: &mut Self| {
            while let Some((place, (pairs, holds))) = next() {
                if let Err(error) = unfolder.decide(program, pairs, holds) {
                    errors.lock().unwrap_or_else(PoisonError::into_inner).push((place, error));
                    while next().is_some() {}
                }
            }
        };
        rayon::in_place_scope(|scope| {
            members.iter_mut().for_each(|member| scope.spawn(|_| work(member)));
            work(self);
        });
        self.crew.members = members;
        let errors = errors.into_inner().unwrap_or_else(PoisonError::into_inner);
        errors.into_iter().min_by_key(|&(place, _)| place).map_or(Ok(()), |(_, error)| Err(error))
    }

    /// Takes over what the other threads have found, so that a report need not find it again.
    pub(super) fn dismiss_crew(&mut self) {
        let domain_size = self.program.instance.domain.len();
        for member in self.crew.members.drain(..) {
            self.memos.iter_mut().zip(member.memos).for_each(|(memo, other)| memo.absorb(other, domain_size));
        }
    }
}
