//! From a checked graph to buffers and files.
//!
//! `output` decides which files a render writes and feeds them, whole or in bands. For each band
//! an `Evaluation` has `plan` find the tasks, `group` fuse them, and `schedule` run them.

pub(crate) mod batch;
pub(crate) mod cache;
mod chain;
mod control;
mod engine;
mod evaluation;
mod group;
pub(crate) mod look;
mod output;
mod pending;
mod plan;
mod report;
mod schedule;
mod sheet;

pub(crate) use control::Control;
pub use engine::{Engine, EngineBuilder};
pub use output::Render;
pub(crate) use output::{Shard, Tiling};
pub(crate) use pending::{abandon_all, write_whole};
pub use report::{NodeReport, Report, Status};
