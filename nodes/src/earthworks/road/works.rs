//! A solved road, and the ground that it leaves in any window.

use super::alignment::{Alignment, STATIONS_PER_RADIUS};
use super::bed::{SPREAD, bed_height};
use crate::earthworks::banks::{Bank, Clearance};
use crate::earthworks::plan::{Xy, cross, distance, dot, moved, offset, unit};
use landloom_core::drawing::{IndexedLines, simplified};
use landloom_core::segment_index::{SegmentIndex, WorldBox, project};
use landloom_core::{Context, Grid, Polyline, Rect, Vertex, View, ViewMut};
use serde::{Deserialize, Serialize};

/// How far, in metres, the lines that banks start from may stray from the stations.
const TOLERANCE: f64 = 0.01;
/// The least half-width of a bed in pixels: every pixel that is read to interpolate its middle lies on it.
const LEAST_RADIUS: f64 = 1.42;
/// Blocks of this many pixels are not halved again.
const SMALL_BLOCK: u64 = 64;

#[derive(Serialize, Deserialize)]
pub struct RoadWorks {
    /// With the heights of the profile.
    stations: Vec<Polyline>,
    station_index: SegmentIndex,
    spacing: f64,
    radius: f64,
    /// The middle of the bed, with its height and width.
    pub middle: IndexedLines,
    /// The same, with the run of the banks for a width.
    banks: IndexedLines,
    /// With the longest run.
    widest_bank: Bank,
}

/// A straight piece of road, as its banks see it.
#[derive(Clone, Copy)]
struct BankedSegment {
    ends: [Xy; 2],
    heading: Xy,
    length: f64,
    height: f64,
    grade: f64,
    runs: [f64; 2],
    /// How far along the road the steepest line of a bank moves, for each metre out.
    skew: f64,
}

impl BankedSegment {
    fn new([from, to]: [Vertex; 2], slope: f64) -> Self {
        let length = distance(from.at, to.at).max(1e-9);
        let [height, end_height] = [from, to].map(|end| f64::from(end.height.unwrap_or(0.0)));
        let grade = (end_height - height) / length;
        let skew = grade / (slope * slope - grade * grade).max(0.25 * grade * grade).sqrt();
        let runs = [from, to].map(|end| f64::from(end.width));
        Self { ends: [from.at, to.at], heading: unit(offset(from.at, to.at)), length, height, grade, runs, skew }
    }

    /// The height of its cut (`side` 1) or its fill (`side` -1) at a place, and the distance from the bed's edge.
    #[inline]
    fn bank(&self, at: Xy, radius: f64, slope: f64, side: f64) -> (f64, f64) {
        let step = offset(self.ends[0], at);
        let out = (cross(self.heading, step).abs() - radius).max(0.0);
        let along = (dot(step, self.heading) - side * self.skew * out).clamp(0.0, self.length);
        let gap = (distance(moved(self.ends[0], self.heading, along), at) - radius).max(0.0);
        let run = self.runs[0] + (self.runs[1] - self.runs[0]) * (along / self.length);
        (self.height + self.grade * along + side * Bank { slope, run }.rise(gap), gap)
    }

    fn heights(&self) -> [f64; 2] {
        let end = self.height + self.grade * self.length;
        [self.height.min(end), self.height.max(end)]
    }
}

impl RoadWorks {
    /// From a height and a bank for each station.
    pub fn new(alignment: Alignment, radius: f64, heights: &[f64], banks: &[Bank]) -> Self {
        let Alignment { mut lines, spacing, .. } = alignment;
        let vertices = lines.iter_mut().flat_map(|line| &mut line.vertices);
        vertices.zip(heights).for_each(|(vertex, &height)| vertex.height = Some(height as f32));
        let mut works = Self {
            station_index: SegmentIndex::new(&lines),
            stations: lines.clone(),
            spacing,
            radius,
            middle: IndexedLines::default(),
            banks: IndexedLines::default(),
            widest_bank: *banks.iter().max_by(|a, b| a.run.total_cmp(&b.run)).unwrap_or(&Bank { slope: 1.0, run: 0.0 }),
        };
        let spread = works.spread(radius);
        for vertex in lines.iter_mut().flat_map(|line| &mut line.vertices) {
            let near = works.stations_near(WorldBox::spanning(vertex.at, vertex.at), spread);
            vertex.height = bed_height(vertex.at, &near, spread).map(|height| height as f32);
        }
        works.middle = IndexedLines::new(lines.iter().map(|line| simplified(line, TOLERANCE)).collect());
        // A run need not be exact, so it is scaled down while the line is simplified.
        let vertices = lines.iter_mut().flat_map(|line| &mut line.vertices);
        vertices.zip(banks).for_each(|(vertex, bank)| vertex.width = (bank.run * TOLERANCE) as f32);
        lines.iter_mut().for_each(|line| *line = simplified(line, TOLERANCE));
        lines.iter_mut().flat_map(|line| &mut line.vertices).for_each(|vertex| vertex.width /= TOLERANCE as f32);
        works.banks = IndexedLines::new(lines);
        works
    }

