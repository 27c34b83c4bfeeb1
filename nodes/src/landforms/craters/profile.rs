//! The height of one crater, a vector of pixels at a time. Lengths are in radii and heights in depths.

use super::morphology::CraterShape;
use fearless_simd::prelude::*;
use landloom_core::random::scramble;

/// How far a crater changes the ground.
pub const REACH: f32 = 1.7;
/// How far the rays of a new crater brighten it.
pub const RAY_REACH: f32 = 6.0;
/// The most that a rim is rounded. At [`REACH`] the cavity is higher than this, and so changes nothing.
pub const SOFTEST: f32 = 1.3;

/// As many pixels as the processor takes at once.
pub type Pixels<S> = <S as Simd>::f32s;

/// Where some pixels lie from a crater's centre.
#[derive(Clone, Copy)]
pub struct CraterOffset<S: Simd> {
    pub x: Pixels<S>,
    pub y: f32,
    /// The square of the distance.
    pub squared: Pixels<S>,
    /// 1 at the rim, falling to 0 at [`REACH`].
    pub nearness: Pixels<S>,
}

/// A crater's two surfaces, which meet at its rim.
pub struct CraterSurfaces<S: Simd> {
    pub cavity: Pixels<S>,
    pub ejecta: Pixels<S>,
    /// 1 on the floor and 0 outside it.
    pub floor: Pixels<S>,
}

#[inline(always)]
pub fn saturate<S: Simd>(value: Pixels<S>) -> Pixels<S> {
    value.max(0.0).min(1.0)
}

/// Eases from 0 to 1 as `value` does.
#[inline(always)]
pub fn ease<S: Simd>(value: Pixels<S>) -> Pixels<S> {
    let share = saturate::<S>(value);
    share * share * (share * -2.0 + 3.0)
}

impl<S: Simd> CraterSurfaces<S> {
    /// The lower of the two, rounded where they are within `softness` of each other.
    #[inline(always)]
    pub fn height(&self, softness: Pixels<S>) -> Pixels<S> {
        let overlap = (softness - (self.cavity - self.ejecta).abs()).max(0.0);
        self.cavity.min(self.ejecta) - overlap * overlap / (softness * 4.0)
    }
}

impl<S: Simd> CraterOffset<S> {
    #[inline(always)]
    pub fn new(x: Pixels<S>, y: f32) -> Self {
        let squared = x * x + y * y;
        Self { x, y, squared, nearness: ((squared - REACH * REACH) * (-1.0 / (REACH * REACH - 1.0))).max(0.0) }
    }

    /// The way round the crater, from 0 to 1. It is not quite even, which spares an arctangent.
    #[inline(always)]
    fn bearing(self) -> Pixels<S> {
        let across = self.x / (self.x.abs() + (self.y.abs() + 1e-9));
        if self.y < 0.0 { across * 0.25 + 0.75 } else { across * -0.25 + 0.25 }
    }
}

/// Noise from -1 to 1 with `count` knots round the crater, which is a power of two.
#[inline(always)]
fn around<S: Simd>(bearing: Pixels<S>, count: u32, bits: u32) -> Pixels<S> {
    let seed = scramble(bits ^ count);
    let at = bearing * count as f32 + (count as f32 + (seed & 255) as f32 / 256.0);
    let knot: S::i32s = at.to_int();
    let share = ease::<S>(at - knot.to_float::<Pixels<S>>());
    let knot: S::u32s = knot.bitcast();
    let (from, to) = (knot_value::<S>((knot & (count - 1)) + seed), knot_value::<S>(((knot + 1) & (count - 1)) + seed));
    (from + (to - from) * share) * (1.0 / 2_147_483_648.0)
}

#[inline(always)]
fn knot_value<S: Simd>(key: S::u32s) -> Pixels<S> {
    let bits = key * 0x9E37_79B1;
    ((bits ^ (bits >> 15)) * 0x846C_A68B).bitcast::<S::i32s>().to_float()
}

impl CraterShape {
    /// A number from -1 to 1, from four of its bits.
    #[inline(always)]
    fn draw(&self, number: u32) -> f32 {
        (self.bits >> (4 * number) & 15) as f32 * (1.0 / 7.5) - 1.0
    }

    /// What to add to the square of the distance, so that the outline has three and five faint corners.
    ///
    /// They are the real parts of powers of `x + iy`, which along a row are a polynomial in `x`.
    #[inline(always)]
    fn corners<S: Simd>(&self, at: CraterOffset<S>) -> Pixels<S> {
        let [a, b] = [0.04 * self.detail * self.draw(2), 0.04 * self.detail * self.draw(3)];
        let [c, d] = [0.025 * self.detail * self.draw(4), 0.025 * self.detail * self.draw(5)];
        let (x, y, yy) = (at.x, at.y, at.y * at.y);
        let high = (x * c + 5.0 * d * y) * x + (a - 10.0 * c * yy);
        let low = x * (y * (3.0 * b - 10.0 * d * yy)) + yy * (5.0 * c * yy - 3.0 * a);
        (high * (x * x * x) + (low * x + yy * y * (d * yy - b))).max(-0.4)
    }

