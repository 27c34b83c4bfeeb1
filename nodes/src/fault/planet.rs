use super::cut::heading;
use super::tally::{Columns, MOST_LANES, Scale, Tally, random_amount, vectors};
use crate::kernel::Memory;
use crate::random::Stream;
use crate::simd::dispatch;
use crate::{Context, Piece, Reads, Resolution, Result, Staged, ViewMut, choice, node};
use fearless_simd::prelude::*;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

choice! {
    /// How the sphere is laid on the map.
    pub enum Projection { Equirectangular, Globe }
}

node! {
    /// Faults on a sphere: a whole world, with no seam at the date line and no pinch at the poles.
    ///
    /// Random planes cut the sphere, each raising one side and lowering the other. They need not
    /// pass through the centre, so a continent has no mirror-image ocean. Values are scaled as
    /// Fault's are.
    pub struct Planet: Staged {
        /// The number of faults. Raising it keeps the earlier ones.
        count: u32 = 20_000, range(0, 1_000_000);
        /// `Equirectangular` stretches longitude and latitude over the map, which is best twice as
        /// wide as high. `Globe` shows one hemisphere from space, as large as fits, with 0 around it.
        projection: Projection = Projection::Equirectangular, after_solve();
        /// The longitude at the middle of the map. Animate it to spin the planet.
        longitude: f64 = 0.0, range(-1e6, 1e6), unit("degrees");
        /// The latitude at the middle of the map.
        latitude: f64 = 0.0, range(-90, 90), unit("degrees");
        /// Picks another world.
        seed: u64 = 0;
    }
    outputs {
        /// The height.
        value: Field;
    }
    example r#"
        "world": Planet(projection: Globe, latitude: 20),
    "#
}

/// The caps that the planes cut off, a list for each quantity so that rows vectorise.
///
/// On the parallel at latitude a, a cap covers the longitudes whose angle from its own has a
/// cosine above `(offset - rise * sin a) / cos a`.
#[derive(Default, Serialize, Deserialize)]
pub struct Caps {
    offset: Vec<f64>,
    rise: Vec<f64>,
    /// The cap's longitude, as a share of the way across the map, and as its sine and cosine.
    across: Vec<f64>,
    sin: Vec<f64>,
    cos: Vec<f64>,
    /// The change in the sum on entering the cap, and the same for adding up in vectors.
    step: Vec<i32>,
    wide_step: Vec<f64>,
    /// The sum outside every cap.
    outside: i32,
}

impl Caps {
    /// Adds the cap where `normal · p > offset`, with x east, y north and z towards the map's middle.
    fn push(&mut self, [x, y, z]: [f64; 3], offset: f64, amount: i32) {
        let level = (x * x + z * z).sqrt().max(1e-12);
        self.offset.push(offset / level);
        self.rise.push(y / level);
        self.across.push(0.5 + libm::atan2(x, z) / TAU);
        self.sin.push(x / level);
        self.cos.push(z / level);
        self.step.push(2 * amount);
        self.wide_step.push(f64::from(2 * amount));
        self.outside = self.outside.wrapping_sub(amount);
    }

    /// For each cap, the cosine of half the angle that it covers on a parallel.
    #[inline(always)]
    fn cosines<S: Simd>(&self, simd: S, [cos, sin]: [f64; 2]) -> impl Iterator<Item = S::f64s> {
        let per_radius = 1.0 / cos.abs().max(1e-12);
        vectors(simd, &self.offset).zip(vectors(simd, &self.rise)).map(
            #[inline(always)]
            move |(offset, rise)| ((offset - rise * sin) * per_radius).max(-1.0).min(1.0),
        )
    }
}

/// Where one row enters and leaves each cap.
struct Crossings<'a> {
    caps: &'a Caps,
    columns: Columns,
    entries: Vec<u64>,
    exits: Vec<u64>,
}

impl Crossings<'_> {
    /// Crosses a parallel that is `width` pixels round. Returns the steps taken before its left end.
    #[inline(always)]
    fn round_parallel<S: Simd>(&mut self, simd: S, latitude: [f64; 2], width: f64) -> f64 {
        // Past a pole the map goes on down the far side.
        let turn = if latitude[0] < 0.0 { 0.5 } else { 0.0 };
        let mut left = S::f64s::splat(simd, 0.0);
        let places = self.entries.chunks_exact_mut(S::f64s::LEN).zip(self.exits.chunks_exact_mut(S::f64s::LEN));
        let caps = vectors(simd, &self.caps.across).zip(vectors(simd, &self.caps.wide_step));
        for (((entries, exits), cosine), (across, step)) in places.zip(self.caps.cosines(simd, latitude)).zip(caps) {
            let half = acos_turns::<S>(cosine);
            let (entry, exit) = (across + turn - half, across + turn + half);
            left += (exit.floor() - entry.floor()) * step;
            self.columns.store_after::<S>((entry - entry.floor()) * width, entries);
            self.columns.store_after::<S>((exit - exit.floor()) * width, exits);
        }
        left.reduce_sum()
    }

    /// Crosses the near half of a parallel, seen as a line `half` pixels either side of `middle`.
    #[inline(always)]
    fn across_globe<S: Simd>(&mut self, simd: S, latitude: [f64; 2], middle: f64, half: f64) -> f64 {
        let (zero, hidden) = (S::f64s::splat(simd, 0.0), S::f64s::splat(simd, self.columns.end));
        let mut left = zero;
        let places = self.entries.chunks_exact_mut(S::f64s::LEN).zip(self.exits.chunks_exact_mut(S::f64s::LEN));
        let caps = vectors(simd, &self.caps.sin).zip(vectors(simd, &self.caps.cos));
        let caps = caps.zip(vectors(simd, &self.caps.wide_step)).zip(self.caps.cosines(simd, latitude));
        for ((entries, exits), (((sin, cos), step), cosine)) in places.zip(caps) {
            left += (-sin).simd_gt(cosine).select(step, zero);
            let sine = (-cosine * cosine + 1.0).sqrt();
            for (sine, places) in [(-sine, entries), (sine, exits)] {
                let (east, near) = (sin * cosine + cos * sine, cos * cosine - sin * sine);
                self.columns.store_after::<S>(near.simd_gt(0.0).select(east * half + middle, hidden), places);
            }
        }
        left.reduce_sum()
    }
}

