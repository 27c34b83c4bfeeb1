//! How the beds lie: a dipping plane, and folds along its strike.
//!
//! Both are sums of a term for the column and a term for the row, or of their products, so a pixel costs no sine.

use landloom_core::random::Stream;
use landloom_core::{Grid, Wrap, math};
use std::f64::consts::TAU;

/// The waves that make up the folds: each one's share of the height, its frequency as a multiple of the main one's,
/// and its angle in degrees from the dip. They beat, so that folds plunge and die out along the strike.
const WAVES: [(f64, f64, f64); 3] = [(0.55, 1.0, 0.0), (0.28, 0.68, 29.0), (0.17, 1.53, -22.0)];
/// The slope of a usual hillside.
const USUAL_SLOPE: f64 = 0.4;
/// The fewest couplets that may repeat on a map that wraps both ways, if it crosses that many.
const SHORTEST_REPEAT: f64 = 5.0;
/// The most. It keeps the levels of the thinnest beds exact in an `f32`.
const LONGEST_REPEAT: f64 = 1024.0;

/// How the map's borders join, and its size in metres.
#[derive(Clone, Copy)]
pub struct JoinedMap {
    pub wrap: Wrap,
    pub size: [f64; 2],
}

/// The node's fields that say how the beds lie, with angles in degrees.
#[derive(Clone, Copy)]
pub struct Attitude {
    pub thickness: f64,
    pub dip: f64,
    pub strike: f64,
    pub fold: f64,
    pub period: f64,
}

#[derive(Clone, Copy)]
struct FoldWave {
    /// In levels.
    amplitude: f64,
    /// Turns for each metre east and south.
    frequency: [f64; 2],
    phase: f64,
}

pub struct Structure {
    /// Levels gained for each metre east and south.
    pub gradient: [f64; 2],
    /// Levels gained for each metre up.
    pub rise: f64,
    /// The number of couplets after which the pile must repeat, for dipping beds to meet across a wrapped border.
    pub repeat: Option<f64>,
    waves: Vec<FoldWave>,
}

/// A structure's terms for each column of a window, or for each row.
pub struct StructureTerms {
    datums: Vec<i32>,
    levels: Vec<f32>,
    /// The sine and cosine of each wave.
    waves: Vec<[Vec<f32>; 2]>,
}

impl Attitude {
    /// The level direction, east and south, that lies `turn` degrees clockwise of the way down the dip.
    fn down_dip(&self, turn: f64) -> [f64; 2] {
        let (sin, cos) = libm::sincos((self.strike + turn).to_radians());
        [cos, sin]
    }

    /// Levels gained for each metre east and south.
    pub fn gradient(&self) -> [f64; 2] {
        self.down_dip(0.0).map(|share| share * libm::sin(self.dip.to_radians()) / self.thickness)
    }
}

impl Structure {
    pub fn new(attitude: &Attitude, map: JoinedMap, seed: u64) -> Self {
        let (gradient, repeat) = map.fit_dip(attitude.gradient());
        let mut random = Stream::new(seed);
        let waves = WAVES.iter().filter(|_| attitude.fold > 0.0).map(|&(share, frequency, turn)| {
            let free = attitude.down_dip(turn).map(|along| along * frequency / attitude.period);
            let frequency = map.fit_wave(free);
            // A fold that is shortened to fit the map is lowered too, so that its limbs are no steeper.
            let shortening = (libm::hypot(free[0], free[1]) / libm::hypot(frequency[0], frequency[1])).min(1.0);
            let amplitude = (share * shortening * attitude.fold / attitude.thickness).min(4000.0);
            FoldWave { amplitude, frequency, phase: random.unit() }
        });
        let rise = libm::cos(attitude.dip.to_radians()) / attitude.thickness;
        Self { gradient, rise, repeat, waves: waves.collect() }
    }

    /// The levels in a metre of a usual hillside, by which beds are judged too thin for the pixels.
    pub fn usual_gradient(&self) -> f64 {
        let limb = |wave: &FoldWave| 4.0 * wave.amplitude * libm::hypot(wave.frequency[0], wave.frequency[1]);
        let level = libm::hypot(libm::hypot(self.gradient[0], self.gradient[1]), self.waves.first().map_or(0.0, limb));
        libm::hypot(USUAL_SLOPE * self.rise, level)
    }

    /// A level as a whole datum and what is left over.
    #[inline(always)]
    fn split(&self, level: f64) -> (i32, f32) {
        let whole = level.floor();
        let datum = self.repeat.map_or(whole, |repeat| whole.rem_euclid(repeat));
        (datum as i64 as i32, (level - whole) as f32)
    }

