//! Sharing between threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks even after a panic elsewhere: a kernel's panic becomes an error, and watch mode carries on.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