/// The arc cosine in turns, within 1e-8 (Abramowitz and Stegun, 4.4.46).
#[inline(always)]
fn acos_turns<S: Simd>(cosine: S::f64s) -> S::f64s {
    const TERMS: [f64; 7] =
        [0.0066700901, -0.0170881256, 0.0308918810, -0.0501743046, 0.0889789874, -0.2145988016, 1.5707963050];
    let size = cosine.abs();
    let mut series = size * -0.0012624911 + TERMS[0];
    for &term in &TERMS[1..] {
        series = series * size + term;
    }
    let turns = (-size + 1.0).sqrt() * series * (1.0 / TAU);
    cosine.simd_lt(0.0).select(-turns + 0.5, turns)
}

impl Planet {
    /// Each fault's unit normal, offset and movement, as seen from above the middle of the map.
    fn planes(&self, seed: u64) -> impl Iterator<Item = ([f64; 3], f64, i32)> {
        let mut random = Stream::new(seed);
        let [tilt_cos, tilt_sin] = heading(self.latitude / 360.0);
        (0..self.count).map(move |_| {
            let y = random.between(-1.0, 1.0);
            let [z, x] = heading(random.unit() - self.longitude / 360.0).map(|part| part * (1.0 - y * y).sqrt());
            let normal = [x, y * tilt_cos - z * tilt_sin, y * tilt_sin + z * tilt_cos];
            (normal, random.between(-1.0, 1.0), random_amount(&mut random))
        })
    }

    /// Fills part of one row, from column `first` of the map and not past its right edge.
    #[inline(always)]
    fn fill_run<S: Simd>(&self, simd: S, crossings: &mut Crossings, size: [f64; 2], row: i64, values: &mut [f32]) {
        let [width, height] = size;
        let north = height / 2.0 - (row as f64 + 0.5);
        let (left, half) = match self.projection {
            Projection::Equirectangular => {
                (crossings.round_parallel(simd, heading(north / height / 2.0), width), f64::INFINITY)
            }
            Projection::Globe => {
                let radius = width.min(height) / 2.0;
                let half = (radius * radius - north * north).max(0.0).sqrt();
                (crossings.across_globe(simd, [half / radius, north / radius], width / 2.0, half), half)
            }
        };
        let Crossings { caps, columns, entries, exits } = crossings;
        let mut tally = Tally::new(values.len());
        tally.add(entries, &caps.step, 1);
        tally.add(exits, &caps.step, -1);
        tally.drain(caps.outside.wrapping_add(left as i64 as i32), Scale::new(self.count), values);
        values[..columns.after(width / 2.0 - half)].fill(0.0);
        values[columns.after(width / 2.0 + half)..].fill(0.0);
    }
}

impl Staged for Planet {
    type Solution = Caps;

    fn resolution(&self) -> Option<Resolution> {
        None
    }

    fn reads(&self) -> Reads {
        Reads::SEED | Reads::BOUNDS
    }

    fn memory(&self, _: &Context) -> Memory {
        let solution = u64::from(self.count) * 52;
        Memory { peak: 2 * solution, solution }
    }

    fn solve(&self, cx: &Context) -> Result<Caps> {
        let mut caps = Caps::default();
        for (normal, offset, amount) in self.planes(cx.seed(self.seed)) {
            caps.push(normal, offset, amount);
        }
        while caps.step.len() % MOST_LANES != 0 {
            caps.push([1.0, 0.0, 0.0], 0.0, 0);
        }
        Ok(caps)
    }

    fn piece(&self, _: &Context) -> Piece {
        Piece::rows(16)
    }

    fn fill_memory(&self, _: &Context) -> u64 {
        u64::from(self.count) * 16
    }

    fn sample(&self, caps: &Caps, cx: &Context, out: &mut ViewMut) -> Result {
        let (map, rect) = (cx.map(), cx.grid().rect);
        let size = [map.width as f64, map.height as f64];
        let places = vec![0; caps.step.len()];
        let mut crossings = Crossings { caps, columns: Columns::new(0, 0), entries: places.clone(), exits: places };
        for (row, mut values) in rect.rows().zip(out.rows()) {
            cx.checkpoint()?;
            let mut column = rect.x;
            while !values.is_empty() {
                let (first, room) = match self.projection {
                    Projection::Equirectangular => {
                        let first = column.rem_euclid(map.width as i64);
                        (first, map.width - first as usize)
                    }
                    Projection::Globe => (column, values.len()),
                };
                let (run, rest) = values.split_at_mut(room.min(values.len()));
                crossings.columns = Columns::new(first, run.len());
                dispatch!(cx.simd(), simd => self.fill_run(simd, &mut crossings, size, row, run));
                (column, values) = (column + run.len() as i64, rest);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
