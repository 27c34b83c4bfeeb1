//! Between the sRGB that buffers hold and the linear light that shading needs. Both run from 0 to 1.

use crate::math;

#[inline(always)]
pub(crate) fn to_linear(encoded: f32) -> f32 {
    let encoded = math::saturate(encoded);
    let curve = math::exp(2.4 * math::ln((encoded + 0.055) * (1.0 / 1.055)));
    if encoded <= 0.04045 { encoded * (1.0 / 12.92) } else { math::min(curve, 1.0) }
}

#[inline(always)]
pub(crate) fn from_linear(light: f32) -> f32 {
    let light = math::saturate(light);
    let curve = 1.0 + 1.055 * (math::exp(math::ln(math::max(light, 0.003)) * (1.0 / 2.4)) - 1.0);
    if light <= 0.003_130_8 { light * 12.92 } else { curve }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_eight_bit_level_comes_back() {
        for level in (0..=255).map(|level| level as f32 / 255.0) {
            assert!((from_linear(to_linear(level)) - level).abs() < 1e-5, "{level}");
        }
        assert!((to_linear(0.5) - 0.214_041).abs() < 1e-6);
        assert_eq!([from_linear(0.0), from_linear(1.0)], [0.0, 1.0]);
    }
}
