//! A field that is read between its cells.

use super::plan::Xy;
use landloom_core::segment_index::WorldBox;
use landloom_core::{Context, Field, Grid};
use std::borrow::Cow;

/// A field over the whole map, interpolated bilinearly. Past the border it repeats its edge, unless it wraps.
pub struct BilinearField<'a> {
    pub grid: Grid,
    values: Cow<'a, [f32]>,
    /// Multiplies every value.
    scale: f64,
    wraps: [bool; 2],
}

impl<'a> BilinearField<'a> {
    pub fn new(grid: Grid, values: impl Into<Cow<'a, [f32]>>, scale: f64) -> Self {
        Self { grid, values: values.into(), scale, wraps: [false; 2] }
    }

    /// A solve's input as heights in metres.
    pub fn ground(cx: &Context<'a>, input: Field) -> Self {
        Self { wraps: cx.wrap().axes(), ..Self::new(*cx.grid(), cx.view(input).packed(), cx.height()) }
    }

    /// The ground that it covers, which has no end along a wrapped axis.
    pub fn limits(&self) -> WorldBox {
        let mut map = WorldBox::of_centres(&self.grid).grown(self.grid.cell / 2.0);
        (0..2).filter(|&axis| self.wraps[axis]).for_each(|axis| [map.min[axis], map.max[axis]] = [f64::MIN, f64::MAX]);
        map
    }

    pub fn cell(&self, column: usize, row: usize) -> f64 {
        f64::from(self.values[row * self.grid.rect.width + column]) * self.scale
    }

    /// The four cells round a place, each with its weight.
    #[inline(always)]
    pub fn corners(&self, at: Xy) -> [(f64, f64); 4] {
        let [x, y] = self.grid.locate(at);
        let between = |place: f64, cells: usize, wraps: bool| {
            if wraps {
                let first = (place.floor() as i64).rem_euclid(cells as i64) as usize;
                return (first, (first + 1) % cells, place - place.floor());
            }
            let place = place.clamp(0.0, (cells - 1) as f64);
            let first = place as u32 as usize;
            (first, (first + 1).min(cells - 1), place - first as f64)
        };
        let (west, east, across) = between(x, self.grid.rect.width, self.wraps[0]);
        let (north, south, down) = between(y, self.grid.rect.height, self.wraps[1]);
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
