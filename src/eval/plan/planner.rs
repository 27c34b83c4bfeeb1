//! Walks backwards from the goals, asking each node what it needs, until it meets results that are at hand.

use super::held_rows::HeldRows;
use super::task::{Action, Coverage, Task, TaskId, WindowRequest};
use crate::graph::{Link, Scene, StepId};
use index_vec::{IndexVec, index_vec};
use landloom_core::{Grid, Rect, pyramid};

/// The most windows and grids that one step is computed on. Each Transform that reads another twice can double them.
pub const MOST_WINDOWS: usize = 4096;
/// Two windows are computed as one if that wastes no more than their own pixels and this many.
const WASTE: u64 = 1 << 16;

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
    /// The strips of held rows that are made, each with its task. They outlive the plan, as goals do.
    pub strips: Vec<(TaskId, WindowRequest)>,
    /// Steps that are needed but need not run: their result is at hand, or another step has the same key.
    pub reused: Vec<StepId>,
    /// A step that is needed on more than [`MOST_WINDOWS`]. Such a plan is incomplete, and must be refused.
    pub overflow: Option<StepId>,
}

impl<'a> TaskPlan<'a> {
    /// `coverage` is asked once for each task, when its window is final.
    pub fn new(
        scene: &'a Scene,
        goals: &[Goal],
        held: Option<&HeldRows>,
        mut coverage: impl FnMut(TaskId, &Task) -> Coverage,
    ) -> Self {
        let plan = Self {
            scene,
            tasks: IndexVec::new(),
            goals: Vec::new(),
            strips: Vec::new(),
            reused: Vec::new(),
            overflow: None,
        };
        let mut planner = Planner { plan, held, by_step: index_vec![Vec::new(); scene.steps.len()] };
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
            while let Some(task) = planner.next_of(step) {
                planner.expand(task, coverage(task, &planner.plan.tasks[task]));
            }
        }
        planner.plan
    }

    /// The plan if nothing is at hand.
    pub fn from_nothing(scene: &'a Scene, goals: &[Goal]) -> Self {
        Self::new(scene, goals, None, |_, _| Coverage::Missing)
    }

    /// The plan if every solution is at hand, as it is once the first band has been computed.
    pub fn from_solutions(scene: &'a Scene, goals: &[Goal]) -> Self {
        Self::new(scene, goals, None, only_solutions)
    }

    /// The same, with some rows at hand too.
    pub fn from_held_rows(scene: &'a Scene, goals: &[Goal], held: &HeldRows) -> Self {
        Self::new(scene, goals, Some(held), only_solutions)
    }

    pub fn solves(&self) -> impl Iterator<Item = &Task<'a>> {
        self.tasks.iter().filter(|task| task.is_solve())
    }

    pub fn fills(&self) -> impl Iterator<Item = &Task<'a>> {
        self.tasks.iter().filter(|task| task.is_fill())
    }

    pub fn stacks(&self) -> impl Iterator<Item = &Task<'a>> {
        self.tasks.iter().filter(|task| task.is_stack())
    }

    /// The pixels that it fills.
    pub fn work(&self) -> f64 {
        self.fills().map(|task| task.rect.area() as f64).sum()
    }

    /// The size of all its pyramids' blocks.
    pub fn block_bytes(&self) -> u64 {
        let levels = self.tasks.iter().filter(|task| task.block_memory().is_some());
        levels.map(Task::bytes).fold(0, u64::saturating_add)
    }
}

fn only_solutions(_: TaskId, task: &Task) -> Coverage {
    if task.is_solve() { Coverage::Complete } else { Coverage::Missing }
}

struct Planner<'a, 'h> {
    plan: TaskPlan<'a>,
    held: Option<&'h HeldRows>,
    /// The tasks that are not yet expanded.
    by_step: IndexVec<StepId, Vec<TaskId>>,
}

impl Planner<'_, '_> {
    /// Takes the task of a step that none of its others will read.
    fn next_of(&mut self, step: StepId) -> Option<TaskId> {
        let waiting = &mut self.by_step[step];
        let last = (0..waiting.len()).rev().max_by_key(|&index| self.plan.tasks[waiting[index]].action)?;
        Some(waiting.remove(last))
    }

    /// A task for this step, action and grid that holds `rect`: one nearby with its window grown, or a new one.
    fn task(&mut self, step_id: StepId, action: Action, map: Grid, rect: Rect) -> TaskId {
        let tasks = &mut self.plan.tasks;
        // The two sides of a wrapped border would otherwise draw in all that lies between them.
        let slack = if self.plan.scene.map.wrap().any() { 1 } else { 2 };
        let is_near = |other: Rect| {
            other.union(rect).area()
                <= other.area().saturating_add(rect.area()).saturating_mul(slack).saturating_add(WASTE)
        };
        let suits = |task: &Task| task.action == action && task.map == map && is_near(task.rect);
        if let Some(&id) = self.by_step[step_id].iter().find(|&&id| suits(&tasks[id])) {
            tasks[id].rect = tasks[id].rect.union(rect);
            return id;
        }
        if self.by_step[step_id].len() == MOST_WINDOWS {
            self.plan.overflow.get_or_insert(step_id);
        }
        let step = &self.plan.scene.steps[step_id];
        let id = tasks.push(Task {
            step_id,
            step,
            action,
            map,
            rect,
            inputs: Vec::new(),
            prior: None,
            is_goal: false,
            coverage: Coverage::Missing,
        });
        self.by_step[step_id].push(id);
        id
    }

