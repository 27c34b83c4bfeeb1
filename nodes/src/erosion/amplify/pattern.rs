//! Noise on turned lattices, and beds of rock.

use super::lattice::{LatticeSquare, TurnedLattice};
use super::site::ArrayPlace;
use super::stencil::inlined;
use landloom_core::math::{self, ROUNDER};
use landloom_core::random::{self, scramble};

/// The patterns that a lattice gives.
#[derive(Clone, Copy)]
pub struct PatternLattice<L>(pub L);

/// What takes a [`raw`] number to one from -1 to 1. As a power of two it can be applied at any step, with the same result.
const UNIT: f32 = 1.0 / 2_147_483_648.0;

/// Bits from `shift` up as a signed number.
#[inline(always)]
fn raw(bits: u32, shift: u32) -> f32 {
    ((bits << shift) as i32) as f32
}

/// The same from -1 to 1.
#[inline(always)]
pub fn signed(bits: u32, shift: u32) -> f32 {
    raw(bits, shift) * UNIT
}

impl<L: TurnedLattice> PatternLattice<L> {
    /// Square cells at an angle drawn from the seed.
    pub fn turned(seed: u64, place: ArrayPlace, period: f64) -> Self {
        Self(L::new(seed, place, 0.2 + 1.17 * random::unit(random::hash(seed, 2)), [period; 2]))
    }

    /// Smooth noise with a deviation of about 0.4. Each point has both a height and a gradient, which hides the lattice.
    #[inline(always)]
    pub fn smooth(self, at: [u32; 2]) -> f32 {
        let LatticeSquare { hashes, within: [u, v] } = self.0.square(at, [0.0; 2]);
        let plane = inlined(
            #[inline(always)]
            |bits: u32, u: f32, v: f32| raw(bits, 0) + 2.8 * (raw(bits, 7) * u + raw(bits, 14) * v),
        );
        let ease = inlined(
            #[inline(always)]
            |t: f32| t * t * (3.0 - 2.0 * t),
        );
        let north = math::lerp(plane(hashes[0], u, v), plane(hashes[1], u - 1.0, v), ease(u));
        let south = math::lerp(plane(hashes[2], u, v - 1.0), plane(hashes[3], u - 1.0, v - 1.0), ease(u));
        math::lerp(north, south, ease(v)) * (0.5 * UNIT)
    }

    /// Rock broken by two sets of joints: blocks of uneven size, each raised and tilted by itself, with a deviation of about 0.4.
    /// `sharpness` is one over the width of the step between two, along each axis.
    #[inline(always)]
    pub fn joints(self, at: [u32; 2], shift: [f32; 2], sharpness: [f32; 2]) -> f32 {
        let LatticeSquare { hashes, within: [u, v] } = self.0.square(at, shift);
        let face = inlined(
            #[inline(always)]
            |bits: u32, u: f32, v: f32| {
                let raised = raw(bits, 0);
                raised * (0.3 + 0.5 * UNIT * raised.abs()) + 0.6 * (raw(bits, 7) * u + raw(bits, 14) * v)
            },
        );
        let step = inlined(
            #[inline(always)]
            |t: f32, bits: u32, sharpness: f32| {
                math::saturate((t - 0.5 - (0.5 - 0.5 / sharpness) * UNIT * raw(bits, 21)) * sharpness + 0.5)
            },
        );
        let north = math::lerp(face(hashes[0], u, v), face(hashes[1], u - 1.0, v), step(u, hashes[0], sharpness[0]));
        let south = math::lerp(
            face(hashes[2], u, v - 1.0),
            face(hashes[3], u - 1.0, v - 1.0),
            step(u, hashes[2], sharpness[0]),
        );
        let west = step(v, hashes[0] << 4, sharpness[1]);
        let east = step(v, hashes[1] << 4, sharpness[1]);
        math::lerp(north, south, math::lerp(west, east, u)) * UNIT
    }

