//! Runs one group of fills: its pieces on every thread, and in each piece its members in turn.

use super::cache::Value;
use super::evaluation::Evaluation;
use super::group::{Group, Groups, Placement};
use super::plan::Plan;
use super::schedule::{Made, Observer, Sources, missing};
use crate::graph::Error;
use landloom_core::kernel::{Input, Monitor};
use landloom_core::raster::Scratch;
use landloom_core::{Buffer, Context, Rect, View, ViewMut};
use rayon::prelude::*;
use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Scratch buffers that a thread keeps between pieces, while they are warm in its cache.
const SPARE_SCRATCH: usize = 8;

thread_local! {
    static SCRATCH: RefCell<Vec<Scratch>> = const { RefCell::new(Vec::new()) };
}

/// One member's pixels for one piece.
enum Pixels<'a> {
    Absent,
    /// Part of its whole buffer.
    Placed(ViewMut<'a>),
    Scratch(Scratch),
}

impl Drop for Pixels<'_> {
    fn drop(&mut self) {
        if let Self::Scratch(values) = self {
            SCRATCH
                .with_borrow_mut(|spare| spare.extend((spare.len() < SPARE_SCRATCH).then(|| std::mem::take(values))));
        }
    }
}

struct Chain<'a> {
    evaluation: Evaluation<'a>,
    plan: &'a Plan,
    group: &'a Group,
    placements: &'a [Placement],
    sources: &'a Sources,
    observers: Vec<Observer<'a>>,
}

pub fn run(
    evaluation: Evaluation,
    plan: &Plan,
    groups: &Groups,
    number: usize,
    sources: &Sources,
) -> Result<Vec<Made>, Error> {
    let (group, placements) = (&groups.groups[number], &groups.placements);
    let root = &plan.tasks[group.root()];
    // A chain is of use only whole, so all its members are cancelled by the last one's key.
    let observers = group
        .members
        .iter()
        .map(|&task| Observer::new(evaluation, plan.tasks[task].step, evaluation.key(root)))
        .collect();
    let chain = Chain { evaluation, plan, group, placements, sources, observers };
    let buffers = group.members.iter().map(|&task| {
        let whole = task == group.root() || placements[task].kept;
        whole.then(|| Buffer::new(root.rect, evaluation.channels(&plan.tasks[task]))).transpose()
    });
    let mut buffers = buffers.collect::<Result<Vec<_>, _>>()?;

    let pieces: Vec<_> =
        missing(root).into_iter().flat_map(|strip| strip.pieces(group.piece.width, group.piece.height)).collect();
    let mut placed: Vec<Vec<_>> = pieces.iter().map(|_| Vec::new()).collect();
    for (member, buffer) in
        buffers.iter_mut().enumerate().filter_map(|(member, buffer)| Some((member, buffer.as_mut()?)))
    {
        let mut view = buffer.view_mut();
        root.middle().into_iter().for_each(|middle| view.copy_from(&middle.view()));
        placed.iter_mut().zip(view.split(&pieces)).for_each(|(placed, view)| placed.push((member, view)));
    }
    let done = AtomicUsize::new(0);
    let failure = pieces.par_iter().zip(placed).with_max_len(4).find_map_first(|(&piece, placed)| {
        let failure = chain.fill(piece, placed).err();
        let done = done.fetch_add(1, Ordering::Relaxed) + 1;
        if done.is_multiple_of(pieces.len().div_ceil(32)) {
            chain.observers[group.members.len() - 1].progress(done as f64 / pieces.len() as f64);
        }
        failure
    });
    if let Some(error) = failure {
        return Err(error);
    }
    let made = group.members.iter().zip(buffers).zip(chain.observers).map(|((&task, buffer), observer)| Made {
        task,
        value: buffer.map(|buffer| Value::Pixels(Arc::new(buffer))),
        seconds: observer.finish().0,
    });
    Ok(made.collect())
}

impl Chain<'_> {
    fn fill(&self, piece: Rect, placed: Vec<(usize, ViewMut)>) -> Result<(), Error> {
        let mut pixels: Vec<_> = self.group.members.iter().map(|_| Pixels::Absent).collect();
        placed.into_iter().for_each(|(member, view)| pixels[member] = Pixels::Placed(view));
        for (member, &number) in self.group.members.iter().enumerate() {
            let task = &self.plan.tasks[number];
            let (earlier, own) = pixels.split_at_mut(member);
            let input = |source: usize, rect: Rect| match (
                self.sources.get(&source),
                earlier.get(self.placements[source].member),
            ) {
                (Some(value), _) => value.input(rect),
                (_, Some(Pixels::Placed(view))) => Input::Pixels(view.view()),
                (_, Some(Pixels::Scratch(values))) => {
                    Input::Pixels(View::new(piece, self.evaluation.channels(&self.plan.tasks[source]), values))
                }
                _ => Input::Absent,
            };
            let inputs: Vec<_> = task
                .inputs
                .iter()
                .map(|needed| needed.map_or(Input::Absent, |(source, rect)| input(source, rect)))
                .collect();
            let cx =
                Context { inputs: &inputs, monitor: &self.observers[member], ..self.evaluation.context(task, piece) };
            if let Pixels::Placed(out) = &mut own[0] {
                self.call(member, &cx, out)?;
            } else {
                let length = piece.width * piece.height * self.evaluation.channels(task);
                let mut values = SCRATCH.with_borrow_mut(Vec::pop).unwrap_or_default().reused(length);
                self.call(member, &cx, &mut ViewMut::new(piece, &mut values))?;
                own[0] = Pixels::Scratch(values);
            }
            for source in task.sources().filter(|source| !self.sources.contains_key(source)) {
                if self.placements[source].last_reader == member {
                    pixels[self.placements[source].member] = Pixels::Absent;
                }
            }
        }
        Ok(())
    }

    fn call(&self, member: usize, cx: &Context, out: &mut ViewMut) -> Result<(), Error> {
        let task = &self.plan.tasks[self.group.members[member]];
        let solution = task.solution.and_then(|solve| self.sources[&solve].solution());
        self.observers[member].call(|| {
            cx.checkpoint()?;
            let node = &self.evaluation.scene.steps[task.step].node;
            node.fill(solution, cx, out)?;
            let fault = if node.always_finite() { None } else { out.first_non_finite(cx.simd()) };
            let Some(([column, row], value)) = fault else { return Ok(()) };
            let (x, y) = (cx.grid().x(column), cx.grid().y(row));
            Err(landloom_core::Error::new(format!("it yields non-finite pixels, such as {value} at x = {x}, y = {y}"))
                .hint("look for a division by zero, or a root, power or logarithm of a negative number"))
        })
    }
}
