//! Rivals that need no other library: the obvious way to do the work, done well.

use std::hint::black_box;

use landloom_core::random::Stream;
use landloom_core::simd::{self, Level, dispatch};

use crate::race::{Job, Result, timed};

/// Pixels whose sums stay in registers while every line is tested against them.
const RUN: usize = 64;

/// Tests every fault line at every pixel of a square map, vectorised as far as Landloom may be.
pub fn faults(count: usize, side: usize) -> Result<Job> {
    let level = std::env::var("LANDLOOM_SIMD").map_or(Ok(Level::new()), |name| simd::capped(&name))?;
    let mut stream = Stream::new(0);
    let lines: Vec<[f32; 4]> = (0..count)
        .map(|_| {
            let (sine, cosine) = stream.between(0.0, std::f64::consts::TAU).sin_cos();
            let offset = side as f64 * (0.5 * (sine + cosine) + stream.between(-0.71, 0.71));
            [cosine, sine, offset, stream.between(-1.0, 1.0)].map(|value| value as f32)
        })
        .collect();
    let mut map = vec![0.0; side * side];
    Ok(timed(move || {
        dispatch!(level, _ => {
            for (index, run) in map.as_chunks_mut::<RUN>().0.iter_mut().enumerate() {
                *run = sum_faults(&lines, (index * RUN % side) as f32, (index * RUN / side) as f32);
            }
        });
        black_box(&map);
        Ok(())
    }))
}

#[inline(always)]
fn sum_faults(lines: &[[f32; 4]], left: f32, y: f32) -> [f32; RUN] {
    let columns: [f32; RUN] = std::array::from_fn(|column| left + column as f32);
    let mut sums = [0.0; RUN];
    for &[cosine, sine, offset, step] in lines {
        let offset = offset - sine * y;
        for (sum, x) in sums.iter_mut().zip(&columns) {
            // The side of the line is the sign bit of the distance to it.
            *sum += f32::from_bits(step.to_bits() ^ ((cosine * x - offset).to_bits() & 1 << 31));
        }
    }
    sums
}

/// Copies a square map between two buffers that are already in memory, `count` times.
pub fn copies(count: usize, side: usize) -> Job {
    let (mut from, mut to) = (vec![1.0_f32; side * side], vec![2.0; side * side]);
    timed(move || {
        for _ in 0..count {
            black_box(&mut to).copy_from_slice(&from);
            std::mem::swap(&mut from, &mut to);
        }
        Ok(())
    })
}

/// A limit that is a time rather than a ratio.
pub fn budget(seconds: f64) -> Job {
    Box::new(move || Ok(seconds))
}
