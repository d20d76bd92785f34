//! A list for each of some keys, stored end to end.

#[derive(Clone, Debug)]
pub(crate) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    /// Goes through the pairs twice, so that they need not be stored.
    pub(crate) fn new(keys: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut lists = Self::default();
        lists.clear(keys);
        pairs.clone().for_each(|(key, _)| lists.announce(key));
        if let Some((_, filler)) = pairs.clone().next() {
            lists.make_room(filler);
        }
        pairs.for_each(|(key, item)| lists.insert(key, item));
        lists
    }

    /// Gives the next key its list.
    pub(crate) fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
    }

    /// Starts afresh. Then each item is announced, room is made, and each item is inserted.
    pub(crate) fn clear(&mut self, keys: usize) {
        self.starts.clear();
        self.starts.resize(keys + 2, 0);
    }

    #[inline]
    pub(crate) fn announce(&mut self, key: usize) {
        self.starts[key + 2] += 1;
    }

    pub(crate) fn make_room(&mut self, filler: T) {
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.items.resize(total as usize, filler);
    }

    #[inline]
    pub(crate) fn insert(&mut self, key: usize, item: T) {
        self.items[self.starts[key + 1] as usize] = item;
        self.starts[key + 1] += 1;
    }

    #[inline]
    pub(crate) fn of(&self, key: usize) -> &[T] {
        &self.items[self.span(key)]
    }

    /// Where a key's list lies among [`Self::items`].
    #[inline]
    pub(crate) fn span(&self, key: usize) -> std::ops::Range<usize> {
        self.starts[key] as usize..self.starts[key + 1] as usize
    }

    /// All lists, end to end.
    #[inline]
    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }

    /// How many lists have been pushed.
    pub(crate) fn key_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The length of all lists together.
    pub(crate) fn size(&self) -> usize {
        self.items.len()
    }
}
