//! From a sum of octaves to the node's output: its range, style and contrast.

use fearless_simd::{f32x16, prelude::*};

use super::fractal::Fractal;
use super::params::Style;

/// How far from the middle a slice's values start to be eased towards the end of their range.
const KNEE: f32 = 0.7;

/// What is done to a sum of octaves.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Shaping {
    sliced: bool,
    pub style: Style,
    contrast: f32,
}

impl Shaping {
    /// That of a slice with nothing else asked of it.
    pub const SLICE: Self = Self { sliced: true, style: Style::Plain, contrast: 0.0 };

    #[inline(always)]
    pub fn of(&Fractal { sliced, style, contrast, .. }: &Fractal) -> Self {
        Self { sliced, style, contrast }
    }
}

/// Takes sums, within -1..1 in the plane, to the node's output.
#[inline(always)]
pub(super) fn shape<S: Simd>(shaping: Shaping, mut sum: f32x16<S>) -> f32x16<S> {
    // A slice is scaled to the relief of plane noise, so its rare extremes would overshoot.
    if shaping.sliced && !sum.abs().simd_le(KNEE).all_true() {
        let excess = (sum.abs() - KNEE).max(0.0);
        let eased = excess * (1.0 - KNEE) / (excess + (1.0 - KNEE));
        sum = (sum.abs().min(KNEE) + eased).copysign(sum);
    }
    let (mut scale, mut base) = match shaping.style {
        Style::Plain => (0.5, 0.5),
        Style::Ridged => (-1.0, 1.0),
        Style::Billow => (1.0, 0.0),
    };
    if shaping.contrast > 0.0 {
        // The sigmoid s / sqrt(1 + c²s²), stretched to keep both ends in place.
        let squared = shaping.contrast * shaping.contrast;
        let signed = sum * (2.0 * scale) + (2.0 * base - 1.0);
        sum = signed / (signed * signed * squared + 1.0).sqrt();
        (scale, base) = (0.5 * (1.0 + squared).sqrt(), 0.5);
    }
    (sum * scale + base).max(0.0).min(1.0)
}
