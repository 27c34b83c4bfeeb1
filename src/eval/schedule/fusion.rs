//! Fuses point tasks that read each other into groups, so that their pixels stay in the processor's cache.

use super::group::{Group, GroupId, MemberId, Membership};
use super::order::{depth_first, sources_first};
use crate::eval::plan::{Coverage, Task, TaskId, TaskPlan};
use index_vec::{IndexVec, index_vec};
use landloom_core::{Piece, Rect};
use petgraph::unionfind::UnionFind;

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
        let mut groups = IndexVec::new();
        let mut memberships: IndexVec<TaskId, _> =
            index_vec![Membership::new(GroupId::new(0), MemberId::new(0)); plan.tasks.len()];
        for members in sources_first(&plan, fused(&plan, &order)) {
            for (member, &task) in members.iter_enumerated() {
                memberships[task] = Membership::new(groups.next_idx(), member);
                memberships[task].is_output = plan.tasks[task].is_goal;
                for source in plan.tasks[task].sources().filter(|&source| !plan.tasks[source].is_done()) {
                    if memberships[source].group == groups.next_idx() {
                        memberships[source].last_reader = member;
                    } else {
                        memberships[source].is_output = true;
                    }
                }
            }
            groups.push(Group::new(&plan, members));
        }
        for group in &mut groups {
            group.size_pieces(&plan, &memberships, threads);
        }
        Self { plan, groups, memberships, threads }
    }

    /// The members of a group whose results are read outside it.
    pub fn outputs(&self, group: GroupId) -> impl Iterator<Item = TaskId> {
        self.groups[group].members.iter().copied().filter(|&task| self.memberships[task].is_output)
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
    pub fn keep_intermediates(&mut self, allowance: impl Fn(TaskId, &Task) -> u64) -> u64 {
        let mut kept = 0;
        for &id in self.groups.iter().rev().flat_map(|group| group.members.iter().rev()) {
            let task = &self.plan.tasks[id];
            if !self.memberships[id].is_output && kept + task.bytes() <= allowance(id, task) {
                kept += task.bytes();
                self.memberships[id].kept = true;
            }
        }
        kept
    }
}

/// Whether a task can run piece by piece among others.
fn is_fusible(task: &Task) -> bool {
    task.is_fill() && task.is_pixels() && task.coverage == Coverage::Missing && task.piece() == Piece::CACHED
}

/// The tasks of `order` in sets that read each other pixel for pixel, each in that order.
///
/// A task's depth is the most links that cannot be fused on any way from it to a goal. Only tasks of one depth are
/// joined, so no set reads itself by way of another.
fn fused(plan: &TaskPlan, order: &[TaskId]) -> Vec<IndexVec<MemberId, TaskId>> {
    let is_fusible: IndexVec<TaskId, _> = plan.tasks.iter().map(is_fusible).collect();
    let mut depths: IndexVec<TaskId, usize> = index_vec![0; plan.tasks.len()];
    let mut links = Vec::new();
    for &id in order.iter().rev() {
        let task = &plan.tasks[id];
        let is_point = if is_fusible[id] { point_links(task) } else { Vec::new() };
        let inputs = task.inputs.iter().enumerate().filter_map(|(link, input)| {
            let (source, rect) = (*input)?;
            let is_same_window = rect == task.rect && rect == plan.tasks[source].rect;
            Some((source, is_fusible[source] && is_same_window && is_point.get(link) == Some(&true)))
        });
        for (source, fuses) in inputs.chain(task.prior.map(|prior| (prior, false))) {
            depths[source] = depths[source].max(depths[id] + usize::from(!fuses));
            links.extend(fuses.then_some((id, source)));
        }
    }
    let mut joined = UnionFind::new(plan.tasks.len());
    for (reader, source) in links.into_iter().filter(|&(reader, source)| depths[reader] == depths[source]) {
        joined.union(reader.index(), source.index());
    }
    let mut sets = vec![IndexVec::new(); plan.tasks.len()];
    let mut lasts = Vec::new();
    for &task in order {
        sets[joined.find_mut(task.index())].push(task);
    }
    for &task in order {
        let set = &mut sets[joined.find_mut(task.index())];
        lasts.extend((set.last() == Some(&task)).then(|| std::mem::take(set)));
    }
    lasts
}

/// For each input, whether a task needs only the same pixels of it for every piece. One that clips
/// its margin to the map needs no more for the whole map, but does for a pixel in the middle.
fn point_links(task: &Task) -> Vec<bool> {
    let pixel = Rect::new(task.rect.x + task.rect.width as i64 / 2, task.rect.y + task.rect.height as i64 / 2, 1, 1);
    let same = task.map.window(pixel);
    let mut windows = vec![None; task.inputs.len()];
    if !task.inputs.is_empty() {
        task.step.node.needs(&task.context(pixel), &mut windows);
    }
    windows.into_iter().map(|window| window == Some(same)).collect()
}
