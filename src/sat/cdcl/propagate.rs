//! Unit propagation with two watched literals.
//! Source: Moskewicz et al., *Chaff: Engineering an Efficient SAT Solver*, DAC 2001.

use super::{Cdcl, Clause, Watch};
use crate::sat::Lit;

impl Cdcl {
    /// Assigns all that the clauses imply, unless it finds one of them false.
    pub(in crate::sat) fn propagate(&mut self) -> Option<Clause> {
        while let Some(&implied) = self.waiting.last() {
            match self.value(implied.lit) {
                Some(false) => return Some(implied.reason),
                Some(true) => {}
                None => self.assign(implied.lit, implied.reason),
            }
            self.waiting.pop();
            if self.levels[implied.lit.vidx()] > implied.level {
                self.raised.push((self.level() as u32, implied));
            }
        }
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[(!lit).lidx()]);
            self.work += 2 + watches.len() as u64;
            let conflict = self.visit(!lit, &mut watches);
            self.watches[(!lit).lidx()] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Finds another literal to watch in each clause that watches a literal that has become false.
    #[inline]
    fn visit(&mut self, falsified: Lit, watches: &mut Vec<Watch>) -> Option<Clause> {
        let mut at = 0;
        while let Some(watch) = watches.get_mut(at) {
            at += 1;
            if self.values[watch.blocker.lidx()] == Some(true) {
                continue;
            }
            let clause = watch.clause;
            if clause.length > 2 {
                let lits = &mut self.literals[clause.range()];
                let other = if lits[0] == falsified { lits[1] } else { lits[0] };
                watch.blocker = other;
                if self.values[other.lidx()] == Some(true) {
                    continue;
                }
                if let Some(found) = lits[2..].iter().position(|lit| self.values[lit.lidx()] != Some(false)) {
                    let next = lits[2 + found];
                    if self.values[next.lidx()] == Some(true) {
                        // It was assigned no later than this level, so it holds for as long as the watch is false.
                        watch.blocker = next;
                        continue;
                    }
                    (lits[0], lits[1], lits[2 + found]) = (other, next, falsified);
                    self.watches[next.lidx()].push(*watch);
                    at -= 1;
                    watches.swap_remove(at);
                    continue;
                }
            }
            if self.values[watch.blocker.lidx()].is_some() {
                return Some(clause);
            }
            self.assign(watch.blocker, clause);
        }
        None
    }
}
