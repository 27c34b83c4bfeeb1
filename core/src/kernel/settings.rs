//! The graph settings that a node may read.

use crate::Wrap;
use crate::declare::Slot;
use std::ops::BitOr;

/// Which graph settings a node uses. They go into its cache key, and it is shown no others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reads(u8);

impl Reads {
    /// Only the position and size of its pixels.
    pub const NOTHING: Self = Self(0);
    /// The graph's `seed`.
    pub const SEED: Self = Self(1);
    /// The graph's `height`.
    pub const HEIGHT: Self = Self(2);
    /// Where the map ends.
    pub const BOUNDS: Self = Self(4);
    /// Where on the earth the map is.
    #[doc(hidden)]
    pub const PLACE: Self = Self(128);
    /// Which of its inputs end at the border of the map.
    #[doc(hidden)]
    pub const BORDER: Self = Self(8);

    #[doc(hidden)]
    pub fn includes(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl BitOr for Reads {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The map in world metres.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// The top-left corner.
    pub origin: [f64; 2],
    /// West to east, and north to south.
    pub size: [f64; 2],
}

impl Bounds {
    /// The middle of the map.
    pub fn centre(&self) -> [f64; 2] {
        [self.origin[0] + self.size[0] / 2.0, self.origin[1] + self.size[1] / 2.0]
    }
}

/// Where on the earth a map is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    /// The code of its projection.
    pub epsg: u32,
    /// The easting and northing of world position (0, 0), in metres whatever the projection's unit.
    pub zero: [f64; 2],
}

/// The settings that one node sees. Whatever it did not declare is absent, so its key cannot miss one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    pub seed: Option<u64>,
    pub height: Option<f64>,
    pub bounds: Option<Bounds>,
    /// Absent too if the map is nowhere in particular.
    pub place: Option<Place>,
    /// Every node sees it, since the engine follows it on every node's behalf.
    pub wrap: Wrap,
    /// A bit for each linked input, set if it ends at the border.
    ending_inputs: Option<u64>,
}

impl Settings {
    pub fn new(seed: u64, height: f64, origin: [f64; 2], size: [f64; 2]) -> Self {
        let bounds = Some(Bounds { origin, size });
        Self {
            seed: Some(seed),
            height: Some(height),
            bounds,
            place: None,
            wrap: Wrap::default(),
            ending_inputs: Some(0),
        }
    }

    #[must_use]
    pub fn with_wrap(self, wrap: Wrap) -> Self {
        Self { wrap, ..self }
    }

    #[must_use]
    pub fn with_place(self, place: Option<Place>) -> Self {
        Self { place, ..self }
    }

    /// What a node of this kind sees, given what it reads.
    #[must_use]
    pub fn visible_to(&self, kind: &str, reads: Reads) -> Self {
        let for_kind = |seed| kind.bytes().fold(seed, |seed, byte| crate::random::hash(seed, byte.into()));
        Self {
            seed: self.seed.filter(|_| reads.includes(Reads::SEED)).map(for_kind),
            height: self.height.filter(|_| reads.includes(Reads::HEIGHT)),
            bounds: self.bounds.filter(|_| reads.includes(Reads::BOUNDS)),
            place: self.place.filter(|_| reads.includes(Reads::PLACE)),
            wrap: self.wrap,
            ending_inputs: self.ending_inputs.filter(|_| reads.includes(Reads::BORDER)),
        }
    }

    /// Records whether each linked input ends at the border, if the node reads that.
    #[must_use]
    pub fn with_ending_inputs(self, ends: impl IntoIterator<Item = bool>) -> Self {
        let bits = ends.into_iter().zip(0..u64::BITS).map(|(ends, link)| u64::from(ends) << link).sum();
        Self { ending_inputs: self.ending_inputs.map(|_| bits), ..self }
    }

    pub(crate) fn ends_at_border(&self, input: Slot) -> bool {
        let bits = self.ending_inputs.expect("the node's `reads` lacks `Reads::BORDER`");
        matches!(input, Slot::Link(link @ 0..64) if bits >> link & 1 == 1)
    }
}
