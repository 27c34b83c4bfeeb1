//! The lock that keeps two processes from solving the same node.

use std::fs::{self, File};
use std::path::PathBuf;

/// A locked file for one key. The system frees it if its process is killed.
pub struct SolveLock {
    pub(super) path: PathBuf,
    pub(super) _lock: File,
}

impl Drop for SolveLock {
    fn drop(&mut self) {
        // Whoever waits on the removed file gets its lock next, and finds the entry.
        let _ = fs::remove_file(&self.path);
    }
}
