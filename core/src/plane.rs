//! Whole-map results, and the rules for seeing them on other grids.

use crate::raster::{PooledSlice, Resampler};
use crate::simd::dispatch;
use crate::{Context, Field, Grid, View, ViewMut, mask, math};
use serde::{Deserialize, Serialize};

/// A field over the whole map, on a whole-map node's own grid.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plane {
    /// The grid that it covers.
    pub grid: Grid,
    /// Row by row from the top.
    pub values: Vec<f32>,
}

impl Plane {
    /// From one value for each cell of `grid`, row by row.
    pub fn new(grid: Grid, values: Vec<f32>) -> Self {
        assert_eq!(values.len() as u64, grid.rect.area(), "a plane has one value for each cell");
        Self { grid, values }
    }

    /// Reads it by row or cell.
    pub fn view(&self) -> View<'_> {
        View::new(self.grid.rect, 1, &self.values)
    }

    /// Fills the context's window. Values stay within the range of their neighbours, as masks must.
    pub fn sample(&self, cx: &Context, out: &mut ViewMut) {
        self.resampler(cx).fill(&self.view(), out);
    }

    /// From its grid to the context's window.
    #[doc(hidden)]
    pub fn resampler(&self, cx: &Context) -> Resampler {
        Resampler::between(cx.simd(), &self.grid, cx.grid(), cx.wrap())
    }
}

/// A [`Plane`] in memory that its solve has just finished with, which spares a large one all its page faults.
#[derive(Serialize, Deserialize)]
pub struct PooledPlane {
    pub grid: Grid,
    pub values: PooledSlice<f32>,
}

impl PooledPlane {
    pub fn view(&self) -> View<'_> {
        View::new(self.grid.rect, 1, &self.values)
    }

    /// As [`Plane::sample`].
    pub fn sample(&self, cx: &Context, out: &mut ViewMut) {
        Resampler::between(cx.simd(), &self.grid, cx.grid(), cx.wrap()).fill(&self.view(), out);
    }
}

/// Ground before and after a whole-map node reshaped it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reshaped {
    /// The input on the node's own grid.
    pub before: Plane,
    /// The result on the same grid.
    pub after: Plane,
}

impl Reshaped {
    /// Fills the context's window with `input`, reshaped as far as `mask` says.
    ///
    /// Exact on the node's own grid. On any other, ground that it left alone keeps all its detail.
    pub fn sample(&self, cx: &Context, input: Field, mask: Field, out: &mut ViewMut) {
        self.view().sample(cx, input, mask, out);
    }

    /// Fills the context's window with what [`sample`](Self::sample) adds to `input`.
    pub fn sample_change(&self, cx: &Context, input: Field, mask: Field, out: &mut ViewMut) {
        self.view().sample_change(cx, input, mask, out);
    }

    #[doc(hidden)]
    pub fn view(&self) -> ReshapedView<'_> {
        ReshapedView { grid: self.after.grid, before: self.before.view(), after: self.after.view() }
    }
}

/// A [`Reshaped`] in any memory.
pub struct ReshapedView<'a> {
    pub grid: Grid,
    pub before: View<'a>,
    pub after: View<'a>,
}

impl ReshapedView<'_> {
    /// Detail finer than the node's grid is worn away by up to this many times the local change.
    /// Merely adding the change to the finer input would leave a ghost of every cliff it removed.
    const WEAR: f32 = 2.0;

    fn resampler(&self, cx: &Context) -> Resampler {
        Resampler::between(cx.simd(), &self.grid, cx.grid(), cx.wrap())
    }

    /// As [`Reshaped::sample`].
    pub fn sample(&self, cx: &Context, input: Field, mask: Field, out: &mut ViewMut) {
        let resampler = self.resampler(cx);
        resampler.fill(&self.after, out);
        if !self.is_on_own_grid(cx) {
            let input = cx.view(input);
            let before = resampler.to_vec(&self.before);
            let change = self.change_by(&resampler, f32::abs);
            let width = out.rect().width;
            dispatch!(cx.simd(), _ => {
                for (row, (before, change)) in before.chunks_exact(width).zip(change.chunks_exact(width)).enumerate() {
                    let pixels = out.row(row).iter_mut().zip(input.row(row)).zip(before).zip(change);
                    for (((out, &input), &before), &change) in pixels {
                        let worn = math::clamp(input - before, -Self::WEAR * change, Self::WEAR * change);
                        let reshaped = input + (*out - before) - worn;
                        *out = if change == 0.0 { input } else { reshaped };
                    }
                }
            });
        }
        mask::apply(cx, input, mask, out);
    }

    /// As [`Reshaped::sample_change`].
    pub fn sample_change(&self, cx: &Context, input: Field, mask: Field, out: &mut ViewMut) {
        self.sample(cx, input, mask, out);
        for (values, before) in out.rows().zip(cx.view(input).rows()) {
            values.iter_mut().zip(before).for_each(|(value, before)| *value -= before);
        }
    }

    /// Whether the context's pixels are the cells that were reshaped.
    pub fn is_on_own_grid(&self, cx: &Context) -> bool {
        let own = self.grid;
        cx.grid().cell == own.cell && (!cx.wrap().axes()[1] || cx.map.height == own.rect.height)
    }

    /// Some measure of `after - before`, resampled into packed rows of the context's window.
    pub fn resampled_change(&self, cx: &Context, measure: impl Fn(f32) -> f32) -> Vec<f32> {
        self.change_by(&self.resampler(cx), measure)
    }

    fn change_by(&self, resampler: &Resampler, measure: impl Fn(f32) -> f32) -> Vec<f32> {
        let mut values = resampler.gather(&self.before);
        let after = resampler.gather(&self.after);
        values.iter_mut().zip(after).for_each(|(value, after)| *value = measure(after - *value));
        resampler.to_vec(&View::new(resampler.source_rect(), 1, &values))
    }
}
