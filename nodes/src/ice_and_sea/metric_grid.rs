//! A grid over the whole map, measured in metres. Every step to a neighbour, and so across a seam, goes through it.

use landloom_core::blur::{Gaussian, reflect};
use landloom_core::noise::{Fractal, Gain, NoiseParams};
use landloom_core::raster::Resampler;
use landloom_core::sweep::GridSize;
use landloom_core::{Context, Field, Grid, Plane, Rect, Result, View, ViewMut, Wrap, math};
use rayon::prelude::*;
use std::ops::Range;

/// Heights are held to this many metres, so that their squares and sums stay finite.
const HIGHEST: f32 = 1e7;

/// A value in the input's units, in metres.
#[inline(always)]
pub fn metres(value: f32, height: f32) -> f32 {
    math::clamp(value * height, -HIGHEST, HIGHEST)
}

/// A plane, as packed rows of the context's window.
pub fn sampled(plane: &Plane, cx: &Context) -> Vec<f32> {
    plane.resampler(cx).to_vec(&plane.view())
}

/// What lies past a border that does not wrap.
#[derive(Clone, Copy, PartialEq)]
pub enum Outside {
    /// The mirror image, so that a blur loses nothing.
    Mirrored,
    /// The slope goes on, so that ground shows no rim.
    Sloping,
}

#[derive(Clone, Copy)]
pub struct MetricGrid {
    pub size: GridSize,
    /// The width of a cell in metres.
    pub cell: f32,
}

impl MetricGrid {
    pub fn new(width: usize, height: usize, cell: f32, wraps: [bool; 2]) -> Self {
        Self { size: GridSize { width, height, wraps }, cell }
    }

    /// The node's own grid.
    pub fn own(cx: &Context) -> Self {
        Self::of(cx, cx.grid())
    }

    /// Any grid over the whole map.
    pub fn of(cx: &Context, map: &Grid) -> Self {
        Self::new(map.rect.width, map.rect.height, map.cell as f32, cx.wrap().axes())
    }

    /// The map's side along an axis, in metres.
    pub fn length(self, axis: usize) -> f32 {
        self.sides()[axis] as f32 * self.cell
    }

    pub fn sides(self) -> [usize; 2] {
        [self.size.width, self.size.height]
    }

    pub fn rect(self) -> Rect {
        Rect::new(0, 0, self.size.width, self.size.height)
    }

    /// The map's longer side in metres.
    pub fn extent(self) -> f32 {
        self.size.width.max(self.size.height) as f32 * self.cell
    }

    /// The same map in cells of about `cell` metres, if those are larger, but with at least `fewest` on its longer side.
    pub fn coarsened(self, cell: f32, fewest: usize) -> Self {
        let longer = self.size.width.max(self.size.height);
        let cells = ((self.extent() / cell).round() as usize).max(fewest).min(longer);
        let [width, height] = self.sides().map(|side| ((side * cells + longer / 2) / longer).max(1));
        Self::new(width, height, self.cell * (longer as f32 / cells as f32), self.size.wraps)
    }

    /// The column or row that an index stands for, unless it is off the map.
    #[inline(always)]
    pub fn index(self, axis: usize, index: i64) -> Option<usize> {
        let side = self.sides()[axis] as i64;
        if (0..side).contains(&index) {
            Some(index as usize)
        } else {
            self.size.wraps[axis].then(|| index.rem_euclid(side) as usize)
        }
    }

    /// As [`index`](Self::index), but off the map it is the last one on it.
    #[inline(always)]
    pub fn nearest(self, axis: usize, index: i64) -> usize {
        self.index(axis, index).unwrap_or(if index < 0 { 0 } else { self.sides()[axis] - 1 })
    }

    /// The number of the cell nearest to a place, which is in cells from the map's corner.
    #[inline(always)]
    pub fn cell_at(self, [x, y]: [f32; 2]) -> usize {
        self.nearest(1, y.floor() as i64) * self.size.width + self.nearest(0, x.floor() as i64)
    }

    /// The columns and rows from one cell to another, by the shorter way.
    pub fn offset(self, from: usize, to: usize) -> [f32; 2] {
        let place = |cell: usize| [cell % self.size.width, cell / self.size.width];
        [0, 1].map(|axis| {
            let side = self.sides()[axis] as i64;
            let apart = place(to)[axis] as i64 - place(from)[axis] as i64;
            (if self.size.wraps[axis] && 2 * apart.abs() > side { apart - side * apart.signum() } else { apart }) as f32
        })
    }

