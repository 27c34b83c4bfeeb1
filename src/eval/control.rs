//! Stopping a render from another thread, and seeing how far it is.

use crate::graph::{Diagnostic, Error, Key};
use landloom_core::Error as CoreError;
use landloom_core::sync::lock;
use std::collections::HashSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

/// How far a render is.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The node that is running, and how much of it is done.
    pub node: Option<(String, f64)>,
    /// The share of the bands, tiles and frames that is written.
    pub written: f64,
}

/// Lets another thread follow or cancel a [`Request`](crate::Request).
///
/// One may serve several requests, to cancel them together. Once cancelled, it stays so.
#[derive(Debug, Default)]
pub struct Control {
    stopped: AtomicBool,
    wanted: Mutex<Option<HashSet<Key>>>,
    progress: Mutex<Progress>,
    warnings: Mutex<Vec<Diagnostic>>,
}

impl Control {
    /// One that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes its requests fail soon, with the error `cancelled`. Finished results stay cached, and no file is left
    /// half written.
    pub fn cancel(&self) {
        self.stop(Some(HashSet::new()));
    }

    /// Whether it has been cancelled, which tells that from other failures.
    pub fn is_cancelled(&self) -> bool {
        self.is_stopped()
    }

    /// How far the work is.
    pub fn progress(&self) -> Progress {
        lock(&self.progress).clone()
    }

    /// Takes the warnings that nodes gave while they made pixels, lines or points. A render has its own in its report.
    pub fn take_warnings(&self) -> Vec<Diagnostic> {
        std::mem::take(&mut lock(&self.warnings))
    }

    /// Stops the render. Running tasks whose keys are `wanted` finish and are cached, and the rest are cancelled.
    /// With `None`, all of them finish.
    pub(crate) fn stop(&self, wanted: Option<HashSet<Key>>) {
        *lock(&self.wanted) = wanted;
        self.stopped.store(true, Ordering::Release);
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.stopped.load(Ordering::Acquire)
    }

    /// Each is kept once, however many windows repeat it.
    pub(super) fn warn(&self, warning: Diagnostic) {
        let mut warnings = lock(&self.warnings);
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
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
