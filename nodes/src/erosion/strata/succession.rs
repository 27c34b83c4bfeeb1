//! The pile of beds: an endless sequence of couplets, each a soft bed under a hard one.
//!
//! A level is a height in the pile, in mean couplets. It is held as a whole datum and a small remainder, so that it is
//! precise far from the origin. Nothing is stored: a couplet comes from the hash of its top.

use landloom_core::math::{self, ROUNDER};
use landloom_core::random;

/// How far the top of a couplet may lie from a whole level. Below a half, tops keep their order.
const UNEVENNESS: f32 = 0.36;

/// One octave of the pile.
#[derive(Clone, Copy)]
pub struct Succession {
    pub seed: u32,
    /// The number of couplets after which it repeats, or 0.
    pub repeat: f32,
    /// The share of a couplet that a pixel spans on a usual hillside.
    pub pixel: f32,
}

/// The couplet at a level.
#[derive(Clone, Copy)]
pub struct Couplet {
    /// From 0 at its base to 1 at its top.
    pub position: f32,
    /// In levels.
    pub thickness: f32,
    pub beds: BedPair,
    /// The couplet under it.
    pub below: BedPair,
}

/// What a couplet's two beds are like, as random bits.
#[derive(Clone, Copy, Default)]
pub struct BedPair(u32);

/// A property of the rock that an output gives.
#[derive(Clone, Copy)]
pub enum RockProperty {
    Hardness,
    Tone,
}

impl BedPair {
    /// Five bits as a number from `low` to `high`.
    #[inline(always)]
    pub fn draw(self, first_bit: u32, low: f32, high: f32) -> f32 {
        (self.0 & 31 << first_bit) as i32 as f32 * ((high - low) / (31 << first_bit) as f32) + low
    }

    /// How far its top lies above a whole level.
    #[inline(always)]
    fn offset(self) -> f32 {
        self.0 as i32 as f32 * (UNEVENNESS / 2_147_483_648.0)
    }

    /// The hard bed's share of the thickness.
    #[inline(always)]
    pub fn hard_share(self) -> f32 {
        self.draw(23, 0.16, 0.6)
    }

    /// How well the hard bed resists, as a number from `weak` to `strong`.
    #[inline(always)]
    pub fn strength(self, weak: f32, strong: f32) -> f32 {
        self.draw(18, weak, strong)
    }

    /// From -1 to 1: how the hard bed is jointed, and so how its edge runs.
    #[inline(always)]
    pub fn jointing(self) -> f32 {
        self.draw(13, -1.0, 1.0)
    }

    /// The soft bed's and the hard bed's value of a property.
    #[inline(always)]
    pub fn rock(self, property: RockProperty) -> [f32; 2] {
        match property {
            RockProperty::Hardness => [self.draw(8, 0.32, 0.42), self.strength(0.58, 0.68)],
            RockProperty::Tone => [self.draw(8, 0.1, 0.48), self.draw(3, 0.52, 0.9)],
        }
    }
}

impl Succession {
    /// 1 where pixels resolve its beds, falling to 0 where they would only alias.
    pub fn visibility(self) -> f32 {
        math::smoothstep(0.7, 0.25, self.pixel)
    }

    /// The couplet whose top lies about this whole level.
    #[inline(always)]
    pub fn beds<const REPEATS: bool>(self, top: i32) -> BedPair {
        let top = if REPEATS {
            let top = top as f32;
            whole(top - self.repeat * ((top + 0.5) * (1.0 / self.repeat)).floor())
        } else {
            top
        };
        BedPair(random::stir((top as u32).wrapping_mul(0x9E37_79B1).wrapping_add(self.seed)))
    }

    #[inline(always)]
    pub fn couplet<const REPEATS: bool>(self, datum: i32, level: f32) -> Couplet {
        let nearest = datum.wrapping_add(whole(level));
        let level = level - rounded(level);
        let near = self.beds::<REPEATS>(nearest);
        let is_above = level >= near.offset();
        let far = self.beds::<REPEATS>(nearest.wrapping_add(if is_above { 1 } else { -1 }));
        let far_top = far.offset() + if is_above { 1.0 } else { -1.0 };
        let thickness = (far_top - near.offset()).abs();
        Couplet {
            position: (level - math::min(near.offset(), far_top)) / thickness,
            thickness,
            beds: BedPair(if is_above { far.0 } else { near.0 }),
            below: BedPair(if is_above { near.0 } else { far.0 }),
        }
    }

    /// A property of the rock at each level of a row.
    #[inline(always)]
    pub fn rock<const REPEATS: bool>(self, property: RockProperty, datums: &[i32], levels: &[f32], out: &mut [f32]) {
        let (sharpness, visibility) = (1.0 / math::clamp(self.pixel, 0.002, 0.2), self.visibility());
        for ((out, &datum), &level) in out.iter_mut().zip(datums).zip(levels) {
            let Couplet { position, beds, below, .. } = self.couplet::<REPEATS>(datum, level);
            let ([_, under], [soft, hard]) = (below.rock(property), beds.rock(property));
            // Each contact is blended over about a pixel.
            let lower = math::lerp(under, soft, math::saturate(position * sharpness));
            let is_hard = math::saturate((position - (1.0 - beds.hard_share())) * sharpness + 0.5);
            *out = math::lerp(0.5, math::lerp(lower, hard, is_hard), visibility);
        }
    }
}

/// The nearest whole number to one below 2²², without the checks of a cast.
#[inline(always)]
pub fn whole(value: f32) -> i32 {
    (value + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i32
}

/// The same as a float.
#[inline(always)]
pub fn rounded(value: f32) -> f32 {
    value + ROUNDER - ROUNDER
}