    /// The copies of a place along an axis that lie within `reach` of the map, or within its length if that is less,
    /// all in metres. Without a seam there is only the place itself.
    pub fn copies(self, axis: usize, place: f32, reach: f32) -> impl Iterator<Item = f32> {
        let side = self.length(axis);
        let copy = |metres: f32| if self.size.wraps[axis] { (metres / side).floor() as i64 } else { 0 };
        (copy(place - reach.min(side))..=copy(place + reach.min(side))).map(move |copy| place - copy as f32 * side)
    }

    /// The runs of columns that have a column `across` to their east, each with the first such column.
    #[inline(always)]
    pub fn shifted_columns(self, across: i64) -> impl Iterator<Item = (Range<usize>, usize)> {
        let width = self.size.width as i64;
        let shifts = if self.size.wraps[0] {
            [across.rem_euclid(width), across.rem_euclid(width) - width]
        } else {
            [across, width]
        };
        shifts
            .into_iter()
            .filter(move |shift| shift.abs() < width)
            .map(move |shift| ((-shift).max(0) as usize..(width - shift.max(0)) as usize, shift.max(0) as usize))
    }

    /// A new field, from each cell's number.
    pub fn map<T: Clone + Default + Send>(self, cx: &Context, value: impl Fn(usize) -> T + Sync) -> Result<Vec<T>> {
        self.size.make(cx, |y, row: &mut [T]| {
            row.iter_mut().zip(y * self.size.width..).for_each(|(out, cell)| *out = value(cell));
        })
    }

    /// A new field, from the values of others in each cell. It vectorises if `value` is `#[inline(always)]`.
    pub fn combine<const N: usize>(
        self,
        cx: &Context,
        fields: [&[f32]; N],
        value: impl Fn([f32; N]) -> f32 + Sync + Copy,
    ) -> Result<Vec<f32>> {
        self.size.make(
            cx,
            #[inline(always)]
            |y, out: &mut [f32]| {
                let mut rows = fields;
                for row in &mut rows {
                    *row = &row[y * out.len()..][..out.len()];
                }
                combine_rows(rows, out, value);
            },
        )
    }

    /// A copy of a field, made on every thread.
    pub fn copied(self, cx: &Context, values: &[f32]) -> Result<Vec<f32>> {
        self.size.make(cx, |y, row| row.copy_from_slice(self.size.row(values, y)))
    }

    /// An input on the node's own grid, in metres above `level`.
    pub fn heights(self, cx: &Context, input: Field, level: f32) -> Result<Vec<f32>> {
        let height = cx.height() as f32;
        self.combine(
            cx,
            [&cx.view(input).packed()],
            #[inline(always)]
            move |[value]| metres(value - level, height),
        )
    }

    /// A field of another grid, averaged or interpolated onto this one.
    pub fn resampled(self, cx: &Context, from: Self, values: &[f32]) -> Result<Vec<f32>> {
        if self.sides() == from.sides() {
            return self.copied(cx, values);
        }
        let scale = [0, 1].map(|axis| from.sides()[axis] as f64 / self.sides()[axis] as f64);
        let source = View::new(from.rect(), 1, values);
        self.in_bands(cx, 32, |out| Resampler::wrapping(out.rect(), scale, from.sides(), cx.wrap()).fill(&source, out))
    }

    /// Perlin noise on the node's own grid, from about -1 to 1.
    pub fn noise(self, cx: &Context, noise: &RockNoise) -> Result<Vec<f32>> {
        self.in_bands(cx, 128, |out| noise.fill(cx, &cx.grid().window(out.rect()), out))
    }

    fn in_bands(self, cx: &Context, rows: usize, fill: impl Fn(&mut ViewMut) + Sync) -> Result<Vec<f32>> {
        let width = self.size.width;
        let mut values = self.size.filled(0.0);
        cx.for_each(values.par_chunks_mut(rows * width).enumerate(), |(band, values)| {
            fill(&mut ViewMut::new(Rect::new(0, (band * rows) as i64, width, values.len() / width), values));
        })?;
        Ok(values)
    }

    /// A field with `margins` more columns and rows on each side.
    fn padded(self, cx: &Context, values: &[f32], margins: [usize; 2], outside: Outside) -> Result<Padded> {
        let size = GridSize::from(Rect::new(0, 0, self.size.width + 2 * margins[0], self.size.height + 2 * margins[1]));
        // The cell that a place copies, and the one about which that is turned to go on sloping.
        let sources = |axis: usize, place: usize| {
            let (index, side) = (place as i64 - margins[axis] as i64, self.sides()[axis]);
            let edge = self.nearest(axis, index);
            match (self.index(axis, index), outside) {
                (Some(index), _) => (index, None),
                (None, Outside::Mirrored) => (reflect(index, side), None),
                (None, Outside::Sloping) => (self.nearest(axis, 2 * edge as i64 - index), Some(edge)),
            }
        };
        let values = size.make(cx, |y, out: &mut [f32]| {
            let (row, pivot) = sources(1, y);
            let inner = margins[0]..margins[0] + self.size.width;
            out[inner.clone()].copy_from_slice(self.size.row(values, row));
            if let Some(pivot) = pivot {
                let pairs = out[inner.clone()].iter_mut().zip(self.size.row(values, pivot));
                pairs.for_each(|(out, pivot)| *out = pivot + (pivot - *out));
            }
            for x in (0..inner.start).chain(inner.end..size.width) {
                let (column, pivot) = sources(0, x);
                let value = out[inner.start + column];
                out[x] = pivot.map_or(value, |pivot| 2.0 * out[inner.start + pivot] - value);
            }
        })?;
        Ok(Padded { size, values })
    }

