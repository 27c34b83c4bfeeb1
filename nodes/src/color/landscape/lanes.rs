//! One number for each of several rays, so that shading reads as if it were for a single ray.

use fearless_simd::prelude::*;
use std::ops::{Add, Div, Mul, Sub};

/// Lists of rays are padded to a multiple of this, the most lanes that any processor has.
pub(super) const WIDEST: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Lanes<S: Simd>(pub S::f32s);

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd> $operator for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<S: Simd> $operator<f32> for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.$method(self.splat(other))
            }
        }

        impl<S: Simd> $operator<Lanes<S>> for f32 {
            type Output = Lanes<S>;
            #[inline(always)]
            fn $method(self, other: Lanes<S>) -> Lanes<S> {
                other.splat(self).$method(other)
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Lanes<S> {
    pub const LEN: usize = S::f32s::LEN;

    #[inline(always)]
    pub fn load(simd: S, values: &[f32], at: usize) -> Self {
        Self(S::f32s::from_slice(simd, &values[at..at + Self::LEN]))
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f32], at: usize) {
        self.0.store_slice(&mut values[at..at + Self::LEN]);
    }

    /// `value` in as many lanes as `self` has.
    #[inline(always)]
    pub fn splat(self, value: f32) -> Self {
        Self(S::f32s::splat(self.0.token(), value))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    #[inline(always)]
    pub fn floor(self) -> Self {
        Self(self.0.floor())
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    #[inline(always)]
    pub fn squared(self) -> Self {
        self * self
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    #[inline(always)]
    pub fn at_least(self, low: f32) -> Self {
        Self(self.0.max(low))
    }

    #[inline(always)]
    pub fn clamp(self, low: f32, high: f32) -> Self {
        Self(self.0.max(low).min(high))
    }

    /// `positive` in the lanes that are above zero, `otherwise` in the rest.
    #[inline(always)]
    pub fn choose(self, positive: Self, otherwise: Self) -> Self {
        Self(self.0.simd_gt(0.0).select(positive.0, otherwise.0))
    }

    /// Only for skipping work whose result would not be used: which rays share a vector depends on
    /// the processor.
    #[inline(always)]
    pub fn any_positive(self) -> bool {
        self.0.simd_gt(0.0).any_true()
    }

    /// `from` where `self` is 0 and `to` where it is 1.
    #[inline(always)]
    pub fn mix<A, B, T>(self, from: A, to: B) -> T
    where
        A: Mul<Self, Output = T>,
        B: Mul<Self, Output = T>,
        T: Add<Output = T>,
    {
        from * (1.0 - self) + to * self
    }

    /// 0 at `from` and 1 at `to`, easing between them.
    #[inline(always)]
    pub fn ramp(self, from: f32, to: f32) -> Self {
        let t = ((self - from) * (1.0 / (to - from))).clamp(0.0, 1.0);
        t * t * (3.0 - 2.0 * t)
    }

    /// Close to `exp(-self)` from zero up, and much cheaper.
    #[inline(always)]
    pub fn decay(self) -> Self {
        let quarter = self.clamp(0.0, 200.0) * 0.25;
        (1.0 / (1.0 + quarter * (1.0 + quarter * 0.55))).squared().squared()
    }
}
