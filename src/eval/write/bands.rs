//! Decides whether a frame is computed whole or in bands, so that it keeps within the memory budget.

use super::band_reader::{BandReader, bytes, cut, goals, writers_memory};
use super::sliding::SlidingPass;
use crate::eval::evaluation::Evaluation;
use crate::eval::plan::{Goal, Task, TaskPlan};
use crate::eval::schedule::{MemoryDemand, Schedule};
use crate::graph::{Error, StepId};
use landloom_core::kernel::RowOrder;
use landloom_core::{Error as CoreError, Rect, text};

/// Larger windows go in bands even if they fit, since reused memory is faster than fresh.
const MOST_PIXELS_WHOLE: u64 = 2100 * 2100;
/// A band of about this many pixels stays in the processor's last cache on its way to the file.
const BAND_PIXELS: usize = 1 << 20;
const BAND_ROWS: usize = 128;
/// A band is this many times its margins, where memory allows, so that little is computed twice.
const BAND_TO_MARGIN: usize = 12;

/// Bands that take more than this with their margins are cut smaller, and share those margins.
const MOST_BYTES_UNSHARED: u64 = 64 << 20;
/// The side of the blocks that a band is put together from, where that is less work.
const SQUARE: usize = 1024;

/// Where a graph turns or mirrors a map, one block can need this many times what the middle one does.
const MOST_UNEVEN: u64 = 4;

/// Readers that are fed together.
pub struct BandPass {
    /// Their places in the list given to [`choose`].
    pub readers: Vec<usize>,
    /// The rows in a band, unless each reader takes its whole window at once.
    pub rows: Option<usize>,
    /// The columns that are computed at once, if not a whole band's.
    pub columns: Option<usize>,
    /// The whole-map steps to solve first.
    pub solves: Vec<StepId>,
    /// Bytes held outside the evaluation of a band.
    pub held: u64,
    /// How its bands share their margins, if they do.
    pub sliding: Option<SlidingPass>,
}

pub fn choose(evaluation: Evaluation, readers: &[BandReader]) -> Result<Vec<BandPass>, Error> {
    let scene = evaluation.scene;
    let state = evaluation.state;
    let whole = goals(scene, readers, |reader| reader.rect);
    let (schedule, demand) = evaluation.schedule(TaskPlan::from_nothing(scene, &whole));
    let held = writers_memory(readers);
    let encoded = bytes(scene, &whole);
    let large = || readers.iter().filter(|reader| reader.rect.area() > MOST_PIXELS_WHOLE);
    // Results that will be cached are computed whole, if the goals take at most a quarter of the cache.
    let kept = encoded <= state.resources.memory.limit() / 4
        && schedule.plan.fills().any(|task| state.cache.goes_to_memory(task));
    let suits = kept || large().next().is_none() || large().any(|reader| reader.feed == RowOrder::Whole);
    if suits && demand.peak.max(demand.left.saturating_add(encoded)).saturating_add(held) <= state.budget {
        return Ok(vec![BandPass {
            readers: (0..readers.len()).collect(),
            rows: None,
            columns: None,
            solves: Vec::new(),
            held,
            sliding: None,
        }]);
    }
    let mut sets: Vec<Vec<usize>> = Vec::new();
    for (number, reader) in readers.iter().enumerate() {
        let alike = |other: &BandReader| {
            (other.source, other.rect, other.feed) == (reader.source, reader.rect, reader.feed)
                && reader.feed != RowOrder::Whole
        };
        match sets.iter_mut().find(|set| alike(&readers[set[0]])) {
            Some(set) => set.push(number),
            None => sets.push(vec![number]),
        }
    }
    // Solutions stay for the whole render, so every pass must leave room for those of the others.
    let solutions = schedule.plan.solves().map(Task::bytes).fold(0, u64::saturating_add);
    sets.into_iter()
        .map(|set| banded(evaluation, &set.iter().map(|&number| readers[number]).collect::<Vec<_>>(), set, solutions))
        .collect()
}