    /// A Gaussian blur, whose deviation is `radius` metres, up to an eighth of the map.
    pub fn blurred(self, cx: &Context, values: &[f32], radius: f32, outside: Outside) -> Result<Vec<f32>> {
        let sigma = f64::from(radius.min(self.extent() / 8.0) / self.cell);
        if sigma < 0.3 {
            return self.copied(cx, values);
        }
        // The blur mirrors its own border, which is right for a side that is much shorter than its reach.
        let margins = self.sides().map(|side| ((4.0 * sigma).ceil() as usize).min(side));
        let padded = self.padded(cx, values, margins, outside)?;
        let map = Rect::new(0, 0, padded.size.width, padded.size.height);
        let (gaussian, source) = (Gaussian::new(sigma, map, Wrap::default()), View::new(map, 1, &padded.values));
        let (width, rows) = (self.size.width, 128.max(4 * margins[1]));
        let mut blurred = self.size.filled(0.0);
        cx.for_each(blurred.par_chunks_mut(rows * width).enumerate(), |(band, out)| {
            let window = Rect::new(margins[0] as i64, (margins[1] + band * rows) as i64, width, out.len() / width);
            gaussian.blur(cx.simd(), &source.crop(gaussian.needs(window)), &mut ViewMut::new(window, out));
        })?;
        Ok(blurred)
    }

    /// The rise for each metre to the east and to the south, by Scharr's stencil, which favours no direction.
    pub fn gradient(self, cx: &Context, heights: &[f32]) -> Result<[Vec<f32>; 2]> {
        let padded = self.padded(cx, heights, [1, 1], Outside::Sloping)?;
        let scale = 1.0 / (32.0 * self.cell);
        // Each takes the three cells ahead and the three behind, as columns and rows of the square around a cell.
        let along = |cells: [[usize; 2]; 6]| {
            self.size.make(
                cx,
                #[inline(always)]
                |y, out: &mut [f32]| {
                    combine_rows(
                        cells.map(|[column, row]| &padded.size.row(&padded.values, y + row)[column..]),
                        out,
                        #[inline(always)]
                        move |[a, b, c, d, e, f]| (3.0 * ((a - d) + (c - f)) + 10.0 * (b - e)) * scale,
                    );
                },
            )
        };
        let eastward = [[2, 0], [2, 1], [2, 2], [0, 0], [0, 1], [0, 2]];
        Ok([along(eastward)?, along(eastward.map(|[column, row]| [row, column]))?])
    }
}

struct Padded {
    size: GridSize,
    values: Vec<f32>,
}

/// Sets each of `out` from the values at the same place in `rows`.
#[inline(always)]
pub fn combine_rows<const N: usize>(mut rows: [&[f32]; N], out: &mut [f32], value: impl Fn([f32; N]) -> f32) {
    for row in &mut rows {
        *row = &row[..out.len()];
    }
    for x in 0..out.len() {
        let mut values = [0.0; N];
        for field in 0..N {
            values[field] = rows[field][x];
        }
        out[x] = value(values);
    }
}

/// Unevenness at true scale, from about -1 to 1.
pub struct RockNoise {
    fractal: Fractal,
    gain: f32,
}

impl RockNoise {
    pub fn new(cx: &Context, seed: u64, period: f32, octaves: u32, gain: f32) -> Self {
        Self { fractal: Fractal::new(NoiseParams::perlin(seed, f64::from(period), octaves), cx.wrap()), gain }
    }

    pub fn fill(&self, cx: &Context, grid: &Grid, out: &mut ViewMut) {
        self.fractal.fill(cx.simd(), grid, Gain::Uniform(self.gain), out);
        out.rows().for_each(|row| row.iter_mut().for_each(|value| *value = (*value - 0.5) * 5.0));
    }

    /// Packed rows of a window.
    pub fn to_vec(&self, cx: &Context, grid: &Grid) -> Vec<f32> {
        let mut values = vec![0.0; grid.rect.width * grid.rect.height];
        self.fill(cx, grid, &mut ViewMut::new(grid.rect, &mut values));
        values
    }
}
