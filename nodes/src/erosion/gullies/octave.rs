//! The furrows themselves.

use super::row::CarvedRow;
use landloom_core::math::lerp;
use landloom_core::random::{hash, unit, white_noise};
use landloom_core::{Grid, Wrap, math};

/// The slope of a gully's walls, over that of the hillside.
const WALLS: f32 = 0.75;
/// The same for each octave, over the one before.
const GAIN: f32 = 0.8;
/// The furrows in one square of the lattice. More make them longer and straighter.
const FURROWS: f32 = 1.35;

/// Gullies of one size. Each lattice point sends out waves across the slope, and a pixel takes the phase of
/// their sum; where neighbours disagree, a furrow forks.
pub struct GullyOctave {
    seed: u64,
    /// Of the lattice's rows.
    spacing: f64,
    /// The rows after which the lattice repeats, if it does.
    rows: Option<i64>,
    /// The furrows across one square of the lattice, along x and y. On a map that wraps it is not quite square.
    furrows: [f32; 2],
    offset: f64,
    /// Its walls' slope, over the hillside's.
    walls: f32,
    /// Its depth, over the hillside's rise in one spacing.
    depth: f32,
    /// How far it shows, from 0 when the pixels are too coarse to 1.
    shown: f32,
    /// For each column of pixels, the lattice columns to its west and east, and how far between them it lies.
    columns: [Vec<u32>; 2],
    fractions: Vec<f32>,
    /// The lattice row that `shifts` lies below.
    row: Option<i64>,
    /// For each column of pixels, the phases of the lattice points to its north-west, north-east, south-west and south-east.
    shifts: [Vec<f32>; 4],
}

impl GullyOctave {
    /// `period` is that of the first octave, and `run` the distance over which the hillside's rise is given.
    pub fn new(grid: &Grid, wrap: Wrap, seed: u64, period: f64, run: f64, index: u32) -> Self {
        let seed = hash(seed, index.into());
        let (period, offset) = (period / f64::from(1u32 << index), unit(seed));
        let spacing = period * f64::from(FURROWS);
        let walls = (0..index).fold(WALLS, |walls, _| walls * GAIN);
        let [across, down] = wrap.fit(spacing);
        let furrows = [across, down].map(|fitted| FURROWS * (fitted / spacing) as f32);
        let places = grid.rect.columns().map(|x| grid.x(x) / across + offset);
        let (wests, fractions): (Vec<_>, _) = places.map(|at| (at.floor() as i64, (at - at.floor()) as f32)).unzip();
        let count = wrap.count(0, spacing);
        let columns = [0, 1]
            .map(|step| wests.iter().map(|west| Wrap::fold_index(west.wrapping_add(step), count) as u32).collect());
        let depth = walls * (period / 2.0 / run) as f32;
        let shown = math::smoothstep(2.0, 4.0, (period / grid.cell) as f32);
        let rows = wrap.count(1, spacing);
        Self {
            seed,
            spacing: down,
            rows,
            furrows,
            offset,
            walls,
            depth,
            shown,
            columns,
            fractions,
            row: None,
            shifts: Default::default(),
        }
    }

    #[inline(always)]
    fn seek(&mut self, row: i64) {
        if self.row.replace(row) == Some(row) {
            return;
        }
        for (corner, shifts) in (0u32..).zip(&mut self.shifts) {
            let seed =
                hash(self.seed, Wrap::fold_index(row.wrapping_add((corner / 2).into()), self.rows) as u64) as u32;
            shifts.resize(self.fractions.len(), 0.0);
            for (shift, column) in shifts.iter_mut().zip(&self.columns[corner as usize % 2]) {
                *shift = 0.5 * white_noise(seed, *column);
            }
        }
    }

    #[inline(always)]
    pub fn carve(&mut self, y: f64, line: &mut CarvedRow) {
        let Self { walls, depth: deepest, shown, furrows, .. } = *self;
        if shown == 0.0 {
            // Unseen gullies still lower the ground by their mean depth.
            line.depth.iter_mut().zip(&line.room).for_each(|(depth, room)| *depth += 0.5 * deepest * room);
            return;
        }
        let at = y / self.spacing + self.offset;
        self.seek(at.floor() as i64);
        let v = (at - at.floor()) as f32;
        let south = math::smoothstep(0.0, 1.0, v);
        let width = self.fractions.len();
        let CarvedRow {
            uphill: [uphill_x, uphill_y],
            depth,
            room,
            across: [across_x, across_y],
            waves: [cosines, sines],
            ..
        } = line;
        let (uphill_x, uphill_y, depth, room) =
            (&mut uphill_x[..width], &mut uphill_y[..width], &mut depth[..width], &mut room[..width]);
        let (across_x, across_y, cosines, sines) =
            (&mut across_x[..width], &mut across_y[..width], &mut cosines[..width], &mut sines[..width]);
        let [nw, ne, sw, se] = &self.shifts;
        let (fractions, nw, ne, sw, se) =
            (&self.fractions[..width], &nw[..width], &ne[..width], &sw[..width], &se[..width]);

        // In one loop, each pixel would be too long a chain for the processor to overlap with the next.
        for x in 0..width {
            let scale = 1.0 / ((uphill_x[x] * uphill_x[x] + uphill_y[x] * uphill_y[x]).sqrt() + 1e-6);
            (across_x[x], across_y[x]) = (-uphill_y[x] * scale, uphill_x[x] * scale);
        }
        for x in 0..width {
            let (u, eastwards, southwards) = (fractions[x], furrows[0] * across_x[x], furrows[1] * across_y[x]);
            let (east, turns) = (u * u * (3.0 - 2.0 * u), u * eastwards + v * southwards);
            let (north_turns, south_turns) = (
                [turns + nw[x], turns - eastwards + ne[x]],
                [turns - southwards + sw[x], turns - southwards - eastwards + se[x]],
            );
            let blend = |[a, b]: [f32; 2], [c, d]: [f32; 2]| lerp(lerp(a, b, east), lerp(c, d, east), south);
            let ([a, b], [c, d]) =
                ([wave(north_turns[0]), wave(north_turns[1])], [wave(south_turns[0]), wave(south_turns[1])]);
            cosines[x] = WAVE_SCALE * blend([a[0], b[0]], [c[0], d[0]]);
            sines[x] = WAVE_SCALE * blend([a[1], b[1]], [c[1], d[1]]);
        }
        for x in 0..width {
            // A triangle wave of the phase gives straight walls between sharp ribs and beds.
            let scale = 1.0 / math::max(cosines[x].abs() + sines[x].abs(), 0.5);
            let (rib, wall) = (cosines[x] * scale, math::clamp(3.0 * sines[x] * scale, -1.0, 1.0));
            depth[x] += deepest * room[x] * (0.5 - 0.5 * shown * rib);
            let tilt = walls * shown * room[x] * wall;
            uphill_x[x] -= tilt * across_x[x];
            uphill_y[x] -= tilt * across_y[x];
            room[x] *= 1.0 - 0.5 * shown * rib * rib;
        }
    }
}

/// What a [`wave`] is to be multiplied by.
const WAVE_SCALE: f32 = 16.0;

/// Parabolas that follow the cosine and the sine of so many turns, for a fraction of their cost.
#[inline(always)]
fn wave(turns: f32) -> [f32; 2] {
    let within = turns - ((turns + math::ROUNDER) - math::ROUNDER);
    let from_quarter = 0.25 - within.abs();
    [from_quarter * (0.5 - from_quarter.abs()), within * (0.25 + from_quarter)]
}
