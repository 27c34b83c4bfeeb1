//! Looking at any one output while renders run on the same engine.
//!
//! A full look shares the engine's cache, and never solves what a render or another look is solving.
//! A draft has threads and a cache of its own, so that it need not queue behind a long render.

use super::cache::{Solved, Value};
use super::evaluation::{Evaluation, Run};
use super::plan::{Assume, Goal, Plan, Want};
use super::{Control, Engine, NodeReport, Report};
use crate::graph::{Error, Graph, Key, Link, Scene, needed};
use landloom_core::kernel::Input;
use landloom_core::sync::lock;
use landloom_core::{Buffer, Grid, Lines, Rect};
use std::collections::HashSet;
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

/// Cells on the longer side of the grid that a draft solves on.
const DRAFT_CELLS: usize = 256;
const DRAFT_MEMORY: u64 = 256 << 20;
/// How often to ask whether work that another thread is doing has ended.
const POLL: Duration = Duration::from_millis(5);

/// One output of one frame, at up to `side` pixels on its longer side.
#[derive(Clone, Copy)]
pub struct Look<'a> {
    pub graph: &'a Graph,
    pub scene: &'a Scene,
    pub control: &'a Control,
    pub link: Link,
    pub side: usize,
}

pub enum Sight {
    Pixels(Arc<Buffer>),
    Lines(Lines),
}

pub struct Seen {
    pub sight: Sight,
    pub grid: Grid,
    /// False if a whole-map node was solved on a smaller grid than its own.
    pub exact: bool,
    /// Empty for a draft, whose times say nothing of the real ones.
    pub nodes: Vec<NodeReport>,
}

#[derive(Default)]
struct Underway {
    /// Each render that is queued or running, with the keys that its outputs need.
    renders: Vec<(Weak<Control>, HashSet<Key>)>,
    /// What looks are solving.
    solving: HashSet<Key>,
}

impl Underway {
    fn renders(&self, key: Key) -> bool {
        self.renders.iter().any(|(control, keys)| control.strong_count() > 0 && keys.contains(&key))
    }
}

/// The right to solve one key.
struct Turn<'a>(&'a Mutex<Underway>, Key);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        lock(self.0).solving.remove(&self.1);
    }
}

pub struct Looker {
    engine: Arc<Engine>,
    drafts: Engine,
    underway: Mutex<Underway>,
}

impl Look<'_> {
    fn want(&self) -> Want {
        let map = fitted(self.scene, self.scene.grid(self.link.step), self.side);
        Want { link: self.link, map, rect: map.rect }
    }
}

/// The grid itself, or a coarser one over the same ground if it has more than `side` cells on a side.
fn fitted(scene: &Scene, grid: Grid, side: usize) -> Grid {
    let Rect { width, height, .. } = grid.rect;
    if width.max(height) <= side {
        return grid;
    }
    let columns = (width * side / width.max(height)).max(1);
    let rows = ((height * columns + width / 2) / width).clamp(1, side);
    scene.map.grid_of([columns, rows])
}

/// The steps that must be solved to give a window, each after those that it reads.
fn unsolved(evaluation: Evaluation, want: Want) -> Vec<usize> {
    let plan = Plan::new(evaluation, &[Goal::Window(want)], Assume::Cached { room: true });
    let mut steps: Vec<_> =
        plan.tasks.iter().filter(|task| task.port.is_none() && !task.done).map(|task| task.step).collect();
    steps.sort_unstable();
    steps
}

fn see(evaluation: Evaluation, want: Want) -> Result<Sight, Error> {
    if evaluation.scene.shape(want.link).channels() > 0 {
        return evaluation.pixels(want).map(Sight::Pixels);
    }
    Ok(Sight::Lines(match evaluation.evaluate(&[Goal::Window(want)], 0)?.first().map(|value| value.input(want.rect)) {
        Some(Input::Lines(lines)) => lines.to_vec(),
        _ => Lines::new(),
    }))
}

/// Moves the solves that are not `known` onto small grids, and gives new keys to all that this changes.
fn shrink(scene: &mut Scene, known: &HashSet<Key>) {
    let mut changed = vec![false; scene.steps.len()];
    for number in 0..scene.steps.len() {
        let step = &scene.steps[number];
        let inputs: Vec<_> = step.links.iter().map(|link| scene.steps[link.step].key).collect();
        changed[number] = step.links.iter().any(|link| changed[link.step]);
        let mut solve = step.solve;
        if let Some(solve) = solve.as_mut().filter(|solve| !known.contains(&solve.key)) {
            let grid = fitted(scene, solve.grid, DRAFT_CELLS);
            changed[number] |= grid != solve.grid;
            if changed[number] {
                (solve.key, solve.grid) = (Key::of(&(solve.key, grid, &inputs)), grid);
            }
        }
        if changed[number] {
            let step = &mut scene.steps[number];
            (step.key, step.solve) = (Key::of(&(step.key, solve.map(|solve| solve.key), inputs)), solve);
        }
    }
}

