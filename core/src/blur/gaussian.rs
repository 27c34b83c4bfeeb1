//! Gaussian blur of any window of a map that mirrors at its border.
//!
//! Each output is a fixed sum of fixed pixels, never a running one, so a window equals the same
//! crop of the whole bit for bit.

use std::ops::Range;

use super::coarse::{self, Scale};
use super::direct;
use super::mirror::{cover_with_margin, reflect};
use crate::simd::{Level, dispatch};
use crate::{Rect, View, ViewMut};

/// The widest sigma, in pixels, at which summing every tap beats working on a smaller picture.
const WIDEST_DIRECT: f64 = 5.0;
/// The most weight that may be cut off each end of a direct kernel.
const TAIL: f64 = 2.5e-4;

/// One channel of the pixels that [`Gaussian::needs`] names.
pub struct Source<'a> {
    view: &'a View<'a>,
    pub channel: usize,
    pub map: Rect,
}

impl Source<'_> {
    #[inline(always)]
    pub fn row(&self, y: usize, columns: Range<usize>) -> &[f32] {
        let Rect { x: left, y: top, .. } = self.view.rect();
        &self.view.channel_row(self.channel, y - top as usize)[columns.start - left as usize..][..columns.len()]
    }

    /// What there is of `length` pixels of row `y`, from column `first` on.
    #[inline(always)]
    pub fn within(&self, y: usize, first: i64, length: usize) -> &[f32] {
        let part = Rect::new(first, y as i64, length, 1).intersection(self.view.rect());
        if part.area() > 0 { self.row(y, part.x as usize..part.x as usize + part.width) } else { &[] }
    }

    /// `length` pixels of row `y` from column `first` on, mirrored at the border and followed by
    /// anything up to the length of `spare`. They are copied there only if need be.
    #[inline(always)]
    pub fn line<'a>(&'a self, y: usize, first: i64, length: usize, spare: &'a mut [f32]) -> &'a [f32] {
        let (Rect { x: left, y: top, .. }, width) = (self.view.rect(), self.map.width);
        let row = self.view.channel_row(self.channel, y - top as usize);
        let start = usize::try_from(first - left).ok();
        if let Some(line) = start.and_then(|start| row.get(start..start + spare.len())) {
            return line;
        }
        let place = |column: i64| (column - first).clamp(0, length as i64) as usize;
        let inside = place(0)..place(width as i64);
        let column = |index: usize| reflect(first + index as i64, width) - left as usize;
        for index in (0..inside.start).chain(inside.end..length) {
            spare[index] = row[column(index)];
        }
        if !inside.is_empty() {
            spare[inside.clone()].copy_from_slice(&row[column(inside.start)..][..inside.len()]);
        }
        spare
    }
}

pub enum Gaussian {
    /// The weights at distance 1 and beyond, 2 and beyond, and so on.
    Direct(Vec<f32>),
    Coarse([Scale; 2]),
}

impl Gaussian {
    /// `sigma` is in pixels.
    pub fn new(sigma: f64, map: Rect) -> Self {
        if sigma > WIDEST_DIRECT {
            return Self::Coarse([map.width, map.height].map(|pixels| Scale::new(sigma, pixels)));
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
            Self::Coarse(scales) => scales.each_ref().map(Scale::reach),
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
            let source = &Source { view: input, channel, map };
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
