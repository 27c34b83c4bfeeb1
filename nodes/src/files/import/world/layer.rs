//! Tiles whose cells line up, read as one raster at any reduction.

use super::area::BoundingBox;
use super::store::{TileQuantity, TileStore};
use super::tile::Tile;
use crate::files::crs::Reprojection;
use crate::files::import::georeference::GeoTransform;
use crate::files::import::patch::{SampleBuffer, SampleRect, pieces};
use landloom_core::{Rect, Result};
use std::ops::Range;

/// Cells are averaged in whole groups until a pixel spans from this many to twice as many.
const FEWEST_CELLS_IN_PIXEL: f64 = 4.0;
/// Tiles that overlap fade into each other over up to this many samples.
const FADE_SAMPLES: f64 = 32.0;
/// The samples that are read at once: in a file of rows, and as columns and rows in a file of blocks.
const READ_SAMPLES: usize = 1 << 18;
const READ_SHAPE: [usize; 2] = [512, 512];

pub(super) struct MosaicLayer {
    pub reprojection: Reprojection,
    /// That of its first tile, whose cells go on across the others.
    pub transform: GeoTransform,
    pub members: Vec<LayerMember>,
    /// Columns and rows to a metre on the map.
    pub density: [f64; 2],
    /// In world metres, around all of it that is near the map.
    pub footprint: BoundingBox,
}

#[derive(Clone, Copy)]
pub(super) struct LayerMember {
    pub tile: usize,
    /// The layer's column and row at the tile's corner.
    pub offset: [i64; 2],
}

/// A layer's samples to a cell, across and down.
pub(super) type Reduction = [f64; 2];

/// How much of a sample goes to a cell, along one axis. Both are counted from the first of those at hand.
#[derive(Clone, Copy)]
struct SampleShare {
    cell: usize,
    sample: usize,
    weight: f64,
}

/// One axis of one page of a tile, seen in a layer's reduced cells.
#[derive(Clone, Copy)]
struct PageAxis {
    /// In the layer's samples: where the tile starts, and the lengths of the page's samples and of the cells.
    offset: f64,
    sample: f64,
    cell: f64,
    count: usize,
}

/// The page with the fewest samples that are no larger than `reduction`, and how large they are.
fn best_page(tile: &Tile, reduction: Reduction) -> (usize, Reduction) {
    let (width, height) = tile.outline.size;
    let factors = tile.pages.iter().map(|page| [width as f64 / page.0 as f64, height as f64 / page.1 as f64]);
    let fits = |(_, factor): &(usize, Reduction)| (0..2).all(|axis| factor[axis] <= reduction[axis] * 1.01);
    factors.enumerate().rfind(fits).unwrap_or((0, [1.0; 2]))
}

impl MosaicLayer {
    /// The metres across a square as large as its cells.
    pub fn cell(&self) -> f64 {
        (self.density[0] * self.density[1]).sqrt().recip()
    }

    /// The column and row at a world position.
    pub fn position(&self, world: [f64; 2]) -> Option<[f64; 2]> {
        Some(self.transform.position(self.reprojection.to_file(world)?))
    }

    /// That of the overview that suits pixels of so many metres.
    pub fn overview_for(&self, tiles: &[Tile], pixel: f64) -> Reduction {
        best_page(&tiles[self.members[0].tile], self.density.map(|density| density * pixel)).1
    }

    /// That overview's, and more if a pixel would still span too many cells to filter.
    pub fn reduction_for(&self, tiles: &[Tile], pixel: f64) -> Reduction {
        let overview = self.overview_for(tiles, pixel);
        let groups = |axis: usize| (self.density[axis] * pixel / overview[axis] / FEWEST_CELLS_IN_PIXEL).floor();
        [0, 1].map(|axis| overview[axis] * groups(axis).max(1.0))
    }

