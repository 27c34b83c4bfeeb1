//! Gaussian blur of any window of a map that mirrors at its border.
//!
//! Each output is a fixed sum of fixed pixels, never a running one, so a window equals the same
//! crop of the whole bit for bit.

use super::channel::MirroredChannel;
use super::coarse::{self, CoarseAxis};
use super::direct;
use super::mirror::cover_with_margin;
use crate::simd::{Level, dispatch};
use crate::{Rect, View, ViewMut};

/// The widest sigma, in pixels, at which summing every tap beats working on a smaller picture.
const WIDEST_DIRECT: f64 = 5.0;
/// The most weight that may be cut off each end of a direct kernel.
const TAIL: f64 = 2.5e-4;

pub enum Gaussian {
    /// The weights at distance 1 and beyond, 2 and beyond, and so on.
    Direct(Vec<f32>),
    Coarse([CoarseAxis; 2]),
}

impl Gaussian {
    /// `sigma` is in pixels.
    pub fn new(sigma: f64, map: Rect) -> Self {
        if sigma > WIDEST_DIRECT {
            return Self::Coarse([map.width, map.height].map(|pixels| CoarseAxis::new(sigma, pixels)));
        }
        let mut bell: Vec<f64> = (1..=(5.0 * sigma).ceil() as u32)
            .map(|gap| libm::exp(-f64::from(gap * gap) / (2.0 * sigma * sigma)))
            .collect();
        let total = |bell: &[f64]| 1.0 + 2.0 * bell.iter().sum::<f64>();
        let mut spare = TAIL * total(&bell);
        while let Some(last) = bell.pop_if(|last| *last <= spare) {
            spare -= last;
        }
        let total = total(&bell);
        Self::Direct((0..bell.len()).map(|gap| (bell[gap..].iter().sum::<f64>() / total) as f32).collect())
    }

    /// How many pixels away, along x and along y, an input can affect an output.
    pub fn reach(&self) -> [usize; 2] {
        match self {
            Self::Direct(tails) => [tails.len(); 2],
            Self::Coarse(scales) => scales.each_ref().map(CoarseAxis::reach),
        }
    }

    /// The part of `map` that `window` is made from.
    pub fn needs(&self, window: Rect, map: Rect) -> Rect {
        let [across, down] = self.reach();
        Rect::spanning(
            cover_with_margin(window.columns(), map.width, across),
            cover_with_margin(window.rows(), map.height, down),
        )
    }

    /// An upper bound on the bytes that blurring `window` allocates.
    pub fn memory(&self, window: Rect, map: Rect) -> u64 {
        let Self::Coarse([_, down]) = self else { return 0 };
        let source = self.needs(window, map);
        let (width, height) = ((source.width + window.width) as u64, (source.height + window.height) as u64);
        let pictures = (width + 16).saturating_mul(down.cells_for(source.height) as u64).saturating_mul(8);
        pictures.saturating_add(96 * (width + height))
    }

    /// Fills every channel of `out` from `input`, which is what [`Self::needs`] names. Says whether every result is finite.
    pub fn blur(&self, level: Level, input: &View, map: Rect, out: &mut ViewMut) -> bool {
        let mut surely_finite = matches!(self, Self::Direct(_));
        for channel in 0..out.channels() {
            let source = &MirroredChannel { view: input, channel, map };
            match self {
                Self::Direct(tails) => {
                    surely_finite &= dispatch!(level, simd => direct::blur(simd, tails, source, out))
                }
                Self::Coarse(scales) => dispatch!(level, simd => coarse::blur(simd, scales, source, out)),
            }
        }
        surely_finite || out.view().first_non_finite(level).is_none()
    }
}
