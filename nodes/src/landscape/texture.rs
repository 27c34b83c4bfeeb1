//! Planes of 32-bit texels that lanes of rays sample between cells.

use super::lanes::Lanes;
use crate::{Context, Result};
use fearless_simd::prelude::*;

/// `N` channels a texel: one float, or two or four fixed-point values from -1 to 1.
pub(super) struct Texture<const N: usize> {
    texels: Vec<u32>,
    columns: usize,
    rows: usize,
}

impl<const N: usize> Texture<N> {
    const BITS: u32 = 32 / N as u32;
    const ONE: f32 = ((1_u32 << (Self::BITS - 1)) - 1) as f32;

    pub fn new(
        cx: &Context,
        [columns, rows]: [usize; 2],
        texel: impl Fn(usize, usize) -> [f32; N] + Sync,
    ) -> Result<Self> {
        Self::by_rows(cx, [columns, rows], |y, row| {
            for (x, value) in row.iter_mut().enumerate() {
                *value = texel(x, y);
            }
        })
    }

    pub fn by_rows(
        cx: &Context,
        [columns, rows]: [usize; 2],
        fill: impl Fn(usize, &mut [[f32; N]]) + Sync,
    ) -> Result<Self> {
        // A spare column and row let the last cell be sampled like any other.
        let mut texels = vec![0; (columns + 1) * (rows + 1)];
        let lines: Vec<_> = texels.chunks_mut(columns + 1).take(rows).enumerate().collect();
        cx.for_each(lines, |(y, line)| {
            let mut values = vec![[0.0; N]; columns];
            fill(y, &mut values);
            for (texel, value) in line.iter_mut().zip(values) {
                *texel = Self::pack(value);
            }
        })?;
        Ok(Self { texels, columns, rows })
    }

    fn pack(channels: [f32; N]) -> u32 {
        if N == 1 {
            return channels[0].to_bits();
        }
        channels.iter().fold(0, |texel, channel| {
            // Truncation rounds to nearest once the value is positive and a half is added.
            let fixed = (channel.clamp(-1.0, 1.0) * Self::ONE + (Self::ONE + 0.5)) as u32;
            texel.wrapping_shl(Self::BITS) | fixed
        })
    }

    /// The texture at a position counted in cells from the middle of the first, held to its edge.
    #[inline(always)]
    pub fn at<S: Simd>(&self, x: Lanes<S>, y: Lanes<S>) -> [Lanes<S>; N] {
        let simd = x.0.token();
        let x = x.clamp(0.0, (self.columns - 1) as f32);
        let y = y.clamp(0.0, (self.rows - 1) as f32);
        let (column, row) = (x.floor(), y.floor());
        let (across, down) = (x - column, y - row);
        let stride = self.columns + 1;
        let index = row.0.to_int::<S::i32s>() * stride as i32 + column.0.to_int::<S::i32s>();

        let mut corners = [S::u32s::splat(simd, 0); 4];
        let (upper, lower) = (&self.texels[..], &self.texels[stride..]);
        for lane in 0..Lanes::<S>::LEN {
            let at = (index[lane] as u32 as usize).min(lower.len() - 2);
            corners[0][lane] = upper[at];
            corners[1][lane] = upper[at + 1];
            corners[2][lane] = lower[at];
            corners[3][lane] = lower[at + 1];
        }
        let mut channels = [x; N];
        for (channel, value) in channels.iter_mut().enumerate() {
            let (a, b) = (Self::unpack::<S>(corners[0], channel), Self::unpack::<S>(corners[1], channel));
            let (c, d) = (Self::unpack::<S>(corners[2], channel), Self::unpack::<S>(corners[3], channel));
            let (upper, lower) = (a + (b - a) * across, c + (d - c) * across);
            let blend = upper + (lower - upper) * down;
            *value = if N == 1 { blend } else { blend * (1.0 / Self::ONE) - 1.0 };
        }
        channels
    }

    /// The texture as a tile that repeats every 1 in x and y. Its last column and row must
    /// equal its first.
    #[inline(always)]
    pub fn tiled<S: Simd>(&self, x: Lanes<S>, y: Lanes<S>) -> [Lanes<S>; N] {
        self.at((x - x.floor()) * (self.columns - 1) as f32, (y - y.floor()) * (self.rows - 1) as f32)
    }

    #[inline(always)]
    fn unpack<S: Simd>(texels: S::u32s, channel: usize) -> Lanes<S> {
        if N == 1 {
            return Lanes(texels.bitcast());
        }
        let fixed = (texels >> ((N - 1 - channel) as u32 * Self::BITS)) & (u32::MAX >> (32 - Self::BITS));
        Lanes(fixed.bitcast::<S::i32s>().to_float())
    }
}
