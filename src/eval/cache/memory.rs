//! Results in memory. The least recently used give way to new ones, and to working buffers.

use super::Value;
use crate::graph::Key;
use landloom_core::raster::pool;
use landloom_core::sync::lock;
use std::collections::{BTreeMap, HashMap};
use std::sync::Mutex;

/// Counted for every entry, so that very many tiny ones also keep to the budget.
const BOOKKEEPING: u64 = 512;

pub struct MemoryCache {
    /// For results and working buffers together.
    budget: u64,
    /// For results alone.
    limit: u64,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    entries: HashMap<Key, Entry>,
    by_last_use: BTreeMap<u64, Key>,
    clock: u64,
    bytes: u64,
    reserved: u64,
}

struct Entry {
    /// The content key, which all places of one result share.
    key: Key,
    value: Value,
    last_use: u64,
}

impl State {
    fn remove(&mut self, place: Key) -> Option<Entry> {
        let entry = self.entries.remove(&place)?;
        self.by_last_use.remove(&entry.last_use);
        self.bytes -= entry.value.bytes() + BOOKKEEPING;
        Some(entry)
    }

    fn add(&mut self, place: Key, key: Key, value: Value) {
        self.remove(place);
        self.clock += 1;
        self.bytes += value.bytes() + BOOKKEEPING;
        self.by_last_use.insert(self.clock, place);
        self.entries.insert(place, Entry { key, value, last_use: self.clock });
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

    pub fn get(&self, place: Key) -> Option<Value> {
        let mut state = lock(&self.state);
        let Entry { key, value, .. } = state.remove(place)?;
        state.add(place, key, value.clone());
        Some(value)
    }

    pub fn insert(&self, place: Key, key: Key, value: Value) {
        let mut state = lock(&self.state);
        if value.bytes() <= self.room(&state) {
            state.add(place, key, value);
            self.evict(&mut state);
        }
    }

    /// Drops the results that will not be wanted again.
    pub fn forget(&self, unwanted: impl Fn(Key) -> bool) {
        let mut state = lock(&self.state);
        let places: Vec<_> =
            state.entries.iter().filter(|(_, entry)| unwanted(entry.key)).map(|(place, _)| *place).collect();
        places.into_iter().for_each(|place| drop(state.remove(place)));
    }

    pub fn reserve(&self, bytes: u64) -> Reservation<'_> {
        let mut state = lock(&self.state);
        state.reserved += bytes;
        self.evict(&mut state);
        Reservation(self, bytes)
    }

    /// Unmaps idle buffers that the budget has no room for. A solve needs this, as its memory does not come from the pool.
    pub fn make_room(&self) {
        let state = lock(&self.state);
        pool::trim(self.budget.saturating_sub(state.bytes + state.reserved));
    }

    fn room(&self, state: &State) -> u64 {
        self.limit.min(self.budget.saturating_sub(state.reserved))
    }

    fn evict(&self, state: &mut State) {
        while state.bytes > self.room(state)
            && let Some((_, &oldest)) = state.by_last_use.first_key_value()
        {
            state.remove(oldest);
        }
    }
}
