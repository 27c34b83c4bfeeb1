use super::cut::heading;
use super::tally::{DifferenceRows, ROWS, SumScale, random_amount};
use fearless_simd::{f64x8, prelude::*};
use landloom_core::kernel::Memory;
use landloom_core::random::Stream;
use landloom_core::raster::repeats;
use landloom_core::simd::dispatch;
use landloom_core::{Context, Piece, Reads, Rect, Resolution, Result, ViewMut, WholeMap, choice, node};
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
    pub struct Planet: WholeMap {
        /// The number of faults. Raising it keeps the earlier ones.
        count: u32 = 20_000, range(0, 1_000_000);
        /// `Equirectangular` stretches longitude and latitude over the map, which is best twice as
        /// wide as high. `Globe` shows one hemisphere from space, with 0 around it.
        projection: Projection = Projection::Equirectangular, after_solve();
        /// The radius of the `Globe`. Left out, it is as large as fits.
        radius: Option<f64> = None, range(1e-3, 1e9), unit("m"), after_solve();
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

/// The part of the sphere that one plane cuts off.
///
/// On the parallel at latitude a, it covers the longitudes whose angle from its own has a cosine
/// above `(offset - rise * sin a) / cos a`.
#[derive(Serialize, Deserialize)]
pub struct Cap {
    offset: f64,
    rise: f64,
    /// Its longitude, as a share of the way across the map, and as its sine and cosine.
    across: f64,
    sin: f64,
    cos: f64,
    amount: i32,
}

/// The circles of latitude in the rows of a tally.
#[derive(Clone, Copy)]
struct Parallels<S: Simd> {
    sin: f64x8<S>,
    cos: f64x8<S>,
}

impl Cap {
    /// The cap where `normal · p > offset`, with x east, y north and z towards the map's middle.
    fn new(([x, y, z], offset, amount): ([f64; 3], f64, i32)) -> Self {
        let level = (x * x + z * z).sqrt().max(1e-12);
        let across = 0.5 + libm::atan2(x, z) / TAU;
        Self { offset: offset / level, rise: y / level, across, sin: x / level, cos: z / level, amount }
    }

    /// The cosine of half the angle that it covers on each parallel.
    #[inline(always)]
    fn cosine<S: Simd>(&self, parallels: Parallels<S>) -> f64x8<S> {
        ((self.offset - parallels.sin * self.rise) / parallels.cos.abs().max(1e-12)).max(-1.0).min(1.0)
    }
}

/// Tallies whole parallels, each `width` pixels round. Returns the sums at their left ends.
#[inline(always)]
fn tally_round<S: Simd>(
    simd: S,
    tally: &mut DifferenceRows,
    caps: &[Cap],
    parallels: Parallels<S>,
    width: f64,
) -> f64x8<S> {
    let mut left = f64x8::splat(simd, 0.0);
    // Past a pole the map goes on down the far side.
    let turn = parallels.cos.simd_lt(0.0).select(f64x8::splat(simd, 0.5), left);
    tally.add(
        caps,
        #[inline(always)]
        |cap| {
            let half = acos_turns(cap.cosine(parallels));
            let (entry, exit) = (turn + cap.across - half, turn + cap.across + half);
            left += ((exit.floor() - entry.floor()) * 2.0 - 1.0) * f64::from(cap.amount);
            [((entry - entry.floor()) * width, 2 * cap.amount), ((exit - exit.floor()) * width, -2 * cap.amount)]
        },
    );
    left
}

/// Tallies the near halves of parallels on a globe of `radius` pixels about the column `middle`.
/// Returns the sums at their left ends.
#[inline(always)]
fn tally_globe<S: Simd>(
    simd: S,
    tally: &mut DifferenceRows,
    caps: &[Cap],
    parallels: Parallels<S>,
    middle: f64,
    radius: f64,
) -> f64x8<S> {
    let (mut left, hidden) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, tally.columns.end));
    tally.add(
        caps,
        #[inline(always)]
        |cap| {
            let (cosine, amount) = (cap.cosine(parallels), f64x8::splat(simd, f64::from(cap.amount)));
            left += cosine.simd_lt(-cap.sin).select(amount, -amount);
            let sine = (1.0 - cosine * cosine).sqrt();
            let mut edges = [(-sine, 2 * cap.amount), (sine, -2 * cap.amount)];
            for (x, _) in &mut edges {
                let (east, near) = (cosine * cap.sin + *x * cap.cos, cosine * cap.cos - *x * cap.sin);
                *x = near.simd_gt(0.0).select(east * parallels.cos * radius + middle, hidden);
            }
            edges
        },
    );
    left
}

