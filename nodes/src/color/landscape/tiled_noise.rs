//! Repeating tiles of noise, for the clouds, waves and grain that no map is fine enough to hold.

use super::texture::Texture;
use landloom_core::math::lerp;
use landloom_core::random::hash;
use landloom_core::{Context, Result};

const SIDE: usize = 256;

/// A sum of octaves of gradient noise that repeats every `SIDE` texels.
pub(super) struct TiledNoise {
    /// Lattice cells along the side of the coarsest octave: a power of two.
    pub cells: usize,
    pub octaves: usize,
    pub gain: f32,
    /// Whether each octave is folded about zero, which turns swells into facets and creases.
    pub folded: bool,
}

impl TiledNoise {
    /// A tile of `N` unrelated fractals, about zero.
    pub fn tile<const N: usize>(&self, cx: &Context, seed: u64) -> Result<Texture<N>> {
        let planes: [_; N] = std::array::from_fn(|channel| self.plane(hash(seed, channel as u64)));
        Texture::new(cx, [SIDE + 1; 2], |x, y| std::array::from_fn(|c| planes[c][wrap(x, y)]))
    }

    /// A tile of a fractal's slope along x and y, the fractal itself, and another like it.
    pub fn bumps(&self, cx: &Context, seed: u64) -> Result<Texture<4>> {
        let (first, second) = (self.plane(hash(seed, 0)), self.plane(hash(seed, 1)));
        Texture::new(cx, [SIDE + 1; 2], |x, y| {
            let slope_x = first[wrap(x + 1, y)] - first[wrap(x + SIDE - 1, y)];
            let slope_y = first[wrap(x, y + 1)] - first[wrap(x, y + SIDE - 1)];
            [2.0 * slope_x, 2.0 * slope_y, first[wrap(x, y)], second[wrap(x, y)]]
        })
    }

    fn plane(&self, seed: u64) -> Vec<f32> {
        let mut plane = vec![0.0; SIDE * SIDE];
        let mut weight = 1.0;
        for octave in 0..self.octaves {
            let lattice = TiledOctave::new(hash(seed, octave as u64), self.cells << octave);
            for (i, sum) in plane.iter_mut().enumerate() {
                let noise = lattice.at(i % SIDE, i / SIDE);
                *sum += weight * if self.folded { 1.6 * noise.abs() - 0.3 } else { noise };
            }
            weight *= self.gain;
        }
        plane
    }
}

fn wrap(x: usize, y: usize) -> usize {
    y % SIDE * SIDE + x % SIDE
}

/// One octave.
struct TiledOctave {
    gradients: Vec<(f32, f32)>,
    cells: usize,
    /// Octaves are shifted so that the zeros of their lattices do not line up.
    shift: (usize, usize),
}

impl TiledOctave {
    fn new(seed: u64, cells: usize) -> Self {
        let signed = |bits: u64| f32::from(bits as i16) / 32_768.0;
        let gradient = |i| hash(seed, i as u64);
        let gradients = (0..cells * cells).map(gradient).map(|bits| (signed(bits), signed(bits >> 16))).collect();
        Self { gradients, cells, shift: (seed as usize % SIDE, (seed >> 8) as usize % SIDE) }
    }

    fn at(&self, x: usize, y: usize) -> f32 {
        let split = |texel: usize| {
            let position = texel * self.cells + self.cells / 2;
            (position / SIDE, (position % SIDE) as f32 / SIDE as f32)
        };
        let ((column, u), (row, v)) = (split(x + self.shift.0), split(y + self.shift.1));
        let corner = |right: usize, below: usize| {
            let last = self.cells - 1;
            let (dx, dy) = self.gradients[((row + below) & last) * self.cells + ((column + right) & last)];
            dx * (u - right as f32) + dy * (v - below as f32)
        };
        let blend = |a: f32, b: f32, t: f32| lerp(a, b, t * t * (3.0 - 2.0 * t));
        blend(blend(corner(0, 0), corner(1, 0), u), blend(corner(0, 1), corner(1, 1), u), v)
    }
}
