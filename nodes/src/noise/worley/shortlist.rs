//! The few points that can be nearest anywhere in a rectangle.

use super::measure::{Feature, Metric};
use landloom_core::math::larger;

/// A random point, seen from the plane of the map. Lengths are in periods.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub at: [f64; 2],
    /// The measure of its distance from the slice.
    pub rest: f64,
    /// What `Cell` shows for it.
    pub value: f32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Rectangle {
    pub low: [f64; 2],
    pub high: [f64; 2],
}

/// Some site is within `bound` of the whole rectangle (two are, if the second nearest counts), so
/// a site that is no nearer than that to any of it can be left out.
pub(super) struct Shortlist {
    pub metric: Metric,
    needs_second: bool,
    area: Rectangle,
    /// The two lowest measures from a site to the farthest corner.
    reaches: [f64; 2],
    entries: Vec<ShortlistEntry>,
}

struct ShortlistEntry {
    site: Site,
    /// The measures to the nearest and the farthest place in the rectangle.
    near: f64,
    far: f64,
}

impl Shortlist {
    pub fn new(metric: Metric, feature: Feature) -> Self {
        Self {
            metric,
            needs_second: feature.needs_second(),
            area: Rectangle::default(),
            reaches: [f64::INFINITY; 2],
            entries: Vec::new(),
        }
    }

    pub fn restart(&mut self, area: Rectangle) {
        self.area = area;
        self.reaches = [f64::INFINITY; 2];
        self.entries.clear();
    }

    #[inline]
    pub fn bound(&self) -> f64 {
        self.reaches[usize::from(self.needs_second)]
    }

    /// The least measure from the rectangle to a place in `other`, `rest` away from the slice.
    #[inline]
    pub fn near(&self, other: Rectangle, rest: f64) -> f64 {
        let Rectangle { low, high } = self.area;
        let gap = |axis: usize| larger(larger(low[axis] - other.high[axis], other.low[axis] - high[axis]), 0.0);
        self.measure(gap(0), gap(1), rest)
    }

    #[inline]
    pub fn offer(&mut self, site: Site) {
        let near = self.near(Rectangle { low: site.at, high: site.at }, site.rest);
        if near >= self.bound() {
            return;
        }
        let Rectangle { low, high } = self.area;
        let gap = |axis: usize| larger(site.at[axis] - low[axis], high[axis] - site.at[axis]);
        let far = self.measure(gap(0), gap(1), site.rest);
        let [first, second] = self.reaches;
        self.reaches = [first.min(far), second.min(larger(first, far))];
        self.entries.push(ShortlistEntry { site, near, far });
    }

    /// The sites that still stand, in the order offered.
    #[inline]
    pub fn sites(&self) -> impl Iterator<Item = Site> {
        let bound = self.bound();
        let stands = move |entry: &&ShortlistEntry| entry.near < bound || entry.far <= bound;
        self.entries.iter().filter(stands).map(|entry| entry.site)
    }

    #[inline]
    fn measure(&self, x: f64, y: f64, rest: f64) -> f64 {
        let metric = self.metric;
        metric.join(metric.join(metric.part(x), metric.part(y)), rest)
    }
}
