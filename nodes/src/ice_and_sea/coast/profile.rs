//! The shape of the shore from sea to land. It is worked out for each pixel, so cliffs are sharp at any size.
//!
//! Lengths are in metres, and heights in metres above the sea.

use landloom_core::math;

/// The height of a beach's berm, and the slope of its face.
const BERM: f32 = 2.4;
const BEACH_SLOPE: f32 = 0.07;
/// The height of a platform at the foot of its cliff, and its slope towards the sea.
const CLIFF_FOOT: f32 = 0.7;
const PLATFORM_SLOPE: f32 = 0.035;

/// What is the same along the whole shore.
#[derive(Clone, Copy)]
pub struct ShoreProfile {
    /// How far the most exposed shore is cut back.
    pub reach: f32,
    /// The tangent of the cliffs' slope.
    pub steepness: f32,
    /// How far from the old shoreline anything changes.
    pub limit: f32,
    pub pixel: f32,
}

/// One place near the shore.
#[derive(Clone, Copy)]
pub struct ShoreSite {
    pub ground: f32,
    /// From the old shoreline.
    pub inland: f32,
    /// How far the shore nearby is cut back.
    pub retreat: f32,
    /// From the waterline of the beach.
    pub up_beach: f32,
    /// The strength of the rock, from about -1 to 1: in masses that leave coves, in cores that are left as stacks,
    /// and in joints.
    pub masses: f32,
    pub cores: f32,
    pub joints: f32,
}

/// What the sea makes of a place.
pub struct ShoreGround {
    pub height: f32,
    pub beach: f32,
    pub cliff: f32,
    pub platform: f32,
}

impl ShoreProfile {
    #[inline(always)]
    pub fn at(self, site: ShoreSite) -> ShoreGround {
        let ShoreSite { ground, inland, retreat, up_beach, masses, cores, joints } = site;
        let attack = math::saturate(retreat / (0.15 * self.reach));
        // From the foot of the cliff.
        let behind = inland - retreat * math::clamp(1.0 - 0.55 * masses, 0.0, 1.6);
        let behind = behind + attack * 0.13 * self.reach * cores;
        let platform = CLIFF_FOOT + PLATFORM_SLOPE * math::clamp(behind, -retreat, 0.0) + 0.9 * joints + 0.5 * cores;
        // Stacks that have stood longer, farther out, are thinner.
        let stack = math::min(0.4 * self.reach * (cores - 0.55) + 0.1 * behind, inland - 0.3 * retreat);
        let behind = math::max(behind, stack) + attack * math::min(0.08 * self.reach, 8.0) * joints;
        // A cliff narrower than a pixel would show the pixels' steps.
        let half = 0.75 * self.pixel;
        let foot = platform + self.talus(math::min(behind, -half), masses);
        let top = math::min(platform + self.rise(math::max(behind, half), masses, joints), ground);
        let face = math::lerp_precise(foot, top, math::saturate(0.5 + 0.5 * behind / half));
        let within = math::smoothstep(self.limit, 0.75 * self.limit, inland.abs());
        let cut = math::max(ground - face, 0.0) * attack * within * math::smoothstep(-0.5 * self.reach, 0.0, inland);
        let rock = ground - cut;

        let sand = self.sand(up_beach, inland) + 0.1 * joints;
        let fill = math::max(sand - rock, 0.0) * within;
        let height = rock + fill;
        let beach = math::smoothstep(-0.35, 0.05, sand - rock) * math::smoothstep(-9.0, -4.0, height) * within;
        let bared = math::smoothstep(0.0, 0.8, cut) * (1.0 - beach);
        let is_face = math::smoothstep(0.3, 1.5, face - platform);
        ShoreGround { height, beach, cliff: bared * is_face, platform: bared * (1.0 - is_face) }
    }

    /// The height of the blocks that have fallen from weak rock, some way `behind` the cliff's foot.
    #[inline(always)]
    fn talus(self, behind: f32, masses: f32) -> f32 {
        let apron = math::min(0.1 * self.reach, 9.0) * math::clamp(0.4 - masses, 0.0, 1.2);
        0.6 * math::max(behind + apron, 0.0)
    }

    /// The height of the cliff some way `behind` its foot. Its ledges fade out as pixels grow too wide for them.
    #[inline(always)]
    fn rise(self, behind: f32, masses: f32, joints: f32) -> f32 {
        let face = self.steepness * behind;
        let ledges = |spacing: f32, phase: f32| {
            let shows = math::saturate(0.5 * spacing / (self.steepness * self.pixel) - 1.0);
            0.1 * spacing * shows * wave(face / spacing + phase)
        };
        let ledges = ledges(37.0, 0.4 * masses + 0.25 * joints) + ledges(13.3, 0.5 * joints);
        math::max(self.talus(behind, masses), face + ledges * math::saturate(face / 10.0))
    }

    /// The level to which sand builds: a berm that dies away inland, a face, and a toe that steepens into deep water.
    #[inline(always)]
    fn sand(self, up_beach: f32, inland: f32) -> f32 {
        let above = BEACH_SLOPE * math::max(up_beach, 0.0);
        let out = math::max(-up_beach, 0.0);
        let berm = above / (1.0 + above * above / (BERM * BERM)).sqrt();
        let backshore = 0.1 * math::max(inland - 0.5 * self.reach, 0.0);
        berm - backshore - out * (BEACH_SLOPE + 0.25 * out / self.reach)
    }
}

/// A smooth wave from -1 to 1, with a period of 1.
#[inline(always)]
fn wave(turns: f32) -> f32 {
    let within = turns - (turns + 0.5).floor();
    16.0 * within * (0.5 - within.abs())
}
