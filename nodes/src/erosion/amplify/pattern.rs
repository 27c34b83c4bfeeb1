//! Noise on turned lattices. Positions are fixed-point numbers, so a pattern is exact anywhere in the world.

use super::stencil::inlined;
use landloom_core::math::{self, ROUNDER};
use landloom_core::random::{self, scramble, stir};

const ONE: f64 = 65536.0;

/// A turned and stretched lattice, as seen from the corner of a working array.
#[derive(Clone, Copy)]
pub struct PatternLattice {
    /// For each of its axes: the position of the corner, and what a column and a row add.
    axes: [[u32; 3]; 2],
    seed: u32,
}

/// The four lattice points around a position.
struct LatticeSquare {
    /// North-west, north-east, south-west and south-east.
    hashes: [u32; 4],
    within: [f32; 2],
}

/// Bits from `shift` up as a number from -1 to 1.
#[inline(always)]
pub fn signed(bits: u32, shift: u32) -> f32 {
    ((bits << shift) as i32) as f32 * (1.0 / 2_147_483_648.0)
}

impl PatternLattice {
    /// `periods` are in cells, along the direction `angle` and across it. `corner` is a world cell index.
    pub fn new(seed: u64, corner: [i64; 2], angle: f64, periods: [f64; 2]) -> Self {
        let (sin, cos) = libm::sincos(angle);
        let axis = |number: u64, direction: [f64; 2], period: f64| {
            let [column, row] = direction.map(|part| (part / period * ONE).round() as i64 as u32);
            let start = (random::hash(seed, number) as u32)
                .wrapping_add(column.wrapping_mul(corner[0] as u32))
                .wrapping_add(row.wrapping_mul(corner[1] as u32));
            [start, column, row]
        };
        Self { axes: [axis(0, [cos, sin], periods[0]), axis(1, [-sin, cos], periods[1])], seed: seed as u32 }
    }

    /// Square cells at an angle drawn from the seed.
    pub fn turned(seed: u64, corner: [i64; 2], period: f64) -> Self {
        Self::new(seed, corner, 0.2 + 1.17 * random::unit(random::hash(seed, 2)), [period; 2])
    }

    /// `shift` moves the position, in lattice cells, by less than 32.
    #[inline(always)]
    fn square(self, [column, row]: [u32; 2], shift: [f32; 2]) -> LatticeSquare {
        let along = inlined(
            #[inline(always)]
            |[start, per_column, per_row]: [u32; 3], shift: f32| {
                let shift = (shift * ONE as f32 + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits());
                start
                    .wrapping_add(per_column.wrapping_mul(column))
                    .wrapping_add(per_row.wrapping_mul(row))
                    .wrapping_add(shift)
            },
        );
        let u = along(self.axes[0], shift[0]);
        let v = along(self.axes[1], shift[1]);
        let west = (u >> 16).wrapping_mul(0x9E37_79B1);
        let east = (u.wrapping_add(1 << 16) >> 16).wrapping_mul(0x9E37_79B1);
        let north = (v >> 16).wrapping_mul(0x85EB_CA6B) ^ self.seed;
        let south = (v.wrapping_add(1 << 16) >> 16).wrapping_mul(0x85EB_CA6B) ^ self.seed;
        LatticeSquare {
            hashes: [stir(west ^ north), stir(east ^ north), stir(west ^ south), stir(east ^ south)],
            within: [(u & 0xffff) as i32 as f32 * (1.0 / ONE as f32), (v & 0xffff) as i32 as f32 * (1.0 / ONE as f32)],
        }
    }

    /// Smooth noise with a deviation of about 0.4. Each point has both a height and a gradient, which hides the lattice.
    #[inline(always)]
    pub fn smooth(self, at: [u32; 2]) -> f32 {
        let LatticeSquare { hashes, within: [u, v] } = self.square(at, [0.0; 2]);
        let plane = inlined(
            #[inline(always)]
            |bits: u32, u: f32, v: f32| 0.5 * signed(bits, 0) + 1.4 * (signed(bits, 7) * u + signed(bits, 14) * v),
        );
        let ease = inlined(
            #[inline(always)]
            |t: f32| t * t * (3.0 - 2.0 * t),
        );
        let north = math::lerp(plane(hashes[0], u, v), plane(hashes[1], u - 1.0, v), ease(u));
        let south = math::lerp(plane(hashes[2], u, v - 1.0), plane(hashes[3], u - 1.0, v - 1.0), ease(u));
        math::lerp(north, south, ease(v))
    }

    /// Rock broken by two sets of joints: blocks of uneven size, each raised and tilted by itself, with a deviation of about 0.4.
    /// `sharpness` is one over the width of the step between two, along each axis.
    #[inline(always)]
    pub fn joints(self, at: [u32; 2], shift: [f32; 2], sharpness: [f32; 2]) -> f32 {
        let LatticeSquare { hashes, within: [u, v] } = self.square(at, shift);
        let face = inlined(
            #[inline(always)]
            |bits: u32, u: f32, v: f32| {
                let raised = signed(bits, 0);
                raised * (0.3 + 0.5 * raised.abs()) + 0.6 * (signed(bits, 7) * u + signed(bits, 14) * v)
            },
        );
        let step = inlined(
            #[inline(always)]
            |t: f32, bits: u32, sharpness: f32| {
                math::saturate((t - 0.5 - (0.5 - 0.5 / sharpness) * signed(bits, 21)) * sharpness + 0.5)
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
        math::lerp(north, south, math::lerp(west, east, u))
    }

    /// Loose stones: the highest of some tilted, flat-topped pyramids, from 0 to about 0.7.
    /// Only `share` of the lattice points have one.
    #[inline(always)]
    pub fn stones(self, at: [u32; 2], shift: [f32; 2], share: f32) -> f32 {
        let LatticeSquare { hashes, within: [u, v] } = self.square(at, shift);
        let block = inlined(
            #[inline(always)]
            |bits: u32, u: f32, v: f32| {
                let u = u + 0.25 * signed(bits, 5);
                let v = v + 0.25 * signed(bits, 10);
                // Three pairs of sides, turned at random, under a tilted top.
                let (a, b) = (signed(bits, 15), signed(bits, 20));
                let first = a * u + b * v;
                let second = 1.1 * (a * v - b * u) + 0.5 * first;
                let size = math::min((share - 0.5 - 0.5 * signed(bits, 0)) * (0.9 / share), 0.72);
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
}

impl Bedding {
    /// `dip` is a slope, `thickness` is in cells of `cell` metres, and `corner` is a world cell index.
    pub fn new(seed: u64, corner: [i64; 2], cell: f64, thickness: f64, dip: [f64; 2]) -> Self {
        let dip = dip.map(|slope| slope / thickness);
        let phase = dip[0] * corner[0] as f64 + dip[1] * corner[1] as f64;
        Self {
            seed: seed as u32,
            thickness: (thickness * cell) as f32,
            corner: (phase.floor() as i64 as u32, (phase - phase.floor()) as f32),
            dip: dip.map(|beds| beds as f32),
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
        let bits = scramble(rounded.to_bits().wrapping_add(self.corner.0) ^ self.seed);
        let stepped = math::clamp((within - 0.3 * signed(bits, 8)) * 3.0, -0.5, 0.5);
        math::saturate(0.15 + 1.2 * signed(bits, 0)) * (stepped - within)
    }
}
