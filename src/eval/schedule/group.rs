//! Tasks that run together, and the pieces that they are cut into.

use crate::eval::plan::{TaskId, TaskPlan};
use index_vec::IndexVec;
use landloom_core::{Piece, Rect};

/// The most scratch buffers that a group has at full size. With more, its pieces shrink.
const FULL_SIZE_SCRATCH: usize = 16;
/// Small pieces cost more to set up than they save in the cache, so they shrink only slowly after that.
const SCRATCH_PER_SHRINKING: usize = 48;

index_vec::define_index_type! {
    /// A group of a schedule. Each group's is greater than those of the groups that it reads.
    pub struct GroupId = u32;
}

index_vec::define_index_type! {
    /// A task's position in its group.
    pub struct MemberId = u32;
}

/// One solve, one level of a pyramid, one window of points, one repeat, one stack, or fills of one window that
/// run piece by piece.
pub struct Group {
    pub members: IndexVec<MemberId, TaskId>,
    pub piece: Piece,
    /// The most channels of scratch space in use at once.
    scratch: usize,
}

/// Where a task runs, and where its result goes.
#[derive(Clone, Copy)]
pub struct Membership {
    pub group: GroupId,
    pub member: MemberId,
    /// The last member that reads it.
    pub last_reader: MemberId,
    /// Whether it is a goal, or another group reads it.
    pub is_output: bool,
    /// Whether it gets a whole buffer although only its own group reads it, so that it can be cached.
    pub kept: bool,
    /// Whether its result is offered to no cache.
    pub is_transient: bool,
}

impl Membership {
    pub fn new(group: GroupId, member: MemberId) -> Self {
        Self { group, member, last_reader: member, is_output: false, kept: false, is_transient: false }
    }
}

impl Group {
    pub fn new(plan: &TaskPlan, members: IndexVec<MemberId, TaskId>) -> Self {
        Self { piece: plan.tasks[members[members.last_idx()]].piece(), members, scratch: 0 }
    }

    /// The last member, which is always an output.
    pub fn root(&self) -> TaskId {
        self.members[self.members.last_idx()]
    }

    /// Fits the piece that the root asked for to the group's scratch space, its window and the threads.
    pub(super) fn size_pieces(&mut self, plan: &TaskPlan, memberships: &IndexVec<TaskId, Membership>, threads: usize) {
        let mut live = 0;
        let mut freed: IndexVec<MemberId, _> = self.members.iter().map(|_| 0).collect();
        for (member, &task) in self.members.iter_enumerated() {
            let channels = if memberships[task].is_output { 0 } else { plan.tasks[task].channels() };
            live += channels;
            freed[memberships[task].last_reader] += channels;
            self.scratch = self.scratch.max(live);
            live -= freed[member];
        }
        let root = &plan.tasks[self.root()];
        let rect = root.rect;
        // Pixels that nothing reads back need not fit the cache, and larger pieces spread a kernel's set-up.
        if self.members.len() == 1 && self.piece == Piece::CACHED && root.step.node.always_finite() {
            self.piece = Piece { width: 8 * self.piece.width, height: 2 * self.piece.height };
        }
        // Near the size asked for, but with no sliver left over at the edge.
        let even = |length: usize, asked: usize| {
            length.div_ceil((length as f64 / asked.max(1) as f64).round().max(1.0) as usize)
        };
        let shrinking = 1 + (self.scratch + SCRATCH_PER_SHRINKING - FULL_SIZE_SCRATCH - 1) / SCRATCH_PER_SHRINKING;
        let mut width = even(rect.width, self.piece.width).next_multiple_of(16).min(rect.width);
        let mut height = even(rect.height, self.piece.height / shrinking);
        while height > 32 && rect.width.div_ceil(width).saturating_mul(rect.height.div_ceil(height)) < threads {
            // Cutting the longer side adds the least margin.
            if self.piece.width < usize::MAX && width > 2 * height.max(Piece::CACHED.width) {
                width = width.div_ceil(2).next_multiple_of(16);
            } else {
                height = height.div_ceil(2);
            }
        }
        self.piece = Piece { width, height };
    }

    /// What the group holds while it runs, beyond its result.
    pub(super) fn working_bytes(&self, plan: &TaskPlan, threads: usize) -> u64 {
        let root = &plan.tasks[self.root()];
        if root.is_repeat() || root.is_stack() {
            return 0;
        }
        if let Some(memory) = root.solve_memory() {
            return memory.peak.saturating_sub(memory.solution);
        }
        if let Some(memory) = root.block_memory() {
            return memory.peak.saturating_mul(threads as u64);
        }
        let Piece { width, height } = self.piece;
        let x = root.rect.x + (root.rect.width - width) as i64 / 2;
        let y = root.rect.y + (root.rect.height - height) as i64 / 2;
        let piece = Rect::new(x, y, width, height);
        let own = |&task: &TaskId| plan.tasks[task].step.node.fill_memory(&plan.tasks[task].context(piece));
        let scratch = piece.area().saturating_mul(4 * self.scratch as u64);
        let pieces = root.rect.width.div_ceil(width).saturating_mul(root.rect.height.div_ceil(height));
        let per_thread = scratch.saturating_add(self.members.iter().map(own).max().unwrap_or(0));
        // Points are gathered piece by piece, and then copied into one list.
        let gathered = if root.is_pixels() { 0 } else { root.bytes() };
        per_thread.saturating_mul(threads.min(pieces) as u64).saturating_add(gathered)
    }
}
