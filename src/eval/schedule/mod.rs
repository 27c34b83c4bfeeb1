//! Scheduling: which of a plan's tasks run together, in what order, and in how much memory.
//!
//! `order` sorts the tasks, `fusion` joins them into groups, and `memory` adds up what those take.

mod fusion;
mod group;
mod memory;
mod order;

pub use fusion::Schedule;
pub use group::{Group, GroupId, MemberId};
pub use memory::MemoryDemand;
