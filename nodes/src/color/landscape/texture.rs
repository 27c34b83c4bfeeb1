//! Planes of 32-bit texels that lanes of rays sample between cells.

use super::lanes::Lanes;
use fearless_simd::prelude::*;
use landloom_core::simd::dispatch;
use landloom_core::{Buffer, Context, Rect, Result, math};

/// `N` channels a texel: one float, or two or four fixed-point values from -1 to 1.
pub(super) struct Texture<const N: usize> {
    /// Only the bits count. A buffer has huge pages, which shorten the wait for a texel far from the last.
    texels: Buffer,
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
        let mut texels = Buffer::new(Rect::new(0, 0, columns + 1, rows + 1), 1)?;
        let (used, spare) = bytemuck::cast_slice_mut::<_, u32>(texels.values_mut()).split_at_mut((columns + 1) * rows);
        spare.fill(0);
        let lines: Vec<_> = used.chunks_mut(columns + 1).enumerate().collect();
        cx.for_each(lines, |(y, line)| {
            let mut values = vec![[0.0; N]; columns];
            fill(y, &mut values);
            line[columns] = 0;
            dispatch!(cx.simd(), _ => {
                for (texel, &value) in line.iter_mut().zip(&values) {
                    *texel = Self::pack(value);
                }
            });
        })?;
        Ok(Self { texels, columns, rows })
    }

    #[inline(always)]
    fn pack(channels: [f32; N]) -> u32 {
        if N == 1 {
            return channels[0].to_bits();
        }
        channels.iter().fold(0, |texel, channel| {
            let fixed = (math::clamp(*channel, -1.0, 1.0) * Self::ONE + Self::ONE + math::ROUNDER).to_bits() & 0xffff;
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

        // Neighbours in a row are fetched as one, which halves the loads.
        let bytes: &[u8] = bytemuck::cast_slice(self.texels.values());
        let (upper, lower) = (bytes, &bytes[4 * stride..]);
        let mut pairs = [[S::u64s::splat(simd, 0); 2]; 2];
        for lane in 0..Lanes::<S>::LEN {
            let at = (4 * index[lane] as u32 as usize).min(lower.len() - 8);
            let (half, place) = (lane / S::u64s::LEN, lane % S::u64s::LEN);
            pairs[0][half][place] = bytemuck::pod_read_unaligned(&upper[at..at + 8]);
            pairs[1][half][place] = bytemuck::pod_read_unaligned(&lower[at..at + 8]);
        }
        let (nw, ne) = pairs[0][0].bitcast::<S::u32s>().deinterleave(pairs[0][1].bitcast::<S::u32s>());
        let (sw, se) = pairs[1][0].bitcast::<S::u32s>().deinterleave(pairs[1][1].bitcast::<S::u32s>());
        let mut channels = [x; N];
        for (channel, value) in channels.iter_mut().enumerate() {
            let (a, b) = (Self::unpack::<S>(nw, channel), Self::unpack::<S>(ne, channel));
            let (c, d) = (Self::unpack::<S>(sw, channel), Self::unpack::<S>(se, channel));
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