/// The arc cosine in turns, within 1e-8 (Abramowitz and Stegun, 4.4.46).
#[inline(always)]
fn acos_turns<S: Simd>(cosine: f64x8<S>) -> f64x8<S> {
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

    /// Fills `rect`, a few rows that do not cross the date line.
    #[inline(always)]
    fn fill_rows<S: Simd>(&self, simd: S, caps: &[Cap], cx: &Context, rect: Rect, out: &mut ViewMut) {
        let map = cx.map();
        let (width, height, scale) = (map.width as f64, map.height as f64, SumScale::new(self.count));
        let north = f64x8::from_fn(simd, |row| height / 2.0 - ((rect.y + row as i64) as f64 + 0.5));
        let whole = |sums: f64x8<S>| sums.to_array().map(|sum| sum as i64 as i32);
        if self.projection == Projection::Equirectangular {
            let mut tally = DifferenceRows::new(rect.x.rem_euclid(map.width as i64), rect.width);
            let latitudes = north.to_array().map(|north| heading(north / height / 2.0));
            let [cos, sin] = [0, 1].map(|part| f64x8::from_fn(simd, |row| latitudes[row][part]));
            let left = tally_round(simd, &mut tally, caps, Parallels { sin, cos }, width);
            return tally.drain(whole(left), scale, rect, out);
        }
        let mut tally = DifferenceRows::new(rect.x, rect.width);
        let radius = self.radius.map_or(width.min(height) / 2.0, |metres| metres / cx.grid().cell);
        let sin = north / radius;
        let cos = (1.0 - sin * sin).max(0.0).sqrt();
        let left = tally_globe(simd, &mut tally, caps, Parallels { sin, cos }, width / 2.0, radius);
        tally.drain(whole(left), scale, rect, out);
        for (row, cos) in rect.rows().zip(cos.to_array()) {
            let values = out.row((row - out.rect().y) as usize);
            values[..tally.columns.after(width / 2.0 - cos * radius)].fill(0.0);
            values[tally.columns.after(width / 2.0 + cos * radius)..].fill(0.0);
        }
    }
}

impl WholeMap for Planet {
    type Solution = Vec<Cap>;

    fn resolution(&self) -> Option<Resolution> {
        None
    }

    fn ends_at_border(&self) -> bool {
        false
    }

    fn reads(&self) -> Reads {
        Reads::SEED | Reads::BOUNDS
    }

    fn check(&self, cx: &Context) -> Result {
        if self.projection == Projection::Globe {
            let is_cut = cx.bounds().size.map(|side| self.radius.is_some_and(|radius| 2.0 * radius > side));
            cx.cannot_wrap(is_cut, "the globe is larger than the map", "lower `radius`, or leave it out");
        } else {
            cx.cannot_wrap([false, true], "those borders are its two poles", "use `wrap: X`");
        }
        Ok(())
    }

    fn memory(&self, _: &Context) -> Memory {
        let solution = u64::from(self.count) * size_of::<Cap>() as u64;
        Memory { peak: solution, solution }
    }

    fn solve(&self, cx: &Context) -> Result<Vec<Cap>> {
        Ok(self.planes(cx.seed(self.seed)).map(Cap::new).collect())
    }

    fn piece(&self, _: &Context) -> Piece {
        Piece::rows(2 * ROWS)
    }

    fn sample(&self, caps: &Vec<Cap>, cx: &Context, out: &mut ViewMut) -> Result {
        let (map, window) = (cx.map(), cx.grid().rect);
        if self.projection == Projection::Equirectangular && window.width > map.width {
            // Each turn round the planet costs every fault again, so one is tallied and repeated.
            let turn = Rect::spanning(map.columns(), window.rows());
            let mut values = vec![0.0; turn.width * turn.height];
            self.sample(caps, &Context { grid: cx.grid().window(turn), ..*cx }, &mut ViewMut::new(turn, &mut values))?;
            for (row, once) in out.rows().zip(values.chunks(map.width)) {
                let repeated = once.iter().cycle().skip(window.x.rem_euclid(map.width as i64) as usize);
                row.iter_mut().zip(repeated).for_each(|(value, once)| *value = *once);
            }
            return Ok(());
        }
        let parts = match self.projection {
            Projection::Equirectangular => repeats(window.columns(), map.width).map(|part| part.0).collect(),
            Projection::Globe => vec![window.columns()],
        };
        for rect in
            parts.into_iter().flat_map(|columns| Rect::spanning(columns, window.rows()).pieces(usize::MAX, ROWS))
        {
            cx.checkpoint()?;
            dispatch!(cx.simd(), simd => self.fill_rows(simd, caps, cx, rect, out));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
