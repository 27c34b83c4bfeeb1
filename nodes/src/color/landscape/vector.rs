//! Three numbers that act as a point, a direction or a colour, for one ray or for lanes of them.

use super::lanes::Lanes;
use fearless_simd::Simd;
use std::ops::{Add, Mul, Sub};

/// x is east or red, y south or green, z up or blue.
#[derive(Clone, Copy, Default)]
pub(super) struct Vec3<T = f32> {
    pub x: T,
    pub y: T,
    pub z: T,
}

pub(super) type Vec3Lanes<S> = Vec3<Lanes<S>>;

#[inline(always)]
pub(super) const fn vector<T>(x: T, y: T, z: T) -> Vec3<T> {
    Vec3 { x, y, z }
}

#[inline(always)]
pub(super) const fn grey<T: Copy>(value: T) -> Vec3<T> {
    vector(value, value, value)
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<A: $operator<B>, B> $operator<Vec3<B>> for Vec3<A> {
            type Output = Vec3<A::Output>;
            #[inline(always)]
            fn $method(self, other: Vec3<B>) -> Self::Output {
                vector(self.x.$method(other.x), self.y.$method(other.y), self.z.$method(other.z))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul);

impl<A: Mul<f32>> Mul<f32> for Vec3<A> {
    type Output = Vec3<A::Output>;
    #[inline(always)]
    fn mul(self, factor: f32) -> Self::Output {
        self * grey(factor)
    }
}

impl<S: Simd, A: Mul<Lanes<S>>> Mul<Lanes<S>> for Vec3<A> {
    type Output = Vec3<A::Output>;
    #[inline(always)]
    fn mul(self, factor: Lanes<S>) -> Self::Output {
        self * grey(factor)
    }
}

impl<A> Vec3<A> {
    #[inline(always)]
    pub fn dot<B, T: Add<Output = T>>(self, other: Vec3<B>) -> T
    where
        A: Mul<B, Output = T>,
    {
        self.x * other.x + self.y * other.y + self.z * other.z
    }
}

impl Vec3 {
    pub fn length(self) -> f32 {
        self.dot(self).sqrt()
    }

    pub fn mix(self, other: Self, amount: f32) -> Self {
        self + (other - self) * amount
    }

    /// The level direction of a compass bearing in degrees.
    pub fn bearing(degrees: f32) -> Self {
        let (sin, cos) = libm::sincosf(degrees.to_radians());
        vector(sin, -cos, 0.0)
    }
}

impl<S: Simd> Vec3Lanes<S> {
    #[inline(always)]
    pub fn unit(self) -> Self {
        self * (1.0 / (self.dot(self) + 1e-20).sqrt())
    }

    /// Adds light in front of one lane, of which the share `clear` still shows.
    #[inline(always)]
    pub fn lay_over(&mut self, lane: usize, light: Vec3, clear: f32) {
        self.x.0[lane] = self.x.0[lane] * clear + light.x;
        self.y.0[lane] = self.y.0[lane] * clear + light.y;
        self.z.0[lane] = self.z.0[lane] * clear + light.z;
    }

    #[inline(always)]
    pub fn decay(self) -> Self {
        vector(self.x.decay(), self.y.decay(), self.z.decay())
    }
}
