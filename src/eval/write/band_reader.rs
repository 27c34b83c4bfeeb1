//! What takes a map band by band, and what it asks for.

use crate::eval::plan::{Goal, WindowRequest};
use crate::graph::{Link, Scene, StepId};
use landloom_core::kernel::RowOrder;
use landloom_core::{Context, Grid, Point, Rect};

/// Something that takes pixels band by band: a writer, or the search for a range.
#[derive(Clone, Copy)]
pub struct BandReader {
    pub step: StepId,
    /// The one input that it reads, if it is not the step's writer.
    pub only: Option<Link>,
    pub map: Grid,
    /// The map that its inputs are computed on, which `map` may overlap across a wrapped border.
    pub source: Grid,
    pub rect: Rect,
    pub feed: RowOrder,
    /// What it holds besides its inputs.
    pub memory: u64,
}

impl BandReader {
    /// What it needs for one band, link by link.
    pub fn requests(&self, scene: &Scene, band: Rect) -> Vec<Option<WindowRequest>> {
        if let Some(link) = self.only {
            return vec![Some(WindowRequest { link, map: self.source, rect: band })];
        }
        let step = &scene.steps[self.step];
        let mut windows = vec![None; step.links.len()];
        step.node
            .needs(&Context { grid: self.map.window(band), ..Context::new(self.map, &step.settings) }, &mut windows);
        step.links
            .iter()
            .zip(windows)
            .map(|(&link, window)| Some(WindowRequest::new(scene, link, self.source, window?)))
            .collect()
    }
}

/// The bands of a window, in the order that they are fed.
pub fn cut(rect: Rect, rows: usize, feed: RowOrder) -> Vec<Rect> {
    let mut bands: Vec<_> = rect.pieces(usize::MAX, rows).collect();
    if feed == RowOrder::BottomUp {
        bands.reverse();
    }
    bands
}

pub fn goals(scene: &Scene, readers: &[BandReader], band: impl Fn(&BandReader) -> Rect) -> Vec<Goal> {
    readers.iter().flat_map(|reader| reader.requests(scene, band(reader))).flatten().map(Goal::Window).collect()
}

/// The size of the goals' pixels and points. A writer's encoded copy of them is no larger.
pub fn bytes(scene: &Scene, goals: &[Goal]) -> u64 {
    let bytes = |goal: &Goal| match goal {
        Goal::Window(WindowRequest { link, map, rect }) => {
            let step = &scene.steps[link.step];
            match step.node.point_maker() {
                // A point takes about twice as much as text.
                Some(maker) => maker
                    .most_points(&Context { grid: map.window(*rect), ..Context::new(*map, &step.settings) })
                    .saturating_mul(2 * size_of::<Point>() as u64),
                None => rect.area().saturating_mul(4 * scene.shape(*link).channels() as u64),
            }
        }
        Goal::Solution(_) => 0,
    };
    goals.iter().map(bytes).fold(0, u64::saturating_add)
}

pub fn writers_memory(readers: &[BandReader]) -> u64 {
    readers.iter().map(|reader| reader.memory).fold(0, u64::saturating_add)
}
