//! Fuses chains of point tasks into groups, so that their pixels stay in the processor's cache.

use super::group::{Group, GroupId, MemberId, Membership};
use super::order::depth_first;
use crate::eval::plan::{Coverage, Task, TaskId, TaskPlan};
use index_vec::{IndexVec, index_vec};
use landloom_core::{Piece, Rect};

/// A plan's unfinished tasks, in groups.
pub struct Schedule<'a> {
    pub plan: TaskPlan<'a>,
    /// Each after those that it reads, in an order that frees buffers early.
    pub groups: IndexVec<GroupId, Group>,
    /// Meaningless for a task that is done.
    pub memberships: IndexVec<TaskId, Membership>,
    pub(super) threads: usize,
}

impl<'a> Schedule<'a> {
    pub fn new(plan: TaskPlan<'a>, threads: usize) -> Self {
        let order = depth_first(&plan);
        let roots = roots(&plan, &order);
        let mut groups = IndexVec::new();
        let mut memberships: IndexVec<TaskId, _> =
            index_vec![Membership::new(GroupId::new(0), MemberId::new(0)); plan.tasks.len()];
        for &root in order.iter().filter(|&&task| roots[task] == Some(task)) {
            memberships[root].group = groups.push(Group::new(preferred_piece(&plan.tasks[root])));
        }
        for &task in &order {
            let group = memberships[roots[task].unwrap_or(task)].group;
            let member = groups[group].members.push(task);
            memberships[task] = Membership::new(group, member);
            for source in plan.tasks[task].sources().filter(|&source| roots[source] == roots[task]) {
                memberships[source].last_reader = member;
            }
        }
        for group in &mut groups {
            group.size_pieces(&plan, &memberships, threads);
        }
        Self { plan, groups, memberships, threads }
    }

    /// The finished results that a group reads, once for each time it does.
    pub fn sources(&self, group: GroupId) -> impl Iterator<Item = TaskId> {
        let all = self.groups[group].members.iter().flat_map(|&member| self.plan.tasks[member].sources());
        all.filter(move |&source| self.plan.tasks[source].is_done() || self.memberships[source].group != group)
    }

    /// How many times each task's result is read from outside its group. A goal is read once more, by the caller.
    pub fn readers(&self) -> IndexVec<TaskId, usize> {
        let mut readers: IndexVec<TaskId, _> = self.plan.tasks.iter().map(|task| usize::from(task.is_goal)).collect();
        self.groups.indices().flat_map(|group| self.sources(group)).for_each(|source| readers[source] += 1);
        readers
    }

    /// Gives a whole buffer to results that only their own group reads, the most downstream first, and returns
    /// their bytes. A task gets one if the total then stays within its `allowance`.
    pub fn keep_intermediates(&mut self, allowance: impl Fn(&Task) -> u64) -> u64 {
        let mut kept = 0;
        for &id in self.groups.iter().rev().flat_map(|group| group.members.iter().rev().skip(1)) {
            let task = &self.plan.tasks[id];
            if kept + task.bytes() <= allowance(task) {
                kept += task.bytes();
                self.memberships[id].kept = true;
            }
        }
        kept
    }
}

fn is_pixel_fill(task: &Task) -> bool {
    task.is_pixels() && !task.is_repeat()
}

fn preferred_piece(task: &Task) -> Piece {
    if task.shape().is_some() { task.step.node.piece(&task.context(task.rect)) } else { Piece::rows(usize::MAX) }
}

/// For each task, the root of its group: that of the one group that reads it pixel for pixel, or else itself.
fn roots(plan: &TaskPlan, order: &[TaskId]) -> IndexVec<TaskId, Option<TaskId>> {
    let mut roots: IndexVec<TaskId, Option<TaskId>> = index_vec![None; plan.tasks.len()];
    for &id in order.iter().rev() {
        let task = &plan.tasks[id];
        let fusible =
            is_pixel_fill(task) && preferred_piece(task) == Piece::CACHED && task.coverage == Coverage::Missing;
        let root = roots[id].filter(|_| fusible && !task.is_goal).unwrap_or(id);
        roots[id] = Some(root);
        for (input, is_point) in task.inputs.iter().zip(point_links(task)) {
            let Some((source, rect)) = *input else { continue };
            let fuses = fusible && is_point && rect == task.rect && roots[source].is_none_or(|other| other == root);
            roots[source] = Some(if fuses { root } else { source });
        }
    }
    roots
}

/// For each input, whether a task needs only the same pixels of it for every piece. One that clips
/// its margin to the map needs no more for the whole map, but does for a pixel in the middle.
fn point_links(task: &Task) -> impl Iterator<Item = bool> {
    let pixel = Rect::new(task.rect.x + task.rect.width as i64 / 2, task.rect.y + task.rect.height as i64 / 2, 1, 1);
    let same = task.map.window(pixel);
    let mut windows = vec![None; task.inputs.len()];
    if is_pixel_fill(task) && !task.inputs.is_empty() {
        task.step.node.needs(&task.context(pixel), &mut windows);
    }
    windows.into_iter().map(move |window| window == Some(same))
}
