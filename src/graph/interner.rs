//! Strings numbered in order of first appearance, stored end to end.

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use std::hash::BuildHasher;

#[derive(Debug, Default)]
pub(crate) struct Interner {
    text: String,
    ends: Vec<usize>,
    table: HashTable<u32>,
    hasher: RandomState,
}

#[inline]
fn slice<'a>(text: &'a str, ends: &[usize], id: u32) -> &'a str {
    let start = id.checked_sub(1).map_or(0, |previous| ends[previous as usize]);
    &text[start..ends[id as usize]]
}

impl Interner {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(crate) fn get(&self, id: u32) -> &str {
        slice(&self.text, &self.ends, id)
    }

    pub(crate) fn find(&self, key: &str) -> Option<u32> {
        self.table.find(self.hasher.hash_one(key), |&id| self.get(id) == key).copied()
    }

    pub(crate) fn intern(&mut self, key: &str) -> u32 {
        let Self { text, ends, table, hasher } = self;
        let hash = hasher.hash_one(key);
        if let Some(&id) = table.find(hash, |&id| slice(text, ends, id) == key) {
            return id;
        }
        let id = ends.len() as u32;
        text.push_str(key);
        ends.push(text.len());
        table.insert_unique(hash, id, |&id| hasher.hash_one(slice(text, ends, id)));
        id
    }
}