impl Looker {
    pub fn new(engine: Arc<Engine>) -> Result<Self, Error> {
        let drafts = Engine::builder().threads(engine.pool.current_num_threads());
        let drafts = drafts.memory(DRAFT_MEMORY.min(engine.budget / 4)).build()?;
        Ok(Self { engine, drafts, underway: Mutex::default() })
    }

    /// Leaves to a render whatever its outputs need, for as long as its control lives.
    pub fn expect_render(&self, control: &Arc<Control>, scene: &Scene) {
        let used = needed(scene, scene.outputs.iter().map(|output| output.step));
        let steps = scene.steps.iter().zip(used).filter(|(_, used)| *used);
        let keys = steps.flat_map(|(step, _)| step.solve.map(|solve| solve.key).into_iter().chain([step.key]));
        let renders = &mut lock(&self.underway).renders;
        renders.retain(|(control, _)| control.strong_count() > 0);
        renders.push((Arc::downgrade(control), keys.collect()));
    }

    /// Waits for any solve that a render needs and a look has already begun, which is sooner than starting it again.
    pub fn hand_over(&self, control: &Control) {
        let begun = |underway: &Underway| underway.solving.iter().any(|&key| underway.renders(key));
        while !control.is_stopped() && begun(&lock(&self.underway)) {
            std::thread::sleep(POLL);
        }
    }

    fn run<'a>(&'a self, look: Look<'a>) -> Run<'a> {
        let mut run = Run::new(&self.engine, look.graph, look.control);
        run.budget /= 2;
        run
    }

    /// Solves a step, or waits for whoever is going to.
    fn solve(&self, evaluation: Evaluation, step: usize, key: Key) -> Result<Option<Arc<Solved>>, Error> {
        loop {
            evaluation.run.control.checkpoint()?;
            let mut underway = lock(&self.underway);
            let turn = (!underway.renders(key) && underway.solving.insert(key)).then(|| Turn(&self.underway, key));
            drop(underway);
            if turn.is_some() {
                return Ok(match evaluation.evaluate(&[Goal::Solution(step)], 0)?.pop() {
                    Some(Value::Solved(solved)) => Some(solved),
                    _ => None,
                });
            }
            if let Some(solved) = evaluation.find_solution(step) {
                return Ok(Some(solved));
            }
            std::thread::sleep(POLL);
        }
    }

    /// The pixels that a render at this size would give.
    pub fn full(&self, look: Look) -> Result<Seen, Error> {
        let (run, scene, want) = (self.run(look), look.scene, look.want());
        let evaluation = Evaluation { run: &run, scene };
        for step in unsolved(evaluation, want) {
            self.solve(evaluation, step, scene.steps[step].solve.expect("it is to be solved").key)?;
        }
        // A picture costs as much as a solve, so one that a render is drawing is not drawn beside it.
        let step = &scene.steps[look.link.step];
        let is_drawn = || {
            let plan = Plan::new(evaluation, &[Goal::Window(want)], Assume::Cached { room: true });
            plan.tasks[plan.goals[0]].done
        };
        let same_picture = step.canvas.is_some() && want.map == scene.grid(look.link.step);
        while same_picture && lock(&self.underway).renders(step.key) && !is_drawn() {
            look.control.checkpoint()?;
            std::thread::sleep(POLL * 10);
        }
        let (sight, mut report) = (see(evaluation, want)?, Report::default());
        run.tally.finish(scene, &mut report);
        Ok(Seen { sight, grid: want.map, exact: true, nodes: report.nodes })
    }

    /// A quick likeness. It uses the real solutions that are at hand, and solves the rest on small grids.
    /// `copy` makes another scene like the look's, to be altered.
    pub fn draft(&self, look: Look, copy: impl FnOnce() -> Result<Scene, Error>) -> Result<Seen, Error> {
        let (real, want) = (self.run(look), look.want());
        let real = Evaluation { run: &real, scene: look.scene };
        let used = needed(look.scene, [look.link.step]).into_iter().enumerate();
        let staged = used.filter(|&(step, used)| used && look.scene.steps[step].solve.is_some());
        let missing = staged.filter(|&(step, _)| real.find_solution(step).is_none()).count();

        let run = Run::new(&self.drafts, look.graph, look.control);
        lock(&run.pinned).clone_from(&lock(&real.run.pinned));
        let mut shrunk = (missing > 0).then(copy).transpose()?;
        if let Some(scene) = &mut shrunk {
            shrink(scene, &lock(&run.pinned).keys().copied().collect());
        }
        let evaluation = Evaluation { run: &run, scene: shrunk.as_ref().unwrap_or(look.scene) };
        for step in unsolved(evaluation, want) {
            let [key, real_key] = [evaluation, real].map(|of| of.scene.steps[step].solve.map(|solve| solve.key));
            // What a smaller grid cannot hasten is solved once, for renders too.
            if let Some(key) = key.filter(|_| key == real_key) {
                let solved = self.solve(real, step, key)?;
                lock(&run.pinned).extend(solved.map(|solved| (key, solved)));
            }
        }
        let exact = evaluation.scene.steps[look.link.step].key == look.scene.steps[look.link.step].key;
        Ok(Seen { sight: see(evaluation, want)?, grid: want.map, exact, nodes: Vec::new() })
    }
}
