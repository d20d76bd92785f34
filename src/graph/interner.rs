//! Strings numbered in order of first appearance, stored end to end.
//!
//! The table is open addressing with linear probing, and not `hashbrown`: the place of a hash is plain to see, so
//! a batch of look-ups can fetch its places together, and a new string costs one cache miss where it would cost two.

use foldhash::fast::RandomState;
use std::hash::{BuildHasher, Hasher};
use std::sync::LazyLock;

/// One for all tables, so that a hash from one is good in another.
static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::default);
const MIN_SLOTS: usize = 16;
/// How many strings of another table are looked up together.
const BATCH: usize = 128;

#[derive(Debug)]
pub(crate) struct Interner {
    text: String,
    /// Where each string starts, and where the last ends.
    bounds: Vec<usize>,
    /// Their number is a power of two, and at least a fifth of them are free.
    slots: Vec<Slot>,
}

/// The hash is kept, so that the table can grow without visiting the text.
#[derive(Clone, Copy, Debug)]
struct Slot {
    id: u32,
    hash: u32,
}

impl Slot {
    const FREE: Self = Self { id: u32::MAX, hash: 0 };

    #[inline]
    fn is_free(self) -> bool {
        self.id == Self::FREE.id
    }
}

impl Default for Interner {
    fn default() -> Self {
        Self::with_capacity(0, 0)
    }
}

#[inline]
fn hash(key: &str) -> u32 {
    let mut hasher = HASHER.build_hasher();
    hasher.write(key.as_bytes());
    hasher.finish() as u32
}

/// Whether `text` starts with `start`. Terms are so short that a call to `memcmp` would cost more than the comparison.
#[inline(always)]
pub(crate) fn starts_with(text: &[u8], start: &[u8]) -> bool {
    let Some(text) = text.get(..start.len()) else { return false };
    match (text.last_chunk::<16>(), start.last_chunk::<16>()) {
        (Some(one), Some(other)) => {
            one == other && text.as_chunks::<16>().0.iter().zip(start.as_chunks::<16>().0).all(|(a, b)| a == b)
        }
        _ => text.iter().zip(start).all(|(a, b)| a == b),
    }
}