    /// Each cell is the mean of the samples with data that lie on it, or NaN. It does not depend on `rect`.
    pub fn read(
        &self,
        store: &TileStore,
        reduction: Reduction,
        rect: Rect,
        quantity: TileQuantity,
    ) -> Result<SampleBuffer> {
        let parts = self.members.iter().filter_map(|member| {
            let tile = &store.tiles[member.tile];
            let (page, factors) = best_page(tile, reduction);
            let counts: [usize; 2] = tile.pages[page].into();
            let axes = [0, 1].map(|axis| PageAxis {
                offset: member.offset[axis] as f64,
                sample: factors[axis],
                cell: reduction[axis],
                count: counts[axis],
            });
            let samples = SampleRect { columns: axes[0].samples(rect.columns()), rows: axes[1].samples(rect.rows()) };
            (!samples.columns.is_empty() && !samples.rows.is_empty()).then_some((member.tile, page, axes, samples))
        });
        let parts: Vec<_> = parts.collect();
        let blank = || SampleBuffer { width: rect.width, values: vec![f32::NAN; rect.width * rect.height] };
        if parts.is_empty() {
            return Ok(blank());
        }
        if let [(tile, page, [across, down], samples)] = &parts[..]
            && let Some((left, top)) = across.first_cell().zip(down.first_cell())
        {
            let read = store.read(*tile, *page, samples, quantity)?;
            if (read.width, read.height()) == (rect.width, rect.height) {
                return Ok(read);
            }
            let moved =
                |range: &Range<usize>, by: i64| (range.start as i64 + by) as usize..(range.end as i64 + by) as usize;
            let mut cells = blank();
            let within = SampleRect {
                columns: moved(&samples.columns, left - rect.x),
                rows: moved(&samples.rows, top - rect.y),
            };
            cells.paste(&within, &read);
            return Ok(cells);
        }

        let mut sums = vec![[0.0; 2]; rect.width * rect.height];
        for (tile, page, [across, down], samples) in parts {
            // The cuts between columns are fixed to the file, so a cell's samples are always added in one order.
            let [width, height] = match store.tiles[tile].has_blocks {
                true => READ_SHAPE,
                false => [across.count, (READ_SAMPLES / samples.columns.len()).max(1)],
            };
            for (_, rows) in pieces(&samples.rows, height) {
                for (_, columns) in pieces(&samples.columns, width) {
                    let shares = [across.shares(&columns, rect.columns()), down.shares(&rows, rect.rows())];
                    let read = store.read(tile, page, &SampleRect { columns, rows: rows.clone() }, quantity)?;
                    add_shares(&read, &shares, &mut sums, rect.width);
                }
            }
        }
        Ok(SampleBuffer { width: rect.width, values: sums.iter().map(|[sum, weight]| (sum / weight) as f32).collect() })
    }
}

/// Adds to each cell's weighted sum, and to its sum of weights.
fn add_shares(read: &SampleBuffer, [across, down]: &[Vec<SampleShare>; 2], sums: &mut [[f64; 2]], width: usize) {
    let cells = across.iter().map(|share| share.cell);
    let Some((first, last)) = cells.clone().min().zip(cells.max()) else { return };
    let mut line = vec![[0.0; 2]; last + 1 - first];
    for rows in down.chunk_by(|a, b| a.sample == b.sample) {
        let samples = read.row(rows[0].sample);
        line.fill([0.0; 2]);
        for share in across {
            let sample = samples[share.sample];
            if !sample.is_nan() {
                let [sum, weight] = &mut line[share.cell - first];
                *sum += share.weight * f64::from(sample);
                *weight += share.weight;
            }
        }
        for row in rows {
            for (sums, line) in sums[row.cell * width + first..].iter_mut().zip(&line) {
                *sums = [sums[0] + row.weight * line[0], sums[1] + row.weight * line[1]];
            }
        }
    }
}

impl PageAxis {
    /// Edges that should meet may miss by this much, from rounding.
    const SLACK: f64 = 1e-6;

    /// The page's samples that lie on some cells.
    fn samples(self, cells: Range<i64>) -> Range<usize> {
        let position =
            |cell: i64| ((cell as f64 * self.cell - self.offset) / self.sample).clamp(0.0, self.count as f64);
        (position(cells.start) + Self::SLACK).floor() as usize..(position(cells.end) - Self::SLACK).ceil() as usize
    }

    /// The cell that is the page's first sample, if its samples are the cells.
    fn first_cell(self) -> Option<i64> {
        let first = self.offset / self.cell;
        (self.sample == self.cell && first.fract() == 0.0).then_some(first as i64)
    }

    fn shares(self, samples: &Range<usize>, cells: Range<i64>) -> Vec<SampleShare> {
        let edge = |sample: usize| (self.offset + sample as f64 * self.sample) / self.cell;
        let (start, end) = (edge(0), edge(self.count));
        let mut shares = Vec::with_capacity(samples.len());
        for sample in samples.clone() {
            let (low, high) = (edge(sample), edge(sample + 1));
            let slack = Self::SLACK * (high - low);
            for cell in cells.start.max((low + slack).floor() as i64)..cells.end.min((high - slack).ceil() as i64) {
                let left = cell as f64;
                let fade = (left + 0.5 - start).min(end - left - 0.5).min(FADE_SAMPLES / self.cell).max(0.5);
                let weight = (high.min(left + 1.0) - low.max(left)) * fade;
                shares.push(SampleShare {
                    cell: (cell - cells.start) as usize,
                    sample: sample - samples.start,
                    weight,
                });
            }
        }
        shares
    }
}
