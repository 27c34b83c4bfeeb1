//! Where the craters are: a Poisson process for each octave of radius, drawn cell by cell.
//!
//! Octaves are fixed to powers of two metres, so changing the range of radii keeps the craters that stay within it.

use landloom_core::Wrap;
use landloom_core::math::larger;
use landloom_core::random::{hash, unit};

/// At full density and an exponent of 2, the craters larger than r in an area of r².
pub const FULL_COUNT: f64 = 0.08;
/// The mean number of craters in a cell, before cells are fitted to a map that wraps.
const CELL_COUNT: f64 = 3.0;
/// The most craters in a cell.
const MOST: usize = 32;
/// Steps in the table of radii.
const RADIUS_STEPS: usize = 16;

/// One crater, before it has a shape.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Impact {
    /// In world metres.
    pub centre: [f64; 2],
    /// From the centre to the crest of the rim, in metres.
    pub radius: f64,
    /// From 0 for the youngest to `u32::MAX` for the oldest.
    pub order: u32,
    /// Random bits for its shape.
    pub bits: u32,
}

/// A power law of sizes.
#[derive(Clone, Copy)]
pub struct Population {
    pub seed: u64,
    /// The least and greatest radius.
    pub radius: [f64; 2],
    pub exponent: f64,
    pub wrap: Wrap,
}

/// The craters of one octave.
struct SizeClass {
    seed: u64,
    /// The sides of a cell.
    cell: [f64; 2],
    /// The cells along each axis that wraps.
    cells: [Option<i64>; 2],
    /// The chance that a cell has at most 0, 1, 2... craters.
    counts: [f64; MOST],
    /// The radii that evenly spaced shares of the craters are smaller than.
    radii: [f64; RADIUS_STEPS + 1],
}

impl Population {
    /// At full density, the craters larger than `radius` in a square metre, were there no largest.
    fn count_above(&self, radius: f64) -> f64 {
        // The law is pinned where craters cover the most ground, so that no exponent buries it.
        let pin = self.radius[usize::from(self.exponent < 2.0)];
        FULL_COUNT / (pin * pin) * libm::pow(radius / pin, -self.exponent)
    }

    fn class(&self, octave: i32, radii: &[f64; RADIUS_STEPS + 1]) -> SizeClass {
        let least = libm::ldexp(1.0, octave);
        // With no range of sizes, the law would give no craters. One size gets all those of an octave.
        let from = if self.radius[0] == self.radius[1] { self.radius[0] } else { least };
        let count = self.count_above(from) - self.count_above(2.0 * from);
        let side = (CELL_COUNT / count).sqrt();
        let cell = self.wrap.fit(side);
        let mean = count * cell[0] * cell[1];
        let (mut chance, mut sum) = (libm::exp(-mean), 0.0);
        let counts = std::array::from_fn(|count| {
            sum += chance;
            chance *= mean / (count + 1) as f64;
            sum
        });
        SizeClass {
            seed: hash(self.seed, octave as u64),
            cell,
            cells: [0, 1].map(|axis| self.wrap.count(axis, side)),
            counts,
            radii: radii.map(|radius| if self.radius[0] == self.radius[1] { self.radius[0] } else { least * radius }),
        }
    }

    /// Calls `found` for every crater of at least `smallest` metres that lies within `reach` of its own radii of a
    /// box, given by its corners. With it comes a number from 0 to 1: the density that the crater needs.
    ///
    /// Any two craters come in the same order for every box. Those that need `densest` or more are left out.
    pub fn visit(
        &self,
        corners: [[f64; 2]; 2],
        reach: f64,
        smallest: f64,
        densest: f32,
        mut found: impl FnMut(Impact, f32),
    ) {
        let [least, greatest] = [self.radius[0].max(smallest), self.radius[1]];
        let fall = 1.0 - libm::exp2(-self.exponent);
        let radii =
            std::array::from_fn(|step| libm::pow(1.0 - fall * step as f64 / RADIUS_STEPS as f64, -1.0 / self.exponent));
        let mut drawn = Vec::new();
        for octave in libm::ilogb(least)..=libm::ilogb(greatest) {
            let class = self.class(octave, &radii);
            let margin = reach * class.radii[RADIUS_STEPS].min(greatest);
            let [columns, rows] = [0, 1].map(|axis| {
                let cell = |at: f64| (at / class.cell[axis]).floor() as i64;
                cell(corners[0][axis] - margin)..=cell(corners[1][axis] + margin)
            });
            for row in rows {
                let mut count = 0;
                for column in columns.clone() {
                    drawn.resize(drawn.len().max(count + MOST), DrawnCrater::default());
                    count += class.draw([column, row], densest, &mut drawn[count..]);
                }
                for crater in &drawn[..count] {
                    let impact @ Impact { centre: [x, y], radius, .. } = class.impact(crater, row);
                    let gap = |at: f64, axis: usize| larger(corners[0][axis] - at, at - corners[1][axis]);
                    if (radius >= least) & (radius <= greatest) & (larger(gap(x, 0), gap(y, 1)) <= reach * radius) {
                        found(impact, crater.rank());
                    }
                }
            }
        }
    }
}

/// A crater of which only the first random bits are drawn.
#[derive(Clone, Copy, Default)]
struct DrawnCrater {
    column: i64,
    /// Its cell's seed, and its number in the cell.
    seed: u64,
    number: u64,
    /// Its place in the cell, its size and its rank.
    bits: u64,
}

impl DrawnCrater {
    #[inline(always)]
    fn share(&self, first_bit: u32) -> f64 {
        f64::from((self.bits >> first_bit) as u16) * (1.0 / 65_536.0)
    }

    /// The density that it needs.
    #[inline(always)]
    fn rank(&self) -> f32 {
        self.share(48) as f32
    }
}

impl SizeClass {
    /// Lists a cell's craters that need less than `densest`, and says how many there are.
    ///
    /// No branch can foresee that, so the first few are always drawn, and then counted or not.
    #[inline(always)]
    fn draw(&self, cell: [i64; 2], densest: f32, out: &mut [DrawnCrater]) -> usize {
        const USUAL: usize = 5;
        let [column, row] = [Wrap::fold_index(cell[0], self.cells[0]), Wrap::fold_index(cell[1], self.cells[1])];
        let seed = hash(self.seed ^ (row as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15), column as u64);
        let (chance, mut count) = (unit(seed), 0);
        let mut add = |number: usize| {
            let crater =
                DrawnCrater { column: cell[0], seed, number: number as u64, bits: hash(seed, 2 * number as u64) };
            out[count] = crater;
            count += usize::from((self.counts[number] <= chance) & (crater.rank() < densest));
        };
        (0..USUAL).for_each(&mut add);
        (USUAL..MOST).take_while(|&number| self.counts[number] <= chance).for_each(add);
        count
    }

    #[inline(always)]
    fn impact(&self, crater: &DrawnCrater, row: i64) -> Impact {
        let nature = hash(crater.seed, 2 * crater.number + 1);
        let centre =
            [(crater.column as f64 + crater.share(0)) * self.cell[0], (row as f64 + crater.share(16)) * self.cell[1]];
        let step = (crater.bits >> 44) as usize % RADIUS_STEPS;
        let between = f64::from((crater.bits >> 32) as u16 % 4096) * (1.0 / 4096.0);
        let radius = self.radii[step] + (self.radii[step + 1] - self.radii[step]) * between;
        Impact { centre, radius, order: (nature >> 32) as u32, bits: nature as u32 }
    }
}
