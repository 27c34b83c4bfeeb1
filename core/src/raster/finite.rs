//! Noticing infinities and NaN, at two instructions for each vector.

use fearless_simd::{f32x16, i32x16, prelude::*};

/// The largest magnitudes seen. Without its sign, a float's bits sort as it does, with infinity and NaN last.
pub struct Finite<S: Simd>(i32x16<S>);

impl<S: Simd> Finite<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self(i32x16::splat(simd, 0))
    }

    #[inline(always)]
    pub fn see_vector(&mut self, values: f32x16<S>) {
        self.0 = self.0.max(values.abs().bitcast::<i32x16<S>>());
    }

    #[inline(always)]
    pub fn see(&mut self, values: &[f32]) {
        let (vectors, rest) = values.as_chunks();
        for vector in vectors {
            self.see_vector(f32x16::load_array_ref(self.0.simd, vector));
        }
        if !rest.iter().all(|value| value.is_finite()) {
            self.see_vector(f32x16::splat(self.0.simd, f32::NAN));
        }
    }

    /// Whether every value so far was finite.
    #[inline(always)]
    pub fn holds(&self) -> bool {
        self.0.simd_lt(f32::INFINITY.to_bits().cast_signed()).all_true()
    }
}
