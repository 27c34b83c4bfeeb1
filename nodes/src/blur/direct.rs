//! A narrow Gaussian, tap by tap: along each row as it is read, then down a ring of such rows.

use fearless_simd::{f32x16, prelude::*};

use super::gaussian::Source;
use super::mirror::reflect;
use crate::simd::prefetch;
use crate::{Rect, ViewMut};

const LANES: usize = 16;
/// Vectors summed side by side, so that none waits for its own last addition.
const GROUP: usize = 2;
const RUN: usize = GROUP * LANES;
/// Pixels across a strip, whose ring of rows stays in the first-level cache.
const STRIP: usize = 256;
/// How many rows ahead memory is fetched.
const LEAD: usize = 2;

/// `weights` are those at distances 1, 2 and so on. The centre takes the rest. Says whether every result is finite.
#[inline(always)]
pub(super) fn blur<S: Simd>(simd: S, weights: &[f32], source: &Source, out: &mut ViewMut) -> bool {
    let radius = weights.len();
    let taps = 2 * radius + 1;
    let window = out.rect();
    let Rect { width, height, .. } = window;
    let zero = f32x16::splat(simd, 0.0);
    // For each run of columns, the last `taps` rows blurred along x.
    let mut ring = vec![[zero; GROUP]; STRIP / RUN * taps];
    let mut spare = vec![0.0; STRIP + 2 * radius];
    // Stays zero unless a sum overflowed.
    let mut overflow = zero;

    for left in (0..width).step_by(STRIP) {
        let strip = STRIP.min(width - left);
        let runs = strip.div_ceil(RUN);
        for read in 0..height + 2 * radius {
            let y = reflect(window.y + read as i64 - radius as i64, source.map.height);
            let first = window.x + left as i64 - radius as i64;
            source.fetch(simd, y + LEAD, first, strip + 2 * radius);
            let spare = &mut spare[..runs * RUN + 2 * radius];
            let line = source.line(y, first, strip + 2 * radius, spare);
            let newest = read % taps;
            for (run, ring) in ring.chunks_exact_mut(taps).take(runs).enumerate() {
                let line = &line[run * RUN..][..RUN + 2 * radius];
                let mut sum = Sum::new(load(simd, &line[radius..]));
                let (before, after) = (&line[..RUN + radius - 1], &line[radius + 1..]);
                for ((before, after), &weight) in before.windows(RUN).rev().zip(after.windows(RUN)).zip(weights) {
                    sum.add(load(simd, before), load(simd, after), weight);
                }
                ring[newest] = sum.total();
            }

            let Some(y) = read.checked_sub(2 * radius) else { continue };
            let middle = (read - radius) % taps;
            prefetch(simd, &out.channel_row(source.channel, (y + LEAD).min(height - 1))[left..left + strip]);
            let out = &mut out.channel_row(source.channel, y)[left..left + strip];
            for (ring, out) in ring.chunks_exact(taps).zip(out.chunks_mut(RUN)) {
                let mut sum = Sum::new(ring[middle]);
                let (mut above, mut below) = (middle, middle);
                for &weight in weights {
                    above = if above == 0 { taps - 1 } else { above - 1 };
                    below = if below == taps - 1 { 0 } else { below + 1 };
                    sum.add(ring[above], ring[below], weight);
                }
                let [first, second] = sum.total();
                overflow += first * 0.0 + second * 0.0;
                let total = [first.to_array(), second.to_array()];
                match <&mut [f32; RUN]>::try_from(&mut *out) {
                    Ok(whole) => whole.copy_from_slice(total.as_flattened()),
                    Err(_) => out.copy_from_slice(&total.as_flattened()[..out.len()]),
                }
            }
        }
    }
    overflow.to_array() == [0.0; LANES]
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f32]) -> [f32x16<S>; GROUP] {
    let values = &values[..RUN];
    [f32x16::from_slice(simd, &values[..LANES]), f32x16::from_slice(simd, &values[LANES..])]
}

/// A weighted mean, summed as differences from the centre so that level ground stays exactly level.
struct Sum<S: Simd> {
    centre: [f32x16<S>; GROUP],
    change: [f32x16<S>; GROUP],
}

impl<S: Simd> Sum<S> {
    #[inline(always)]
    fn new(centre: [f32x16<S>; GROUP]) -> Self {
        Self { centre, change: [f32x16::splat(centre[0].simd, 0.0); GROUP] }
    }

    #[inline(always)]
    fn add(&mut self, before: [f32x16<S>; GROUP], after: [f32x16<S>; GROUP], weight: f32) {
        for index in 0..GROUP {
            let twice = self.centre[index] * 2.0;
            self.change[index] += (before[index] + after[index] - twice) * weight;
        }
    }

    #[inline(always)]
    fn total(self) -> [f32x16<S>; GROUP] {
        [self.centre[0] + self.change[0], self.centre[1] + self.change[1]]
    }
}