    /// Loose stones: the highest of some tilted, flat-topped pyramids, from 0 to about 0.7.
    /// Only `share` of the lattice points have one.
    #[inline(always)]
    pub fn stones(self, at: [u32; 2], shift: [f32; 2], share: f32) -> f32 {
        let LatticeSquare { hashes, within: [u, v] } = self.0.square(at, shift);
        let block = inlined(
            #[inline(always)]
            |bits: u32, u: f32, v: f32| {
                let u = u + 0.25 * UNIT * raw(bits, 5);
                let v = v + 0.25 * UNIT * raw(bits, 10);
                // Three pairs of sides, turned at random, under a tilted top.
                let (a, b) = (signed(bits, 15), signed(bits, 20));
                let first = a * u + b * v;
                let second = 1.1 * (a * v - b * u) + 0.5 * first;
                let size = math::min((share - 0.5 - 0.5 * UNIT * raw(bits, 0)) * (0.9 / share), 0.72);
                let round = (u * u + v * v).sqrt();
                let sides = size - math::max(round, 1.5 * math::max(first.abs(), second.abs()));
                math::min(1.7 * sides, 0.85 * size + 0.35 * first - 0.35 * round)
            },
        );
        let north = math::max(block(hashes[0], u, v), block(hashes[1], u - 1.0, v));
        let south = math::max(block(hashes[2], u, v - 1.0), block(hashes[3], u - 1.0, v - 1.0));
        math::max(math::max(north, south), 0.0)
    }
}

/// Random bits for a world cell.
#[inline(always)]
pub fn cell_bits(seed: u32, column: u32, row: u32) -> u32 {
    scramble(column.wrapping_mul(0x9E37_79B1) ^ row.wrapping_mul(0x85EB_CA6B).wrapping_add(seed))
}

/// Beds of one thickness, dipping one way throughout the world.
#[derive(Clone, Copy)]
pub struct Bedding {
    seed: u32,
    /// In metres.
    pub thickness: f32,
    /// The whole beds and the part of one at the array's corner.
    corner: (u32, f32),
    /// The beds that a column and a row add.
    pub dip: [f32; 2],
    /// One less than the number of beds after which they repeat, a power of two.
    cycle: u32,
}

impl Bedding {
    /// `dip` is a slope, and `thickness` is in cells of `cell` metres.
    ///
    /// On a map that wraps, the beds repeat, and the dip is rounded so that a whole number of repeats crosses the map.
    pub fn new(seed: u64, ArrayPlace { corner, map }: ArrayPlace, cell: f64, thickness: f64, dip: [f64; 2]) -> Self {
        /// The fewest beds before they repeat.
        const LEAST_CYCLE: u64 = 8;
        let dip = dip.map(|slope| slope / thickness);
        let crossing = |cells: i64| (libm::hypot(dip[0], dip[1]) * cells as f64) as u64;
        let cycle = map
            .into_iter()
            .flatten()
            .min()
            .map_or(1 << 32, |cells| (crossing(cells) / 8).next_power_of_two().clamp(LEAST_CYCLE, 1 << 16));
        let dip = [0, 1].map(|axis| {
            let step = map[axis].map(|cells| cycle as f64 / cells as f64);
            step.map_or(dip[axis], |step| (dip[axis] / step).round() * step)
        });
        let phase = dip[0] * corner[0] as f64 + dip[1] * corner[1] as f64;
        Self {
            seed: seed as u32,
            thickness: (thickness * cell) as f32,
            corner: (phase.floor() as i64 as u32, (phase - phase.floor()) as f32),
            dip: dip.map(|beds| beds as f32),
            cycle: (cycle - 1) as u32,
        }
    }

    /// How far to raise ground at `height` metres, in beds, to turn a steady slope into ledges.
    /// Each bed has a cliff of its own height, and some have none. `fold` moves the beds.
    #[inline(always)]
    pub fn ledge(self, [column, row]: [u32; 2], height: f32, fold: f32) -> f32 {
        let across = self.corner.1 + self.dip[0] * column as i32 as f32 + self.dip[1] * row as i32 as f32;
        let phase = math::clamp(height * (1.0 / self.thickness) + across + fold, -4e6, 4e6);
        let rounded = phase + ROUNDER;
        let within = phase - (rounded - ROUNDER);
        let bits = scramble((rounded.to_bits().wrapping_add(self.corner.0) & self.cycle) ^ self.seed);
        let stepped = math::clamp((within - 0.3 * UNIT * raw(bits, 8)) * 3.0, -0.5, 0.5);
        math::saturate(0.15 + 1.2 * UNIT * raw(bits, 0)) * (stepped - within)
    }
}
