//! The slope that the largest gullies follow.

use super::row::CarvedRow;
use landloom_core::math::lerp;
use landloom_core::{Grid, View, Wrap};
use std::ops::Range;

/// The input without its detail: a cubic spline through a lattice that is fixed in the world,
/// so that every output size finds the same slopes.
pub struct Hillside {
    /// Of the lattice's rows.
    spacing: f64,
    /// The spacing that was asked for over that of the columns and rows, which fit a map that wraps.
    stretch: [f32; 2],
    /// The lattice row that `heights` starts with.
    first_row: f64,
    width: usize,
    heights: Vec<f32>,
    /// The first of four lattice columns, and the columns of pixels between the middle two.
    spans: Vec<(usize, Range<usize>)>,
    /// Where each column of pixels lies between those, from 0 to 1.
    fractions: Vec<f32>,
}

impl Hillside {
    /// How many spacings away a pixel draws on the input.
    pub const REACH: f64 = 2.5;

    pub fn new(grid: &Grid, input: &View, spacing: f64, wrap: Wrap) -> Self {
        let (rect, spacings) = (grid.rect, wrap.fit(spacing));
        let first = |axis: usize, world: f64| (world / spacings[axis] - 1.0).floor();
        let (first_column, first_row) = (first(0, grid.x(rect.x)), first(1, grid.y(rect.y)));
        let width = (first(0, grid.x(rect.columns().end - 1)) - first_column) as usize + 4;
        let height = (first(1, grid.y(rect.rows().end - 1)) - first_row) as usize + 4;
        // Each lattice point averages a few spots around it, or about every pixel if they are fewer.
        let spots: &[f64] = if spacing > 2.0 * grid.cell { &[-1.0 / 3.0, 0.0, 1.0 / 3.0] } else { &[0.0] };
        let taps = |axis: usize, start: f64, count: usize, pixels: Range<i64>| -> Vec<(i64, f32)> {
            let world = (0..count)
                .flat_map(|point| spots.iter().map(move |spot| (start + point as f64 + spot) * spacings[axis]));
            let located = world.map(|world| grid.locate([world; 2])[axis]);
            located
                .map(|at| ((at.floor() as i64).clamp(pixels.start, pixels.end - 2), (at - at.floor()) as f32))
                .collect()
        };
        let across = taps(0, first_column, width, input.rect().columns());
        let down = taps(1, first_row, height, input.rect().rows());
        let share = 1.0 / (spots.len() * spots.len()) as f32;
        let mut heights = vec![0.0; width * height];
        for (heights, rows) in heights.chunks_exact_mut(width).zip(down.chunks_exact(spots.len())) {
            for &(y, south) in rows {
                let [upper, lower] = [y, y + 1].map(|y| input.row((y - input.rect().y) as usize));
                for (height, columns) in heights.iter_mut().zip(across.chunks_exact(spots.len())) {
                    for &(x, east) in columns {
                        let x = (x - input.rect().x) as usize;
                        *height +=
                            share * lerp(lerp(upper[x], upper[x + 1], east), lerp(lower[x], lower[x + 1], east), south);
                    }
                }
            }
        }
        let place = |x: f64| ((first(0, x) - first_column) as usize, (x / spacings[0] - 1.0 - first(0, x)) as f32);
        let (firsts, fractions): (Vec<_>, _) = rect.columns().map(|x| place(grid.x(x))).unzip();
        let spans = firsts.chunk_by(|a, b| a == b).scan(0..0, |pixels, span| {
            *pixels = pixels.end..pixels.end + span.len();
            Some((span[0], pixels.clone()))
        });
        let stretch = spacings.map(|fitted| (spacing / fitted) as f32);
        Self { spacing: spacings[1], stretch, first_row, width, heights, spans: spans.collect(), fractions }
    }

    /// Sets the line's `uphill` to the rise over one spacing.
    #[inline(always)]
    pub fn slopes(&self, y: f64, line: &mut CarvedRow) {
        let at = y / self.spacing - 1.0;
        let (row, south) = ((at.floor() - self.first_row) as usize, (at - at.floor()) as f32);
        let column = |x: usize| [0, 1, 2, 3].map(|step| self.heights[(row + step) * self.width + x]);
        let (heights, rises): (Vec<_>, Vec<_>) =
            (0..self.width).map(|x| (spline(column(x), south), spline_slope(column(x), south))).unzip();
        let ([east, south], stretch) = (&mut line.uphill, self.stretch);
        for (x, pixels) in &self.spans {
            let four = |values: &[f32]| [values[*x], values[x + 1], values[x + 2], values[x + 3]];
            let (heights, rises) = (four(&heights), four(&rises));
            let slopes = east[pixels.clone()].iter_mut().zip(&mut south[pixels.clone()]);
            for ((east, south), &t) in slopes.zip(&self.fractions[pixels.clone()]) {
                (*east, *south) = (stretch[0] * spline_slope(heights, t), stretch[1] * spline(rises, t));
            }
        }
    }
}

#[inline(always)]
fn spline([a, b, c, d]: [f32; 4], t: f32) -> f32 {
    let s = 1.0 - t;
    b + ((a - b) * s * s * s + (c - b) * (4.0 - 3.0 * s * s * (1.0 + t)) + (d - b) * t * t * t) * (1.0 / 6.0)
}

#[inline(always)]
fn spline_slope([a, b, c, d]: [f32; 4], t: f32) -> f32 {
    let s = 1.0 - t;
    0.5 * (b - a) * s * s + (c - b) * (0.5 + s * t) + 0.5 * (d - c) * t * t
}
