//! What goes into a group, and what comes out.

use crate::eval::cache::TaskResult;
use crate::eval::plan::TaskId;
use std::collections::HashMap;

/// Results by task. For a task that is not done, it is the cached middle of its window.
pub type TaskResults = HashMap<TaskId, TaskResult>;

/// A task that has run.
pub struct Completion {
    pub task: TaskId,
    /// Absent if its pixels were only ever in scratch space.
    pub value: Option<TaskResult>,
    /// The time in its own kernel.
    pub seconds: f64,
}
