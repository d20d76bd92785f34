//! Sends whole supplies to takers so that every taker's load lies in its range: max-flow with lower bounds
//! (Ford and Fulkerson, "Flows in Networks", 1962).
//!
//! Augmenting paths first fill each taker to its lower bound and then go on to the upper ones.
//! A path never lowers a load, so the second round keeps what the first achieved.

use std::collections::{BTreeMap, VecDeque};

/// The numbers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    pub(super) low: u64,
    pub(super) high: u64,
}

impl Range {
    pub(super) fn exactly(number: u64) -> Self {
        Self { low: number, high: number }
    }

    pub(super) fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub(super) fn is_empty(self) -> bool {
        self.high < self.low
    }

    pub(super) fn width(self) -> u64 {
        self.high.saturating_sub(self.low)
    }

    pub(super) fn halves(self) -> [Self; 2] {
        let middle = self.low + self.width() / 2;
        [Self { high: middle, ..self }, Self { low: middle + 1, ..self }]
    }
}

/// The load of each taker, if there is a way. A supply is an amount with the takers that it may go to.
pub(super) fn transport(supplies: &[(u64, Vec<usize>)], demands: &[Range]) -> Option<Vec<u64>> {
    let left = supplies.iter().map(|(amount, _)| *amount).collect();
    let mut flow = Flow { supplies, left, sent: vec![BTreeMap::new(); demands.len()], loads: vec![0; demands.len()] };
    while flow.augment(|taker| demands[taker].low) {}
    while flow.augment(|taker| demands[taker].high) {}
    let met = flow.loads.iter().zip(demands).all(|(load, demand)| (demand.low..=demand.high).contains(load));
    (met && flow.left.iter().all(|&left| left == 0)).then_some(flow.loads)
}

struct Flow<'a> {
    supplies: &'a [(u64, Vec<usize>)],
    /// Of each supply.
    left: Vec<u64>,
    /// What each taker gets from each supply.
    sent: Vec<BTreeMap<usize, u64>>,
    loads: Vec<u64>,
}

impl Flow<'_> {
    /// Sends more along a shortest path to a taker with room, if there is one.
    fn augment(&mut self, capacity: impl Fn(usize) -> u64) -> bool {
        // A taker is reached from a supply; a supply that is used up, from a taker that could give it back.
        let mut from_supply = vec![None; self.loads.len()];
        let mut from_taker = vec![None; self.left.len()];
        let mut pending: VecDeque<usize> = (0..self.left.len()).filter(|&supply| self.left[supply] > 0).collect();
        while let Some(supply) = pending.pop_front() {
            for &taker in &self.supplies[supply].1 {
                if *from_supply[taker].get_or_insert(supply) != supply {
                    continue;
                }
                if self.loads[taker] < capacity(taker) {
                    let earlier = |&(supply, _): &(usize, usize)| {
                        from_taker[supply].and_then(|t: usize| Some((from_supply[t]?, t)))
                    };
                    let path: Vec<_> = std::iter::successors(Some((supply, taker)), earlier).collect();
                    self.send(&path, capacity(taker) - self.loads[taker]);
                    return true;
                }
                for (&giver, &amount) in &self.sent[taker] {
                    if amount > 0 && self.left[giver] == 0 && from_taker[giver].is_none() {
                        from_taker[giver] = Some(taker);
                        pending.push_back(giver);
                    }
                }
            }
        }
        false
    }

    /// The path lists pairs of a supply and its new taker, from the taker with room back to the supply with some left.
    fn send(&mut self, path: &[(usize, usize)], room: u64) {
        let source = path[path.len() - 1].0;
        let returned = path.windows(2).map(|steps| (steps[0].0, steps[1].1));
        let amount = returned
            .clone()
            .map(|(supply, taker)| self.sent[taker][&supply])
            .fold(room.min(self.left[source]), u64::min);
        path.iter().for_each(|&(supply, taker)| *self.sent[taker].entry(supply).or_default() += amount);
        returned.for_each(|(supply, taker)| *self.sent[taker].entry(supply).or_default() -= amount);
        self.left[source] -= amount;
        self.loads[path[0].1] += amount;
    }
}
