//! Strings numbered in order of first appearance, stored end to end.

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use std::hash::{BuildHasher, Hasher};

#[derive(Debug, Default)]
pub(crate) struct Interner {
    text: String,
    ends: Vec<usize>,
    table: HashTable<Entry>,
    hasher: RandomState,
}

/// The hash is kept, so that the table can grow without visiting the text.
#[derive(Clone, Copy, Debug)]
struct Entry {
    id: u32,
    hash: u32,
}

/// A stored hash as `hashbrown` wants it: a table takes its tag from the top bits and its slot from the bottom ones.
#[inline]
pub(crate) fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Interner {
    pub(crate) fn with_capacity(strings: usize) -> Self {
        Self { ends: Vec::with_capacity(strings), table: HashTable::with_capacity(strings), ..Self::default() }
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    fn span(&self, id: u32) -> std::ops::Range<usize> {
        id.checked_sub(1).map_or(0, |previous| self.ends[previous as usize])..self.ends[id as usize]
    }

    #[inline(always)]
    pub(crate) fn get(&self, id: u32) -> &str {
        &self.text[self.span(id)]
    }

    #[inline]
    fn hash(&self, key: &str) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(key.as_bytes());
        hasher.finish() as u32
    }

    #[inline]
    fn find_hashed(&self, key: &str, hash: u32) -> Option<u32> {
        let is_key = |entry: &Entry| entry.hash == hash && &self.text.as_bytes()[self.span(entry.id)] == key.as_bytes();
        self.table.find(widen(hash), is_key).map(|entry| entry.id)
    }

    fn push(&mut self, key: &str, hash: u32) -> u32 {
        let id = self.ends.len() as u32;
        self.text.push_str(key);
        self.ends.push(self.text.len());
        self.table.insert_unique(widen(hash), Entry { id, hash }, |entry| widen(entry.hash));
        id
    }

    pub(crate) fn find(&self, key: &str) -> Option<u32> {
        self.find_hashed(key, self.hash(key))
    }

    #[inline]
    pub(crate) fn intern(&mut self, key: &str) -> u32 {
        let hash = self.hash(key);
        self.find_hashed(key, hash).unwrap_or_else(|| self.push(key, hash))
    }

    /// Interns the first `count` strings of another table, in order, and returns their ids here.
    pub(crate) fn intern_all(&mut self, other: &Self, count: usize) -> Vec<u32> {
        const BATCH: usize = 64;
        let mut ids = Vec::with_capacity(count);
        let mut hashes = Vec::with_capacity(BATCH);
        for start in (0..count).step_by(BATCH) {
            let keys = (start..count.min(start + BATCH)).map(|id| other.get(id as u32));
            hashes.clear();
            hashes.extend(keys.clone().map(|key| self.hash(key)));
            self.warm(&hashes);
            for (key, &hash) in keys.zip(&hashes) {
                ids.push(self.find_hashed(key, hash).unwrap_or_else(|| self.push(key, hash)));
            }
        }
        ids
    }

    /// Brings into the cache what looking up these hashes will touch. A look-up misses three times in
    /// a row; taken a step at a time over many look-ups, the misses overlap.
    fn warm(&self, hashes: &[u32]) {
        let entries = hashes.iter().filter_map(|&hash| self.table.find(widen(hash), |_| true));
        let entries: Vec<&Entry> = entries.collect();
        let spans: Vec<_> = entries.iter().map(|entry| self.span(entry.id)).collect();
        let edges =
            spans.into_iter().map(|span| &self.text.as_bytes()[span]).flat_map(|text| [text.first(), text.last()]);
        std::hint::black_box(edges.flatten().fold(0, |sum, byte| sum ^ byte));
    }

    /// Like [`Self::intern`], but a new string must first pass a check.
    #[inline]
    pub(crate) fn intern_if(&mut self, key: &str, check: impl FnOnce() -> bool) -> Option<u32> {
        let hash = self.hash(key);
        self.find_hashed(key, hash).or_else(|| check().then(|| self.push(key, hash)))
    }
}
