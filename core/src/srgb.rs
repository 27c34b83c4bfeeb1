//! Between the sRGB that buffers hold and the linear light that shading needs. Both run from 0 to 1.

use crate::math;

// Each power is a polynomial in a root, good to 2e-6 and exactly 1 at 1.

#[inline(always)]
pub fn to_linear(encoded: f32) -> f32 {
    let encoded = math::saturate(encoded);
    let base = 1.0 + (encoded - 1.0) * (1.0 / 1.055);
    let terms = [0.968_166_35, -0.413_012_9, 0.595_216_16, -0.650_581_84, 0.409_078_12, -0.108_983_755];
    let curve = base * base * through_one(base.sqrt(), terms);
    if encoded <= 0.04045 { encoded * (1.0 / 12.92) } else { curve }
}

#[inline(always)]
pub fn from_linear(light: f32) -> f32 {
    let light = math::saturate(light);
    let terms = [1.059_589_9, 0.919_423_04, -0.443_598_75, 0.401_779_03, -0.244_778_74, 0.066_027_54];
    let curve = through_one(light.sqrt().sqrt(), terms);
    if light <= 0.003_130_8 { light * 12.92 } else { curve }
}

#[inline(always)]
fn through_one(x: f32, terms: [f32; 6]) -> f32 {
    1.0 + (x - 1.0) * math::horner(x, terms)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_eight_bit_level_comes_back() {
        for level in (0..=255).map(|level| level as f32 / 255.0) {
            assert!((from_linear(to_linear(level)) - level).abs() < 1e-5, "{level}");
        }
        for encoded in (41..=1000).map(|step| f64::from(step) / 1000.0) {
            let light = libm::pow((encoded + 0.055) / 1.055, 2.4);
            assert!((f64::from(to_linear(encoded as f32)) - light).abs() < 2e-6, "{encoded}");
            assert!((f64::from(from_linear(light as f32)) - encoded).abs() < 2e-6, "{encoded}");
        }
        assert_eq!([from_linear(0.0), from_linear(1.0)], [0.0, 1.0]);
    }
}
