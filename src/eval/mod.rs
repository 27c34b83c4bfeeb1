//! From a checked graph to buffers and files, in stages that each hand a value to the next.
//!
//! | Stage | Takes | Gives |
//! |---|---|---|
//! | `plan` | a scene and goals | a `TaskPlan`: tasks, each with its grid and window |
//! | `schedule` | a plan | a `Schedule`: groups in order, and their memory |
//! | `run` | a schedule | the goals' values |
//! | `write` | values, band by band | files and a `Report` |
//!
//! `evaluation` chains the first three, and `write` calls it for each band. No stage imports a later one.

pub(crate) mod atomic_file;
#[cfg(feature = "cli")]
pub(crate) mod batch;
pub(crate) mod cache;
mod control;
mod engine;
mod evaluation;
#[cfg(feature = "cli")]
pub(crate) mod inspect;
mod memory_limit;
mod plan;
mod report;
mod request;
mod run;
mod schedule;
mod shared_solves;
mod state;
mod strips;
mod tally;
mod threads;
mod write;

pub use control::{Control, Progress};
pub use engine::{Engine, EngineBuilder};
pub use report::{NodeReport, Report, Status};
pub use request::Request;
pub use write::Render;

#[cfg(feature = "cli")]
pub(crate) use {
    atomic_file::abandon_all,
    write::{Shard, Tiling, real_folder},
};
