//! Evaluates one output, sharing solves with the renders and inspections that are under way.

use super::draft::{fitted, shrink};
use crate::eval::cache::{Solved, TaskResult};
use crate::eval::evaluation::Evaluation;
use crate::eval::plan::{Goal, WindowRequest};
use crate::eval::state::RenderState;
use crate::eval::{Control, Engine, NodeReport, Report};
use crate::graph::{Error, Graph, Key, Link, Scene, StepId};
use landloom_core::kernel::Input;
use landloom_core::sync::lock;
use landloom_core::{Buffer, Error as CoreError, Grid, Point, Polyline, Rect};
use std::collections::HashSet;
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

const DRAFT_MEMORY: u64 = 256 << 20;
/// How often to ask whether work that another thread is doing has ended.
const POLL: Duration = Duration::from_millis(5);

/// One output of one frame, at up to `side` pixels on its longer side.
#[derive(Clone, Copy)]
pub struct InspectRequest<'a> {
    pub graph: &'a Graph,
    pub scene: &'a Scene,
    pub control: &'a Control,
    pub link: Link,
    pub side: usize,
    /// Takes the place of `side`.
    pub window: Option<InspectedWindow>,
}

/// Some pixels of an output that is `columns` wide.
#[derive(Clone, Copy)]
pub struct InspectedWindow {
    pub columns: usize,
    pub rect: Rect,
}

pub enum NodeOutput {
    Pixels(Arc<Buffer>),
    Lines(Vec<Polyline>),
    Points(Vec<Point>),
}

pub struct Inspection {
    pub output: NodeOutput,
    pub grid: Grid,
    /// False if a whole-map node was solved on a smaller grid than its own.
    pub exact: bool,
    /// Empty for a draft, whose times say nothing of the real ones.
    pub nodes: Vec<NodeReport>,
}

#[derive(Default)]
struct ActiveWork {
    /// Each render that is queued or running, with the keys that its outputs need.
    renders: Vec<(Weak<Control>, HashSet<Key>)>,
    /// What inspections are solving.
    solving: HashSet<Key>,
}

impl ActiveWork {
    fn renders(&self, key: Key) -> bool {
        self.renders.iter().any(|(control, keys)| control.strong_count() > 0 && keys.contains(&key))
    }
}

/// Marks a key as being solved, until it is dropped.
struct SolveGuard<'a>(&'a Mutex<ActiveWork>, Key);

impl Drop for SolveGuard<'_> {
    fn drop(&mut self) {
        lock(self.0).solving.remove(&self.1);
    }
}

pub struct Inspector {
    engine: Arc<Engine>,
    drafts: Engine,
    active: Mutex<ActiveWork>,
}

impl InspectRequest<'_> {
    fn window(&self) -> Result<WindowRequest, Error> {
        let whole = self.scene.grid(self.link.step);
        let Some(InspectedWindow { columns, rect }) = self.window else {
            let map = fitted(self.scene, whole, self.side);
            return Ok(WindowRequest { link: self.link, map, rect: map.rect });
        };
        let rows = (whole.rect.height as f64 * columns as f64 / whole.rect.width as f64).round() as usize;
        let map = self.scene.map.grid_of([columns, rows.max(1)]);
        if !map.rect.contains(rect) {
            return Err(CoreError::new("the window is not within the map").into());
        }
        Ok(WindowRequest { link: self.link, map, rect })
    }
}

/// The steps that must be solved to give a window, each after those that it reads.
fn unsolved(evaluation: Evaluation, window: WindowRequest) -> Vec<StepId> {
    let (plan, _cached) = evaluation.plan(&[Goal::Window(window)], true);
    let mut steps: Vec<_> = plan.solves().filter(|task| !task.is_done()).map(|task| task.step_id).collect();
    steps.sort_unstable();
    steps
}

fn find_solution(Evaluation { state, scene }: Evaluation, step: StepId) -> Option<Arc<Solved>> {
    state.cache.find_solution(scene, step, &state.tally)
}

/// A window of any output, whatever its type.
pub fn evaluate_output(evaluation: Evaluation, window: WindowRequest) -> Result<NodeOutput, Error> {
    if evaluation.scene.shape(window.link).channels() > 0 {
        return evaluation.pixels(window).map(NodeOutput::Pixels);
    }
    let shape = evaluation.scene.shape(window.link);
    Ok(match evaluation.evaluate(&[Goal::Window(window)], 0)?.first().map(|value| value.input(shape, window.rect)) {
        Some(Input::Lines(lines)) => NodeOutput::Lines(lines.to_vec()),
        Some(Input::Points(points)) => NodeOutput::Points(points.to_vec()),
        _ => NodeOutput::Lines(Vec::new()),
    })
}

impl Inspector {
    pub fn new(engine: Arc<Engine>) -> Result<Self, Error> {
        let drafts = Engine::builder().threads(engine.resources.threads());
        let drafts = drafts.memory(DRAFT_MEMORY.min(engine.resources.budget / 4)).build()?;
        Ok(Self { engine, drafts, active: Mutex::default() })
    }