    /// For the columns of a window and for its rows.
    #[inline(always)]
    pub fn terms(&self, grid: &Grid) -> [StructureTerms; 2] {
        let xs: Vec<f64> = grid.rect.columns().map(|column| grid.x(column)).collect();
        let ys: Vec<f64> = grid.rect.rows().map(|row| grid.y(row)).collect();
        [self.terms_along(0, &xs), self.terms_along(1, &ys)]
    }

    #[inline(always)]
    fn terms_along(&self, axis: usize, places: &[f64]) -> StructureTerms {
        let (mut datums, mut levels) = (vec![0; places.len()], vec![0.0; places.len()]);
        for ((datum, level), at) in datums.iter_mut().zip(&mut levels).zip(places) {
            (*datum, *level) = self.split(at * self.gradient[axis]);
        }
        let mut waves = vec![[vec![0.0; places.len()], vec![0.0; places.len()]]; self.waves.len()];
        for ([sines, cosines], &FoldWave { frequency, phase, .. }) in waves.iter_mut().zip(&self.waves) {
            let phase = [0.0, phase][axis];
            for ((sin, cos), at) in sines.iter_mut().zip(cosines).zip(places) {
                (*sin, *cos) = sin_cos(at * frequency[axis] + phase);
            }
        }
        StructureTerms { datums, levels, waves }
    }

    /// The level of each point of a row at height 0.
    #[inline(always)]
    pub fn row(&self, [columns, rows]: &[StructureTerms; 2], row: usize, datums: &mut [i32], levels: &mut [f32]) {
        let (datum, level) = (rows.datums[row], rows.levels[row]);
        datums.iter_mut().zip(&columns.datums).for_each(|(out, column)| *out = column.wrapping_add(datum));
        levels.iter_mut().zip(&columns.levels).for_each(|(out, column)| *out = column + level);
        for ((wave, [sines, cosines]), [sin, cos]) in self.waves.iter().zip(&columns.waves).zip(&rows.waves) {
            let (sin, cos) = (sin[row] * wave.amplitude as f32, cos[row] * wave.amplitude as f32);
            for ((level, column_sin), column_cos) in levels.iter_mut().zip(sines).zip(cosines) {
                *level += column_sin * cos + column_cos * sin;
            }
        }
    }
}

#[inline(always)]
fn sin_cos(turns: f64) -> (f32, f32) {
    let radians = ((turns - turns.floor()) * TAU) as f32;
    (math::sin(radians), math::cos(radians))
}

impl JoinedMap {
    /// What a rate for each metre adds up to across the map, along each wrapped axis. It is the same at any `--size`.
    fn across(self, rates: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| if self.wrap.axes()[axis] { rates[axis] * self.size[axis] } else { 0.0 })
    }

    /// The rates that add up to `totals` along the wrapped axes, and are `free` along any other.
    fn rates(self, totals: [f64; 2], free: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| self.wrap.period(axis).map_or(free[axis], |side| totals[axis] / side))
    }

    /// The nearest frequency that makes whole turns along each wrapped axis, and is not level.
    fn fit_wave(self, free: [f64; 2]) -> [f64; 2] {
        let main = usize::from(free[1].abs() > free[0].abs());
        let mut turns = self.across(free).map(f64::round);
        turns[main] = turns[main].abs().max(1.0).copysign(free[main]);
        self.rates(turns, free)
    }

    /// The nearest gradient at which each wrapped axis crosses whole repeats of the pile, and the length of a repeat.
    fn fit_dip(self, free: [f64; 2]) -> ([f64; 2], Option<f64>) {
        let crossed = self.across(free);
        let most = crossed[0].abs().max(crossed[1].abs());
        let fitted = |repeat: f64| crossed.map(|couplets| (couplets / repeat).round() * repeat);
        let misfit = |repeat: f64| (fitted(repeat)[0] - crossed[0]).abs() + (fitted(repeat)[1] - crossed[1]).abs();
        let repeats = (1..=8).map(|parts| (most / f64::from(parts)).round().clamp(1.0, LONGEST_REPEAT));
        let repeats = repeats.filter(|&repeat| repeat >= SHORTEST_REPEAT.min(most.round()));
        // A long repeat is worth a little misfit.
        let cost = |repeat: f64| misfit(repeat) + 0.02 * most * most / repeat;
        let repeat = repeats.min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(1.0);
        (self.rates(fitted(repeat), free), (fitted(repeat) != [0.0; 2]).then_some(repeat))
    }
}
