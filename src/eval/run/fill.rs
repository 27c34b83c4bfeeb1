//! Runs one group of fills: its pieces on every thread, and in each piece its members in turn.

use super::observer::Observer;
use super::results::{Completion, TaskResults};
use crate::eval::cache::TaskResult;
use crate::eval::plan::TaskId;
use crate::eval::schedule::{Group, GroupId, MemberId, Schedule};
use crate::eval::state::RenderState;
use crate::graph::{Error, Link};
use index_vec::IndexVec;
use landloom_core::kernel::{Input, Monitor};
use landloom_core::raster::Scratch;
use landloom_core::simd::Level;
use landloom_core::{Buffer, Context, Error as CoreError, Rect, View, ViewMut};
use rayon::prelude::*;
use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The floats of scratch space that a thread keeps between pieces, while they are warm in its cache.
const SPARE_SCRATCH: usize = 1 << 20;

thread_local! {
    static SCRATCH: RefCell<Vec<Scratch>> = const { RefCell::new(Vec::new()) };
}

/// One member's pixels for one piece.
enum PiecePixels<'a> {
    Absent,
    /// Part of its whole buffer.
    Placed(ViewMut<'a>),
    Scratch(Scratch),
}

impl Drop for PiecePixels<'_> {
    fn drop(&mut self) {
        if let Self::Scratch(values) = self {
            SCRATCH.with_borrow_mut(|spare| {
                spare.push(std::mem::take(values));
                while spare.iter().map(Scratch::capacity).sum::<usize>() > SPARE_SCRATCH {
                    spare.remove(0);
                }
            });
        }
    }
}

/// The spare buffer of about this length that was used last, or a new one.
fn scratch(length: usize) -> Scratch {
    let spare = SCRATCH.with_borrow_mut(|spare| {
        let index = spare.iter().rposition(|values| (length..2 * length + 64).contains(&values.capacity()))?;
        Some(spare.remove(index))
    });
    spare.unwrap_or_default().reused(length)
}

struct GroupFill<'a> {
    schedule: &'a Schedule<'a>,
    group: &'a Group,
    sources: &'a TaskResults,
    simd: Level,
    observers: IndexVec<MemberId, Observer<'a>>,
}

/// `middle` is the cached part of the root's window, if only a rim is to be filled.
pub fn run(
    state: &RenderState,
    schedule: &Schedule,
    group: GroupId,
    sources: &TaskResults,
    middle: Option<TaskResult>,
) -> Result<Vec<Completion>, Error> {
    let plan = &schedule.plan;
    let group = &schedule.groups[group];
    let root = &plan.tasks[group.root()];
    // A group is of use only whole, so all its members are cancelled by the root's key.
    let observer = |&task: &TaskId| Observer::new(state, plan.scene, plan.tasks[task].step_id, root.key());
    let observers = group.members.iter().map(observer).collect();
    let filler = GroupFill { schedule, group, sources, simd: state.resources.simd, observers };
    let buffers = group.members.iter().map(|&task| {
        let whole = schedule.memberships[task].is_output || schedule.memberships[task].kept;
        whole.then(|| Buffer::new(root.rect, plan.tasks[task].channels())).transpose()
    });
    let mut buffers = buffers.collect::<Result<IndexVec<MemberId, _>, _>>()?;
    let is_kept = |&task: &TaskId| state.cache.goes_to_memory(&plan.tasks[task]);
    touch_pages(
        buffers.iter_mut().zip(&group.members).filter_map(|(buffer, task)| buffer.as_mut().filter(|_| is_kept(task))),
    );

    let pieces: Vec<_> =
        root.missing().into_iter().flat_map(|strip| strip.pieces(group.piece.width, group.piece.height)).collect();
    let mut placed: Vec<Vec<_>> = pieces.iter().map(|_| Vec::new()).collect();
    for (member, buffer) in buffers.iter_mut_enumerated() {
        let Some(buffer) = buffer else { continue };
        let mut view = buffer.view_mut();
        if let Some(TaskResult::Pixels(middle)) = &middle {
            view.copy_from(&middle.view());
        }
        placed.iter_mut().zip(view.split(&pieces)).for_each(|(placed, view)| placed.push((member, view)));
    }
    let done = AtomicUsize::new(0);
    let failure = pieces.par_iter().zip(placed).with_max_len(4).find_map_first(|(&piece, placed)| {
        let failure = filler.fill(piece, placed).err();
        let done = done.fetch_add(1, Ordering::Relaxed) + 1;
        if done.is_multiple_of(pieces.len().div_ceil(32)) {
            filler.observers[group.members.last_idx()].progress(done as f64 / pieces.len() as f64);
        }
        failure
    });
    if let Some(error) = failure {
        return Err(error);
    }
    let completed =
        group.members.iter().zip(buffers).zip(filler.observers).map(|((&task, buffer), observer)| Completion {
            task,
            value: buffer.map(|buffer| TaskResult::Pixels(Arc::new(buffer))),
            seconds: observer.finish().0,
        });
    Ok(completed.collect())
}