    /// Reserves the keys behind a render's outputs for that render, for as long as its control lives.
    pub fn expect_render(&self, control: &Arc<Control>, scene: &Scene) {
        let used = scene.upstream(scene.outputs.iter().map(|output| output.step));
        let steps = scene.steps.iter().zip(used).filter(|(_, used)| *used);
        let keys = steps.flat_map(|(step, _)| step.solve.map(|solve| solve.key).into_iter().chain([step.key]));
        let renders = &mut lock(&self.active).renders;
        renders.retain(|(control, _)| control.strong_count() > 0);
        renders.push((Arc::downgrade(control), keys.collect()));
    }

    /// Waits for any solve that a render needs and an inspection has begun, which is quicker than starting again.
    pub fn wait_for_shared_solves(&self, control: &Control) {
        let begun = |active: &ActiveWork| active.solving.iter().any(|&key| active.renders(key));
        while !control.is_stopped() && begun(&lock(&self.active)) {
            std::thread::sleep(POLL);
        }
    }

    fn state<'a>(&'a self, request: InspectRequest<'a>) -> RenderState<'a> {
        let resources = &self.engine.resources;
        RenderState::with_budget(resources, request.graph, request.control, resources.budget / 2)
    }

    /// Solves a step, or waits for whoever is going to.
    fn solve(&self, evaluation: Evaluation, step: StepId, key: Key) -> Result<Option<Arc<Solved>>, Error> {
        loop {
            evaluation.state.control.checkpoint()?;
            let mut active = lock(&self.active);
            let guard = (!active.renders(key) && active.solving.insert(key)).then(|| SolveGuard(&self.active, key));
            drop(active);
            if guard.is_some() {
                return Ok(match evaluation.evaluate(&[Goal::Solution(step)], 0)?.pop() {
                    Some(TaskResult::Solved(solved)) => Some(solved),
                    _ => None,
                });
            }
            if let Some(solved) = find_solution(evaluation, step) {
                return Ok(Some(solved));
            }
            std::thread::sleep(POLL);
        }
    }

    /// The pixels that a render at this size would give.
    pub fn full(&self, request: InspectRequest) -> Result<Inspection, Error> {
        let state = self.state(request);
        let scene = request.scene;
        let window = request.window()?;
        let evaluation = Evaluation { state: &state, scene };
        for step in unsolved(evaluation, window) {
            self.solve(evaluation, step, scene.steps[step].solve.expect("an unsolved step is a whole-map one").key)?;
        }
        // A picture costs as much as a solve, so one that a render is drawing is not drawn beside it.
        let step = &scene.steps[request.link.step];
        let is_drawn = || {
            let (plan, _cached) = evaluation.plan(&[Goal::Window(window)], true);
            plan.tasks[plan.goals[0]].is_done()
        };
        let same_picture = step.canvas.is_some() && window.map == scene.grid(request.link.step);
        while same_picture && lock(&self.active).renders(step.key) && !is_drawn() {
            request.control.checkpoint()?;
            std::thread::sleep(POLL * 10);
        }
        let output = evaluate_output(evaluation, window)?;
        let mut report = Report::default();
        state.tally.finish(scene, &mut report);
        Ok(Inspection { output, grid: window.map.window(window.rect), exact: true, nodes: report.nodes })
    }

    /// A quick approximation. It uses the real solutions that are at hand, and solves the rest on small grids.
    /// `copy` makes another scene like the request's, to be altered.
    pub fn draft(
        &self,
        request: InspectRequest,
        copy: impl FnOnce() -> Result<Scene, Error>,
    ) -> Result<Inspection, Error> {
        let real = self.state(request);
        let window = request.window()?;
        let real = Evaluation { state: &real, scene: request.scene };
        let used = request.scene.upstream([request.link.step]).into_iter_enumerated();
        let whole_map = used.filter(|&(step, used)| used && request.scene.steps[step].solve.is_some());
        let missing = whole_map.filter(|&(step, _)| find_solution(real, step).is_none()).count();

        let state = RenderState::new(&self.drafts.resources, request.graph, request.control);
        lock(&state.cache.pinned).clone_from(&lock(&real.state.cache.pinned));
        let mut shrunk = (missing > 0).then(copy).transpose()?;
        if let Some(scene) = &mut shrunk {
            shrink(scene, &lock(&state.cache.pinned).keys().copied().collect());
        }
        let evaluation = Evaluation { state: &state, scene: shrunk.as_ref().unwrap_or(request.scene) };
        for step in unsolved(evaluation, window) {
            let [key, real_key] = [evaluation, real].map(|of| of.scene.steps[step].solve.map(|solve| solve.key));
            // What a smaller grid cannot speed up is solved once, for renders too.
            if let Some(key) = key.filter(|_| key == real_key) {
                let solved = self.solve(real, step, key)?;
                lock(&state.cache.pinned).extend(solved.map(|solved| (key, solved)));
            }
        }
        let exact = evaluation.scene.steps[request.link.step].key == request.scene.steps[request.link.step].key;
        let grid = window.map.window(window.rect);
        Ok(Inspection { output: evaluate_output(evaluation, window)?, grid, exact, nodes: Vec::new() })
    }
}
