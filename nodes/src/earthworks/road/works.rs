//! A solved road, and the ground that it leaves in any window.

use super::alignment::{Alignment, STATIONS_PER_RADIUS};
use super::bed::{SPREAD, bed_height};
use super::section::{BankedSegment, banked};
use crate::earthworks::banks::Bank;
use crate::earthworks::plan::{distance, moved, offset};
use landloom_core::drawing::{IndexedLines, simplified};
use landloom_core::segment_index::{SegmentId, SegmentIndex, WorldBox, project};
use landloom_core::{Context, Grid, Polyline, Rect, Vertex, View, ViewMut};
use serde::{Deserialize, Serialize};

/// How far, in metres, the middle of the bed may stray from the stations.
const TOLERANCE: f64 = 0.01;
/// Banks start from every this many stations.
const BANK_STRIDE: usize = 2;
/// The least half-width of a bed in pixels: every pixel that is read to interpolate its middle lies on it.
const LEAST_RADIUS: f64 = 1.42;
/// Blocks of this many pixels are not halved again.
const SMALL_BLOCK: u64 = 32;

#[derive(Serialize, Deserialize)]
pub struct RoadWorks {
    /// With the heights of the profile.
    stations: Vec<Polyline>,
    station_index: SegmentIndex,
    spacing: f64,
    radius: f64,
    /// The middle of the bed, with its height and width.
    pub middle: IndexedLines,
    /// The lines that banks start from, and the cut and the fill at each of their vertices.
    bank_lines: Vec<Polyline>,
    banks: Vec<Vec<[Bank; 2]>>,
    bank_index: SegmentIndex,
    /// Of the longest bank.
    reach: f64,
}

impl RoadWorks {
    /// From a height, a cut and a fill for each station.
    pub fn new(alignment: Alignment, radius: f64, heights: &[f64], banks: &[Vec<Bank>; 2]) -> Self {
        let Alignment { mut lines, runs, spacing, .. } = alignment;
        let vertices = lines.iter_mut().flat_map(|line| &mut line.vertices);
        vertices.zip(heights).for_each(|(vertex, &height)| vertex.height = Some(height as f32));
        let mut works = Self {
            station_index: SegmentIndex::new(&lines),
            stations: lines.clone(),
            spacing,
            radius,
            middle: IndexedLines::default(),
            bank_lines: Vec::new(),
            banks: Vec::new(),
            bank_index: SegmentIndex::default(),
            reach: banks.iter().flatten().fold(0.0, |reach, bank| bank.reach().max(reach)),
        };
        let spread = works.spread(radius);
        for vertex in lines.iter_mut().flat_map(|line| &mut line.vertices) {
            let near = works.stations_near(WorldBox::spanning(vertex.at, vertex.at), spread);
            vertex.height = bed_height(vertex.at, &near, spread).map(|height| height as f32);
        }
        works.middle = IndexedLines::new(lines.iter().map(|line| simplified(line, TOLERANCE)).collect());
        for (line, run) in lines.iter().zip(runs) {
            let count = line.vertices.len();
            let kept = (0..count).filter(|index| index % BANK_STRIDE == 0 || index + 1 == count);
            works.bank_lines.push(Polyline::new(kept.clone().map(|index| line.vertices[index]).collect(), line.closed));
            works.banks.push(kept.map(|index| [0, 1].map(|side| banks[side][run.stations.start + index])).collect());
        }
        works.bank_index = SegmentIndex::new(&works.bank_lines);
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
        let reach = 1.01 * (radius + self.reach);
        for (copy, shift) in self.middle.shifts(WorldBox::of_centres(cx.grid()), reach + self.spacing).enumerate() {
            // Each copy across a wrapped border is built on the ground that the one before left.
            let built = (copy > 0).then(|| out.view().to_vec());
            let ground = built.as_ref().map_or(ground.clone(), |values| View::new(out.rect(), 1, values));
            let window =
                RoadWindow { works: self, grid: cx.grid().under(shift), ground: &ground, height: cx.height(), radius };
            let segments = self.segments_near(WorldBox::of_centres(&window.grid), reach);
            window.reshape(window.grid.rect, &segments.iter().collect::<Vec<_>>(), out);
        }
    }

