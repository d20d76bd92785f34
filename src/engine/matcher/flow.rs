//! Matching a group of buckets, as a max-flow from edge types to buckets, by shortest augmenting paths
//! (Edmonds and Karp, "Theoretical Improvements in Algorithmic Efficiency for Network Flow Problems", 1972).
//!
//! The lower bounds are filled first, then the rest is placed up to the upper bounds. An
//! augmenting path never takes an edge out of a bucket without putting another in, so the second
//! phase keeps what the first reached.

use super::Bag;
use super::pattern::Bucket;
use foldhash::HashMap;
use std::collections::{BTreeMap, VecDeque};

struct Flow {
    /// For each type: the edges not yet placed, and the buckets that they fit.
    waiting: Vec<u64>,
    options: Vec<Vec<usize>>,
    /// For each bucket: how many more edges it may take, and how many of each type it holds.
    room: Vec<u64>,
    held: Vec<BTreeMap<usize, u64>>,
}

pub(super) fn fits(buckets: &[Bucket], bag: &Bag) -> bool {
    let bucket_of: HashMap<_, _> =
        buckets.iter().enumerate().flat_map(|(at, bucket)| bucket.slots.iter().map(move |&slot| (slot, at))).collect();
    let mut flow = Flow {
        waiting: bag.types().map(|(_, count)| count).collect(),
        options: bag.types().map(|(slots, _)| slots.iter().map(|slot| bucket_of[slot]).collect()).collect(),
        room: buckets.iter().map(|bucket| bucket.bounds.min).collect(),
        held: vec![BTreeMap::new(); buckets.len()],
    };
    flow.saturate();
    if flow.room.iter().any(|&room| room > 0) {
        return false;
    }
    flow.room = buckets.iter().map(|bucket| bucket.bounds.max.unwrap_or(u64::MAX) - bucket.bounds.min).collect();
    flow.saturate();
    flow.waiting.iter().all(|&waiting| waiting == 0)
}

impl Flow {
    fn saturate(&mut self) {
        for kind in 0..self.waiting.len() {
            while self.waiting[kind] > 0 && self.augment(kind) {}
        }
    }

    /// Places more edges of one type along a shortest chain of displacements.
    fn augment(&mut self, source: usize) -> bool {
        // For each bucket reached: the type that enters it, and the bucket which that type leaves.
        let mut entered: HashMap<usize, (usize, Option<usize>)> = HashMap::default();
        let mut queue = VecDeque::from([(source, None)]);
        let mut queued = foldhash::HashSet::from_iter([source]);
        while let Some((kind, left)) = queue.pop_front() {
            for &bucket in &self.options[kind] {
                if entered.contains_key(&bucket) {
                    continue;
                }
                entered.insert(bucket, (kind, left));
                if self.room[bucket] > 0 {
                    let chain = std::iter::successors(Some(bucket), |bucket| entered[bucket].1);
                    self.shift(&chain.map(|bucket| (bucket, entered[&bucket])).collect::<Vec<_>>());
                    return true;
                }
                queue.extend(
                    self.held[bucket].keys().filter(|&&held| queued.insert(held)).map(|&held| (held, Some(bucket))),
                );
            }
        }
        false
    }

    fn shift(&mut self, chain: &[(usize, (usize, Option<usize>))]) {
        let movable = |&(_, (kind, left)): &(usize, (usize, Option<usize>))| {
            left.map_or(self.waiting[kind], |left| self.held[left][&kind])
        };
        let amount = chain.iter().map(movable).fold(self.room[chain[0].0], u64::min);
        self.room[chain[0].0] -= amount;
        for &(bucket, (kind, left)) in chain {
            *self.held[bucket].entry(kind).or_default() += amount;
            match left {
                None => self.waiting[kind] -= amount,
                Some(left) => {
                    let remaining = self.held[left].remove(&kind).unwrap_or(amount) - amount;
                    self.held[left].extend((remaining > 0).then_some((kind, remaining)));
                }
            }
        }
    }
}
