//! Rows that one band computes and later bands read again, so that a wide margin is computed once.

use super::task::WindowRequest;
use crate::graph::Link;
use landloom_core::{Grid, Rect};
use std::collections::HashMap;

/// The outputs whose rows are held from band to band, and the strips of them that are at hand.
#[derive(Clone, Default)]
pub struct HeldRows {
    outputs: HashMap<Link, Vec<HeldOutput>>,
    /// Whether the bands go from south to north.
    upwards: bool,
}

/// One output on one grid.
#[derive(Clone)]
struct HeldOutput {
    map: Grid,
    /// All that any band needs of it. Every strip has these columns.
    bounds: Rect,
    /// The fewest rows worth computing at once.
    fewest_rows: usize,
    /// From north to south.
    strips: Vec<Rect>,
}

impl HeldRows {
    pub fn new(upwards: bool) -> Self {
        Self { outputs: HashMap::new(), upwards }
    }

    /// Has the rows of an output held within `bounds`, and computed `fewest_rows` at a time or more.
    pub fn hold(&mut self, bounds: WindowRequest, fewest_rows: usize) {
        let output = HeldOutput { map: bounds.map, bounds: bounds.rect, fewest_rows, strips: Vec::new() };
        self.outputs.entry(bounds.link).or_default().push(output);
    }

    pub fn add(&mut self, strip: WindowRequest) {
        if let Some(strips) = self.strips_mut(strip) {
            strips.insert(strips.partition_point(|rect| rect.y < strip.rect.y), strip.rect);
        }
    }

    pub fn remove(&mut self, strip: WindowRequest) {
        if let Some(strips) = self.strips_mut(strip) {
            strips.retain(|rect| *rect != strip.rect);
        }
    }

    /// Whether a window is one to be put together from strips.
    pub(super) fn holds(&self, window: WindowRequest) -> bool {
        self.output(window).is_some_and(|output| output.bounds.contains(window.rect))
    }

    /// The strips to compute so that all of a window is at hand.
    pub(super) fn missing(&self, window: WindowRequest) -> Vec<Rect> {
        let Some(HeldOutput { bounds, fewest_rows, strips, .. }) = self.output(window) else { return Vec::new() };
        let wanted = window.rect.rows();
        let mut missing = Vec::new();
        let mut top = bounds.y;
        let end = bounds.rows().end;
        for held in strips.iter().map(|strip| strip.rows()).chain(std::iter::once(end..end)) {
            let mut rows = top.max(wanted.start)..held.start.min(wanted.end);
            if !rows.is_empty() {
                if self.upwards {
                    rows.start = rows.start.min(rows.end - *fewest_rows as i64).max(top);
                } else {
                    rows.end = rows.end.max(rows.start + *fewest_rows as i64).min(held.start);
                }
                missing.push(Rect::spanning(bounds.columns(), rows));
            }
            top = top.max(held.end);
        }
        missing
    }

    fn output(&self, window: WindowRequest) -> Option<&HeldOutput> {
        self.outputs.get(&window.link)?.iter().find(|output| output.map == window.map)
    }

    fn strips_mut(&mut self, window: WindowRequest) -> Option<&mut Vec<Rect>> {
        let output = self.outputs.get_mut(&window.link)?.iter_mut().find(|output| output.map == window.map)?;
        Some(&mut output.strips)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::StepId;
    use std::ops::Range;

    fn rows(rows: Range<i64>) -> WindowRequest {
        let map = Grid::new([0.0; 2], 1.0, Rect::new(0, 0, 8, 100));
        WindowRequest { link: Link { step: StepId::new(0), port: 0 }, map, rect: Rect::spanning(0..8, rows) }
    }

    #[test]
    fn gaps_grow_ahead_of_the_bands_but_never_over_a_strip_or_past_the_bounds() {
        for (upwards, expected) in [(false, [10..20, 30..35, 60..76]), (true, [4..20, 30..35, 60..62])] {
            let mut held = HeldRows::new(upwards);
            held.hold(rows(0..100), 16);
            held.add(rows(35..60));
            held.add(rows(20..30));
            assert_eq!(held.missing(rows(10..62)), expected.map(|gap| rows(gap).rect));
            assert_eq!(held.missing(rows(36..60)), []);
            assert_eq!(held.missing(rows(95..100)), [rows(if upwards { 84..100 } else { 95..100 }).rect]);
            held.remove(rows(35..60));
            assert_eq!(held.missing(rows(40..60)), [rows(40..60).rect]);
        }
    }
}
