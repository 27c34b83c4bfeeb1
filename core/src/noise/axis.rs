//! Where pixels fall in an octave's lattice, one axis at a time.

use fearless_simd::{f32x4, f32x16, i32x16, prelude::*, u8x64};

use super::lanes::{LANES, PixelAxis};
use super::octave::Octave;
use super::params::Fade;
use crate::random::hash;

/// Vectors across a strip, the widest run of columns that is summed at once.
pub(super) const VECTORS: usize = 16;
/// Pixels across a strip.
pub(super) const STRIP: usize = VECTORS * LANES;

/// One number for each lattice column that a strip touches.
pub(super) type PerColumn<T> = [T; 2 * STRIP];

/// The place of [`LANES`] neighbouring pixels along one axis.
pub(super) struct LatticePositions<S: Simd> {
    /// The lattice line at or before each pixel. Whole numbers, kept as floats so that no
    /// distance from the origin overflows.
    pub cells: [f64; LANES],
    /// How far past that line the pixel is, 0 to 1.
    offsets: f32x16<S>,
    /// The share of the next line, 0 to 1.
    weights: f32x16<S>,
}

impl<S: Simd> LatticePositions<S> {
    #[inline(always)]
    pub fn new(simd: S, ruler: PixelAxis, frequency: f64, shift: f64, fade: Fade) -> Self {
        let mut cells = ruler.centres();
        let mut offsets = [0.0; LANES];
        for (cell, offset) in cells.iter_mut().zip(&mut offsets) {
            let position = *cell * frequency + shift;
            *cell = position.floor();
            *offset = (position - *cell) as f32;
        }
        let offsets = f32x16::load_array(simd, offsets);
        let weights = fade.weight(offsets);
        Self { cells, offsets, weights }
    }

    /// How `whole` is shared between the lines before and after each pixel.
    #[inline(always)]
    pub fn shares(&self, whole: f32) -> [f32x16<S>; 2] {
        [(-self.weights + 1.0) * whole, self.weights * whole]
    }

    /// Those shares, times the way from each line to the pixel.
    #[inline(always)]
    pub fn levers(&self, [before, after]: [f32x16<S>; 2]) -> [f32x16<S>; 2] {
        [before * self.offsets, after * (self.offsets - 1.0)]
    }
}

/// What one octave needs to know about the columns of a strip. Every row shares it.
pub(super) struct StripColumns<S: Simd> {
    /// What the x slopes to the left and right of a pixel are multiplied by, to give a height.
    pub levers: [[f32x16<S>; 2]; VECTORS],
    /// What the heights and y slopes there are multiplied by.
    pub weights: [[f32x16<S>; 2]; VECTORS],
    /// A hash of each lattice column in use.
    hashes: PerColumn<u32>,
    /// How many of `hashes` are in use, rounded up to whole vectors.
    used: usize,
    /// Whether the table lists neighbouring lattice columns, which pixels share. Cells narrower
    /// than a pixel share nothing: the table then lists each pixel's left column, then each
    /// pixel's right one. The noise is the same either way.
    pub shared: bool,
    /// Whether the four entries at a group's start also hold the right-hand column of each of its pixels.
    pub close: bool,
    /// Where in a shared table each group of four pixels starts.
    starts: [[u8; 4]; VECTORS],
    /// The byte shuffle that hands each pixel its entry among the four at its group's start.
    shuffles: [u8x64<S>; VECTORS],
    vectors: usize,
}

