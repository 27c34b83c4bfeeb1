//! Fuses chains of point tasks so that they run piece by piece, and works out the memory that takes.

use super::evaluation::Evaluation;
use super::plan::{Plan, Task};
use landloom_core::{Piece, Rect};

/// The most scratch buffers that a chain has at full size. With more, its pieces shrink.
const FULL_SIZE_SCRATCH: usize = 32;

/// Tasks that run together. The last is the one whose result others read.
pub struct Group {
    pub members: Vec<usize>,
    pub piece: Piece,
    /// The most channels of scratch space in use at once.
    scratch: usize,
}

impl Group {
    pub fn root(&self) -> usize {
        self.members[self.members.len() - 1]
    }
}

/// Where a task's result goes.
#[derive(Clone, Copy, Default)]
pub struct Placement {
    pub group: usize,
    /// Its place among the group's members.
    pub member: usize,
    /// The last member that reads it.
    pub last_reader: usize,
    /// Whether it gets a whole buffer although only its own group reads it, so that it can be cached.
    pub kept: bool,
}

/// The memory that a plan needs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Demand {
    /// With one group running at a time.
    pub peak: u64,
    /// If nothing were freed, which bounds any other order.
    pub total: u64,
    /// What is still held at the end: goals and solutions.
    pub left: u64,
    /// The task that takes the most, with its bytes.
    pub largest: (u64, usize),
}

pub struct Groups {
    /// Each after those that it reads, in an order that frees buffers early.
    pub groups: Vec<Group>,
    pub placements: Vec<Placement>,
}

impl Groups {
    pub fn new(evaluation: Evaluation, plan: &Plan) -> Self {
        let (tasks, order) = (&plan.tasks, depth_first(plan));
        let piece = |task: &Task| match task.port {
            Some(_) => evaluation.scene.steps[task.step].node.piece(&evaluation.context(task, task.rect)),
            None => Piece::rows(usize::MAX),
        };
        let chains = |task: &Task| piece(task) == Piece::CACHED && task.middle().is_none();
        // For each task: no reader seen yet, the one chain that reads it pixel for pixel, or itself.
        let mut roots: Vec<Option<usize>> = vec![None; tasks.len()];
        for &number in order.iter().rev() {
            let task = &tasks[number];
            let chains = chains(task);
            let root = roots[number].filter(|_| chains && !task.wanted).unwrap_or(number);
            roots[number] = Some(root);
            for (input, is_point) in task.inputs.iter().zip(point_links(evaluation, task)) {
                let Some((source, rect)) = *input else { continue };
                let fuses = chains && is_point && rect == task.rect && roots[source].is_none_or(|other| other == root);
                roots[source] = Some(if fuses { root } else { source });
            }
        }

        let (mut groups, mut placements) = (Vec::new(), vec![Placement::default(); tasks.len()]);
        for &root in order.iter().filter(|&&task| roots[task] == Some(task)) {
            placements[root].group = groups.len();
            groups.push(Group { members: Vec::new(), piece: piece(&tasks[root]), scratch: 0 });
        }
        for &number in &order {
            let group = placements[roots[number].unwrap_or(number)].group;
            let member = groups[group].members.len();
            placements[number] = Placement { group, member, last_reader: member, kept: false };
            groups[group].members.push(number);
            for source in tasks[number].sources().filter(|&source| roots[source] == roots[number]) {
                placements[source].last_reader = member;
            }
        }
        for group in &mut groups {
            group.size_pieces(evaluation, plan, &placements);
        }
        Self { groups, placements }
    }

    /// The finished results that a group reads, once for each time it does.
    pub fn sources<'a>(&'a self, plan: &'a Plan, group: usize) -> impl Iterator<Item = usize> {
        let all = self.groups[group].members.iter().flat_map(|&member| plan.tasks[member].sources());
        all.filter(move |&source| plan.tasks[source].done || self.placements[source].group != group)
    }

    /// How many times each task's result is read from outside its group. A goal is read once more, by the caller.
    pub fn readers(&self, plan: &Plan) -> Vec<usize> {
        let mut readers: Vec<_> = plan.tasks.iter().map(|task| usize::from(task.wanted)).collect();
        (0..self.groups.len()).flat_map(|group| self.sources(plan, group)).for_each(|source| readers[source] += 1);
        readers
    }

    pub fn demand(&self, evaluation: Evaluation, plan: &Plan) -> Demand {
        let sum = |a: u64, b: u64| a.saturating_add(b);
        let mut readers = self.readers(plan);
        let solved = plan.tasks.iter().filter(|task| task.done && task.port.is_none());
        let left = solved.map(|task| evaluation.bytes(task)).fold(0, sum);
        let mut demand = Demand { peak: left, total: left, left, largest: (0, 0) };
        for (number, group) in self.groups.iter().enumerate() {
            let root = &plan.tasks[group.root()];
            let result = evaluation.bytes(root);
            let running = sum(result, group.working_bytes(evaluation, plan));
            demand.peak = demand.peak.max(sum(demand.left, running));
            demand.total = sum(demand.total, running);
            demand.left = sum(demand.left, result);
            demand.largest = demand.largest.max((running, group.root()));
            for source in self.sources(plan, number) {
                readers[source] -= 1;
                // Solutions are held to the end, for the next band or tile.
                if readers[source] == 0 && !plan.tasks[source].done && plan.tasks[source].port.is_some() {
                    demand.left = demand.left.saturating_sub(evaluation.bytes(&plan.tasks[source]));
                }
            }
        }
        demand
    }
}

