//! A set number of points, scattered uniformly over the map.
//!
//! They are kept as a k-d tree with no links: the middle point of a run splits the rest of it.
//! Spatial index crates search about a point, by Euclidean distance; this searches about a
//! rectangle, by any metric, and is stored as it stands.

use serde::{Deserialize, Serialize};

use super::measure::Metric;
use super::shortlist::{Rectangle, Shortlist, Site};
use landloom_core::random::Stream;

/// Runs this short are not split further.
const LEAF: usize = 6;

/// The box that the points lie in, and the slice through it, in periods.
pub(super) struct ScatterVolume {
    pub origin: [f64; 2],
    pub size: [f64; 2],
    /// The points lie between 0 and this in each further dimension.
    pub depth: f64,
    pub slice: Vec<f64>,
    /// Whether the box repeats along x and along y.
    pub wraps: [bool; 2],
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct TreeSite {
    /// x, y and the distance from the slice, in periods.
    pub at: [f64; 3],
    pub value: f32,
}

/// A box around some points.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct SiteBounds {
    low: [f64; 3],
    high: [f64; 3],
}

impl SiteBounds {
    fn longest_axis(&self) -> usize {
        let side = |axis: usize| self.high[axis] - self.low[axis];
        let flat = usize::from(side(1) > side(0));
        if side(2) > side(flat) { 2 } else { flat }
    }

    fn split(self, at: &TreeSite) -> [Self; 2] {
        let (axis, mut halves) = (self.longest_axis(), [self; 2]);
        (halves[0].high[axis], halves[1].low[axis]) = (at.at[axis], at.at[axis]);
        halves
    }
}

#[derive(Serialize, Deserialize)]
pub struct SiteTree {
    pub(super) points: Vec<TreeSite>,
    region: SiteBounds,
    spacing: f64,
    /// From the points to each of their copies that can be nearest on the map, themselves first.
    shifts: Vec<[f64; 2]>,
}

impl SiteTree {
    pub(super) fn new(stream: &mut Stream, metric: Metric, count: u32, volume: &ScatterVolume) -> Self {
        let ScatterVolume { origin, size, depth, ref slice, wraps } = *volume;
        let mut region = SiteBounds { low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3] };
        let mut points = Vec::with_capacity(count.max(2) as usize);
        for _ in 0..count {
            let [x, y] = [0, 1].map(|axis| origin[axis] + stream.unit() * size[axis]);
            let value = stream.unit() as f32;
            let parts = slice.iter().map(|position| metric.part(stream.unit() * depth - position));
            let at = [x, y, metric.distance(parts.fold(0.0, |rest, part| metric.join(rest, part)))];
            region.low = [0, 1, 2].map(|axis| region.low[axis].min(at[axis]));
            region.high = [0, 1, 2].map(|axis| region.high[axis].max(at[axis]));
            points.push(TreeSite { at, value });
        }
        // A lone point is its own second nearest.
        if let [point] = points[..] {
            points.push(point);
        }
        arrange(&mut points, region);

        // In a shallow volume every point counts, as it does in the plane.
        let area = size[0] * size[1] / f64::from(count);
        let further = slice.len() as f64;
        let spacing = libm::pow(area * libm::pow(depth, further), 1.0 / (2.0 + further)).max(area.sqrt());
        let copies = |axis: usize| [0.0, -size[axis], size[axis]].into_iter().take(if wraps[axis] { 3 } else { 1 });
        let shifts = copies(1).flat_map(|south| copies(0).map(move |east| [east, south])).collect();
        Self { points, region, spacing, shifts }
    }

    /// About how many periods apart the points are.
    pub(super) fn spacing(&self) -> f64 {
        self.spacing
    }

    pub(super) fn gather(&self, corner: [f64; 2], list: &mut Shortlist) {
        for shift in &self.shifts {
            let corner = [corner[0] - shift[0], corner[1] - shift[1]];
            let [low, high] = [self.region.low, self.region.high].map(|at| [at[0] - corner[0], at[1] - corner[1]]);
            if *shift == [0.0; 2] || list.near(Rectangle { low, high }, 0.0) < list.bound() {
                descend(&self.points, self.region, corner, list);
            }
        }
    }
}

fn arrange(points: &mut [TreeSite], region: SiteBounds) {
    if points.len() > LEAF {
        let axis = region.longest_axis();
        let (before, middle, after) =
            points.select_nth_unstable_by(points.len() / 2, |a, b| a.at[axis].total_cmp(&b.at[axis]));
        let [low, high] = region.split(middle);
        rayon::join(|| arrange(before, low), || arrange(after, high));
    }
}

/// The nearer half first, so that the bound soon rules the other out.
fn descend(points: &[TreeSite], region: SiteBounds, corner: [f64; 2], list: &mut Shortlist) {
    let metric = list.metric;
    let local = |at: [f64; 3]| [at[0] - corner[0], at[1] - corner[1]];
    let site = |point: &TreeSite| Site { at: local(point.at), rest: metric.part(point.at[2]), value: point.value };
    if points.len() <= LEAF {
        return points.iter().for_each(|point| list.offer(site(point)));
    }
    let middle = points.len() / 2;
    list.offer(site(&points[middle]));
    let regions = region.split(&points[middle]);
    let nears = regions
        .map(|half| list.near(Rectangle { low: local(half.low), high: local(half.high) }, metric.part(half.low[2])));
    let first = usize::from(nears[1] < nears[0]);
    for half in [first, 1 - first] {
        if nears[half] < list.bound() {
            descend([&points[..middle], &points[middle + 1..]][half], regions[half], corner, list);
        }
    }
}
