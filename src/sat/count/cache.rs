//! The counts of components, under keys that are compared in full, within a bound on memory.
//!
//! Entries are kept in the order in which they came, so that all since some moment can be taken back.

use super::natural::Natural;
use foldhash::fast::FixedState;
use hashbrown::HashTable;
use std::hash::BuildHasher;

/// A time in the life of a cache.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Moment(u64);

#[derive(Debug)]
struct Entry {
    count: Natural,
    hash: u64,
    /// Of its key in [`Cache::keys`].
    start: u32,
    end: u32,
    stored: Moment,
    used: Moment,
}

impl Entry {
    /// With its place in the table.
    fn bytes(&self) -> usize {
        size_of::<Self>() + 10 + (self.end - self.start) as usize + self.count.heap_bytes()
    }
}

#[derive(Debug)]
pub(super) struct Cache {
    keys: Vec<u8>,
    entries: Vec<Entry>,
    table: HashTable<u32>,
    now: Moment,
    bytes: usize,
    max_bytes: usize,
}

impl Cache {
    /// `max_bytes` is at most 2 GB, so that places fit 32 bits.
    pub(super) fn new(max_bytes: usize) -> Self {
        Self { keys: Vec::new(), entries: Vec::new(), table: HashTable::new(), now: Moment(0), bytes: 0, max_bytes }
    }

    pub(super) fn now(&self) -> Moment {
        self.now
    }

    pub(super) fn get(&mut self, key: &[u8]) -> Option<&Natural> {
        let hash = FixedState::default().hash_one(key);
        let has_key = |&at: &u32| {
            let entry = &self.entries[at as usize];
            entry.hash == hash && self.keys[entry.start as usize..entry.end as usize] == *key
        };
        let at = *self.table.find(hash, has_key)?;
        let entry = &mut self.entries[at as usize];
        entry.used = self.now;
        Some(&entry.count)
    }

    /// The key must be new.
    pub(super) fn insert(&mut self, key: &[u8], count: Natural) {
        let (hash, start) = (FixedState::default().hash_one(key), self.keys.len() as u32);
        self.keys.extend_from_slice(key);
        self.entries.push(Entry { count, hash, start, end: self.keys.len() as u32, stored: self.now, used: self.now });
        self.now.0 += 1;
        self.index(self.entries.len() - 1);
        while self.bytes > self.max_bytes {
            self.evict();
        }
    }

    fn index(&mut self, at: usize) {
        self.bytes += self.entries[at].bytes();
        self.table.insert_unique(self.entries[at].hash, at as u32, |&at| self.entries[at as usize].hash);
    }

    pub(super) fn forget_since(&mut self, moment: Moment) {
        while let Some(entry) = self.entries.pop_if(|entry| entry.stored >= moment) {
            if let Ok(place) = self.table.find_entry(entry.hash, |&at| at as usize == self.entries.len()) {
                place.remove();
            }
            self.keys.truncate(entry.start as usize);
            self.bytes -= entry.bytes();
        }
    }

    /// Drops the half of the entries that has gone unused for longest.
    fn evict(&mut self) {
        let mut times: Vec<Moment> = self.entries.iter().map(|entry| entry.used).collect();
        let median = *times.select_nth_unstable(self.entries.len() / 2).1;
        self.entries.retain(|entry| entry.used > median);
        self.table.clear();
        self.bytes = 0;
        let mut end = 0;
        for at in 0..self.entries.len() {
            let entry = &mut self.entries[at];
            self.keys.copy_within(entry.start as usize..entry.end as usize, end as usize);
            (entry.start, entry.end) = (end, end + entry.end - entry.start);
            end = entry.end;
            self.index(at);
        }
        self.keys.truncate(end as usize);
    }
}