    fn spread(&self, radius: f64) -> f64 {
        SPREAD * radius.max(STATIONS_PER_RADIUS * self.spacing)
    }

    /// In order, every station within `reach` of a box, and a few more.
    fn stations_near(&self, area: WorldBox, reach: f64) -> Vec<Vertex> {
        let mut near = Vec::new();
        for segment in self.station_index.near(area, reach * 1.001) {
            let line = &self.stations[segment.line as usize];
            let is_last = !line.closed && segment.vertex as usize + 2 == line.vertices.len();
            near.extend(&segment.ends(&self.stations)[..=usize::from(is_last)]);
        }
        near
    }

    /// Fills a window with `ground`, cut and filled.
    pub fn reshape(&self, cx: &Context, ground: &View, out: &mut ViewMut) {
        out.copy_from(ground);
        let radius = self.radius.max(LEAST_RADIUS * cx.grid().cell);
        let near = self.banks.near(cx.grid(), radius + 1.01 * self.widest_bank.reach());
        let segments: Vec<_> = near.map(|ends| BankedSegment::new(ends, self.widest_bank.slope)).collect();
        if !segments.is_empty() {
            let window = RoadWindow { works: self, grid: *cx.grid(), ground, height: cx.height(), radius };
            window.reshape(cx.grid().rect, &segments, out);
        }
    }
}

struct RoadWindow<'a> {
    works: &'a RoadWorks,
    grid: Grid,
    ground: &'a View<'a>,
    /// Metres in one unit of the ground.
    height: f64,
    /// Half of the bed's width at this size of pixel.
    radius: f64,
}

impl RoadWindow<'_> {
    /// Halves a block again and again, each half keeping only the segments whose banks can reach it.
    fn reshape(&self, block: Rect, segments: &[BankedSegment], out: &mut ViewMut) {
        let area = WorldBox::of_centres(&self.grid.window(block));
        let middle = moved(area.min, offset(area.min, area.max), 0.5);
        let half_diagonal = distance(area.min, middle) + 0.01 * self.grid.cell + TOLERANCE;
        let slope = self.works.widest_bank.slope;
        // For each segment in reach: its least gap, and the lowest that it cuts and the highest that it fills.
        let mut reaching = Vec::new();
        for segment in segments {
            let gap = (project(middle, segment.ends).1.sqrt() - half_diagonal - self.radius).max(0.0);
            let rise = Bank { slope, run: segment.runs[0].max(segment.runs[1]) }.rise(gap);
            if rise.is_finite() {
                reaching.push((segment, gap, segment.heights()[0] + rise, segment.heights()[1] - rise));
            }
        }
        if reaching.is_empty() {
            return;
        }
        let [lowest, highest] = self.ground.crop(block).range().map(|value| f64::from(value) * self.height);
        // A cut above both the ground and every fill changes nothing, and nor does a fill below both.
        let highest = reaching.iter().fold(highest, |highest, &(.., fill)| highest.max(fill));
        let lowest = reaching.iter().fold(lowest, |lowest, &(_, _, cut, _)| lowest.min(cut));
        reaching.retain(|&(_, gap, cut, fill)| gap == 0.0 || cut <= highest || fill >= lowest);
        let touches_bed = reaching.iter().any(|&(_, gap, ..)| gap == 0.0);
        let segments: Vec<_> = reaching.into_iter().map(|(segment, ..)| *segment).collect();
        match block {
            _ if segments.is_empty() => {}
            _ if block.area() <= SMALL_BLOCK => self.reshape_pixels(block, &segments, touches_bed, out),
            Rect { width, height, .. } => {
                let size = if width > height { [width.div_ceil(2), height] } else { [width, height.div_ceil(2)] };
                block.pieces(size[0], size[1]).for_each(|half| self.reshape(half, &segments, out));
            }
        }
    }

    fn reshape_pixels(&self, block: Rect, segments: &[BankedSegment], touches_bed: bool, out: &mut ViewMut) {
        let slope = self.works.widest_bank.slope;
        let spread = self.works.spread(self.radius);
        let area = WorldBox::of_centres(&self.grid.window(block));
        let stations = if touches_bed { self.works.stations_near(area, spread) } else { Vec::new() };
        for row in block.rows() {
            let out = out.row((row - self.grid.rect.y) as usize);
            for column in block.columns() {
                let at = [self.grid.x(column), self.grid.y(row)];
                let mut clearance = Clearance::FREE;
                let mut is_bed = false;
                for segment in segments {
                    let (cut, gap) = segment.bank(at, self.radius, slope, 1.0);
                    clearance.cut_to(cut, gap);
                    let (fill, gap) = segment.bank(at, self.radius, slope, -1.0);
                    clearance.fill_to(fill, gap);
                    is_bed |= gap == 0.0;
                }
                let bed = if is_bed { bed_height(at, &stations, spread) } else { None };
                let ground = f64::from(self.ground.at(column, row)) * self.height;
                if let Some(metres) = bed.or_else(|| clearance.reshape(ground)) {
                    out[(column - self.grid.rect.x) as usize] = (metres / self.height) as f32;
                }
            }
        }
    }
}
