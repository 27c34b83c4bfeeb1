//! The thin hard beds within the main ones. Each whole level of an octave has one, of any thickness and anywhere in it.

use super::succession::{BedPair, RockProperty, Succession, rounded, whole};
use landloom_core::math;
use landloom_core::random::hash;

/// Levels of one octave in a level of the octave before.
const SUBDIVISION: i32 = 4;
/// How much each octave counts in `hardness` and `bed`, beside the one before.
const ROCK_GAIN: f32 = 0.75;

/// One octave of thin beds.
#[derive(Clone, Copy)]
pub struct Ledges {
    pub succession: Succession,
    /// Its levels in one of the main beds'.
    frequency: i32,
    weight: f32,
}

impl BedPair {
    /// A thin hard bed's share of its level.
    #[inline(always)]
    fn ledge_height(self) -> f32 {
        self.draw(26, 0.1, 0.7)
    }

    /// How much of the rest of the level lies under it.
    #[inline(always)]
    fn ledge_place(self) -> f32 {
        self.draw(21, 0.15, 0.9)
    }
}

impl Ledges {
    /// The octaves under the main beds, without end.
    pub fn within(main: Succession) -> impl Iterator<Item = Self> {
        let thinner = |above: &Self| Self {
            succession: Succession {
                seed: hash(above.succession.seed.into(), 0) as u32,
                repeat: above.succession.repeat * SUBDIVISION as f32,
                pixel: above.succession.pixel * SUBDIVISION as f32,
            },
            frequency: above.frequency * SUBDIVISION,
            weight: above.weight * ROCK_GAIN,
        };
        std::iter::successors(Some(Self { succession: main, frequency: 1, weight: 0.66 }), move |above| {
            Some(thinner(above))
        })
        .skip(1)
    }

    /// The bed at a level of the main ones, and the position in its own level, from 0 to 1.
    #[inline(always)]
    fn find<const REPEATS: bool>(self, datum: i32, level: f32) -> (BedPair, f32) {
        let level = level * self.frequency as f32;
        let top = (datum << self.frequency.trailing_zeros()).wrapping_add(whole(level));
        (self.succession.beds::<REPEATS>(top), level - rounded(level) + 0.5)
    }

    /// Moves a row of levels so that the beds stand out, as far as each one's exposure says.
    #[inline(always)]
    pub fn carve<const REPEATS: bool>(self, datums: &[i32], exposures: &[f32], levels: &mut [f32]) {
        let amount = self.succession.visibility() / self.frequency as f32;
        let width = math::clamp(1.5 * self.succession.pixel, 0.16, 0.7);
        let (steepness, room) = (1.0 / width, (1.0 - width) / width);
        for ((level, &datum), exposure) in levels.iter_mut().zip(datums).zip(exposures) {
            let (beds, position) = self.find::<REPEATS>(datum, *level);
            let face = math::saturate(position * steepness - beds.ledge_place() * room);
            *level += (face - position) * (beds.ledge_height() * (exposure * amount));
        }
    }

    /// Varies a property of the rock along a row.
    #[inline(always)]
    pub fn add_rock<const REPEATS: bool>(
        self,
        property: RockProperty,
        datums: &[i32],
        levels: &[f32],
        out: &mut [f32],
    ) {
        let weight = self.weight * self.succession.visibility();
        let sharpness = 1.0 / math::clamp(self.succession.pixel, 0.01, 0.3);
        for ((out, &datum), &level) in out.iter_mut().zip(datums).zip(levels) {
            let (beds, position) = self.find::<REPEATS>(datum, level);
            let ([soft, hard], height) = (beds.rock(property), beds.ledge_height());
            let base = beds.ledge_place() * (1.0 - height);
            let is_hard = math::saturate(math::min(position - base, base + height - position) * sharpness + 0.5);
            // It fades at the ends of the level, so that no contact is sharper than a pixel.
            let inside = math::saturate(math::min(position, 1.0 - position) * sharpness);
            *out += weight * inside * (math::lerp(soft, hard, is_hard) - 0.44);
        }
    }
}
