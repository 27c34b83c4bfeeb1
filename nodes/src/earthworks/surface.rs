//! A field that is read between its cells.

use super::plan::Xy;
use landloom_core::{Context, Field, Grid};
use std::borrow::Cow;

/// A field over the whole map, interpolated bilinearly. Past the border it repeats its edge.
pub struct BilinearField<'a> {
    pub grid: Grid,
    values: Cow<'a, [f32]>,
    /// Multiplies every value.
    scale: f64,
}

impl<'a> BilinearField<'a> {
    pub fn new(grid: Grid, values: impl Into<Cow<'a, [f32]>>, scale: f64) -> Self {
        Self { grid, values: values.into(), scale }
    }

    /// A solve's input as heights in metres.
    pub fn ground(cx: &Context<'a>, input: Field) -> Self {
        Self::new(*cx.grid(), cx.view(input).packed(), cx.height())
    }

    pub fn cell(&self, column: usize, row: usize) -> f64 {
        f64::from(self.values[row * self.grid.rect.width + column]) * self.scale
    }

    /// The four cells round a place, each with its weight.
    #[inline]
    pub fn corners(&self, at: Xy) -> [(f64, f64); 4] {
        let [x, y] = self.grid.locate(at);
        let between = |place: f64, cells: usize| {
            let place = place.clamp(0.0, (cells - 1) as f64);
            let first = place as u32 as usize;
            (first, (first + 1).min(cells - 1), place - first as f64)
        };
        let (west, east, across) = between(x, self.grid.rect.width);
        let (north, south, down) = between(y, self.grid.rect.height);
        [
            (self.cell(west, north), (1.0 - across) * (1.0 - down)),
            (self.cell(east, north), across * (1.0 - down)),
            (self.cell(west, south), (1.0 - across) * down),
            (self.cell(east, south), across * down),
        ]
    }

    #[inline]
    pub fn at(&self, at: Xy) -> f64 {
        self.corners(at).iter().map(|(value, weight)| value * weight).sum()
    }
}