    fn segments_near(&self, area: WorldBox, reach: f64) -> Vec<BankedSegment> {
        let segment = |id: SegmentId| {
            let banks = &self.banks[id.line as usize];
            BankedSegment::new(
                id.ends(&self.bank_lines),
                [0, 1].map(|end| banks[(id.vertex as usize + end) % banks.len()]),
            )
        };
        self.bank_index.near(area, reach).into_iter().map(segment).collect()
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
    fn reshape(&self, block: Rect, segments: &[&BankedSegment], out: &mut ViewMut) {
        let area = WorldBox::of_centres(&self.grid.window(block));
        let middle = moved(area.min, offset(area.min, area.max), 0.5);
        let half_diagonal = distance(area.min, middle) + 0.01 * self.grid.cell + TOLERANCE;
        // For each segment in reach: its least gap, and the bounds of its cut and its fill.
        let mut reaching = Vec::new();
        for &segment in segments {
            let gap = project(middle, segment.ends).1.sqrt() - self.radius;
            let gaps = [gap - half_diagonal, gap + half_diagonal].map(|gap| gap.max(0.0));
            let bounds = [0, 1].map(|side| segment.bounds(side, gaps));
            if bounds.iter().any(|[least, _]| least.is_finite()) {
                reaching.push((segment, gaps[0], bounds));
            }
        }
        if reaching.is_empty() {
            return;
        }
        let [lowest, highest] = self.ground.crop(block).range().map(|value| f64::from(value) * self.height);
        // A cut matters only if it can be below a fill, or below both the ground and every other cut. Likewise a fill.
        let limits = [(0, highest), (1, -lowest)].map(|(side, ground)| {
            let own = reaching.iter().fold(ground, |limit, (.., bounds)| limit.min(bounds[side][1]));
            reaching.iter().fold(own, |limit, (.., bounds)| limit.max(-bounds[1 - side][0]))
        });
        reaching.retain(|&(_, gap, [cut, fill])| gap == 0.0 || cut[0] <= limits[0] || fill[0] <= limits[1]);
        let touches_bed = reaching.iter().any(|&(_, gap, _)| gap == 0.0);
        let segments: Vec<_> = reaching.into_iter().map(|(segment, ..)| segment).collect();
        match block {
            _ if segments.is_empty() => {}
            _ if block.area() <= SMALL_BLOCK => self.reshape_pixels(block, &segments, touches_bed, out),
            Rect { width, height, .. } => {
                let size = if width > height { [width.div_ceil(2), height] } else { [width, height.div_ceil(2)] };
                block.pieces(size[0], size[1]).for_each(|half| self.reshape(half, &segments, out));
            }
        }
    }

    fn reshape_pixels(&self, block: Rect, segments: &[&BankedSegment], touches_bed: bool, out: &mut ViewMut) {
        let mut asked = Vec::new();
        let spread = self.works.spread(self.radius);
        let area = WorldBox::of_centres(&self.grid.window(block));
        let stations = if touches_bed { self.works.stations_near(area, spread) } else { Vec::new() };
        for row in block.rows() {
            let out = out.row((row - self.grid.rect.y) as usize);
            for column in block.columns() {
                let at = [self.grid.x(column), self.grid.y(row)];
                asked.clear();
                asked.extend(segments.iter().map(|segment| segment.heights_at(at, self.radius)));
                let is_bed = asked.iter().any(|asked| asked.gap == 0.0);
                let bed = if is_bed { bed_height(at, &stations, spread) } else { None };
                let ground = f64::from(self.ground.at(column, row)) * self.height;
                if let Some(metres) = bed.or_else(|| banked(ground, &asked)) {
                    out[(column - self.grid.rect.x) as usize] = (metres / self.height) as f32;
                }
            }
        }
    }
}
