//! Planning: which tasks lie behind some goals, and on which grids and windows.
//!
//! A plan holds no pixels and knows nothing of threads or caches. What is already at hand is told to it
//! as a [`Coverage`] for each task, and as [`HeldRows`].

mod held_rows;
mod planner;
mod task;

pub use held_rows::HeldRows;
pub use planner::{Goal, MOST_WINDOWS, TaskPlan};
pub use task::{Action, Coverage, Task, TaskId, WindowRequest};
