//! What has been unpacked, kept up to a number of bytes and shared between threads.

use landloom_core::Result;
use landloom_core::sync::lock;
use std::collections::{HashMap, VecDeque};
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock};

#[derive(Debug)]
pub(super) struct BoundedCache<K, V>(Mutex<CachedValues<K, V>>);

#[derive(Debug)]
struct CachedValues<K, V> {
    /// Threads that want the same value share its cell, so only the first makes it.
    cells: HashMap<K, Arc<OnceLock<Result<Arc<V>>>>>,
    oldest_first: VecDeque<(K, u64)>,
    bytes: u64,
}

impl<K, V> Default for BoundedCache<K, V> {
    fn default() -> Self {
        Self(Mutex::new(CachedValues { cells: HashMap::new(), oldest_first: VecDeque::new(), bytes: 0 }))
    }
}

impl<K: Copy + Eq + Hash, V> BoundedCache<K, V> {
    /// A value of about `bytes`, for which the oldest others make room within `limit`. A failure is not kept.
    pub fn get(&self, key: K, bytes: u64, limit: u64, make: impl FnOnce() -> Result<V>) -> Result<Arc<V>> {
        let mut cached = lock(&self.0);
        if !cached.cells.contains_key(&key) {
            cached.bytes = cached.bytes.saturating_add(bytes);
            while cached.bytes > limit
                && let Some((oldest, freed)) = cached.oldest_first.pop_front()
            {
                cached.cells.remove(&oldest);
                cached.bytes = cached.bytes.saturating_sub(freed);
            }
            cached.oldest_first.push_back((key, bytes));
        }
        let cell = cached.cells.entry(key).or_default().clone();
        drop(cached);
        let value = cell.get_or_init(|| make().map(Arc::new)).clone();
        if value.is_err() {
            lock(&self.0).cells.entry(key).and_modify(|cell| *cell = Arc::default());
        }
        value
    }

    pub fn clear(&self) {
        let mut cached = lock(&self.0);
        cached.cells.clear();
        cached.oldest_first.clear();
        cached.bytes = 0;
    }
}
