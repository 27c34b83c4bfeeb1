//! One pass over the data under the map, to learn what every window needs to know.

use super::area::BoundingBox;
use super::composite::{self, LayerStack, whole_plane};
use super::layer::{MosaicLayer, Reduction};
use super::mosaic::Mosaic;
use super::store::{TileCache, TileQuantity, TileStore};
use super::tile::TileOptions;
use crate::files::import::holes::fill_whole;
use crate::files::import::patch::SampleBuffer;
use landloom_core::kernel::Memory;
use landloom_core::{Context, Grid, Plane, Rect, Result, math};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicU64, Ordering};

/// A file's overviews are surveyed in its place, if they have this many cells across the map.
const SURVEY_SIDE: usize = 1024;
/// The most cells on a side of the grid on which holes are filled.
const FILL_SIDE: usize = 1536;
/// The most cells of all feathers together, and on a side of one.
const FEATHER_AREA: usize = 1 << 21;
const FEATHER_SIDE: usize = 1024;
/// About how many cells on a side are scanned at once.
const SCAN_SIDE: f64 = 512.0;
/// A pixel's cover is counted in this many parts.
const COVER_PARTS: f32 = 1024.0;

#[derive(Debug, Serialize, Deserialize)]
pub struct MosaicSurvey {
    /// The lowest and highest height under the map. The first is the greater if there is no data.
    pub(super) extremes: [f32; 2],
    /// Whether those are from every sample, not from overviews.
    pub(super) is_exact: bool,
    /// The share of the map that has no data.
    pub(super) missing: f64,
    /// One for each layer that shows.
    pub(super) feathers: Vec<Option<Plane>>,
    /// The whole map, coarsely, with its holes filled from their neighbours.
    pub(super) fill: Option<Plane>,
    #[serde(skip)]
    pub(super) cache: TileCache,
}

#[derive(Clone, Copy)]
struct LayerScan {
    extremes: [f32; 2],
    has_holes: bool,
    /// Whether the projection breaks down somewhere, so that not all was read.
    is_partial: bool,
}

impl LayerScan {
    const EMPTY: Self = Self { extremes: [f32::INFINITY, f32::NEG_INFINITY], has_holes: false, is_partial: false };

    fn merge(self, other: Self) -> Self {
        let extremes = [math::min(self.extremes[0], other.extremes[0]), math::max(self.extremes[1], other.extremes[1])];
        Self { extremes, has_holes: self.has_holes || other.has_holes, is_partial: self.is_partial || other.is_partial }
    }
}

/// The whole map in the cells of its finest layer, or in `side` cells if those are fewer.
fn own_grid(mosaic: &Mosaic, side: usize) -> Grid {
    let longer = mosaic.map.longer_side();
    let cell = longer / (longer / mosaic.layers[0].cell()).round().clamp(1.0, side as f64);
    let [width, height] = mosaic.map.size().map(|metres| (metres / cell).round().max(1.0) as usize);
    Grid::new(mosaic.map.least, cell, Rect::new(0, 0, width, height))
}

fn feather_side(mosaic: &Mosaic) -> usize {
    (FEATHER_AREA / mosaic.layers.len()).isqrt().clamp(16, FEATHER_SIDE)
}

impl MosaicSurvey {
    /// What surveying holds, beside what each thread reads.
    pub(super) fn memory(mosaic: &Mosaic) -> Memory {
        let budget = mosaic.budget;
        let fill = 4 * own_grid(mosaic, FILL_SIDE).rect.area();
        let feather = if mosaic.layers.len() > 1 { 4 * (feather_side(mosaic) as u64 + 12).pow(2) } else { 0 };
        let solution = budget.open + budget.blocks + fill + feather * mosaic.layers.len() as u64;
        Memory { solution, peak: solution + 3 * fill.max(feather) / 2 }
    }

    pub(super) fn new(mosaic: &Mosaic, options: TileOptions, cx: &Context) -> Result<Self> {
        let cache = TileCache::default();
        let store = &TileStore { tiles: &mosaic.tiles, options, budget: mosaic.budget, cache: &cache, cx };
        let mut all = LayerScan::EMPTY;
        let mut is_exact = true;
        let mut has_holes = Vec::new();
        for layer in &mosaic.layers {
            let reduction = layer.overview_for(store.tiles, mosaic.map.longer_side() / SURVEY_SIDE as f64);
            let scan = scan(layer, mosaic.map, reduction, store)?;
            is_exact &= reduction == [1.0; 2] && !scan.is_partial;
            all = all.merge(scan);
            has_holes.push(scan.has_holes);
            // It hides all that is below it.
            if !scan.has_holes {
                break;
            }
        }
        let layers = &mosaic.layers[..has_holes.len()];
        let feather = |(index, layer): (usize, &MosaicLayer)| {
            let area = layer.footprint.intersection(mosaic.map).filter(|_| layers.len() > 1 && has_holes[index]);
            let below = layers[index..].iter().find(|below| below.cell() > 1.01 * layer.cell()).unwrap_or(layer);
            area.map(|area| composite::feather(layer, below, store, area, feather_side(mosaic))).transpose()
        };
        let feathers = layers.iter().enumerate().map(feather).collect::<Result<Vec<_>>>()?;

        // An overview may hide a small hole, so that case needs something to fill it with too.
        let is_complete = has_holes.contains(&false);
        let mut missing = 0.0;
        let mut fill = None;
        if !is_complete || !is_exact {
            let grid = own_grid(mosaic, if is_complete { SURVEY_SIDE } else { FILL_SIDE });
            let (plane, share) = with_holes(&LayerStack { layers, feathers: &feathers, store }, grid)?;
            if all.is_partial {
                all = all.merge(LayerScan { extremes: extremes(&plane.values), ..LayerScan::EMPTY });
            }
            missing = if is_complete { 0.0 } else { share };
            if options.import.void_height.is_none() && plane.values.iter().any(|value| !value.is_nan()) {
                let filled = fill_whole(SampleBuffer { width: grid.rect.width, values: plane.values });
                fill = Some(Plane::new(grid, filled.values));
            }
        }
        Ok(Self { extremes: all.extremes, is_exact, missing, feathers, fill, cache })
    }
}

