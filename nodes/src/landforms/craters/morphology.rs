//! A crater's proportions, from its size and its age.
//!
//! The laws are Pike's (1977) for fresh craters on the Moon, in kilometres of diameter. Another world's craters are
//! the Moon's, scaled so that they turn complex at the right size.

use super::population::Impact;
use landloom_core::math::{self, smoothstep};

/// The radius in metres at which the Moon's craters turn complex.
pub const LUNAR_TRANSITION: f64 = 7500.0;
/// A simple crater's depth from rim to floor, and the height of its rim, in radii.
const SIMPLE: [f32; 2] = [2.0 * 0.196, 2.0 * 0.036];
/// The radii in pixels over which a crater fades in.
pub const FADE_IN: [f32; 2] = [1.0, 2.0];

/// The node's fields that shape a crater.
#[derive(Clone, Copy)]
pub struct Morphology {
    pub transition: f64,
    pub age: f32,
    /// The metres in a pixel.
    pub cell: f64,
    /// The output's units for each metre of relief.
    pub relief: f64,
}

/// One crater's proportions. Lengths are in radii and heights in depths.
#[derive(Clone, Copy)]
pub struct CraterShape {
    /// In pixels.
    pub radius: f32,
    /// From the rim to the floor, in the output's units.
    pub depth: f32,
    /// The height of the rim over the ground around.
    pub rim: f32,
    /// How rounded its edges are.
    pub softness: f32,
    /// From 0 as it fades into the pixels, to 1.
    pub visibility: f32,
    /// 1 when it is new, falling to 0.
    pub freshness: f32,
    /// How much its corners, terraces and ridges show, from 0 to 1.
    pub detail: f32,
    /// 0 for a bowl, and 1 for a crater with a floor, terraces and a peak.
    pub complexity: f32,
    /// How far its wall has broken into terraces, from 0 to 1.
    pub terracing: f32,
    /// The radius of the floor.
    pub floor: f32,
    /// The height of the central peak.
    pub peak: f32,
    pub bits: u32,
}

impl Morphology {
    /// Whether a crater has begun to turn complex.
    #[inline(always)]
    pub fn is_complex(&self, impact: &Impact) -> bool {
        impact.radius > 0.7 * self.transition
    }

    #[inline(always)]
    pub fn shape(&self, impact: &Impact) -> CraterShape {
        let radius = (impact.radius / self.cell) as f32;
        let size = (impact.radius / self.transition) as f32;
        let [mut depth, mut rim] = SIMPLE;
        let [mut complexity, mut terracing, mut floor, mut peak] = [0.0; 4];
        if self.is_complex(impact) {
            let diameter = size * (2e-3 * LUNAR_TRANSITION) as f32;
            let in_radii = |factor: f32, power: f32| 2.0 * factor * math::pow(diameter, power - 1.0);
            depth = math::min(depth, in_radii(1.044, 0.301));
            rim = math::min(rim, in_radii(0.236, 0.399));
            complexity = smoothstep(0.7, 1.3, size);
            terracing = smoothstep(0.7, 1.8, size);
            floor = complexity * math::min(0.5 * in_radii(0.187, 1.249), 0.7);
            peak = smoothstep(0.9, 1.6, size) * math::min(in_radii(0.032, 0.9) / depth, 0.6);
        }
        let elapsed = impact.order as f32 * (1.0 / 4_294_967_296.0);
        // A crater loses its crispness soon and its depth slowly, and a large one does both later.
        let wear = self.age * elapsed.sqrt() * (1.0 - 0.62 * complexity);
        let visibility = math::saturate((radius - FADE_IN[0]) * (1.0 / (FADE_IN[1] - FADE_IN[0])));
        let detail = smoothstep(8.0, 20.0, radius) * math::saturate(1.0 - 2.2 * wear * (1.0 - 0.4 * complexity));
        CraterShape {
            radius,
            depth: (impact.radius * self.relief) as f32 * depth * visibility / (1.0 + 9.0 * wear * wear),
            rim: rim / depth,
            softness: math::min(0.03 + 3.2 * wear * wear + 0.8 / radius, 1.25),
            visibility,
            freshness: math::saturate(1.0 - elapsed * (1.0 + 20.0 * self.age)),
            detail,
            complexity,
            terracing: terracing * detail,
            floor,
            peak,
            bits: impact.bits,
        }
    }
}
