//! Gaussian blur of any window of a map that mirrors at its border, or wraps.
//!
//! Each output is a fixed sum of fixed pixels, never a running one, so a window equals the same
//! crop of the whole bit for bit.

use super::channel::MirroredChannel;
use super::coarse::{self, CoarseAxis};
use super::direct;
use super::mirror::cover_with_margin;
use crate::simd::{Level, dispatch};
use crate::{Rect, View, ViewMut, Wrap};

/// The widest sigma, in pixels, at which summing every tap beats working on a smaller picture.
const WIDEST_DIRECT: f64 = 5.0;
/// The most weight that may be cut off each end of a direct kernel.
const TAIL: f64 = 2.5e-4;

pub struct Gaussian {
    method: BlurMethod,
    /// What is mirrored: the map, and along a wrapped axis enough copies on each side that no mirror is in reach.
    ground: Rect,
    /// Where the map lies in `ground`.
    shift: [i64; 2],
}

enum BlurMethod {
    /// The weights at distance 1 and beyond, 2 and beyond, and so on.
    Direct(Vec<f32>),
    Coarse([CoarseAxis; 2]),
}

impl Gaussian {
    /// `sigma` is in pixels.
    pub fn new(sigma: f64, map: Rect, wrap: Wrap) -> Self {
        let pixels = [map.width, map.height];
        let wraps = wrap.axes();
        let (method, copies) = if sigma > WIDEST_DIRECT {
            let axes = [0, 1].map(|axis| CoarseAxis::new(sigma, pixels[axis], wraps[axis]));
            let copies = axes.each_ref().map(|axis| axis.copies);
            (BlurMethod::Coarse(axes), copies)
        } else {
            let tails = Self::tails(sigma);
            let copies = [0, 1].map(|axis| if wraps[axis] { tails.len().div_ceil(pixels[axis]) } else { 0 });
            (BlurMethod::Direct(tails), copies)
        };
        let [width, height] = [0, 1].map(|axis| (2 * copies[axis] + 1) * pixels[axis]);
        let shift = [0, 1].map(|axis| (copies[axis] * pixels[axis]) as i64);
        Self { method, ground: Rect::new(0, 0, width, height), shift }
    }

    fn tails(sigma: f64) -> Vec<f32> {
        let mut bell: Vec<f64> = (1..=(5.0 * sigma).ceil() as u32)
            .map(|gap| libm::exp(-f64::from(gap * gap) / (2.0 * sigma * sigma)))
            .collect();
        let total = |bell: &[f64]| 1.0 + 2.0 * bell.iter().sum::<f64>();
        let mut spare = TAIL * total(&bell);
        while let Some(last) = bell.pop_if(|last| *last <= spare) {
            spare -= last;
        }
        let total = total(&bell);
        (0..bell.len()).map(|gap| (bell[gap..].iter().sum::<f64>() / total) as f32).collect()
    }

    /// How many pixels away, along x and along y, an input can affect an output.
    pub fn reach(&self) -> [usize; 2] {
        match &self.method {
            BlurMethod::Direct(tails) => [tails.len(); 2],
            BlurMethod::Coarse(scales) => scales.each_ref().map(CoarseAxis::reach),
        }
    }

    /// The pixels that `window` is made from.
    pub fn needs(&self, window: Rect) -> Rect {
        let [across, down] = self.reach();
        let window = window.moved(self.shift);
        let columns = cover_with_margin(window.columns(), self.ground.width, across);
        let rows = cover_with_margin(window.rows(), self.ground.height, down);
        Rect::spanning(columns, rows).moved(self.shift.map(|shift| -shift))
    }

    /// An upper bound on the bytes that blurring `window` allocates.
    pub fn memory(&self, window: Rect) -> u64 {
        let BlurMethod::Coarse([_, down]) = &self.method else { return 0 };
        let source = self.needs(window);
        let (width, height) = ((source.width + window.width) as u64, (source.height + window.height) as u64);
        let pictures = (width + 16).saturating_mul(down.cells_for(source.height) as u64).saturating_mul(8);
        pictures.saturating_add(96 * (width + height))
    }

    /// Fills every channel of `out` from `input`, which is what [`Self::needs`] names. Says whether every result is finite.
    pub fn blur(&self, level: Level, input: &View, out: &mut ViewMut) -> bool {
        let input = &input.moved(self.shift);
        out.move_by(self.shift);
        let mut surely_finite = matches!(self.method, BlurMethod::Direct(_));
        for channel in 0..out.channels() {
            let source = &MirroredChannel { view: input, channel, map: self.ground };
            match &self.method {
                BlurMethod::Direct(tails) => {
                    surely_finite &= dispatch!(level, simd => direct::blur(simd, tails, source, out))
                }
                BlurMethod::Coarse(scales) => dispatch!(level, simd => coarse::blur(simd, scales, source, out)),
            }
        }
        out.move_by(self.shift.map(|shift| -shift));
        surely_finite || out.view().first_non_finite(level).is_none()
    }
}
