//! Results in memory. The least recently used give way to new ones, and to working buffers.

use super::value::TaskResult;
use crate::graph::Key;
use landloom_core::raster::pool;
use landloom_core::sync::lock;
use std::collections::{BTreeMap, HashMap};
use std::sync::Mutex;

/// Counted for every entry, so that very many tiny ones also keep to the budget.
const BOOKKEEPING: u64 = 512;

/// The most idle buffers that are kept while new ones are made, in bytes, if the budget has room.
const MOST_SLACK: u64 = 192 << 20;

pub struct MemoryCache {
    /// For results and working buffers together.
    budget: u64,
    /// For results alone.
    limit: u64,
    state: Mutex<LruList>,
}

#[derive(Default)]
struct LruList {
    entries: HashMap<Key, LruEntry>,
    by_last_use: BTreeMap<u64, Key>,
    clock: u64,
    bytes: u64,
    reserved: u64,
}

struct LruEntry {
    /// The content key, which every port and grid of one step shares.
    key: Key,
    value: TaskResult,
    last_use: u64,
}

impl LruList {
    fn remove(&mut self, address: Key) -> Option<LruEntry> {
        let entry = self.entries.remove(&address)?;
        self.by_last_use.remove(&entry.last_use);
        self.bytes -= entry.value.bytes() + BOOKKEEPING;
        Some(entry)
    }

    fn add(&mut self, address: Key, key: Key, value: TaskResult) {
        self.remove(address);
        self.clock += 1;
        self.bytes += value.bytes() + BOOKKEEPING;
        self.by_last_use.insert(self.clock, address);
        self.entries.insert(address, LruEntry { key, value, last_use: self.clock });
    }
}

/// Part of the budget, set aside for working buffers until this is dropped.
pub struct Reservation<'a>(&'a MemoryCache, u64);

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        lock(&self.0.state).reserved -= self.1;
    }
}

impl MemoryCache {
    pub fn new(budget: u64, limit: u64) -> Self {
        Self { budget, limit, state: Mutex::default() }
    }

    pub fn limit(&self) -> u64 {
        self.limit
    }

    pub fn get(&self, address: Key) -> Option<TaskResult> {
        let mut state = lock(&self.state);
        let LruEntry { key, value, .. } = state.remove(address)?;
        state.add(address, key, value.clone());
        Some(value)
    }

    pub fn insert(&self, address: Key, key: Key, value: TaskResult) {
        let mut state = lock(&self.state);
        if value.bytes() <= self.room(&state) {
            state.add(address, key, value);
            self.evict(&mut state);
        }
    }

    pub fn remove(&self, address: Key) {
        lock(&self.state).remove(address);
    }

    /// Drops the results that will not be wanted again.
    pub fn forget(&self, unwanted: impl Fn(Key) -> bool) {
        let mut state = lock(&self.state);
        let addresses: Vec<_> =
            state.entries.iter().filter(|(_, entry)| unwanted(entry.key)).map(|(address, _)| *address).collect();
        addresses.into_iter().for_each(|address| drop(state.remove(address)));
    }

    pub fn reserve(&self, bytes: u64) -> Reservation<'_> {
        let mut state = lock(&self.state);
        state.reserved += bytes;
        self.evict(&mut state);
        pool::set_slack((self.budget.saturating_sub(state.bytes + state.reserved) / 2).min(MOST_SLACK));
        Reservation(self, bytes)
    }

    /// Unmaps idle buffers that the budget has no room for. A solve needs this, as its memory does not come from the pool.
    pub fn make_room(&self) {
        let state = lock(&self.state);
        pool::trim(self.budget.saturating_sub(state.bytes + state.reserved));
    }

    fn room(&self, state: &LruList) -> u64 {
        self.limit.min(self.budget.saturating_sub(state.reserved))
    }

    fn evict(&self, state: &mut LruList) {
        while state.bytes > self.room(state)
            && let Some((_, &oldest)) = state.by_last_use.first_key_value()
        {
            state.remove(oldest);
        }
    }
}