/// The heights on a grid, with NaN where there are none, and the share of it that has no data.
fn with_holes(stack: &LayerStack, grid: Grid) -> Result<(Plane, f64)> {
    let missing = AtomicU64::new(0);
    let plane = whole_plane(grid, |band| {
        let pixels = stack.pixels(grid, band, TileQuantity::Height)?;
        let parts = pixels.iter().map(|pixel| ((1.0 - pixel.cover) * COVER_PARTS + 0.25) as u64);
        missing.fetch_add(parts.sum(), Ordering::Relaxed);
        Ok(pixels.iter().map(|pixel| if pixel.cover > 0.0 { pixel.value } else { f32::NAN }).collect())
    })?;
    Ok((plane, missing.into_inner() as f64 / f64::from(COVER_PARTS) / grid.rect.area() as f64))
}

/// Reads the cells under the map, in squares small enough to follow its outline.
fn scan(layer: &MosaicLayer, map: BoundingBox, reduction: Reduction, store: &TileStore) -> Result<LayerScan> {
    let Some(area) = layer.footprint.intersection(map) else {
        return Ok(LayerScan { has_holes: true, ..LayerScan::EMPTY });
    };
    let density = (layer.density[0] / reduction[0]).max(layer.density[1] / reduction[1]);
    // A footprint is only a bound, and may be far wider than the cells on it.
    let corners = layer.members.iter().flat_map(|member| {
        let ([left, top], (width, height)) =
            (member.offset.map(|cells| cells as f64), store.tiles[member.tile].outline.size);
        [[left, top], [left + width as f64, top + height as f64]]
    });
    let most_cells = 4.0 * BoundingBox::around(corners).map_or(0.0, BoundingBox::longer_side) + 16.0 * SCAN_SIDE;
    let counts = area.size().map(|metres| {
        let cells = (metres * density).min(most_cells);
        (cells / SCAN_SIDE).max(cells.min(16.0)).ceil().max(1.0) as usize
    });
    let square = |column: usize, row: usize| {
        let corner =
            |step: usize| area.at([(column + step) as f64 / counts[0] as f64, (row + step) as f64 / counts[1] as f64]);
        let positions = BoundingBox { least: corner(0), most: corner(1) }.lattice(2).map(|world| layer.position(world));
        let cells = positions.collect::<Option<Vec<_>>>().and_then(BoundingBox::around).map(|samples| {
            let span = |axis: usize| {
                let [low, high] =
                    [samples.least, samples.most].map(|end| (end[axis] / reduction[axis]).clamp(-1e9, 1e9));
                let first = (low + 1e-3).floor() as i64;
                first..((high - 1e-3).ceil() as i64).max(first + 1)
            };
            Rect::spanning(span(0), span(1))
        });
        match cells.filter(|cells| cells.area() as f64 <= 64.0 * SCAN_SIDE * SCAN_SIDE) {
            Some(cells) => Ok(scan_cells(&layer.read(store, reduction, cells.grown(1), TileQuantity::Height)?)),
            None => Ok(LayerScan { has_holes: true, is_partial: true, ..LayerScan::EMPTY }),
        }
    };
    let mut all = LayerScan { has_holes: area != map, ..LayerScan::EMPTY };
    for row in 0..counts[1] {
        store.cx.progress(row as f64 / counts[1] as f64)?;
        let squares: Vec<Result<LayerScan>> =
            (0..counts[0]).into_par_iter().map(|column| square(column, row)).collect();
        for square in squares {
            all = all.merge(square?);
        }
    }
    Ok(all)
}

/// The outermost cells lie off the map. Its edge is interpolated towards them, but it does not need them.
fn scan_cells(cells: &SampleBuffer) -> LayerScan {
    let has_holes =
        |row: usize| cells.row(row)[1..cells.width - 1].iter().fold(false, |found, cell| found | cell.is_nan());
    LayerScan {
        extremes: extremes(&cells.values),
        has_holes: (1..cells.height() - 1).any(has_holes),
        is_partial: false,
    }
}

/// The lowest and highest, passing over NaN.
fn extremes(values: &[f32]) -> [f32; 2] {
    let mut lowest = [f32::INFINITY; 16];
    let mut highest = [f32::NEG_INFINITY; 16];
    for chunk in values.chunks(16) {
        for ((lowest, highest), &value) in lowest.iter_mut().zip(&mut highest).zip(chunk) {
            *lowest = if value < *lowest { value } else { *lowest };
            *highest = if value > *highest { value } else { *highest };
        }
    }
    [lowest.into_iter().fold(f32::INFINITY, math::min), highest.into_iter().fold(f32::NEG_INFINITY, math::max)]
}
