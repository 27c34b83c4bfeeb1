//! One layer of lattice noise, and the folding of its further dimensions into the plane.

use super::params::{Basis, Fade};
use crate::Wrap;
use crate::random::{self, hash};

/// What the x and y of a lattice `direction` are to be multiplied by. That is done once for each column.
pub(super) const DIRECTION_SCALES: [f32; 2] = [0.223_987_38, 0.071_860_18];

/// A corner of the lattice cell that the slice passes through, in the further dimensions.
pub(super) struct SliceCorner {
    /// Seeds the lattice rows through this corner.
    pub key: u64,
    /// Its share of the slice.
    pub weight: f32,
    /// From the corner to the slice, in cells.
    pub offsets: Vec<f32>,
}

pub(super) struct Octave {
    /// Cells per metre, along x and y.
    pub frequency: [f64; 2],
    /// The cells after which the lattice repeats, along a wrapped axis.
    repeats: [Option<f64>; 2],
    /// Where the world's origin lies in the lattice, in cells.
    pub shift: [f64; 2],
    /// Seeds the lattice columns.
    pub column_key: u64,
    /// One corner in the plane, and twice as many for each further dimension.
    pub corners: Vec<SliceCorner>,
    /// What its lattice points are still to be multiplied by: their x slopes, and the rest.
    pub scales: [f32; 2],
}

impl Octave {
    pub fn new(basis: Basis, fade: Fade, key: u64, period: f64, slice: &[f64], wrap: Wrap) -> Self {
        let unit = |index: u64| random::unit(hash(key, index));
        let frequency = 1.0 / period;

        // Gradient noise is zero on the lattice. The two shifts differ by about 1/4 of a cell so
        // that pixels a whole or half cell apart cannot lie on it and give a flat or dotted map.
        let shift = [unit(0), unit(0) + 0.22 + unit(1) * 0.06];

        let mut corners = vec![SliceCorner { key: hash(key, 2), weight: 1.0, offsets: Vec::new() }];
        for (&coordinate, index) in slice.iter().zip(4..) {
            let position = coordinate * frequency + unit(index);
            let cell = position.floor();
            let offset = (position - cell) as f32;
            let weight = fade.weight(offset);
            let split = |corner: &SliceCorner| {
                [(cell, 1.0 - weight, offset), (cell + 1.0, weight, offset - 1.0)].map(|(cell, weight, offset)| {
                    SliceCorner {
                        key: hash(corner.key, cell.to_bits()),
                        weight: corner.weight * weight,
                        offsets: [&corner.offsets[..], &[offset]].concat(),
                    }
                })
            };
            corners = corners.iter().flat_map(split).collect();
        }

        let boost = 1.0 / variance(basis, fade, &corners).sqrt();
        for corner in &mut corners {
            corner.weight *= boost;
        }
        let scales = if basis == Basis::Gradient && slice.is_empty() { DIRECTION_SCALES } else { [1.0; 2] };
        let frequency = wrap.fit(period).map(|period| 1.0 / period);
        let repeats = [0, 1].map(|axis| wrap.count(axis, period).map(|count| count as f64));
        Self { frequency, repeats, shift, column_key: hash(key, 3), corners, scales }
    }

    /// The lattice line whose random numbers stand at `line`.
    #[inline(always)]
    pub fn fold(&self, axis: usize, line: f64) -> f64 {
        let Some(count) = self.repeats[axis] else { return line };
        // Otherwise every map would wait for the division.
        std::hint::cold_path();
        line - (line / count).floor() * count
    }
}

/// The expected variance of a slice, relative to noise in the plane.
///
/// Each further dimension averages more corners and flattens the slice, most of all midway
/// between them. Dividing this out keeps the relief the same wherever the slice lies.
fn variance(basis: Basis, fade: Fade, corners: &[SliceCorner]) -> f32 {
    let share = |corner: &SliceCorner| match basis {
        Basis::Value => 1.0,
        Basis::Gradient => {
            let reach: f32 = corner.offsets.iter().map(|offset| offset * offset).sum();
            (2.0 + reach / fade.slope_share()) / (2 + corner.offsets.len()) as f32
        }
    };
    corners.iter().map(|corner| corner.weight * corner.weight * share(corner)).sum()
}
