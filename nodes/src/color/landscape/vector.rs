//! Three numbers that act as a point, a direction or a colour, for one ray or for lanes of them.

use super::lanes::Lanes;
use fearless_simd::Simd;
use std::ops::{Add, Mul, Sub};

/// x is east or red, y south or green, z up or blue.
#[derive(Clone, Copy, Default)]
pub(super) struct Vector<T = f32> {
    pub x: T,
    pub y: T,
    pub z: T,
}

pub(super) type Vectors<S> = Vector<Lanes<S>>;

#[inline(always)]
pub(super) const fn vector<T>(x: T, y: T, z: T) -> Vector<T> {
    Vector { x, y, z }
}

#[inline(always)]
pub(super) const fn grey<T: Copy>(value: T) -> Vector<T> {
    vector(value, value, value)
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<A: $operator<B>, B> $operator<Vector<B>> for Vector<A> {
            type Output = Vector<A::Output>;
            #[inline(always)]
            fn $method(self, other: Vector<B>) -> Self::Output {
                vector(self.x.$method(other.x), self.y.$method(other.y), self.z.$method(other.z))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul);

impl<A: Mul<f32>> Mul<f32> for Vector<A> {
    type Output = Vector<A::Output>;
    #[inline(always)]
    fn mul(self, factor: f32) -> Self::Output {
        self * grey(factor)
    }
}

impl<S: Simd, A: Mul<Lanes<S>>> Mul<Lanes<S>> for Vector<A> {
    type Output = Vector<A::Output>;
    #[inline(always)]
    fn mul(self, factor: Lanes<S>) -> Self::Output {
        self * grey(factor)
    }
}

impl<A> Vector<A> {
    #[inline(always)]
    pub fn dot<B, T: Add<Output = T>>(self, other: Vector<B>) -> T
    where
        A: Mul<B, Output = T>,
    {
        self.x * other.x + self.y * other.y + self.z * other.z
    }
}

impl Vector {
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

impl<S: Simd> Vectors<S> {
    #[inline(always)]
    pub fn unit(self) -> Self {
        self * (1.0 / (self.dot(self) + 1e-20).sqrt())
    }

    #[inline(always)]
    pub fn decay(self) -> Self {
        vector(self.x.decay(), self.y.decay(), self.z.decay())
    }
}
