//! Lays the layers over each other, the finest on top, each fading out towards its edge.

use super::area::BoundingBox;
use super::filter::FilteredPixel;
use super::layer::MosaicLayer;
use super::store::{TileQuantity, TileStore};
use super::warp::LayerWarp;
use landloom_core::{Grid, Plane, Rect, Result, math};
use rayon::prelude::*;

/// A layer fades over this many of its feather's cells.
const FEATHER_CELLS: usize = 4;
/// The weight of a layer at its very edge, which is all that counts where no other has data.
const LEAST_OPACITY: f32 = 1e-3;

/// The layers that show, each with its opacity if that is not 1 everywhere.
pub(super) struct LayerStack<'a> {
    pub layers: &'a [MosaicLayer],
    pub feathers: &'a [Option<Plane>],
    pub store: &'a TileStore<'a>,
}

impl LayerStack<'_> {
    /// The pixels of a window within `whole`, row by row.
    pub fn pixels(&self, whole: Grid, window: Rect, quantity: TileQuantity) -> Result<Vec<FilteredPixel>> {
        let warp = |layer, window| LayerWarp { layer, store: self.store, quantity, whole }.pixels(window);
        if let [layer] = self.layers {
            return warp(layer, window);
        }
        let grid = whole.window(window);
        let mut sums = vec![FilteredPixel::default(); window.width * window.height];
        // For each pixel, the weight given so far, and the share that is left for the layers below.
        let mut weights = vec![(0.0, 1.0); sums.len()];
        for (layer, feather) in self.layers.iter().zip(self.feathers) {
            let reach = 4.0 * (whole.cell + layer.density[0].min(layer.density[1]).recip());
            let Some(area) = layer.footprint.grown(reach).intersection(BoundingBox::of_window(&grid)) else { continue };
            let ([left, top], [right, bottom]) = (whole.pixel(area.least), whole.pixel(area.most));
            let part = Rect::spanning(left..right + 1, top..bottom + 1).grown(1).intersection(window);
            let opacities = feather.as_ref().map(|feather| sampled(feather, &whole.window(part)));
            let places = part.rows().flat_map(|row| {
                let first = (row - window.y) as usize * window.width + (part.x - window.x) as usize;
                first..first + part.width
            });
            for ((index, pixel), place) in warp(layer, part)?.into_iter().enumerate().zip(places) {
                let (sum, (total, left)) = (&mut sums[place], &mut weights[place]);
                let opacity =
                    opacities.as_ref().map_or(1.0, |opacities| math::clamp(opacities[index], LEAST_OPACITY, 1.0));
                let weight = *left * opacity * pixel.support;
                sum.value += weight * pixel.value;
                sum.support = math::min(sum.support + pixel.support, 1.0);
                sum.cover = math::min(sum.cover + pixel.cover, 1.0);
                *total += weight;
                *left -= weight;
            }
            if weights.iter().all(|&(_, left)| left == 0.0) {
                break;
            }
        }
        for (sum, (total, _)) in sums.iter_mut().zip(weights) {
            *sum =
                if total > 0.0 { FilteredPixel { value: sum.value / total, ..*sum } } else { FilteredPixel::default() };
        }
        Ok(sums)
    }
}

/// A feather at the middles of a window's pixels, bilinearly. Past its border its edge repeats.
fn sampled(feather: &Plane, window: &Grid) -> Vec<f32> {
    let Rect { x, y, width, height } = feather.grid.rect;
    let taps = |position: f64, length: usize| {
        let position = position.clamp(0.0, (length - 1) as f64);
        (position as usize, (position as usize + 1).min(length - 1), position.fract() as f32)
    };
    let locate = |column: i64, row: i64| feather.grid.locate([window.x(column), window.y(row)]);
    let columns: Vec<_> = window.rect.columns().map(|column| taps(locate(column, 0)[0] - x as f64, width)).collect();
    let mut values = Vec::with_capacity(window.rect.width * window.rect.height);
    for (upper, lower, down) in window.rect.rows().map(|row| taps(locate(0, row)[1] - y as f64, height)) {
        values.extend(columns.iter().map(|&(left, right, across)| {
            let along = |row: usize| {
                math::lerp(feather.values[row * width + left], feather.values[row * width + right], across)
            };
            math::lerp(along(upper), along(lower), down)
        }));
    }
    values
}

/// One number from each pixel of a whole grid, worked out on every thread.
pub(super) fn whole_plane(grid: Grid, band: impl Fn(Rect) -> Result<Vec<f32>> + Sync + Send) -> Result<Plane> {
    let bands: Vec<_> = grid.rect.pieces(usize::MAX, 64).collect();
    let mut values = Vec::with_capacity(grid.rect.width * grid.rect.height);
    // Few at a time, so that threads share the blocks of a file; and in order, so that the error is always the same.
    for bands in bands.chunks(rayon::current_num_threads()) {
        for band in bands.par_iter().map(|&rect| band(rect)).collect::<Vec<_>>() {
            values.extend(band?);
        }
    }
    Ok(Plane::new(grid, values))
}

/// A layer's opacity within `area`: 0 at the edge of its data, and 1 a few cells of the layer `below` inside it.
/// It has about `most_side` cells on a side at most.
pub(super) fn feather(
    layer: &MosaicLayer,
    below: &MosaicLayer,
    store: &TileStore,
    area: BoundingBox,
    most_side: usize,
) -> Result<Plane> {
    // A small patch keeps most of itself.
    let widest = layer.footprint.size()[0].min(layer.footprint.size()[1]) / (8 * FEATHER_CELLS) as f64;
    let cell = below.cell().min(widest).max(layer.cell()).max(area.longer_side() / most_side as f64);
    let origin = Grid::new(store.cx.bounds().origin, cell, Rect::default());
    let ([left, top], [right, bottom]) = (origin.pixel(area.least), origin.pixel(area.most));
    let whole = origin.window(Rect::spanning(left..right + 1, top..bottom + 1).grown(FEATHER_CELLS + 1));
    let warp = LayerWarp { layer, store, quantity: TileQuantity::Height, whole };
    // Scattered cells with no data do not count.
    let presence = |pixel: FilteredPixel| math::smoothstep(0.1, 0.6, pixel.cover);
    let mut plane = whole_plane(whole, |band| Ok(warp.pixels(band)?.into_iter().map(presence).collect()))?;

    let Rect { width, height, .. } = whole.rect;
    for (stride, length) in [(1, width), (width, height)] {
        let mean = |index: usize| {
            let along = index / stride % length;
            let near = along.saturating_sub(FEATHER_CELLS)..(along + FEATHER_CELLS + 1).min(length);
            let sum: f32 = near.clone().map(|other| plane.values[index - along * stride + other * stride]).sum();
            sum / near.len() as f32
        };
        plane.values = (0..width * height).map(mean).collect();
    }
    plane.values.iter_mut().for_each(|share| *share = math::smoothstep(0.53, 0.97, *share));
    Ok(plane)
}
