//! The profile that a couplet weathers to: a hollow slope of debris, a cliff, and a bench on top of that.
//!
//! It moves each point within its own couplet and keeps their order. So contacts stay where they are, and ground that
//! rose through the beds still does.

use super::succession::{BedPair, Succession};
use landloom_core::math;

/// The share of its slope that a bench keeps.
const BENCH_SLOPE: f32 = 0.15;
/// How far thin beds stand out where they show least.
const LEAST_EXPOSURE: f32 = 0.3;
/// The columns that go through all the loops together.
pub const RUN: usize = 256;

pub type Run<T = f32> = [T; RUN];

/// What keeps the edges of beds from following the contours.
pub struct EdgeNoise<'a> {
    /// From 0 to 1: bays and headlands, and stretches where a bed is buried.
    pub bays: &'a Run,
    /// From 0 to 1: buttresses and clefts.
    pub joints: &'a Run,
    /// How far the noise moves an edge through the beds. It is 0 on ground that lies along them, which has no edge.
    pub reach: &'a Run,
}

/// The couplet at each pixel of a run, and its cliff there.
#[repr(align(64))]
pub struct Outcrops {
    position: Run,
    thickness: Run,
    beds: Run<BedPair>,
    /// The position at which the cliff begins, before the ground is moved.
    foot: Run,
    /// The positions that the cliff takes up then.
    width: Run,
    /// The positions that it takes up afterwards.
    height: Run,
    /// How much the thinner beds stand out, from 0 to 1.
    pub exposure: Run,
}

impl Outcrops {
    pub fn new() -> Self {
        let zeros = [0.0; RUN];
        let beds = [BedPair::default(); RUN];
        Self { position: zeros, thickness: zeros, beds, foot: zeros, width: zeros, height: zeros, exposure: zeros }
    }

    /// Moves a run of levels into the weathered profile.
    #[inline(always)]
    pub fn carve<const REPEATS: bool>(
        &mut self,
        succession: Succession,
        strength: f32,
        noise: &EdgeNoise,
        datums: &Run<i32>,
        levels: &Run,
        weathered: &mut Run,
    ) {
        for at in 0..RUN {
            let couplet = succession.couplet::<REPEATS>(datums[at], levels[at]);
            (self.position[at], self.thickness[at], self.beds[at]) =
                (couplet.position, couplet.thickness, couplet.beds);
        }
        self.place_cliffs(succession, strength, noise.bays, noise.joints, noise.reach);
        self.lift(math::min(strength, 1.0), succession.visibility(), levels, weathered);
    }

    #[inline(always)]
    fn place_cliffs(&mut self, succession: Succession, strength: f32, bays: &Run, joints: &Run, reach: &Run) {
        let steepening = math::max(strength, 1.0);
        let narrowest = math::min(1.5 * succession.pixel, 0.5);
        for at in 0..RUN {
            let (beds, bay) = (self.beds[at], bays[at] - 0.5);
            // Each bed takes the noise in its own way, so that no two edges run side by side.
            let retreat = (0.7 * beds.jointing() * bay + (joints[at] - 0.5).abs() - 0.08) * reach[at];
            // Where a cliff has retreated, debris buries its foot.
            let height = beds.hard_share() * math::clamp(1.0 - 2.2 * retreat, 0.3, 1.0);
            let width = math::max(beds.hard_share() * beds.strength(0.26 / steepening, 0.1 / steepening), narrowest);
            self.foot[at] = (1.0 - width) * math::clamp(0.9 - 0.4 * beds.hard_share() + retreat, 0.25, 0.99);
            (self.height[at], self.width[at]) = (height, width);
            self.exposure[at] = math::min(beds.strength(1.4, 0.5) + 3.5 * bay, 1.0);
        }
    }

    #[inline(always)]
    fn lift(&mut self, strength: f32, visibility: f32, levels: &Run, weathered: &mut Run) {
        let amount = strength * visibility * (1.0 - BENCH_SLOPE);
        for at in 0..RUN {
            let (position, foot) = (self.position[at], self.foot[at]);
            let slope = math::min(position / foot, 1.0);
            let cliff = math::saturate((position - foot) / self.width[at]);
            let debris = slope * (0.55 + 0.45 * slope);
            let profile = math::lerp(debris, cliff, self.height[at]);
            weathered[at] = levels[at] + (profile - position) * (self.thickness[at] * amount);
            // Thin beds stand out of the slope, and little out of a massive cliff or a bench.
            let on_slope = math::min(math::min(3.0 * slope, 8.0 - 8.0 * slope), self.exposure[at]);
            self.exposure[at] = strength * math::max(on_slope, LEAST_EXPOSURE);
        }
    }
}
