//! Bands small enough for the processor's cache, whose margins slide down the map and are computed once.

use super::band_reader::{BandReader, bytes, cut, goals, writers_memory};
use crate::eval::evaluation::Evaluation;
use crate::eval::plan::{HeldRows, Task, TaskPlan, WindowRequest};
use crate::eval::strips::BandUses;
use crate::graph::{Link, Scene};
use landloom_core::kernel::RowOrder;
use landloom_core::{Piece, Rect};
use std::collections::HashMap;

/// The goals of a band take about this much, in a number of rows between these two if memory allows.
const BAND_BYTES: u64 = 32 << 20;
const BAND_ROWS: [usize; 2] = [32, 128];
/// The most rows that a wide filter computes at once.
const MOST_ROWS_AHEAD: usize = 512;
/// A pass may compute this many times the pixels of bands that share nothing, since every strip has the widest columns.
const MOST_EXTRA_WORK: f64 = 1.25;

/// A pass that holds rows from band to band, as a dry run of all its bands found it.
pub struct SlidingPass {
    pub band_rows: usize,
    /// With no strips yet.
    pub held_rows: HeldRows,
    pub uses: BandUses,
    /// The bytes held outside the evaluation of a band, strips aside.
    pub held: u64,
    /// The most bytes that a band takes, with the strips that are held meanwhile.
    peak: u64,
    /// The pixels that all the bands compute.
    work: f64,
}

impl SlidingPass {
    /// The quickest pass that fits the budget beside `unused` bytes, or else the least that one would need.
    ///
    /// None will do if it computes more pixels than the `usual_work`, as when a window moves against the bands.
    pub fn fitting(evaluation: Evaluation, readers: &[BandReader], unused: u64, usual_work: f64) -> Result<Self, u64> {
        let mut rows = BAND_ROWS[1];
        while rows > BAND_ROWS[0] && band_bytes(evaluation.scene, readers, rows) > BAND_BYTES {
            rows /= 2;
        }
        let mut ahead = MOST_ROWS_AHEAD;
        loop {
            let pass = Self::dry_run(evaluation, readers, rows, ahead);
            let mut pass = pass.filter(|pass| pass.work <= MOST_EXTRA_WORK * usual_work).ok_or(u64::MAX)?;
            pass.held = pass.held.saturating_add(unused);
            let needed = pass.peak.saturating_add(pass.held);
            if needed <= evaluation.state.budget {
                return Ok(pass);
            } else if ahead > rows {
                ahead /= 2;
            } else if rows >= BAND_ROWS[0] {
                (rows, ahead) = (rows / 2, ahead / 2);
            } else {
                return Err(needed);
            }
        }
    }

    /// A node that prefers pieces taller than a band computes ahead of need, up to `most_ahead` rows at once.
    fn dry_run(evaluation: Evaluation, readers: &[BandReader], band_rows: usize, most_ahead: usize) -> Option<Self> {
        let scene = evaluation.scene;
        let BandReader { rect: whole, feed, .. } = readers[0];
        let bands = cut(whole, band_rows, feed);
        let goals = |band: Rect| goals(scene, readers, |_| band);
        let bounds = OutputReads::of(&TaskPlan::from_solutions(scene, &goals(whole)));
        let middle = bands[(bands.len() - 1) / 2];
        let probe = TaskPlan::from_solutions(scene, &goals(middle));

        let mut rows = HeldRows::new(feed == RowOrder::BottomUp);
        for read in OutputReads::of(&probe).0.values().flatten() {
            let ahead = if read.piece == Piece::CACHED { 0 } else { read.piece.height.min(most_ahead) };
            if let Some(bounds) = bounds.find(read.hull).filter(|_| read.has_margin || ahead > middle.height) {
                rows.hold(bounds.hull, ahead);
            }
        }

        let mut held = rows.clone();
        let mut uses = BandUses::default();
        let (mut peaks, mut strips, mut work) = (Vec::new(), Vec::new(), 0.0);
        for (number, &band) in bands.iter().enumerate() {
            let (schedule, demand) = evaluation.schedule(TaskPlan::from_held_rows(scene, &goals(band), &held));
            let plan = &schedule.plan;
            if plan.overflow.is_some() {
                return None;
            }
            plan.stacks().filter_map(Task::window).for_each(|window| uses.add(number, window));
            for &(task, strip) in &plan.strips {
                held.add(strip);
                strips.push((number, strip, plan.tasks[task].bytes()));
            }
            // The cache needs room for a pyramid's blocks, or the next band would make them again.
            peaks.push(demand.peak.saturating_add(plan.block_bytes()));
            work += plan.work();
        }
        for (made, strip, bytes) in strips {
            let later = peaks.iter_mut().take(uses.last(strip) + 1).skip(made + 1);
            later.for_each(|peak| *peak = peak.saturating_add(bytes));
        }
        // The band before is being encoded meanwhile.
        let held = band_bytes(scene, readers, band_rows).saturating_mul(2).saturating_add(writers_memory(readers));
        Some(Self { band_rows, held_rows: rows, uses, held, peak: peaks.into_iter().max()?, work })
    }
}

fn band_bytes(scene: &Scene, readers: &[BandReader], rows: usize) -> u64 {
    bytes(scene, &goals(scene, readers, |reader| Rect { height: rows.min(reader.rect.height), ..reader.rect }))
}

/// How one output is read on one grid.
struct OutputRead {
    /// Around all the windows that are read.
    hull: WindowRequest,
    piece: Piece,
    /// Whether some reader takes other rows of it than it fills, or than another reader takes.
    has_margin: bool,
}

struct OutputReads(HashMap<Link, Vec<OutputRead>>);

impl OutputReads {
    fn of(plan: &TaskPlan) -> Self {
        let mut reads = Self(HashMap::new());
        for &goal in &plan.goals {
            reads.add(&plan.tasks[goal], plan.tasks[goal].rect, false);
        }
        for reader in plan.tasks.iter().filter(|task| !task.is_repeat()) {
            for &(source, rect) in reader.inputs.iter().flatten() {
                let source = &plan.tasks[source];
                reads.add(source, rect, source.map != reader.map || rect.rows() != reader.rect.rows());
            }
        }
        reads
    }

    fn add(&mut self, source: &Task, rect: Rect, has_margin: bool) {
        let Some(window) = source.window().filter(|_| source.is_pixels()) else { return };
        let reads = self.0.entry(window.link).or_default();
        match reads.iter_mut().find(|read| read.hull.map == window.map) {
            Some(read) => {
                read.has_margin |= has_margin || read.hull.rect.rows() != rect.rows();
                read.hull.rect = read.hull.rect.union(rect);
            }
            None => {
                reads.push(OutputRead { hull: WindowRequest { rect, ..window }, piece: source.piece(), has_margin })
            }
        }
    }

    fn find(&self, window: WindowRequest) -> Option<&OutputRead> {
        self.0.get(&window.link)?.iter().find(|read| read.hull.map == window.map)
    }
}