impl<S: Simd> StripColumns<S> {
    /// Whether one shuffle reaches across a whole vector, whose pixels then make one group and not four.
    pub const IS_ONE_REGISTER: bool = S::f32s::LEN == LANES;

    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self {
            levers: [[f32x16::splat(simd, 0.0); 2]; VECTORS],
            weights: [[f32x16::splat(simd, 0.0); 2]; VECTORS],
            hashes: [0; 2 * STRIP],
            used: 0,
            shared: false,
            close: false,
            starts: [[0; 4]; VECTORS],
            shuffles: [u8x64::splat(simd, 0); VECTORS],
            vectors: 0,
        }
    }

    /// Lays out `vectors` vectors of pixels, from the start of `ruler`.
    #[inline(always)]
    pub fn locate(&mut self, simd: S, octave: &Octave, fade: Fade, ruler: PixelAxis, vectors: usize) {
        let mut cells = [[0.0; LANES]; VECTORS];
        self.vectors = vectors;
        (self.shared, self.close) = (true, true);
        for vector in 0..vectors {
            let ruler = ruler.skip(vector * LANES);
            let places = LatticePositions::new(simd, ruler, octave.frequency[0], octave.shift[0], fade);
            self.levers[vector] = places.levers(places.shares(octave.scales[0]));
            self.weights[vector] = places.shares(octave.scales[1]);
            cells[vector] = places.cells;
            self.shared = self.shared && self.share(simd, vector, &places.cells, cells[0][0]);
        }

        let cells = &cells.as_flattened()[..vectors * LANES];
        let hash = |cell: f64| hash(octave.column_key, octave.fold(0, cell).to_bits()) as u32;
        if self.shared {
            let count = (cells[cells.len() - 1] - cells[0]) as usize + 2;
            self.used = count.next_multiple_of(LANES);
            for (entry, column) in self.hashes[..count].iter_mut().zip(0..) {
                *entry = hash(cells[0] + f64::from(column));
            }
        } else {
            self.used = 2 * cells.len();
            let (left, right) = self.hashes.split_at_mut(cells.len());
            for ((left, right), &cell) in left.iter_mut().zip(right).zip(cells) {
                (*left, *right) = (hash(cell), hash(cell + 1.0));
            }
        }
    }

    /// Plans one vector's look-up in a shared table that starts at column `first`, or says that
    /// its pixels are too far apart for one.
    #[inline(always)]
    fn share(&mut self, simd: S, vector: usize, cells: &[f64; LANES], first: f64) -> bool {
        if cells[LANES - 1] - first > f64::from(u8::MAX) {
            return false;
        }
        let mut entries = [0.0; LANES];
        for (entry, cell) in entries.iter_mut().zip(cells) {
            *entry = (cell - first) as f32;
        }
        let entries: i32x16<S> = f32x16::load_array(simd, entries).to_int();
        if Self::IS_ONE_REGISTER {
            let steps = entries - entries[0];
            (self.starts[vector][0], self.shuffles[vector]) = (entries[0] as u8, pick(steps));
            return steps.simd_lt(LANES as i32).all_true();
        }
        let steps = entries - entries.swizzle_dyn_within_blocks(pick(i32x16::splat(simd, 0)));
        self.starts[vector] = [0, 4, 8, 12].map(|lane| entries[lane] as u8);
        self.shuffles[vector] = pick(steps);
        self.close &= steps.simd_lt(3).all_true();
        steps.simd_lt(4).all_true()
    }

    #[inline(always)]
    pub fn vectors(&self) -> usize {
        self.vectors.min(VECTORS)
    }

    /// The hashes of the lattice columns, in table order.
    #[inline(always)]
    pub fn hashes(&self) -> &[[u32; LANES]] {
        self.hashes[..self.used].as_chunks().0
    }

    /// The entries of `table` to the left and to the right of each pixel of a vector.
    #[inline(always)]
    pub fn sides(&self, simd: S, table: &PerColumn<f32>, vector: usize) -> [f32x16<S>; 2] {
        if self.shared {
            self.gather(simd, table, vector, self.close)
        } else {
            let table = table.as_chunks::<LANES>().0;
            let (left, right) = (&table[vector], &table[self.vectors() + vector]);
            [f32x16::load_array_ref(simd, left), f32x16::load_array_ref(simd, right)]
        }
    }

    /// [`Self::sides`] from a shared table, given [`Self::close`].
    #[inline(always)]
    pub fn gather(&self, simd: S, table: &PerColumn<f32>, vector: usize, close: bool) -> [f32x16<S>; 2] {
        if Self::IS_ONE_REGISTER {
            let (entries, shuffle) = (&table[self.starts[vector][0].into()..], self.shuffles[vector]);
            let (left, right) = (&entries[..LANES], &entries[1..=LANES]);
            return [
                f32x16::from_slice(simd, left).swizzle_dyn(shuffle),
                f32x16::from_slice(simd, right).swizzle_dyn(shuffle),
            ];
        }
        let (fours, shuffle) = (self.fours(simd, table, vector, 0), self.shuffles[vector]);
        let right = match close {
            true => fours.swizzle_dyn_within_blocks(shuffle + size_of::<f32>() as u8),
            false => self.fours(simd, table, vector, 1).swizzle_dyn_within_blocks(shuffle),
        };
        [fours.swizzle_dyn_within_blocks(shuffle), right]
    }

    /// For each group of four pixels, the four entries from `skip` past its start.
    #[inline(always)]
    fn fours(&self, simd: S, table: &PerColumn<f32>, vector: usize, skip: usize) -> f32x16<S> {
        let [a, b, c, d] = self.starts[vector];
        let four = |start: u8| &table[usize::from(start) + skip..][..4];
        let low = f32x4::from_slice(simd, four(a)).combine(f32x4::from_slice(simd, four(b)));
        let high = f32x4::from_slice(simd, four(c)).combine(f32x4::from_slice(simd, four(d)));
        low.combine(high)
    }
}

/// The byte shuffle by which each lane takes the given lane of its group.
#[inline(always)]
fn pick<S: Simd>(lanes: i32x16<S>) -> u8x64<S> {
    (lanes * 0x0404_0404 + i32::from_ne_bytes([0, 1, 2, 3])).to_bytes()
}