/// The largest bands that fit, for readers of one window.
fn banded(
    evaluation: Evaluation,
    readers: &[BandReader],
    numbers: Vec<usize>,
    solutions: u64,
) -> Result<BandPass, Error> {
    let scene = evaluation.scene;
    let budget = evaluation.state.budget;
    let BandReader { source: map, rect, feed, .. } = readers[0];
    // Margins that stop at the border are widest in the middle.
    let centred = |columns: usize, rows: usize| {
        Rect::new(rect.x + (rect.width - columns) as i64 / 2, rect.y + (rect.height - rows) as i64 / 2, columns, rows)
    };
    let middle = |columns: usize, rows: usize| goals(scene, readers, |_| centred(columns, rows));
    let probe = TaskPlan::from_solutions(scene, &middle(rect.width, 1));
    let solves: Vec<_> = probe.solves().map(|task| task.step_id).collect();
    let solve_goals: Vec<_> = solves.iter().copied().map(Goal::Solution).collect();
    let (schedule, demand) = evaluation.schedule(TaskPlan::from_nothing(scene, &solve_goals));
    let others = solutions.saturating_sub(demand.left);
    if demand.peak.saturating_add(others) > budget {
        return Err(demand.refusal(&schedule, others, budget));
    }

    let mut margin = probe.fills().filter(|task| task.map == map).map(|task| task.rect.height - 1).max().unwrap_or(0);
    let rows = (BAND_PIXELS / rect.width)
        .max(margin.saturating_mul(BAND_TO_MARGIN))
        .clamp(1, rect.height)
        .next_multiple_of(BAND_ROWS);
    let mut rows = if feed == RowOrder::Whole { rect.height } else { rows.min(rect.height) };
    let mut columns = rect.width;
    // A turned band needs a far larger window of its input than a square of the same area does.
    let work = |columns: usize, rows: usize| {
        TaskPlan::from_solutions(scene, &middle(columns, rows)).work() / (columns * rows) as f64
    };
    let square = [SQUARE.min(rect.width), SQUARE.min(rect.height)];
    if feed != RowOrder::Whole && work(columns, square[1]) > 2.0 * work(square[0], square[1]) {
        [columns, rows] = square;
        margin = 0;
    }
    let unused = solutions.saturating_sub(probe.solves().map(Task::bytes).sum());
    let mut least_sliding = u64::MAX;
    let usual = middle(columns, rows);
    let usual =
        evaluation.schedule(TaskPlan::from_solutions(scene, &usual)).1.peak.saturating_add(bytes(scene, &usual));
    let is_large =
        usual.saturating_sub(solutions - unused) > MOST_BYTES_UNSHARED.min(budget.saturating_sub(solutions) / 4);
    if feed != RowOrder::Whole && columns == rect.width && is_large {
        match SlidingPass::fitting(evaluation, readers, unused, work(columns, rows) * rect.area() as f64) {
            Ok(sliding) => {
                let (rows, held) = (Some(sliding.band_rows), sliding.held);
                return Ok(BandPass { readers: numbers, rows, columns: None, solves, held, sliding: Some(sliding) });
            }
            Err(needed) => least_sliding = needed,
        }
    }
    loop {
        // The band before is being encoded meanwhile, and this one may be put together from blocks.
        let copies = 1 + u64::from(rows < rect.height) + u64::from(columns < rect.width);
        let bands = bytes(scene, &middle(rect.width, rows)).saturating_mul(copies);
        let held = bands.saturating_add(writers_memory(readers)).saturating_add(unused);
        let (schedule, demand) =
            largest_block(evaluation, readers, centred(columns, rows), budget.saturating_sub(held));
        // The cache needs room for a pyramid's blocks, or the next band would make them again.
        let blocks = if columns == rect.width && rows > BAND_ROWS { schedule.plan.block_bytes() } else { 0 };
        if demand.peak.saturating_add(held).saturating_add(blocks) <= budget {
            return Ok(BandPass {
                readers: numbers,
                rows: Some(rows),
                columns: (columns < rect.width).then_some(columns),
                solves,
                held,
                sliding: None,
            });
        }
        // Blocks much smaller than their margins would compute the same pixels over and over.
        let least = (margin / 8).max(1);
        let may_lower = feed != RowOrder::Whole && rows / 2 >= least;
        let may_narrow = columns / 2 >= least.max(64);
        if may_lower && (!may_narrow || rows > margin.max(16) * 2 || held > budget / 2) {
            rows /= 2;
        } else if may_narrow && held <= budget {
            columns = columns.div_ceil(2);
        } else if held > demand.peak {
            let needed = text::bytes(demand.peak.saturating_add(held).min(least_sliding));
            let budget = text::bytes(budget);
            let message = format!(
                "writing {} x {} pixels to this file needs {needed} of memory, and the limit is {budget}",
                rect.width, rect.height
            );
            let hint = "raise `--memory`, cut it up with `--tile-size`, or use a format that streams: .png, .tif, .r16, .npy or .bmp";
            return Err(scene.locate(readers[0].step, CoreError::new(message).hint(hint)).into());
        } else {
            return Err(demand.refusal(&schedule, held, budget));
        }
    }
}

/// Of the blocks that are the size of `middle`, one that takes more than `room`, or else the largest of those tried.
fn largest_block<'a>(
    evaluation: Evaluation<'a>,
    readers: &[BandReader],
    middle: Rect,
    room: u64,
) -> (Schedule<'a>, MemoryDemand) {
    let scene = evaluation.scene;
    let BandReader { rect, feed, .. } = readers[0];
    let plan = |block: Rect| evaluation.schedule(TaskPlan::from_solutions(scene, &goals(scene, readers, |_| block)));
    // Margins that cross a wrapped border need the far side of the map as well.
    let corner = scene.map.wrap().any().then_some(Rect { x: rect.x, y: rect.y, ..middle });
    let mut largest = plan(middle);
    let is_tight = largest.1.peak.saturating_mul(MOST_UNEVEN) > room;
    let bands = if is_tight { cut(rect, middle.height, feed) } else { Vec::new() };
    for block in corner.into_iter().chain(bands.into_iter().flat_map(|band| band.pieces(middle.width, usize::MAX))) {
        if largest.1.peak > room {
            break;
        }
        largest = std::cmp::max_by_key(plan(block), largest, |(_, demand)| demand.peak);
    }
    largest
}