    /// A paraboloid, a little out of round, in ejecta that thin about as the cube of the distance.
    #[inline(always)]
    pub fn bowl<S: Simd>(&self, at: CraterOffset<S>) -> CraterSurfaces<S> {
        let (along, askew) = (0.04 * self.draw(0), 0.08 * self.draw(1));
        let cavity = at.x * (at.x * (1.0 + along) + askew * at.y) + ((1.0 - along) * at.y * at.y + (self.rim - 1.0));
        let ejecta = at.nearness * at.nearness * (at.nearness * at.nearness * (0.55 * self.rim) + 0.45 * self.rim);
        CraterSurfaces { cavity, ejecta, floor: ease::<S>(at.squared * -8.0 + 1.5) }
    }

    /// A bowl that is large enough for its corners to show.
    #[inline(always)]
    pub fn cornered<S: Simd>(&self, at: CraterOffset<S>) -> CraterSurfaces<S> {
        let bowl = self.bowl(at);
        CraterSurfaces { cavity: bowl.cavity + self.corners(at), ..bowl }
    }

    /// A crater whose wall has slumped in terraces, about a flat floor and a central peak. `rubble` is noise about 0.
    #[inline(always)]
    pub fn complex<S: Simd>(&self, at: CraterOffset<S>, rubble: Pixels<S>) -> CraterSurfaces<S> {
        let (simple, bearing) = (self.cornered(at), at.bearing());
        let rough = rubble * (0.35 + 0.65 * self.detail);
        let lobes = around::<S>(bearing, 8, self.bits);
        let bays = around::<S>(bearing, 16, self.bits);
        let slumps = around::<S>(bearing + rubble * 0.015, 32, self.bits);
        let ridges = around::<S>(bearing + rubble * 0.012, 128, self.bits) * self.detail;
        let distance = (simple.cavity + (1.0 - self.rim)).max(0.0).sqrt();
        let outline = distance * (bays.abs() * -0.04 + slumps.abs() * -0.022 + rough * 0.07 + 1.03);

        let wall = (outline - self.floor) * (1.0 / (1.0 - self.floor));
        let within = saturate::<S>(wall);
        // Each scarp wanders in its own way, so that terraces split and join.
        let scarps = [
            (0.2, lobes * 0.12 + rubble * 0.45 + slumps * 0.03),
            (0.43, bays * 0.13 + lobes * -0.06 + rubble * -0.35),
            (0.68, bays.abs() * 0.14 + lobes * 0.09 + rubble * 0.3 + slumps * -0.035),
        ];
        let mut stepped = within * 0.22 + saturate::<S>((within - 0.84) * (1.0 / 0.16)) * 0.24;
        for (place, wander) in scarps {
            stepped += ease::<S>((within + wander - place) * 7.0 + 0.5) * 0.18;
        }
        let slumped = saturate::<S>(within * (within * -9.0 + 9.0));
        let climb = wall.max(0.0) + slumped * ((stepped - within) * self.terracing + rough * 0.25);

        let cone = saturate::<S>(distance * (-1.0 / 0.28) + rubble * 0.9 + 1.0);
        let peak = ease::<S>(cone * 1.15) * cone.sqrt() * (rubble.abs() * -2.4 + 1.25).max(0.2) * self.peak;
        let hummocks = (rough - 0.1).max(0.0) * (within * -0.4 + 0.4);
        let cavity = climb * (climb * 0.3 + 0.7) + peak + hummocks + (self.rim - 1.0);
        let floor = ease::<S>(wall * -8.0 + 1.0) * saturate::<S>(peak * -12.0 + 1.0);

        let near = at.nearness.min(1.0);
        let apron = near * near * (near * -2.0 + 2.1);
        let ejecta = simple.ejecta * (rough * 0.7 + 1.0) + apron * (ridges * (rubble * 0.12 + 0.018) + rough * 0.3);
        // Holding the cavity high keeps it from reaching past the ejecta.
        let cavity = (simple.cavity + (cavity - simple.cavity) * self.complexity).max(at.squared * 3.0 - 7.0);
        CraterSurfaces {
            cavity,
            ejecta: simple.ejecta + (ejecta - simple.ejecta) * self.complexity,
            floor: simple.floor + (floor - simple.floor) * self.complexity,
        }
    }

    /// How much it brightens the ground, from 0 to 1: its wall, its blanket, and rays that reach to [`RAY_REACH`].
    #[inline(always)]
    pub fn brightness<S: Simd>(&self, at: CraterOffset<S>) -> Pixels<S> {
        let (bearing, distance) = (at.bearing(), at.squared.sqrt());
        let fine = (self.radius * 0.05 - 0.15).clamp(0.0, 0.5);
        let rays = around::<S>(bearing, 16, !self.bits) * 0.5 + around::<S>(bearing, 64, !self.bits) * fine;
        let length = saturate::<S>(rays * 0.8 + 0.35) * (self.freshness * self.freshness * (RAY_REACH - 2.0)) + 1.0;
        let ray = saturate::<S>((distance - 1.0) / length * -1.0 + 1.0);
        let halo = saturate::<S>(distance * -0.7 + 1.7);
        let inside = saturate::<S>(at.squared * 0.6 + 0.5);
        (ray * ray * 0.55 + halo * halo * 0.45) * inside * (self.freshness * self.visibility)
    }
}
