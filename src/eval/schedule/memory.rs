//! The memory that a schedule takes, and the error when that is too much.

use super::fusion::Schedule;
use crate::eval::plan::{MOST_WINDOWS, Task, TaskId};
use crate::graph::Error;
use landloom_core::Error as CoreError;
use landloom_core::text;

#[derive(Clone, Copy, Debug)]
pub struct MemoryDemand {
    /// With one group running at a time.
    pub peak: u64,
    /// If nothing were freed, which bounds any other order.
    pub total: u64,
    /// What is still held at the end: goals and solutions.
    pub left: u64,
    /// The bytes of the group that takes the most, and its root.
    largest: Option<(u64, TaskId)>,
}

impl MemoryDemand {
    pub fn of(schedule: &Schedule) -> Self {
        let plan = &schedule.plan;
        if plan.overflow.is_some() {
            return Self { peak: u64::MAX, total: u64::MAX, left: 0, largest: None };
        }
        let mut readers = schedule.readers();
        // Solutions and blocks are held from the start, even if the cache lets go of them.
        let left = plan
            .tasks
            .iter()
            .filter(|task| task.is_done() && task.shape().is_none())
            .map(Task::bytes)
            .fold(0, u64::saturating_add);
        let mut demand = Self { peak: left, total: left, left, largest: None };
        for (id, group) in schedule.groups.iter_enumerated() {
            let result = schedule.outputs(id).map(|task| plan.tasks[task].bytes()).fold(0, u64::saturating_add);
            let running = result.saturating_add(group.working_bytes(plan, schedule.threads));
            demand.peak = demand.peak.max(demand.left.saturating_add(running));
            demand.total = demand.total.saturating_add(running);
            demand.left = demand.left.saturating_add(result);
            demand.largest = demand.largest.max(Some((running, group.root())));
            for source in schedule.sources(id) {
                readers[source] -= 1;
                let task = &plan.tasks[source];
                // Solutions are held to the end, for the next band or tile.
                if readers[source] == 0 && !task.is_done() && !task.is_solve() {
                    demand.left = demand.left.saturating_sub(task.bytes());
                }
            }
        }
        demand
    }

    /// Says what does not fit in `budget` beside `held` other bytes, with the numbers and what to change.
    pub fn refusal(self, schedule: &Schedule, held: u64, budget: u64) -> Error {
        let plan = &schedule.plan;
        if let Some(step) = plan.overflow {
            let name = plan.scene.outline.name(plan.scene.steps[step].label);
            let error = CoreError::new(format!("`{name}` is needed on more than {MOST_WINDOWS} different windows"));
            return plan.scene.locate(step, error.hint("move or scale it fewer times over")).into();
        }
        let needed = text::bytes(self.peak.saturating_add(held));
        let mut message = format!("this render needs {needed} of memory, and the limit is {}", text::bytes(budget));
        let (bytes, largest) = self.largest.unwrap_or((0, TaskId::new(0)));
        let Some(task) = plan.tasks.get(largest) else {
            return CoreError::new(message).hint("raise `--memory`").into();
        };
        // A buffer on a whole-map node's own grid is as large as that node's `resolution` makes it.
        let solves = plan.solves().filter(|solve| !solve.is_done() && solve.map == task.map);
        let solve = solves.max_by_key(|solve| solve.solve_memory().map(|memory| memory.peak));
        let task = solve.filter(|_| !task.is_solve()).unwrap_or(task);
        let name = plan.scene.outline.name(task.step.label);
        let landloom_core::Rect { width, height, .. } = task.rect;
        let hint = if !task.is_solve() {
            message += &format!(": `{name}` is needed on {width} x {height} pixels at once");
            "raise `--memory`, or lower the size or the radii of the nodes that read it"
        } else if task.step.solve.is_some_and(|solve| solve.gridded) {
            message += &format!(": `{name}` works on the whole map at once, in {width} x {height} cells");
            "lower its `resolution`, or raise `--memory`"
        } else {
            message += &format!(": `{name}` takes {}", text::bytes(bytes));
            "ask less of it, or raise `--memory`"
        };
        plan.scene.locate(task.step_id, CoreError::new(message).hint(hint)).into()
    }
}