impl Interner {
    pub(crate) fn with_capacity(strings: usize, bytes: usize) -> Self {
        let mut bounds = Vec::with_capacity(strings + 1);
        bounds.push(0);
        let slots = vec![Slot::FREE; (2 * strings).max(MIN_SLOTS).next_power_of_two()];
        Self { text: String::with_capacity(bytes), bounds, slots }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    #[inline(always)]
    fn span(&self, id: u32) -> std::ops::Range<usize> {
        self.bounds[id as usize]..self.bounds[id as usize + 1]
    }

    #[inline(always)]
    pub(crate) fn get(&self, id: u32) -> &str {
        &self.text[self.span(id)]
    }

    #[inline(always)]
    pub(crate) fn bytes(&self, id: u32) -> &[u8] {
        &self.text.as_bytes()[self.span(id)]
    }

    /// The first slot from a place on that is free or passes the test.
    #[inline(always)]
    fn probe(&self, from: usize, passes: impl Fn(Slot) -> bool) -> usize {
        let mask = self.slots.len() - 1;
        let mut at = from & mask;
        while !self.slots[at].is_free() && !passes(self.slots[at]) {
            at = (at + 1) & mask;
        }
        at
    }

    /// The id of a string, or else the slot that it would take.
    #[inline(always)]
    fn locate(&self, key: &str, hash: u32) -> Result<u32, usize> {
        let mut from = hash as usize;
        loop {
            let at = self.probe(from, |slot| slot.hash == hash);
            let slot = self.slots[at];
            if slot.is_free() {
                return Err(at);
            }
            let known = self.bytes(slot.id);
            if known.len() == key.len() && starts_with(known, key.as_bytes()) {
                return Ok(slot.id);
            }
            from = at + 1;
        }
    }

    #[inline]
    fn push(&mut self, key: &str, hash: u32, at: usize) -> u32 {
        let id = self.len() as u32;
        self.slots[at] = Slot { id, hash };
        self.text.push_str(key);
        self.bounds.push(self.text.len());
        if 5 * self.len() > 4 * self.slots.len() {
            self.grow();
        }
        id
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![Slot::FREE; 2 * self.slots.len()];
        for slot in std::mem::replace(&mut self.slots, larger).into_iter().filter(|slot| !slot.is_free()) {
            let at = self.probe(slot.hash as usize, |_| false);
            self.slots[at] = slot;
        }
    }

    pub(crate) fn find(&self, key: &str) -> Option<u32> {
        self.locate(key, hash(key)).ok()
    }

    #[inline]
    pub(crate) fn intern(&mut self, key: &str) -> u32 {
        self.intern_hashed(key, hash(key))
    }

    #[inline(always)]
    fn intern_hashed(&mut self, key: &str, hash: u32) -> u32 {
        self.locate(key, hash).unwrap_or_else(|at| self.push(key, hash, at))
    }

    /// Like [`Self::intern`], but a new string must first pass a check.
    #[inline(always)]
    pub(crate) fn intern_if(&mut self, key: &str, check: impl FnOnce() -> bool) -> Option<u32> {
        let hash = hash(key);
        match self.locate(key, hash) {
            Ok(id) => Some(id),
            Err(at) => check().then(|| self.push(key, hash, at)),
        }
    }

    /// Interns the first `count` strings of another table, in order, and returns their ids here.
    pub(crate) fn intern_all(&mut self, other: &Self, count: usize) -> Vec<u32> {
        // Free slots and later strings all write to one spare place, which needs no branch.
        let mut hashes = vec![0; count + 1];
        other.slots.iter().for_each(|slot| hashes[count.min(slot.id as usize)] = slot.hash);
        let mut ids = Vec::with_capacity(count);
        for batch in hashes[..count].chunks(BATCH) {
            self.warm(batch);
            ids.extend(batch.iter().zip(ids.len() as u32..).map(|(&hash, id)| self.intern_hashed(other.get(id), hash)));
        }
        ids
    }

    /// Brings into the cache what looking up these hashes will touch. A look-up misses up to three times in
    /// a row; taken a step at a time over many look-ups, the misses overlap.
    fn warm(&self, hashes: &[u32]) {
        let first = |hash: u32| self.slots[hash as usize & (self.slots.len() - 1)];
        let mut sum = hashes.iter().fold(0, |sum, &hash| sum ^ first(hash).id as usize);
        let (mut known, mut count) = ([0; BATCH], 0);
        for &hash in hashes {
            let slot = self.slots[self.probe(hash as usize, |slot| slot.hash == hash)];
            known[count] = slot.id;
            count += usize::from(!slot.is_free());
        }
        sum = known[..count].iter().fold(sum, |sum, &id| sum ^ self.bounds[id as usize]);
        let ends = |id: u32| self.bytes(id).first().zip(self.bytes(id).last()).map_or(0, |(a, b)| usize::from(a ^ b));
        std::hint::black_box(known[..count].iter().fold(sum, |sum, &id| sum ^ ends(id)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::rng::Rng;

    #[test]
    fn ids_are_the_places_in_a_list_without_repeats() {
        for seed in 0..20 {
            let mut rng = Rng::new(seed);
            let (mut whole, mut list) = (Interner::default(), Vec::<String>::new());
            for _ in 0..4 {
                let mut part = Interner::default();
                for _ in 0..rng.below(400) {
                    part.intern(
                        &["a".repeat(rng.below(40)), "b".repeat(rng.below(2)), "a".repeat(rng.below(20))].concat(),
                    );
                }
                let count = part.len() - rng.below(part.len() / 4 + 1);
                for (id, local) in whole.intern_all(&part, count).into_iter().zip(0..) {
                    let key = part.get(local).to_owned();
                    let place = list.iter().position(|known| *known == key).unwrap_or(list.len());
                    assert_eq!((id as usize, whole.get(id), whole.find(&key)), (place, key.as_str(), Some(id)));
                    list.extend((place == list.len()).then_some(key));
                }
                assert_eq!((whole.len(), whole.find("c")), (list.len(), None));
            }
        }
    }

    #[test]
    fn a_difference_at_any_place_is_seen() {
        for length in 0..70 {
            let text = vec![b'a'; length + 1];
            assert!(starts_with(&text, &text[..length]) && !starts_with(&text[..length], &text));
            for place in 0..length {
                let mut other = text[..length].to_vec();
                other[place] = b'b';
                assert!(!starts_with(&text, &other));
            }
        }
    }
}
