//! An engine's own threads, and what the threads that call it tell each other.

use crate::graph::{Error, Key};
use landloom_core::Error as CoreError;
use landloom_core::sync::lock;
use std::collections::HashSet;
use std::sync::{Condvar, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

const STACK_BYTES: usize = 8 << 20;

pub fn builder() -> thread::Builder {
    thread::Builder::new().stack_size(STACK_BYTES)
}

pub fn cannot_start(error: impl std::fmt::Display) -> Error {
    CoreError::new(format!("cannot start threads: {error}")).hint("use fewer").into()
}

/// A pool of this many threads, or of one for each core if it is 0. Drop the pool before the joiner.
pub fn start(count: usize) -> Result<(rayon::ThreadPool, ThreadJoiner), Error> {
    let mut handles = Vec::new();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(count).spawn_handler(|worker| {
        handles.push(builder().spawn(|| worker.run())?);
        Ok(())
    });
    let pool = pool.build().map_err(cannot_start)?;
    Ok((pool, ThreadJoiner(handles)))
}

/// Waits for a pool's threads when it is dropped, which rayon does not. A host may unload the library next.
pub struct ThreadJoiner(Vec<JoinHandle<()>>);

impl Drop for ThreadJoiner {
    fn drop(&mut self) {
        let others = self.0.drain(..).filter(|handle| handle.thread().id() != thread::current().id());
        others.for_each(|handle| drop(handle.join()));
    }
}

/// The keys of the solves that callers have taken on.
#[derive(Default)]
pub struct SolveClaims {
    keys: Mutex<HashSet<Key>>,
    released: Condvar,
}

/// Holds some keys until it is dropped.
pub struct SolveClaim<'a> {
    claims: &'a SolveClaims,
    keys: Vec<Key>,
}

impl SolveClaims {
    /// Takes all the keys, unless one is taken. Then it takes none, and waits for a release or for `patience` to pass.
    pub fn claim_or_wait(&self, keys: Vec<Key>, patience: Duration) -> Option<SolveClaim<'_>> {
        let mut taken = lock(&self.keys);
        if keys.iter().any(|key| taken.contains(key)) {
            drop(self.released.wait_timeout(taken, patience));
            return None;
        }
        taken.extend(&keys);
        Some(SolveClaim { claims: self, keys })
    }
}

impl Drop for SolveClaim<'_> {
    fn drop(&mut self) {
        lock(&self.claims.keys).retain(|key| !self.keys.contains(key));
        self.claims.released.notify_all();
    }
}
