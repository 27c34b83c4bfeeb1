//! Random numbers that are the same on every machine and in every release.

use fearless_simd::{Simd, u32x16};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use std::ops::{BitXor, Shr};

/// Scrambles a value into a seed: for sub-streams, octaves and lattice coordinates.
#[inline(always)]
pub fn hash(seed: u64, value: u64) -> u64 {
    let scramble = |mut z: u64| {
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    };
    scramble(scramble(seed.wrapping_add(0x9e37_79b9_7f4a_7c15)).wrapping_add(value))
}

/// The high bits as a number in `0..1`.
#[inline(always)]
pub fn unit(bits: u64) -> f64 {
    (bits >> 11) as f64 / (1u64 << 53) as f64
}

/// The bits of one hash, or of a vector of them.
#[doc(hidden)]
pub trait Bits: Copy + BitXor<Output = Self> + Shr<u32, Output = Self> {
    fn times(self, factor: u32) -> Self;
}

impl Bits for u32 {
    #[inline(always)]
    fn times(self, factor: u32) -> Self {
        self.wrapping_mul(factor)
    }
}

impl<S: Simd> Bits for u32x16<S> {
    #[inline(always)]
    fn times(self, factor: u32) -> Self {
        self * factor
    }
}

/// Makes every bit depend on every other, cheaply enough to do for every pixel.
#[inline(always)]
#[doc(hidden)]
pub fn scramble<T: Bits>(bits: T) -> T {
    let bits = stir((bits ^ (bits >> 16)).times(0x7FEB_352D));
    bits ^ (bits >> 16)
}

/// Half of [`scramble`]: enough for the high bits.
#[inline(always)]
#[doc(hidden)]
pub fn stir<T: Bits>(bits: T) -> T {
    (bits ^ (bits >> 15)).times(0x846C_A68B)
}

/// White noise in -1..1, for a column of the row that `row_seed` stands for.
#[inline(always)]
#[doc(hidden)]
pub fn white_noise(row_seed: u32, column: u32) -> f32 {
    (scramble(row_seed.wrapping_add(column)) as i32) as f32 * (1.0 / 2_147_483_648.0)
}

/// A random stream. It converts raw bits itself, since `rand`'s distributions change between versions.
#[derive(Clone, Debug)]
pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform in `0..1`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        unit(self.bits())
    }

    /// Uniform in `low..high`.
    #[inline]
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.unit()
    }

    /// Uniform in `0..count`.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.bits()) * count as u128) >> 64) as usize
    }

    /// Normal, with mean 0 and deviation 1.
    pub fn normal(&mut self) -> f64 {
        let radius = (-2.0 * libm::log(1.0 - self.unit())).sqrt();
        radius * libm::cos(std::f64::consts::TAU * self.unit())
    }
}
