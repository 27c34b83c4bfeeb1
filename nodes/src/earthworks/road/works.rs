//! A solved road, and the ground that it leaves in any window.

use super::alignment::{Alignment, MOST_STATIONS, STATIONS_PER_RADIUS};
use super::bed::{BedHeight, SPREAD};
use super::section::{BankLimits, BankedSegment};
use crate::earthworks::banks::Bank;
use crate::earthworks::plan::{distance, moved, offset};
use landloom_core::drawing::{IndexedLines, simplified};
use landloom_core::segment_index::{SegmentIndex, WorldBox, project};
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
const FEW_SEGMENTS: usize = 4096;

#[derive(Serialize, Deserialize)]
pub struct RoadWorks {
    /// With the heights of the profile.
    stations: Vec<Polyline>,
    station_index: SegmentIndex,
    spacing: f64,
    radius: f64,
    /// The middle of the bed, with its height and width.
    pub middle: IndexedLines,
    /// The segments that banks start from, in drawing order.
    banks: Vec<BankedSegment>,
    bank_index: SegmentIndex,
    /// Of the longest bank.
    reach: f64,
}

impl RoadWorks {
    /// The most that reshaping a window takes, beyond a copy of it: every segment may be near.
    pub const RESHAPING_BYTES: u64 = (MOST_STATIONS * size_of::<NearSegment>() + (1 << 20)) as u64;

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
            banks: Vec::new(),
            bank_index: SegmentIndex::default(),
            reach: banks.iter().flatten().fold(0.0, |reach, bank| bank.reach().max(reach)),
        };
        let spread = works.spread(radius);
        for vertex in lines.iter_mut().flat_map(|line| &mut line.vertices) {
            let mut bed = BedHeight::new(vertex.at, spread);
            works.stations_near(WorldBox::spanning(vertex.at, vertex.at), spread).for_each(|station| bed.add(station));
            vertex.height = bed.metres().map(|height| height as f32);
        }
        works.middle = IndexedLines::new(lines.iter().map(|line| simplified(line, TOLERANCE)).collect());
        works.banks.reserve_exact(heights.len() / BANK_STRIDE + lines.len());
        for (line, run) in lines.iter_mut().zip(runs) {
            let count = line.vertices.len();
            let kept: Vec<_> = (0..count).filter(|index| index % BANK_STRIDE == 0 || index + 1 == count).collect();
            let segments = if line.closed { kept.len() } else { (kept.len() - 1).max(1) };
            works.banks.extend((0..segments).map(|first| {
                let ends = [kept[first], kept[(first + 1) % kept.len()]];
                let banks = ends.map(|end| [0, 1].map(|side| banks[side][run.stations.start + end]));
                BankedSegment::new(ends.map(|end| line.vertices[end]), banks)
            }));
            line.vertices = kept.into_iter().map(|index| line.vertices[index]).collect();
        }
        works.bank_index = SegmentIndex::new(&lines);
        works
    }

    fn spread(&self, radius: f64) -> f64 {
        SPREAD * radius.max(STATIONS_PER_RADIUS * self.spacing)
    }

    /// In order, every station within `reach` of a box, and a few more.
    fn stations_near(&self, area: WorldBox, reach: f64) -> impl Iterator<Item = &Vertex> {
        self.station_index.near_compactly(area, reach * 1.001).flat_map(|segment| {
            let (line, first) = (&self.stations[segment.line as usize], segment.vertex as usize);
            let is_last = !line.closed && first + 2 == line.vertices.len();
            &line.vertices[first..=first + usize::from(is_last)]
        })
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
            window.reshape(window.grid.rect, &mut self.segments_near(WorldBox::of_centres(&window.grid), reach), out);
        }
    }

    fn segments_near(&self, area: WorldBox, reach: f64) -> Vec<NearSegment> {
        let mut near = Vec::new();
        for id in self.bank_index.near_compactly(area, reach) {
            // Growing by steps would hold two long lists at once.
            if near.len() == FEW_SEGMENTS {
                near.reserve_exact(self.banks.len() - near.len());
            }
            near.push(NearSegment { number: self.bank_index.number(id) as u32, touches: false, least: [0.0; 2] });
        }
        near
    }
}

/// A segment of the banks, with what it may do to the block that it was last tried against.
struct NearSegment {
    number: u32,
    /// Whether its bed may lie on the block.
    touches: bool,
    /// The least that its cut and its negated fill can be.
    least: [f64; 2],
}

