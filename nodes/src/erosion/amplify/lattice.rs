//! Turned lattices of random bits. Positions are fixed-point numbers, so a lattice is exact anywhere in the world.

use super::site::ArrayPlace;
use super::stencil::inlined;
use landloom_core::math::ROUNDER;
use landloom_core::random::{self, scramble, stir};

const ONE: f64 = 65536.0;

/// The four lattice points around a position.
pub struct LatticeSquare {
    /// North-west, north-east, south-west and south-east.
    pub hashes: [u32; 4],
    pub within: [f32; 2],
}

/// A turned and stretched lattice, as seen from the corner of a working array.
pub trait TurnedLattice: Copy {
    /// `periods` are in cells, along the direction `angle` and across it.
    fn new(seed: u64, place: ArrayPlace, angle: f64, periods: [f64; 2]) -> Self;

    /// `shift` moves the position, in lattice cells, by less than 32.
    fn square(self, at: [u32; 2], shift: [f32; 2]) -> LatticeSquare;
}

/// For each axis of a lattice, what a column and a row add to a position on it.
fn strides(angle: f64, [along, across]: [f64; 2]) -> [[f64; 2]; 2] {
    let (sin, cos) = libm::sincos(angle);
    [[cos / along, sin / along], [-sin / across, cos / across]]
}

/// A position along one axis, from that of the corner and what a column and a row add.
#[inline(always)]
fn position([start, per_column, per_row]: [u32; 3], [column, row]: [u32; 2]) -> u32 {
    start.wrapping_add(per_column.wrapping_mul(column)).wrapping_add(per_row.wrapping_mul(row))
}

#[inline(always)]
fn shifted(position: u32, shift: f32) -> u32 {
    position.wrapping_add((shift * ONE as f32 + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()))
}

#[inline(always)]
fn fraction(position: u32) -> f32 {
    (position & 0xffff) as i32 as f32 * (1.0 / ONE as f32)
}

/// The lattice of a map that does not wrap.
#[derive(Clone, Copy)]
pub struct OpenLattice {
    axes: [[u32; 3]; 2],
    seed: u32,
}

impl TurnedLattice for OpenLattice {
    fn new(seed: u64, place: ArrayPlace, angle: f64, periods: [f64; 2]) -> Self {
        let strides = strides(angle, periods);
        let axes = [0, 1].map(|axis| {
            let [column, row] = strides[axis].map(|stride| (stride * ONE).round() as i64 as u32);
            let origin = random::hash(seed, axis as u64) as u32;
            [position([origin, column, row], place.corner.map(|index| index as u32)), column, row]
        });
        Self { axes, seed: seed as u32 }
    }

    #[inline(always)]
    fn square(self, at: [u32; 2], shift: [f32; 2]) -> LatticeSquare {
        let u = shifted(position(self.axes[0], at), shift[0]);
        let v = shifted(position(self.axes[1], at), shift[1]);
        let west = (u >> 16).wrapping_mul(0x9E37_79B1);
        let east = (u.wrapping_add(1 << 16) >> 16).wrapping_mul(0x9E37_79B1);
        let north = (v >> 16).wrapping_mul(0x85EB_CA6B) ^ self.seed;
        let south = (v.wrapping_add(1 << 16) >> 16).wrapping_mul(0x85EB_CA6B) ^ self.seed;
        LatticeSquare {
            hashes: [stir(west ^ north), stir(east ^ north), stir(west ^ south), stir(east ^ south)],
            within: [fraction(u), fraction(v)],
        }
    }
}

/// The lattice of a map that wraps, turned and stretched a little more so that each side of the map is a whole step on it.
///
/// With sides (a, b) and (c, d), and c prime to d, the map holds `ad - bc` points. Point (i, j) is number `id - jc`
/// modulo that count, and so are all its copies.
#[derive(Clone, Copy)]
pub struct PeriodicLattice {
    /// Counted from a lattice point beside the corner, with `FINER` more bits, as the strides must not drift.
    axes: [[u32; 3]; 2],
    /// The number of that point, and what a step along each axis adds.
    numbers: [u32; 3],
    /// Those two steps modulo `count`.
    steps: [u32; 2],
    count: u32,
    per_count: f32,
    seed: u32,
}

impl PeriodicLattice {
    const FINER: u32 = 5;
    /// A pattern repeats within this many cells, which keeps the numbers of its points within 31 bits.
    const LONGEST: i64 = 1 << 15;

