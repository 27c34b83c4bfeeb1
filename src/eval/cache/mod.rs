//! Results kept by content key: in memory within a budget, and on disk if they cost more to compute than to read.

mod blocks;
mod disk;
mod entry;
mod lock;
mod memory;
mod policy;
mod value;
mod written;

pub(crate) use disk::DiskCache;
pub(super) use memory::MemoryCache;
pub(super) use policy::RenderCache;
pub(super) use value::{PointWindow, Solved, TaskResult};
pub(super) use written::WrittenFiles;
