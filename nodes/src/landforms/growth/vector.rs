//! Points and directions in any number of dimensions.

use landloom_core::math::larger;
use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct VectorN<const D: usize>(pub [f64; D]);

impl<const D: usize> VectorN<D> {
    pub const ZERO: Self = Self([0.0; D]);

    /// The first coordinates from `parts`, and zero for the rest.
    pub fn padded(parts: &[f64]) -> Self {
        Self(from_fn(|axis| parts.get(axis).copied().unwrap_or(0.0)))
    }

    pub fn zip(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self(from_fn(|axis| combine(self.0[axis], other.0[axis])))
    }

    pub fn dot(self, other: Self) -> f64 {
        self.0.iter().zip(other.0).map(|(a, b)| a * b).sum()
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The unit vector, unless there is too little length to give one.
    pub fn direction(self) -> Option<Self> {
        let length = self.length();
        (length > 1e-12).then(|| self * (1.0 / length))
    }

    pub fn distance_to_segment(self, from: Self, to: Self) -> f64 {
        let (along, offset) = (to - from, self - from);
        let share = offset.dot(along) / along.dot(along).max(f64::MIN_POSITIVE);
        (offset - along * share.clamp(0.0, 1.0)).length()
    }

    /// The squared distance to the box between two corners.
    pub fn gap_squared(self, low: Self, high: Self) -> f64 {
        let gap = (low - self).zip(self - high, |below, above| larger(larger(below, above), 0.0));
        gap.dot(gap)
    }
}

impl<const D: usize> Add for VectorN<D> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }
}

impl<const D: usize> Sub for VectorN<D> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.zip(other, |a, b| a - b)
    }
}

impl<const D: usize> Mul<f64> for VectorN<D> {
    type Output = Self;

    fn mul(self, scale: f64) -> Self {
        Self(self.0.map(|part| part * scale))
    }
}