impl Group {
    fn size_pieces(&mut self, evaluation: Evaluation, plan: &Plan, placements: &[Placement]) {
        let (mut live, mut freed) = (0, vec![0; self.members.len()]);
        for (member, &task) in self.members.iter().enumerate().take(self.members.len() - 1) {
            let channels = evaluation.channels(&plan.tasks[task]);
            live += channels;
            freed[placements[task].last_reader] += channels;
            self.scratch = self.scratch.max(live);
            live -= freed[member];
        }
        let (rect, step) = (plan.tasks[self.root()].rect, &evaluation.scene.steps[plan.tasks[self.root()].step]);
        // Pixels that nothing reads back need not fit the cache, and larger pieces spread a kernel's set-up.
        if self.members.len() == 1 && self.piece == Piece::CACHED && step.node.always_finite() {
            self.piece = Piece { width: 2 * self.piece.width, height: 4 * self.piece.height };
        }
        // Near the size asked for, but with no sliver left over at the edge.
        let even = |length: usize, asked: usize| {
            length.div_ceil((length as f64 / asked.max(1) as f64).round().max(1.0) as usize)
        };
        let width = even(rect.width, self.piece.width).next_multiple_of(16).min(rect.width);
        let mut height = even(rect.height, self.piece.height / self.scratch.div_ceil(FULL_SIZE_SCRATCH).max(1));
        let threads = evaluation.run.engine.pool.current_num_threads();
        while height > 32 && rect.width.div_ceil(width).saturating_mul(rect.height.div_ceil(height)) < threads {
            height = height.div_ceil(2);
        }
        self.piece = Piece { width, height };
    }

    /// What the group holds while it runs, beyond its result.
    fn working_bytes(&self, evaluation: Evaluation, plan: &Plan) -> u64 {
        let (root, Piece { width, height }) = (&plan.tasks[self.root()], self.piece);
        if let Some(memory) = evaluation.solve_memory(root) {
            return memory.peak.saturating_sub(memory.solution);
        }
        let (x, y) =
            (root.rect.x + (root.rect.width - width) as i64 / 2, root.rect.y + (root.rect.height - height) as i64 / 2);
        let piece = Rect::new(x, y, width, height);
        let own = |&task: &usize| {
            let task = &plan.tasks[task];
            evaluation.scene.steps[task.step].node.fill_memory(&evaluation.context(task, piece))
        };
        let scratch = piece.area().saturating_mul(4 * self.scratch as u64);
        let pieces = root.rect.width.div_ceil(width).saturating_mul(root.rect.height.div_ceil(height));
        let threads = evaluation.run.engine.pool.current_num_threads().min(pieces) as u64;
        scratch.saturating_add(self.members.iter().map(own).max().unwrap_or(0)).saturating_mul(threads)
    }
}

/// For each input, whether a task needs only the same pixels of it for every piece. One that clips
/// its margin to the map needs no more for the whole map, but does for a pixel in the middle.
fn point_links(evaluation: Evaluation, task: &Task) -> impl Iterator<Item = bool> {
    let step = &evaluation.scene.steps[task.step];
    let pixel = Rect::new(task.rect.x + task.rect.width as i64 / 2, task.rect.y + task.rect.height as i64 / 2, 1, 1);
    let mut windows = vec![None; step.links.len()];
    if task.port.is_some() {
        step.node.needs(&evaluation.context(task, pixel), &mut windows);
    }
    windows.into_iter().map(move |window| window == Some(pixel))
}

/// The tasks to be done, each after those that it reads and as soon after them as can be.
///
/// Of a task's sources the deepest goes first, so that a long sum holds two buffers and not all its terms.
fn depth_first(plan: &Plan) -> Vec<usize> {
    let mut by_step: Vec<_> = (0..plan.tasks.len()).collect();
    by_step.sort_by_key(|&task| (plan.tasks[task].step, plan.tasks[task].port));
    let mut depths = vec![0usize; plan.tasks.len()];
    for task in by_step {
        depths[task] = plan.tasks[task].sources().map(|source| depths[source] + 1).max().unwrap_or(0);
    }
    let mut seen: Vec<_> = plan.tasks.iter().map(|task| task.done).collect();
    let (mut order, mut stack): (_, Vec<_>) =
        (Vec::new(), plan.goals.iter().rev().map(|&task| (task, false)).collect());
    while let Some((task, sources_done)) = stack.pop() {
        if sources_done {
            order.push(task);
        } else if !std::mem::replace(&mut seen[task], true) {
            stack.push((task, true));
            let first = stack.len();
            stack.extend(plan.tasks[task].sources().map(|source| (source, false)));
            stack[first..].sort_by_key(|(source, _)| depths[*source]);
        }
    }
    order
}