/// Moves to the front of a list the items that `keeps` takes, and gives those.
fn front<T>(items: &mut [T], mut keeps: impl FnMut(&mut T) -> bool) -> &mut [T] {
    let mut count = 0;
    for index in 0..items.len() {
        if keeps(&mut items[index]) {
            items.swap(count, index);
            count += 1;
        }
    }
    &mut items[..count]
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
    /// Halves a block again and again, each half moving to the front the segments whose banks can reach it.
    fn reshape(&self, block: Rect, segments: &mut [NearSegment], out: &mut ViewMut) {
        let area = WorldBox::of_centres(&self.grid.window(block));
        let middle = moved(area.min, offset(area.min, area.max), 0.5);
        let half_diagonal = distance(area.min, middle) + 0.01 * self.grid.cell + TOLERANCE;
        // Over all cuts and over all negated fills: the lowest that one can be, and the lowest that one surely is.
        let [mut lowest_least, mut lowest_most] = [[f64::INFINITY; 2]; 2];
        let reaching = front(segments, |near| {
            let segment = &self.works.banks[near.number as usize];
            let gap = project(middle, segment.ends).1.sqrt() - self.radius;
            let gaps = [gap - half_diagonal, gap + half_diagonal].map(|gap| gap.max(0.0));
            let bounds = [0, 1].map(|side| segment.bounds(side, gaps));
            (near.touches, near.least) = (gaps[0] == 0.0, bounds.map(|[least, _]| least));
            lowest_least = [0, 1].map(|side| lowest_least[side].min(bounds[side][0]));
            lowest_most = [0, 1].map(|side| lowest_most[side].min(bounds[side][1]));
            near.least.iter().any(|least| least.is_finite())
        });
        if reaching.is_empty() {
            return;
        }
        let [lowest, highest] = self.ground.crop(block).range().map(|value| f64::from(value) * self.height);
        // A cut matters only if it can be below a fill, or below both the ground and every other cut. Likewise a fill.
        let limits = [(0, highest), (1, -lowest)]
            .map(|(side, ground)| ground.min(lowest_most[side]).max(-lowest_least[1 - side]));
        let segments = front(reaching, |near| near.touches || near.least[0] <= limits[0] || near.least[1] <= limits[1]);
        match block {
            _ if segments.is_empty() => {}
            _ if block.area() <= SMALL_BLOCK => {
                segments.sort_unstable_by_key(|near| near.number);
                self.reshape_pixels(block, segments, out);
            }
            Rect { width, height, .. } => {
                let size = if width > height { [width.div_ceil(2), height] } else { [width, height.div_ceil(2)] };
                block.pieces(size[0], size[1]).for_each(|half| self.reshape(half, segments, out));
            }
        }
    }

    fn reshape_pixels(&self, block: Rect, segments: &[NearSegment], out: &mut ViewMut) {
        let place = |[column, row]: [i64; 2]| [self.grid.x(column), self.grid.y(row)];
        let asked =
            |at| segments.iter().map(move |near| self.works.banks[near.number as usize].heights_at(at, self.radius));
        let mut finish = |pixel @ [column, row]: [i64; 2], limits: BankLimits, bed: Option<f64>| {
            let ground = f64::from(self.ground.at(column, row)) * self.height;
            if let Some(metres) = bed.or_else(|| limits.banked(ground, asked(place(pixel)))) {
                out.row((row - self.grid.rect.y) as usize)[(column - self.grid.rect.x) as usize] =
                    (metres / self.height) as f32;
            }
        };
        let spread = self.works.spread(self.radius);
        let mut beds = Vec::new();
        for pixel in block.rows().flat_map(|row| block.columns().map(move |column| [column, row])) {
            match BankLimits::of(asked(place(pixel))) {
                limits if limits.is_bed => beds.push((pixel, limits, BedHeight::new(place(pixel), spread))),
                limits => finish(pixel, limits, None),
            }
        }
        if !beds.is_empty() {
            let stations = self.works.stations_near(WorldBox::of_centres(&self.grid.window(block)), spread);
            stations.for_each(|station| beds.iter_mut().for_each(|(.., bed)| bed.add(station)));
        }
        beds.into_iter().for_each(|(pixel, limits, bed)| finish(pixel, limits, bed.metres()));
    }
}
