//! The results that renders of a batch have in common: one render computes each, and the last frees it.

use crate::graph::{Graph, Key};
use landloom_core::sync::lock;
use std::collections::{HashMap, HashSet};
use std::sync::{Condvar, Mutex, PoisonError};

struct KeyStates {
    /// How many renders are still to use each key.
    uses: HashMap<Key, usize>,
    /// Being computed by a render that is running.
    claimed: HashSet<Key>,
    computed: HashSet<Key>,
}

pub struct SharedKeys {
    states: Mutex<KeyStates>,
    released: Condvar,
}

impl SharedKeys {
    pub fn new(uses: HashMap<Key, usize>) -> Self {
        let states = KeyStates { uses, claimed: HashSet::new(), computed: HashSet::new() };
        Self { states: Mutex::new(states), released: Condvar::new() }
    }

    /// Waits until no running render is computing what this graph shares, and returns its shared keys.
    pub fn claim(&self, graph: &Graph) -> HashSet<Key> {
        let states = lock(&self.states);
        let shared: HashSet<_> = graph.first().keys().filter(|key| states.uses.contains_key(key)).collect();
        let mut states = self
            .released
            .wait_while(states, |states| !states.claimed.is_disjoint(&shared))
            .unwrap_or_else(PoisonError::into_inner);
        let fresh: Vec<_> = shared.difference(&states.computed).copied().collect();
        states.claimed.extend(fresh);
        shared
    }

    /// Returns the keys that no later render will use.
    pub fn release(&self, shared: &HashSet<Key>) -> HashSet<Key> {
        let mut states = lock(&self.states);
        states.claimed.retain(|key| !shared.contains(key));
        states.computed.extend(shared);
        self.released.notify_all();
        let is_last_use = |key: &Key| {
            states.uses.get_mut(key).is_some_and(|uses| {
                *uses = uses.saturating_sub(1);
                *uses == 0
            })
        };
        shared.iter().copied().filter(is_last_use).collect()
    }
}