    /// The whole steps that are nearest to the map's two sides.
    fn sides(strides: [[f64; 2]; 2], cells: [i64; 2]) -> [[i64; 2]; 2] {
        let exact = [0, 1].map(|side| strides.map(|axis| axis[side] * cells[side] as f64));
        let near = |[u, v]: [f64; 2], reach: i64| {
            let offsets = (-reach..=reach).flat_map(move |i| (-reach..=reach).map(move |j| [i, j]));
            offsets.map(move |[i, j]| [u.round() as i64 + i, v.round() as i64 + j])
        };
        let error = |side: usize, [u, v]: [i64; 2]| libm::hypot(u as f64 - exact[side][0], v as f64 - exact[side][1]);
        let nearest = |side: usize, suits: &dyn Fn([i64; 2]) -> bool| {
            let best = |reach| {
                near(exact[side], reach)
                    .filter(|&step| suits(step))
                    .min_by(|&a, &b| error(side, a).total_cmp(&error(side, b)))
            };
            (1..).find_map(best).expect("some step suits")
        };
        let [c, d] = nearest(1, &|[c, d]| are_coprime(c, d));
        [nearest(0, &|[a, b]| a * d > b * c), [c, d]]
    }
}

fn are_coprime(a: i64, b: i64) -> bool {
    if b == 0 { a.abs() == 1 } else { are_coprime(b, a % b) }
}

impl TurnedLattice for PeriodicLattice {
    fn new(seed: u64, place: ArrayPlace, angle: f64, periods: [f64; 2]) -> Self {
        let cells = place.map.map(|cells| {
            let mut cells = cells.unwrap_or(Self::LONGEST);
            while cells > Self::LONGEST && cells % 2 == 0 {
                cells /= 2;
            }
            cells
        });
        let sides @ [[a, b], [c, d]] = Self::sides(strides(angle, periods), cells);
        let count = a * d - b * c;
        let unit = ONE * f64::from(1 << Self::FINER);
        let [(i, u), (j, v)] = [0, 1].map(|axis| {
            let strides = [0, 1].map(|side| sides[side][axis] as f64 / cells[side] as f64);
            let [x, y] = [0, 1].map(|side| strides[side] * place.corner[side].rem_euclid(cells[side]) as f64);
            let start = random::unit(random::hash(seed, axis as u64)) + x + y;
            let fixed = [start - start.floor(), strides[0], strides[1]].map(|part| (part * unit).round() as i64 as u32);
            (start.floor() as i64, fixed)
        });
        Self {
            axes: [u, v],
            numbers: [(i * d - j * c).rem_euclid(count), d, -c].map(|number| number as u32),
            steps: [d, -c].map(|step| step.rem_euclid(count) as u32),
            count: count as u32,
            per_count: 1.0 / count as f32,
            seed: seed as u32,
        }
    }

    #[inline(always)]
    fn square(self, at: [u32; 2], shift: [f32; 2]) -> LatticeSquare {
        let u = shifted((position(self.axes[0], at) as i32 >> Self::FINER) as u32, shift[0]);
        let v = shifted((position(self.axes[1], at) as i32 >> Self::FINER) as u32, shift[1]);
        let number = position(self.numbers, [(u as i32 >> 16) as u32, (v as i32 >> 16) as u32]);
        let copies = (number as i32 as f32 * self.per_count + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits());
        let add = inlined(
            #[inline(always)]
            |number: u32, step: u32| {
                let sum = number.wrapping_add(step);
                sum.min(sum.wrapping_sub(self.count))
            },
        );
        let north_west = add(number.wrapping_sub(copies.wrapping_mul(self.count)), self.count);
        let (north_east, south_west) = (add(north_west, self.steps[0]), add(north_west, self.steps[1]));
        let south_east = add(north_east, self.steps[1]);
        let seed = self.seed;
        LatticeSquare {
            hashes: [
                scramble(north_west ^ seed),
                scramble(north_east ^ seed),
                scramble(south_west ^ seed),
                scramble(south_east ^ seed),
            ],
            within: [fraction(u), fraction(v)],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::random::Stream;
    use std::collections::HashSet;

    #[test]
    fn a_periodic_lattice_runs_on_across_the_seam_and_repeats_nowhere_else() {
        let mut random = Stream::new(1);
        for case in 0..400 {
            let cells = [(); 2].map(|()| (1 + random.below([4, 300, 32_768][case % 3]) as i64) << (case % 4 * 3));
            let (angle, period) = (random.between(0.0, 7.0), random.between(3.0, 41.0));
            let lattice =
                |corner| PeriodicLattice::new(5, ArrayPlace { corner, map: cells.map(Some) }, angle, [period; 2]);
            let (first, last) = (lattice([0; 2]), lattice(cells.map(|cells| cells - 100)));
            let mut seen = HashSet::new();
            for _ in 0..200 {
                let at = [(); 2].map(|()| random.below(200) as u32);
                let (here, there) = (first.square(at, [0.0; 2]), last.square(at.map(|at| at + 100), [0.0; 2]));
                if here.within.iter().all(|within| (0.001..0.999).contains(within)) {
                    assert_eq!(here.hashes, there.hashes, "{cells:?}");
                    assert!((0..2).all(|axis| (here.within[axis] - there.within[axis]).abs() < 0.001));
                }
                seen.insert(here.hashes[0]);
            }
            if cells.iter().all(|&cells| cells > 400) {
                assert!(seen.len() as f64 > (0.5 * (200.0 / period) * (200.0 / period)).min(100.0), "{cells:?}");
            }
        }
    }
}
