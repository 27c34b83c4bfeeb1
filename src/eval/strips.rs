//! The pixels that are held from band to band, and the band after which each strip of them goes.

use super::cache::TaskResult;
use super::plan::{HeldRows, WindowRequest};
use crate::graph::Link;
use landloom_core::Buffer;
use std::collections::HashMap;
use std::sync::Arc;

/// For each output, the windows that a pass asks for, each with the number of its band.
#[derive(Default)]
pub struct BandUses(HashMap<Link, Vec<(usize, WindowRequest)>>);

impl BandUses {
    /// Bands are added in order.
    pub fn add(&mut self, band: usize, window: WindowRequest) {
        self.0.entry(window.link).or_default().push((band, window));
    }

    /// The last band that reads any of a strip.
    pub fn last(&self, strip: WindowRequest) -> usize {
        let reads = |window: &WindowRequest| window.map == strip.map && window.rect.intersection(strip.rect).area() > 0;
        let uses = self.0.get(&strip.link).into_iter().flatten();
        uses.rev().find(|(_, window)| reads(window)).map_or(0, |(band, _)| *band)
    }
}

struct Strip {
    window: WindowRequest,
    /// It covers the window, and perhaps more.
    pixels: Arc<Buffer>,
    last_band: usize,
}

/// What the bands of one pass have left so far.
pub struct Strips<'a> {
    rows: HeldRows,
    uses: &'a BandUses,
    held: HashMap<Link, Vec<Strip>>,
    band: usize,
}

impl<'a> Strips<'a> {
    pub fn new(rows: HeldRows, uses: &'a BandUses) -> Self {
        Self { rows, uses, held: HashMap::new(), band: 0 }
    }

    pub fn rows(&self) -> &HeldRows {
        &self.rows
    }

    pub fn bytes(&self) -> u64 {
        self.held.values().flatten().map(|strip| strip.window.rect.area() * 4 * strip.pixels.channels() as u64).sum()
    }

    /// The strips that hold any of a window.
    pub fn within(&self, window: WindowRequest) -> TaskResult {
        let strips = self.held.get(&window.link).into_iter().flatten();
        let strips = strips.filter(|strip| strip.window.map == window.map);
        let strips = strips.filter(|strip| strip.window.rect.intersection(window.rect).area() > 0);
        TaskResult::Strips(strips.map(|strip| strip.pixels.clone()).collect())
    }

    /// Takes the strips that a band made, and lets go of those that no later band reads.
    pub fn finish_band(&mut self, made: impl Iterator<Item = (WindowRequest, Arc<Buffer>)>) {
        for (window, pixels) in made {
            self.rows.add(window);
            self.held.entry(window.link).or_default().push(Strip { window, pixels, last_band: self.uses.last(window) });
        }
        for strips in self.held.values_mut() {
            strips
                .extract_if(.., |strip| strip.last_band <= self.band)
                .for_each(|strip| self.rows.remove(strip.window));
        }
        self.band += 1;
    }
}
