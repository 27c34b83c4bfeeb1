//! The furrows themselves.

use super::{Gullies, Line};
use crate::random::{mix, unit, white_noise};
use crate::{Context, math};

/// The slope of a gully's walls, over that of the hillside.
const WALLS: f32 = 0.75;
/// The same for each octave, over the one before.
const GAIN: f32 = 0.8;
/// The furrows in one square of the lattice. More make them longer and straighter.
const FURROWS: f32 = 1.35;

/// Gullies of one size. Each lattice point sends out waves across the slope, and a pixel takes the phase of
/// their sum; where neighbours disagree, a furrow forks.
pub struct Octave {
    seed: u64,
    /// Of the lattice.
    spacing: f64,
    offset: f64,
    /// Its walls' slope, over the hillside's.
    walls: f32,
    /// Its depth, over the hillside's rise in one spacing.
    depth: f32,
    /// How far it shows, from 0 when the pixels are too coarse to 1.
    shown: f32,
    /// For each column of pixels, the lattice column to its west and how far past that it lies.
    columns: Vec<u32>,
    fractions: Vec<f32>,
}

impl Octave {
    pub fn new(node: &Gullies, cx: &Context, index: u32) -> Self {
        let (grid, seed) = (cx.grid(), mix(cx.seed(node.seed), index.into()));
        let (period, offset) = (node.period / f64::from(1u32 << index), unit(seed));
        let spacing = period * f64::from(FURROWS);
        let walls = (0..index).fold(WALLS, |walls, _| walls * GAIN);
        let places = grid.rect.columns().map(|x| grid.x(x) / spacing + offset);
        let (columns, fractions) = places.map(|at| (at.floor() as i64 as u32, (at - at.floor()) as f32)).unzip();
        let depth = walls * (period / 2.0 / node.spacing(grid)) as f32;
        let shown = math::smoothstep(2.0, 4.0, (period / grid.cell) as f32);
        Self { seed, spacing, offset, walls, depth, shown, columns, fractions }
    }

    #[inline(always)]
    pub fn carve(&self, y: f64, line: &mut Line) {
        let at = y / self.spacing + self.offset;
        let (row, v) = (at.floor() as i64, (at - at.floor()) as f32);
        let seeds = [row, row.wrapping_add(1)].map(|row| mix(self.seed, row as u64) as u32);
        let south = math::smoothstep(0.0, 1.0, v);
        let width = self.columns.len();
        let [uphill_x, uphill_y] = &mut line.uphill;
        let (uphill_x, uphill_y) = (&mut uphill_x[..width], &mut uphill_y[..width]);
        let (depth, room, fractions) = (&mut line.depth[..width], &mut line.room[..width], &self.fractions[..width]);
        if self.shown == 0.0 {
            // Unseen gullies still lower the ground by their mean depth.
            depth.iter_mut().zip(room).for_each(|(depth, room)| *depth += 0.5 * self.depth * *room);
            return;
        }
        for x in 0..width {
            let length = (uphill_x[x] * uphill_x[x] + uphill_y[x] * uphill_y[x]).sqrt() + 1e-6;
            let across = [-uphill_y[x] / length, uphill_x[x] / length];
            let (u, east) = (fractions[x], math::smoothstep(0.0, 1.0, fractions[x]));
            let (mut cosine, mut sine) = (0.0, 0.0);
            for (dy, seed, weight) in [(v, seeds[0], 1.0 - south), (v - 1.0, seeds[1], south)] {
                for (dx, step, weight) in [(u, 0, weight * (1.0 - east)), (u - 1.0, 1, weight * east)] {
                    let shift = 0.5 * white_noise(seed, self.columns[x].wrapping_add(step));
                    let turns = FURROWS * (dx * across[0] + dy * across[1]) + shift;
                    cosine += weight * wave(turns + 0.25);
                    sine += weight * wave(turns);
                }
            }
            // A triangle wave of the phase gives straight walls between sharp ribs and beds.
            let size = math::max(cosine.abs() + sine.abs(), 0.5);
            let (rib, wall) = (cosine / size, math::clamp(3.0 * sine / size, -1.0, 1.0));
            depth[x] += self.depth * room[x] * (0.5 - 0.5 * self.shown * rib);
            let tilt = self.walls * self.shown * room[x] * wall;
            uphill_x[x] -= tilt * across[0];
            uphill_y[x] -= tilt * across[1];
            room[x] *= 1.0 - 0.5 * self.shown * rib * rib;
        }
    }
}

/// Two parabolas that follow the sine of so many turns, for a fraction of its cost.
#[inline(always)]
fn wave(turns: f32) -> f32 {
    const ROUNDER: f32 = 12_582_912.0;
    let within = turns - ((turns + ROUNDER) - ROUNDER);
    within * (8.0 - 16.0 * within.abs())
}
