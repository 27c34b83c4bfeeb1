//! Walks backwards from the goals, asking each node what it needs, until it meets results that are at hand.

use super::task::{Action, Coverage, Task, TaskId};
use crate::graph::{Link, Scene, StepId};
use index_vec::{IndexVec, index_vec};
use landloom_core::{Grid, PortType, Rect};

/// A window of one output, on the grid whose whole is `map`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WindowRequest {
    pub link: Link,
    pub map: Grid,
    pub rect: Rect,
}

/// What a plan is to give.
#[derive(Clone, Copy)]
pub enum Goal {
    Window(WindowRequest),
    /// The solution of a whole-map step.
    Solution(StepId),
}

pub struct TaskPlan<'a> {
    pub scene: &'a Scene,
    pub tasks: IndexVec<TaskId, Task<'a>>,
    /// The task behind each goal.
    pub goals: Vec<TaskId>,
    /// Steps that are needed but need not run: their result is at hand, or another step has the same key.
    pub reused: Vec<StepId>,
}

impl<'a> TaskPlan<'a> {
    /// `coverage` is asked once for each task, when its window is final.
    pub fn new(scene: &'a Scene, goals: &[Goal], mut coverage: impl FnMut(TaskId, &Task) -> Coverage) -> Self {
        let plan = Self { scene, tasks: IndexVec::new(), goals: Vec::new(), reused: Vec::new() };
        let mut planner = Planner { plan, by_step: index_vec![Vec::new(); scene.steps.len()] };
        for goal in goals {
            let task = match *goal {
                Goal::Window(request) => planner.request_window(request),
                Goal::Solution(step) => planner.request_solution(step),
            };
            planner.plan.tasks[task].is_goal = true;
            planner.plan.goals.push(task);
        }
        // Readers come later than what they read, so each task's window is final when its turn comes.
        for step in scene.steps.indices().rev() {
            let mut index = 0;
            while let Some(&task) = planner.by_step[step].get(index) {
                planner.expand(task, coverage(task, &planner.plan.tasks[task]));
                index += 1;
            }
        }
        planner.plan
    }

    /// The plan if nothing is at hand.
    pub fn from_nothing(scene: &'a Scene, goals: &[Goal]) -> Self {
        Self::new(scene, goals, |_, _| Coverage::Missing)
    }

    /// The plan if every solution is at hand, as it is once the first band has been computed.
    pub fn from_solutions(scene: &'a Scene, goals: &[Goal]) -> Self {
        Self::new(scene, goals, |_, task| if task.is_solve() { Coverage::Complete } else { Coverage::Missing })
    }

    pub fn solves(&self) -> impl Iterator<Item = &Task<'a>> {
        self.tasks.iter().filter(|task| task.is_solve())
    }

    pub fn fills(&self) -> impl Iterator<Item = &Task<'a>> {
        self.tasks.iter().filter(|task| !task.is_solve())
    }
}

struct Planner<'a> {
    plan: TaskPlan<'a>,
    by_step: IndexVec<StepId, Vec<TaskId>>,
}

impl Planner<'_> {
    /// The one task for this step, action and grid, with its window grown to hold `rect`.
    fn task(&mut self, step_id: StepId, action: Action, map: Grid, rect: Rect) -> TaskId {
        let tasks = &mut self.plan.tasks;
        if let Some(&id) = self.by_step[step_id].iter().find(|&&id| tasks[id].action == action && tasks[id].map == map)
        {
            tasks[id].rect = tasks[id].rect.union(rect);
            return id;
        }
        let step = &self.plan.scene.steps[step_id];
        let id = tasks.push(Task {
            step_id,
            step,
            action,
            map,
            rect,
            inputs: Vec::new(),
            solution: None,
            is_goal: false,
            coverage: Coverage::Missing,
        });
        self.by_step[step_id].push(id);
        id
    }

    fn request_window(&mut self, WindowRequest { link, map, rect }: WindowRequest) -> TaskId {
        if self.plan.scene.shape(link) == PortType::Lines {
            return self.request_solution(link.step);
        }
        let canonical = self.plan.scene.steps[link.step].canonical_step;
        self.plan.reused.extend((canonical != link.step).then_some(link.step));
        self.task(canonical, Action::Fill { port: link.port }, map, rect)
    }

    fn request_solution(&mut self, step: StepId) -> TaskId {
        let solve = self.plan.scene.steps[step].solve.expect("only whole-map steps have solutions and lines");
        self.plan.reused.extend((solve.canonical_step != step).then_some(step));
        self.task(solve.canonical_step, Action::Solve, solve.grid, solve.grid.rect)
    }

    /// Requests whatever a task needs for the part of it that is not at hand.
    fn expand(&mut self, id: TaskId, coverage: Coverage) {
        let task = &mut self.plan.tasks[id];
        task.coverage = coverage;
        match coverage {
            Coverage::Complete => return self.plan.reused.push(task.step_id),
            Coverage::Middle(middle) => task.rect = task.rect.union(middle),
            Coverage::Missing => {}
        }
        let Task { step_id, step, action, map, rect, .. } = *task;
        let cx = task.context(rect);
        let mut windows = vec![None; step.links.len()];
        match (step.node.solver(), action) {
            (Some(solver), Action::Solve) => solver.solve_needs(&cx, &mut windows),
            (solver, _) => {
                step.node.needs(&cx, &mut windows);
                self.plan.tasks[id].solution = solver.map(|_| self.request_solution(step_id));
            }
        }
        let request = |(&link, rect): (&Link, Option<Rect>)| {
            rect.map(|rect| (self.request_window(WindowRequest { link, map, rect }), rect))
        };
        let inputs = step.links.iter().zip(windows).map(request).collect();
        self.plan.tasks[id].inputs = inputs;
    }
}
