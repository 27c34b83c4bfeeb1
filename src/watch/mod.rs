//! Rendering again whenever a file that the graph reads is saved.

mod file_watcher;
mod rerender;

pub use rerender::{WatchEvent, run};
