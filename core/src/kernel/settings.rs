//! The graph settings that a node may read.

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

/// The settings that one node sees. Whatever it did not declare is absent, so its key cannot miss one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    pub seed: Option<u64>,
    pub height: Option<f64>,
    pub bounds: Option<Bounds>,
}

impl Settings {
    pub fn new(seed: u64, height: f64, origin: [f64; 2], size: [f64; 2]) -> Self {
        Self { seed: Some(seed), height: Some(height), bounds: Some(Bounds { origin, size }) }
    }

    /// What a node of this kind sees, given what it reads.
    #[must_use]
    pub fn visible_to(&self, kind: &str, reads: Reads) -> Self {
        let for_kind = |seed| kind.bytes().fold(seed, |seed, byte| crate::random::hash(seed, byte.into()));
        Self {
            seed: self.seed.filter(|_| reads.includes(Reads::SEED)).map(for_kind),
            height: self.height.filter(|_| reads.includes(Reads::HEIGHT)),
            bounds: self.bounds.filter(|_| reads.includes(Reads::BOUNDS)),
        }
    }
}
