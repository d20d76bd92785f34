//! What has been worked out once about some data, for all threads to read. Reading takes no lock.

use std::any::Any;
use std::fmt;
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

const BUCKETS: usize = 251;

type Shared = dyn Any + Send + Sync;

/// A hash table that only grows, with a chain in each bucket.
pub(crate) struct Memo {
    buckets: OnceLock<Box<[OnceLock<Box<Entry>>]>>,
    /// The present time, as all the work on this data sees it.
    pub(crate) began: SystemTime,
}

struct Entry {
    /// Kept alive, so that its address names nothing else.
    owner: Arc<Shared>,
    value: OnceLock<Box<Shared>>,
    next: OnceLock<Box<Entry>>,
}

impl Memo {
    /// The value for an owner, which is made on the first request. An owner's values are all of one type.
    pub(crate) fn get<K: Any + Send + Sync, V: Any + Send + Sync>(
        &self,
        owner: &Arc<K>,
        make: impl FnOnce() -> V,
    ) -> &V {
        let buckets = self.buckets.get_or_init(|| (0..BUCKETS).map(|_| OnceLock::new()).collect());
        let mut link = &buckets[Arc::as_ptr(owner).addr() % BUCKETS];
        loop {
            let entry = link.get_or_init(|| {
                Box::new(Entry { owner: owner.clone(), value: OnceLock::new(), next: OnceLock::new() })
            });
            if std::ptr::addr_eq(Arc::as_ptr(&entry.owner), Arc::as_ptr(owner)) {
                return entry
                    .value
                    .get_or_init(|| Box::new(make()))
                    .downcast_ref()
                    .expect("an owner has one type of value");
            }
            link = &entry.next;
        }
    }

    /// For when the data has changed.
    pub(crate) fn clear(&mut self) {
        self.buckets.take();
    }
}

impl Default for Memo {
    fn default() -> Self {
        Self { buckets: OnceLock::new(), began: SystemTime::now() }
    }
}

impl fmt::Debug for Memo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Memo").finish_non_exhaustive()
    }
}
