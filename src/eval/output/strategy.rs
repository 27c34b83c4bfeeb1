//! Decides whether a frame is computed whole or in bands, so that it keeps within the memory budget.

use crate::eval::evaluation::Evaluation;
use crate::eval::plan::{Assume, Goal, Want};
use crate::graph::{Error, Link, Scene};
use landloom_core::kernel::RowOrder;
use landloom_core::{Context, Grid, Rect, text};

/// Larger windows go in bands even if they fit, since reused memory is faster than fresh.
const MOST_PIXELS_WHOLE: u64 = 2100 * 2100;
/// A band of about this many pixels stays in the processor's last cache on its way to the file.
const BAND_PIXELS: usize = 1 << 20;
const BAND_ROWS: usize = 128;
/// A band is this many times its margins, where memory allows, so that little is computed twice.
const BAND_TO_MARGIN: usize = 12;

/// Something that takes pixels band by band: a writer, or the search for a range.
#[derive(Clone, Copy)]
pub struct Reader {
    pub step: usize,
    /// The one input that it reads, if it is not the step's writer.
    pub only: Option<Link>,
    pub map: Grid,
    pub rect: Rect,
    pub feed: RowOrder,
    /// What it holds besides its inputs.
    pub memory: u64,
}

impl Reader {
    /// What it needs for one band, link by link.
    pub fn wants(&self, scene: &Scene, band: Rect) -> Vec<Option<Want>> {
        if let Some(link) = self.only {
            return vec![Some(Want { link, map: self.map, rect: band })];
        }
        let step = &scene.steps[self.step];
        let mut windows = vec![None; step.links.len()];
        step.node.needs(&Context { grid: self.map.window(band), ..Context::new(self.map, &step.world) }, &mut windows);
        step.links.iter().zip(windows).map(|(&link, rect)| Some(Want { link, map: self.map, rect: rect? })).collect()
    }
}

/// Readers that are fed together.
pub struct Pass {
    /// Their places in the list that the strategy was chosen for.
    pub readers: Vec<usize>,
    /// The rows in a band, unless each reader takes its whole window at once.
    pub rows: Option<usize>,
    /// The columns that are computed at once, if not a whole band's.
    pub columns: Option<usize>,
    /// The staged steps to solve first.
    pub solves: Vec<usize>,
    /// Bytes held outside the evaluation of a band.
    pub held: u64,
}

fn goals(scene: &Scene, readers: &[Reader], band: impl Fn(&Reader) -> Rect) -> Vec<Goal> {
    readers.iter().flat_map(|reader| reader.wants(scene, band(reader))).flatten().map(Goal::Window).collect()
}

/// The size of the goals' pixels. A writer's encoded copy of them is no larger.
fn bytes(scene: &Scene, goals: &[Goal]) -> u64 {
    let bytes = |goal: &Goal| match goal {
        Goal::Window(want) => want.rect.area().saturating_mul(4 * scene.shape(want.link).channels() as u64),
        Goal::Solution(_) => 0,
    };
    goals.iter().map(bytes).fold(0, u64::saturating_add)
}

fn writers_memory(readers: &[Reader]) -> u64 {
    readers.iter().map(|reader| reader.memory).fold(0, u64::saturating_add)
}

pub fn choose(evaluation: Evaluation, readers: &[Reader]) -> Result<Vec<Pass>, Error> {
    let (scene, run) = (evaluation.scene, evaluation.run);
    let whole = goals(scene, readers, |reader| reader.rect);
    let (plan, demand) = evaluation.estimate(&whole, Assume::Nothing);
    let (held, encoded) = (writers_memory(readers), bytes(scene, &whole));
    let large = || readers.iter().filter(|reader| reader.rect.area() > MOST_PIXELS_WHOLE);
    // Results that will be kept for later are computed whole, if a fair number of them fit.
    let kept = encoded <= run.engine.memory.limit() / 4
        && plan.tasks.iter().any(|task| task.port.is_some() && evaluation.goes_to_memory(task));
    let suits = kept || large().next().is_none() || large().any(|reader| reader.feed == RowOrder::Whole);
    if suits && demand.peak.max(demand.left.saturating_add(encoded)).saturating_add(held) <= run.budget {
        return Ok(vec![Pass {
            readers: (0..readers.len()).collect(),
            rows: None,
            columns: None,
            solves: Vec::new(),
            held,
        }]);
    }
    let mut sets: Vec<Vec<usize>> = Vec::new();
    for (number, reader) in readers.iter().enumerate() {
        let alike = |other: &Reader| {
            (other.map, other.rect, other.feed) == (reader.map, reader.rect, reader.feed)
                && reader.feed != RowOrder::Whole
        };
        match sets.iter_mut().find(|set| alike(&readers[set[0]])) {
            Some(set) => set.push(number),
            None => sets.push(vec![number]),
        }
    }
    // Solutions stay for the whole render, so every pass must leave room for those of the others.
    let solutions = plan
        .tasks
        .iter()
        .filter(|task| task.port.is_none())
        .map(|task| evaluation.bytes(task))
        .fold(0, u64::saturating_add);
    sets.into_iter()
        .map(|set| banded(evaluation, &set.iter().map(|&number| readers[number]).collect::<Vec<_>>(), set, solutions))
        .collect()
}

