//! Runs of sixteen pixels, the unit in which every noise kernel works.

use fearless_simd::{f32x16, prelude::*};

use crate::Grid;
pub use crate::simd::LANES;

/// One axis of a grid, from some pixel on.
#[derive(Clone, Copy)]
pub struct PixelAxis {
    origin: f64,
    cell: f64,
    first: i64,
}

impl PixelAxis {
    /// The x and y axes of a window.
    pub fn of(grid: &Grid) -> [Self; 2] {
        let ruler = |origin, first| Self { origin, cell: grid.cell, first };
        [ruler(grid.origin[0], grid.rect.x), ruler(grid.origin[1], grid.rect.y)]
    }

    #[inline(always)]
    pub fn skip(self, pixels: usize) -> Self {
        Self { first: self.first + pixels as i64, ..self }
    }

    /// The world position of a pixel's centre.
    #[inline(always)]
    pub fn at(self, pixel: i64) -> f64 {
        self.origin + ((self.first + pixel) as f64 + 0.5) * self.cell
    }

    /// The world positions of the first [`LANES`] pixel centres.
    #[inline(always)]
    pub fn centres(self) -> [f64; LANES] {
        let mut centres = [0.0; LANES];
        for (centre, lane) in centres.iter_mut().zip(0..) {
            *centre = self.origin + (self.first as f64 + (f64::from(lane) + 0.5)) * self.cell;
        }
        centres
    }
}

/// The first [`LANES`] values of `row`, padded with zeros if it is shorter.
#[inline(always)]
pub fn load<S: Simd>(simd: S, row: &[f32]) -> f32x16<S> {
    match row.first_chunk() {
        Some(whole) => f32x16::load_array_ref(simd, whole),
        None => {
            let mut padded = [0.0; LANES];
            padded[..row.len()].copy_from_slice(row);
            f32x16::load_array(simd, padded)
        }
    }
}

/// Writes as much of `vector` as fits to the start of `row`.
#[inline(always)]
pub fn store<S: Simd>(vector: f32x16<S>, row: &mut [f32]) {
    match row.first_chunk_mut() {
        Some(whole) => vector.store_array(whole),
        None => row.copy_from_slice(&vector.to_array()[..row.len()]),
    }
}