/// Has one thread touch each huge page of some new buffers. A small buffer has so few that threads which fill it would
/// meet on one, and the system would clear that for each of them.
fn touch_pages<'a>(buffers: impl Iterator<Item = &'a mut Buffer>) {
    const PAGE: usize = (2 << 20) / size_of::<f32>();
    const MOST_PAGES: usize = 4;
    let small = buffers.map(Buffer::values_mut).filter(|values| (PAGE..=MOST_PAGES * PAGE).contains(&values.len()));
    let firsts: Vec<_> = small.flat_map(|values| values.iter_mut().step_by(PAGE)).collect();
    firsts.into_par_iter().for_each(|first| *first = 0.0);
}

impl GroupFill<'_> {
    fn fill(&self, piece: Rect, placed: Vec<(MemberId, ViewMut)>) -> Result<(), Error> {
        let Schedule { plan, memberships, .. } = self.schedule;
        let mut pixels: Vec<_> = self.group.members.iter().map(|_| PiecePixels::Absent).collect();
        placed.into_iter().for_each(|(member, view)| pixels[member.index()] = PiecePixels::Placed(view));
        let own_group = memberships[self.group.root()].group;
        let is_member = |task: TaskId| !plan.tasks[task].is_done() && memberships[task].group == own_group;
        for (member, &id) in self.group.members.iter_enumerated() {
            let task = &plan.tasks[id];
            let (earlier, own) = pixels.split_at_mut(member.index());
            let input = |link: Link, source: TaskId, rect: Rect| {
                if !is_member(source) {
                    return self.sources[&source].input(plan.scene.shape(link), rect);
                }
                match earlier.get(memberships[source].member.index()) {
                    Some(PiecePixels::Placed(view)) => Input::Pixels(view.view()),
                    Some(PiecePixels::Scratch(values)) => {
                        Input::Pixels(View::new(piece, plan.tasks[source].channels(), values))
                    }
                    _ => Input::Absent,
                }
            };
            let inputs: Vec<_> = task
                .inputs
                .iter()
                .zip(&task.step.links)
                .map(|(needed, &link)| needed.map_or(Input::Absent, |(source, rect)| input(link, source, rect)))
                .collect();
            let blocks = task.prior.and_then(|level| self.sources[&level].blocks());
            let cx = Context {
                inputs: &inputs,
                blocks,
                monitor: &self.observers[member],
                simd: self.simd,
                ..task.context(piece)
            };
            if let PiecePixels::Placed(out) = &mut own[0] {
                self.call(member, &cx, out)?;
            } else {
                let length = piece.width * piece.height * task.channels();
                let mut values = scratch(length);
                self.call(member, &cx, &mut ViewMut::new(piece, &mut values))?;
                own[0] = PiecePixels::Scratch(values);
            }
            for source in task.sources().filter(|&source| is_member(source)) {
                if memberships[source].last_reader == member {
                    pixels[memberships[source].member.index()] = PiecePixels::Absent;
                }
            }
        }
        Ok(())
    }

    fn call(&self, member: MemberId, cx: &Context, out: &mut ViewMut) -> Result<(), Error> {
        let task = &self.schedule.plan.tasks[self.group.members[member]];
        let solution = task.prior.and_then(|solve| self.sources[&solve].solution());
        self.observers[member].call(|| {
            cx.checkpoint()?;
            let node = &task.step.node;
            node.fill(solution, cx, out)?;
            let fault = if node.always_finite() { None } else { out.first_non_finite(cx.simd()) };
            let Some(([column, row], value)) = fault else { return Ok(()) };
            let x = cx.grid().x(column);
            let y = cx.grid().y(row);
            Err(CoreError::new(format!("it yields non-finite pixels, such as {value} at x = {x}, y = {y}"))
                .hint("look for a division by zero, or a root, power or logarithm of a negative number"))
        })
    }
}