/// The largest bands that fit, for readers of one window.
fn banded(evaluation: Evaluation, readers: &[Reader], numbers: Vec<usize>, solutions: u64) -> Result<Pass, Error> {
    let (scene, budget, Reader { rect, feed, .. }) = (evaluation.scene, evaluation.run.budget, readers[0]);
    // Margins that stop at the border are widest in the middle.
    let middle = |columns: usize, rows: usize| {
        let block = Rect::new(
            rect.x + (rect.width - columns) as i64 / 2,
            rect.y + (rect.height - rows) as i64 / 2,
            columns,
            rows,
        );
        goals(scene, readers, |_| block)
    };
    let (probe, _) = evaluation.estimate(&middle(rect.width, 1), Assume::Solutions);
    let solves: Vec<_> = probe.tasks.iter().filter(|task| task.port.is_none()).map(|task| task.step).collect();
    let (plan, demand) =
        evaluation.estimate(&solves.iter().map(|&step| Goal::Solution(step)).collect::<Vec<_>>(), Assume::Nothing);
    let others = solutions.saturating_sub(demand.left);
    if demand.peak.saturating_add(others) > budget {
        return Err(evaluation.refusal(&plan, demand, others));
    }

    let margin =
        probe.tasks.iter().filter(|task| task.port.is_some()).map(|task| task.rect.height - 1).max().unwrap_or(0);
    let rows = (BAND_PIXELS / rect.width)
        .max(margin.saturating_mul(BAND_TO_MARGIN))
        .clamp(1, rect.height)
        .next_multiple_of(BAND_ROWS);
    let (mut rows, mut columns) =
        (if feed == RowOrder::Whole { rect.height } else { rows.min(rect.height) }, rect.width);
    let unused = solutions
        .saturating_sub(probe.tasks.iter().filter(|task| task.port.is_none()).map(|task| evaluation.bytes(task)).sum());
    loop {
        let (plan, demand) = evaluation.estimate(&middle(columns, rows), Assume::Solutions);
        // The band before is being encoded meanwhile, and this one may be put together from blocks.
        let copies = 1 + u64::from(rows < rect.height) + u64::from(columns < rect.width);
        let bands = bytes(scene, &middle(rect.width, rows)).saturating_mul(copies);
        let held = bands.saturating_add(writers_memory(readers)).saturating_add(unused);
        if demand.peak.saturating_add(held) <= budget {
            return Ok(Pass {
                readers: numbers,
                rows: Some(rows),
                columns: (columns < rect.width).then_some(columns),
                solves,
                held,
            });
        }
        // Blocks much smaller than their margins would compute the same pixels over and over.
        let least = (margin / 8).max(1);
        let (may_lower, may_narrow) = (feed != RowOrder::Whole && rows / 2 >= least, columns / 2 >= least.max(64));
        if may_lower && (!may_narrow || rows > margin.max(16) * 2 || held > budget / 2) {
            rows /= 2;
        } else if may_narrow && held <= budget {
            columns = columns.div_ceil(2);
        } else if held > demand.peak {
            let (needed, budget) = (text::bytes(demand.peak.saturating_add(held)), text::bytes(budget));
            let message = format!(
                "writing {} x {} pixels to this file needs {needed} of memory, and the limit is {budget}",
                rect.width, rect.height
            );
            let hint = "raise `--memory`, cut it up with `--tile-size`, or use a format that streams: .png, .tif, .r16, .npy or .bmp";
            return Err(scene.blame(readers[0].step, landloom_core::Error::new(message).hint(hint)).into());
        } else {
            return Err(evaluation.refusal(&plan, demand, held));
        }
    }
}