    fn request_window(&mut self, WindowRequest { link, map, rect }: WindowRequest) -> TaskId {
        if self.plan.scene.shape(link).is_geometry() && self.plan.scene.steps[link.step].solve.is_some() {
            return self.request_solution(link.step);
        }
        let canonical = self.plan.scene.steps[link.step].canonical_step;
        self.plan.reused.extend((canonical != link.step).then_some(link.step));
        let window = WindowRequest { link: Link { step: canonical, ..link }, map, rect };
        if self.held.is_some_and(|held| held.holds(window)) {
            self.task(canonical, Action::Stack { port: link.port }, map, rect)
        } else {
            self.request_fill(window)
        }
    }

    fn request_fill(&mut self, WindowRequest { link: Link { step, port }, map, rect }: WindowRequest) -> TaskId {
        let is_within = self.plan.scene.steps[step].wrap().parts(rect, map.rect) == [rect];
        self.task(step, if is_within { Action::Fill { port } } else { Action::Repeat { port } }, map, rect)
    }

    fn request_solution(&mut self, step: StepId) -> TaskId {
        let solve = self.plan.scene.steps[step].solve.expect("only whole-map steps have solutions");
        self.plan.reused.extend((solve.canonical_step != step).then_some(step));
        self.task(solve.canonical_step, Action::Solve, solve.grid, solve.grid.rect)
    }

    fn request_blocks(&mut self, step: StepId, level: u32, blocks: Rect) -> TaskId {
        let base = self.plan.scene.steps[step].base.expect("only pyramids have levels");
        self.task(step, Action::Blocks { level }, pyramid::level_grid(base, level), pyramid::cells_of(blocks))
    }

    /// Requests whatever a task needs for the part of it that is not at hand.
    fn expand(&mut self, id: TaskId, coverage: Coverage) {
        if self.plan.overflow.is_some() {
            return;
        }
        let task = &mut self.plan.tasks[id];
        task.coverage = coverage;
        let missing = match coverage {
            Coverage::Complete => return self.plan.reused.push(task.step_id),
            Coverage::Middle(middle) => {
                task.rect = task.rect.union(middle);
                task.rect
            }
            Coverage::Outside(cells) => cells,
            Coverage::Missing => task.rect,
        };
        let Task { step_id, step, action, map, .. } = *task;
        if let Some((held, window)) = self.held.zip(task.window()).filter(|_| task.is_stack()) {
            for rect in held.missing(window) {
                let strip = WindowRequest { rect, ..window };
                let part = self.request_fill(strip);
                self.plan.tasks[part].is_goal = true;
                self.plan.tasks[id].inputs.push(Some((part, rect)));
                self.plan.strips.push((part, strip));
            }
            return;
        }
        let cx = task.context(missing);
        if let Action::Repeat { port } = action {
            let parts = step.wrap().parts(missing, map.rect).into_iter();
            let inputs = parts.map(|part| Some((self.task(step_id, Action::Fill { port }, map, part), part))).collect();
            self.plan.tasks[id].inputs = inputs;
            return;
        }
        let mut windows = vec![None; step.links.len()];
        let prior = match (action, step.node.solver(), step.node.block_maker()) {
            (Action::Solve, Some(solver), _) => {
                solver.solve_needs(&cx, &mut windows);
                None
            }
            (Action::Blocks { level }, _, Some(maker)) => {
                maker.block_needs(level, &cx, &mut windows);
                let above = pyramid::parents(pyramid::covering(missing), maker.halo());
                level.checked_sub(1).map(|level| self.request_blocks(step_id, level, above))
            }
            (_, solver, maker) => {
                step.node.needs(&cx, &mut windows);
                match maker.and_then(|maker| maker.cells(&cx)) {
                    Some((level, cells)) => Some(self.request_blocks(step_id, level, pyramid::covering(cells))),
                    None => solver.map(|_| self.request_solution(step_id)),
                }
            }
        };
        let scene = self.plan.scene;
        let request = |(&link, window): (&Link, Option<Grid>)| {
            let request = WindowRequest::new(scene, link, map, window?);
            Some((self.request_window(request), request.rect))
        };
        let inputs = step.links.iter().zip(windows).map(request).collect();
        self.plan.tasks[id].inputs = inputs;
        self.plan.tasks[id].prior = prior;
    }
}
