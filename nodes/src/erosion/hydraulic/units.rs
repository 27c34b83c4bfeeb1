//! Measures the input, so that erosion works in units of the landform's own height and breadth.

use super::grid::ErosionGrid;
use super::node::HydraulicErosion;
use landloom_core::levels::warn_if_in_metres;
use landloom_core::sweep::GridSize;
use landloom_core::{Context, Field, Result, math};
use rayon::prelude::*;

/// In these units the sea, or else the lowest ground, is at 0, and the highest ground is near 1.
#[derive(Clone, Copy)]
pub struct ErosionUnits {
    base: f64,
    /// The input's units to one of height. It is 0 if there is nothing to erode.
    pub relief: f64,
    /// Ground at or below this height is sea: 0, or minus infinity.
    pub sea: f32,
    /// The map's longer side in units of breadth, each of which holds about four main valleys.
    pub span: f32,
    /// `strength`, faded to nothing where there is no rain or no relief.
    pub strength: f32,
    /// `hillslope`, as a share of the map's longer side.
    pub hillslope: f32,
}

impl ErosionUnits {
    /// Measuring on a coarse level gives nearly the same figures at any resolution.
    const RESOLUTION: usize = 64;
    /// Hills no larger than this many cells are measured again on a finer level.
    const RESOLVED: f64 = 1.4;
    /// The breadth of a landform, over the distance in which its height changes by one standard deviation.
    const BREADTH: f64 = 19.0;

    pub fn new(node: &HydraulicErosion, cx: &Context) -> Result<Self> {
        let own = GridSize::of(cx);
        let side = own.width.max(own.height);
        let range = range_of(cx, node.input);
        if let Some(sea_level) = node.sea_level {
            warn_if_in_metres(cx, "sea_level", sea_level, range);
        }
        let [lowest, highest] = range.map(f64::from);
        let sea_level = node.sea_level.map(f64::from).filter(|&sea_level| sea_level >= lowest);
        let mut resolution = Self::RESOLUTION.min(side);
        let (base, summit, hills) = loop {
            let level = ErosionGrid::new(own, resolution);
            let heights: Vec<f64> = level.gather(cx, node.input)?.iter().copied().map(f64::from).collect();
            let base = sea_level.unwrap_or_else(|| heights.iter().copied().fold(highest, f64::min));
            let hills = hill_size(level, &heights, base);
            if hills > Self::RESOLVED || resolution * 2 > side.min(4 * Self::RESOLUTION) {
                break (base, heights.into_iter().fold(base, f64::max), hills / resolution as f64);
            }
            resolution *= 2;
        };
        // Peaks and pits too narrow for the coarse level still count for half.
        let relief = (summit - base).max((highest - sea_level.unwrap_or(lowest)) / 2.0);

        let span = match node.period {
            Some(period) => side as f64 * cx.grid().cell / (4.0 * period),
            // A coarse level overstates small hills more than large ones.
            None => libm::pow((1.0 / (Self::BREADTH * hills)).max(1.0), 1.25),
        };
        let wettest = range_of(cx, node.rain)[1];
        Ok(Self {
            base,
            relief,
            sea: if sea_level.is_some() { 0.0 } else { f32::NEG_INFINITY },
            hillslope: (node.hillslope / (side as f64 * cx.grid().cell)).min(1.0) as f32,
            span: span.clamp(0.01, 1000.0) as f32,
            strength: if relief > 0.0 { node.strength * math::saturate(wettest * 10.0) } else { 0.0 },
        })
    }

    /// How much the rivers do to rock of some hardness: 1 at the defaults.
    #[inline(always)]
    pub fn work(&self, hardness: f32) -> f32 {
        self.strength * 2.0 * (1.0 - math::saturate(hardness))
    }

    /// From the input's units.
    #[inline(always)]
    pub fn measure(&self, value: f32) -> f32 {
        math::clamp(((f64::from(value) - self.base) / self.relief.max(f64::MIN_POSITIVE)) as f32, -4.0, 4.0)
    }

    /// Back to the input's units.
    #[inline(always)]
    pub fn restore(&self, height: f32) -> f32 {
        math::clamp((self.base + f64::from(height) * self.relief) as f32, f32::MIN, f32::MAX)
    }
}

/// The lowest and highest value of a field on the node's own grid.
pub fn range_of(cx: &Context, field: Field) -> [f32; 2] {
    if let Some(value) = field.as_constant() {
        return math::range([&[value][..]]);
    }
    let bands: Vec<_> = cx.grid().rect.pieces(usize::MAX, GridSize::of(cx).band()).collect();
    let ranges: Vec<_> = bands.into_par_iter().map(|band| cx.window(field, band).range()).collect();
    math::range([ranges.as_flattened()])
}

/// The deviation of the land's height over its mean slope, in cells.
fn hill_size(level: ErosionGrid, heights: &[f64], base: f64) -> f64 {
    let grid_size = level.grid_size;
    let [columns, rows] = [0, 1].map(|axis| level.margins[axis]..grid_size.side(axis) - level.margins[axis]);
    let (mut count, mut sum, mut squares, mut slopes) = (0.0, 0.0, 0.0, 0.0);
    for (y, run) in rows.flat_map(|y| grid_size.inner_runs(y).map(move |run| (y, run))) {
        let (centre, [east, _, south, _, west, _, north, _]) = grid_size.around(heights, y, &run);
        for x in (0..run.len()).filter(|&x| columns.contains(&(run.start + x)) && centre[x] > base) {
            count += 1.0;
            sum += centre[x] - base;
            squares += (centre[x] - base) * (centre[x] - base);
            slopes += libm::hypot(east[x] - west[x], south[x] - north[x]) / 2.0;
        }
    }
    let spread = (count * squares - sum * sum).max(0.0).sqrt();
    if spread > 0.0 && slopes > 0.0 { spread / slopes } else { f64::INFINITY }
}
