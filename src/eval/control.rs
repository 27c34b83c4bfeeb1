//! Stopping a render from another thread, and seeing how far it is.

use crate::graph::{Error, Key};
use landloom_core::Error as CoreError;
use landloom_core::sync::lock;
use std::collections::HashSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

/// How far a render is.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Progress {
    /// The node that is running, and how much of it is done.
    pub node: Option<(String, f64)>,
    /// The share of the bands, tiles and frames that is written.
    pub written: f64,
}

#[derive(Default)]
pub struct Control {
    stopped: AtomicBool,
    wanted: Mutex<Option<HashSet<Key>>>,
    progress: Mutex<Progress>,
}

impl Control {
    /// Stops the render. Running tasks whose keys are `wanted` finish and are cached, and the rest are cancelled.
    /// With `None`, all of them finish.
    #[cfg(feature = "cli")]
    pub fn stop(&self, wanted: Option<HashSet<Key>>) {
        *lock(&self.wanted) = wanted;
        self.stopped.store(true, Ordering::Release);
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Ordering::Acquire)
    }

    #[cfg(feature = "cli")]
    pub fn progress(&self) -> Progress {
        lock(&self.progress).clone()
    }

    pub(super) fn cancels(&self, key: Key) -> bool {
        self.is_stopped() && lock(&self.wanted).as_ref().is_some_and(|wanted| !wanted.contains(&key))
    }

    pub(super) fn advance(&self, change: impl FnOnce(&mut Progress)) {
        change(&mut lock(&self.progress));
    }

    pub(super) fn checkpoint(&self) -> Result<(), Error> {
        if self.is_stopped() { Err(CoreError::new("cancelled").into()) } else { Ok(()) }
    }
}
