//! Running: from a schedule to the values of its goals.
//!
//! `executor` starts each group when its inputs are ready, `fill`, `points`, `blocks`, `repeat`, `stack` and `solve` run one,
//! and `observer` wraps each call into a node.

mod blocks;
mod executor;
mod fill;
mod observer;
mod points;
mod repeat;
mod results;
mod solve;
mod stack;

pub use executor::{Concurrency, execute};
pub use observer::Observer;
pub use results::TaskResults;
