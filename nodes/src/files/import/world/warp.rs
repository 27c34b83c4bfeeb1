//! Carries one layer to a window of the map.
//!
//! Only every so many pixels are projected, on a lattice fixed to the map. Positions between them are interpolated
//! in whole numbers, so a pixel does not depend on its window.

use super::filter::{self, CubicFilter, FRACTION_BITS, FilteredPixel};
use super::layer::{MosaicLayer, Reduction};
use super::store::{TileQuantity, TileStore};
use landloom_core::simd::dispatch;
use landloom_core::{Error, Grid, Rect, Result};
use std::ops::Range;

/// The lattice's spacing in metres, squared, over the pixel's. The earth's curve then moves no pixel by more than a
/// thousandth of its width at middle latitudes.
const FLATNESS: f64 = 5e4;
/// The most cells under one part of a window. Only a projection that tears or stretches without bound needs more.
const MOST_CELLS: u64 = 1 << 24;
const ONE: f64 = (1 << FRACTION_BITS) as f64;

/// The lattice along one axis: the pixels that are projected, and between each two, the window's pixels.
struct LatticeAxis {
    pixels: Vec<i64>,
    gaps: Vec<Range<i64>>,
}

impl LatticeAxis {
    /// It goes no further than `limits`, since past the map a projection may break down.
    fn new(window: Range<i64>, limits: Range<i64>, spacing: i64) -> Self {
        let index = |pixel: i64| (pixel - limits.start) / spacing;
        let pixel = |index: i64| limits.start + index * spacing;
        let gaps = index(window.start)..index(window.end - 1) + 1;
        Self {
            pixels: (gaps.start..=gaps.end).map(|index| pixel(index).min(limits.end - 1)).collect(),
            gaps: gaps.map(|gap| window.start.max(pixel(gap))..window.end.min(pixel(gap + 1))).collect(),
        }
    }

    /// For each gap: the window's pixels in it, its first pixel, and its length.
    fn gaps(&self) -> impl Iterator<Item = (Range<i64>, i64, i64)> {
        let ends = self.pixels.windows(2);
        self.gaps.iter().zip(ends).map(|(pixels, ends)| (pixels.clone(), ends[0], (ends[1] - ends[0]).max(1)))
    }
}

/// A layer, and how it is filtered for the pixels of one grid.
pub(super) struct LayerWarp<'a> {
    pub layer: &'a MosaicLayer,
    pub store: &'a TileStore<'a>,
    pub quantity: TileQuantity,
    /// All the pixels that windows may have.
    pub whole: Grid,
}

impl LayerWarp<'_> {
    /// The pixels of `window`, row by row.
    pub fn pixels(&self, window: Rect) -> Result<Vec<FilteredPixel>> {
        let reduction = self.layer.reduction_for(self.store.tiles, self.whole.cell);
        let pixel = [0, 1].map(|axis| self.layer.density[axis] * self.whole.cell / reduction[axis]);
        match filter::taps(pixel) {
            ..=4 => self.filtered::<4>(window, reduction, pixel),
            5..=8 => self.filtered::<8>(window, reduction, pixel),
            9..=12 => self.filtered::<12>(window, reduction, pixel),
            13..=20 => self.filtered::<20>(window, reduction, pixel),
            _ => self.filtered::<32>(window, reduction, pixel),
        }
    }

    fn filtered<const N: usize>(
        &self,
        window: Rect,
        reduction: Reduction,
        pixel: [f64; 2],
    ) -> Result<Vec<FilteredPixel>> {
        let filter = CubicFilter::<N>::new(pixel);
        let mut out = vec![FilteredPixel::default(); window.width * window.height];
        // Parts have about the same number of cells under them, however far the layer is shrunk.
        let shrink = pixel[0].max(pixel[1]).max(1.0);
        for part in window.pieces((1024.0 / shrink) as usize, (256.0 / shrink).min(128.0) as usize) {
            let first = (part.y - window.y) as usize * window.width + (part.x - window.x) as usize;
            self.fill_part(&filter, reduction, part, &mut out[first..], window.width)?;
        }
        Ok(out)
    }

    fn fill_part<const N: usize>(
        &self,
        filter: &CubicFilter<N>,
        reduction: Reduction,
        part: Rect,
        out: &mut [FilteredPixel],
        stride: usize,
    ) -> Result {
        let spacing = (FLATNESS / self.whole.cell).sqrt().clamp(1.0, 128.0) as i64;
        let across = LatticeAxis::new(part.columns(), self.whole.rect.columns(), spacing);
        let down = LatticeAxis::new(part.rows(), self.whole.rect.rows(), spacing);
        let project = |column: i64, row: i64| {
            let position = self.layer.position([self.whole.x(column), self.whole.y(row)])?;
            let cells = [0, 1].map(|axis| position[axis] / reduction[axis] - 0.5);
            cells.iter().all(|cell| cell.abs() < 1e9).then(|| cells.map(|cell| (cell * ONE).round() as i64))
        };
        let lattice: Vec<Vec<_>> =
            down.pixels.iter().map(|&row| across.pixels.iter().map(|&column| project(column, row)).collect()).collect();

        // A run is the pixels of one row between two columns of the lattice: their first position, and the step.
        let mut runs = Vec::with_capacity(part.height * across.pixels.len());
        for ((rows, top, height), edges) in down.gaps().zip(lattice.windows(2)) {
            for row in rows {
                let on_row = |column: usize| {
                    let (upper, lower) = edges[0][column].zip(edges[1][column])?;
                    Some([0, 1].map(|axis| upper[axis] + (lower[axis] - upper[axis]) / height * (row - top)))
                };
                for (gap, (columns, left, width)) in across.gaps().enumerate() {
                    let Some((from, to)) = on_row(gap).zip(on_row(gap + 1)) else { continue };
                    let step = [0, 1].map(|axis| (to[axis] - from[axis]) / width);
                    let first = [0, 1].map(|axis| from[axis] + step[axis] * (columns.start - left));
                    let start = (row - part.y) as usize * stride + (columns.start - part.x) as usize;
                    runs.push((start..start + (columns.end - columns.start) as usize, first, step));
                }
            }
        }

        let cell_at = |position: [i64; 2]| Rect::new(position[0] >> FRACTION_BITS, position[1] >> FRACTION_BITS, 1, 1);
        let spans = runs.iter().map(|(pixels, first, step)| {
            cell_at(*first).union(cell_at([0, 1].map(|axis| first[axis] + step[axis] * (pixels.len() as i64 - 1))))
        });
        let Some(rect) = spans.reduce(Rect::union).map(|rect| rect.grown(N / 2)) else { return Ok(()) };
        if rect.area() > MOST_CELLS {
            return Err(Error::new(format!(
                "the map reaches too far for data in {}",
                self.layer.reprojection.system.name
            ))
            .hint("lower `extent`, or convert the data to the map's projection with `gdalwarp -t_srs`")
            .field("path"));
        }
        let cells = self.layer.read(self.store, reduction, rect, self.quantity)?;
        if cells.values.iter().all(|cell| cell.is_nan()) {
            return Ok(());
        }
        dispatch!(self.store.cx.simd(), simd => {
            for (pixels, first, step) in runs {
                let first = [first[0] - (rect.x << FRACTION_BITS), first[1] - (rect.y << FRACTION_BITS)];
                filter.fill_run(simd, &cells, first, step, &mut out[pixels]);
            }
        });
        Ok(())
    }
}
