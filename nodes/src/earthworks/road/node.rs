use super::alignment::{Alignment, MOST_STATIONS, MOST_TIES, STATIONS_PER_RADIUS};
use super::section::SIDES;
use super::slopes::fitted_banks;
use super::works::RoadWorks;
use crate::earthworks::banks::keep_change;
use crate::earthworks::plan::named;
use crate::earthworks::profile::{GradeLimits, HeightTie, USABLE_GRADE};
use crate::earthworks::surface::BilinearField;
use crate::vector::limits::LONGEST_NAME;
use landloom_core::drawing::Rasterizer;
use landloom_core::kernel::{GeometrySize, Memory};
use landloom_core::{
    Context, Declared, Error, Field, Geometry, LinesInput, Needs, Polyline, Reads, Resolution, Result, Vertex, ViewMut,
    WholeMap, mask, node,
};

node! {
    /// Cuts and fills a bed along lines, level from side to side and never steeper than `grade`.
    ///
    /// The bed keeps as near the ground as it can, with as much cut as fill, and eases off round tight bends.
    /// Roads that meet or cross agree in height. Ground beyond the banks is left exactly as it is. The bed is never
    /// less than three pixels wide, so that its grade holds on a coarse map too.
    pub struct Road: WholeMap {
        /// The ground.
        input: Field;
        /// The middle of each road, as from a Route or a Path: up to 1,600 km in all.
        along: LinesInput;
        /// The width of the bed.
        width: f32 = 6.0, range(0.1, 1e4), unit("m");
        /// The steepest climb, as rise over run.
        grade: f64 = 0.1, range(0, 10);
        /// The slope of cuts and fills. On a hillside nearly as steep or steeper, where they would run on and on, they
        /// are made steeper, as rock cuts and retaining walls are.
        bank: f64 = 35.0, range(1, 89), unit("degrees");
        /// About the length over which the grade changes. Shorter bumps and dips are cut through and filled.
        smoothing: f64 = 30.0, range(0, 1e5), unit("m");
        /// Whether lines that have heights are built at those, as far as `grade` allows. If not, they follow the ground.
        keep_heights: bool = true;
        /// How far to reshape the ground: 0 leaves the input, as under a bridge.
        mask: Field = Field::constant(1.0), after_solve();
        /// Cells on the longer side of the grid it surveys the ground on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The ground with the road in it.
        value: Field;
        /// The share of each pixel that the bed covers, at its true width.
        road: Field;
        /// What was added to the input: negative in cuts and positive on fills.
        change: Field;
        /// The middle of the bed, with its height and width.
        lines: Lines;
    }
    example r##"
        "hills": PerlinNd(period: 700, octaves: 6),
        "course": Path(points: [(60, 820), (380, 640), (330, 330), (640, 420), (960, 160)]),
        "road": Road(input: "hills", along: "course", width: 12, grade: 0.2),
        "paved": Blend(under: "#8a9468", over: "#f0e2c0", mask: "road.road"),
        "relief": Hillshade(input: "road", color: "paved"),
    "##
}

/// Bytes for each station and for each line, at the peak of a solve and in its solution.
const STATION_BYTES: [u64; 2] = [420, 320];
const LINE_BYTES: [u64; 2] = [400 + 3 * LONGEST_NAME as u64, 300 + 3 * LONGEST_NAME as u64];

fn most_lines(cx: &Context) -> u64 {
    let least_bytes = (size_of::<Polyline>() + size_of::<Vertex>()) as u64;
    (cx.input_geometry.line_bytes / least_bytes).min(MOST_STATIONS as u64 / 2)
}

impl Road {
    fn radius(&self) -> f64 {
        f64::from(self.width) / 2.0
    }
}

impl WholeMap for Road {
    type Solution = RoadWorks;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn reads(&self) -> Reads {
        Reads::HEIGHT
    }

    fn memory(&self, cx: &Context) -> Memory {
        let [peak, solution] =
            [0, 1].map(|stage| STATION_BYTES[stage] * MOST_STATIONS as u64 + LINE_BYTES[stage] * most_lines(cx));
        let ties = (2 * MOST_TIES * size_of::<HeightTie>()) as u64;
        Memory { peak: Memory::per_cell(cx.grid(), 4, 0).peak + peak.max(solution + ties), solution }
    }

    fn most_geometry(&self, cx: &Context) -> GeometrySize {
        let lines = most_lines(cx) * (size_of::<Polyline>() + LONGEST_NAME) as u64;
        GeometrySize { line_bytes: lines + (MOST_STATIONS * size_of::<Vertex>()) as u64, points: 0 }
    }

    fn fill_memory(&self, _: &Context) -> u64 {
        Rasterizer::BYTES.max(RoadWorks::RESHAPING_BYTES)
    }

    fn solve(&self, cx: &Context) -> Result<RoadWorks> {
        let ground = BilinearField::ground(cx, self.input);
        let alignment = Alignment::new(cx.lines(self.along), self.width)?;
        let radius = self.radius().max(STATIONS_PER_RADIUS * alignment.spacing);
        let ties = alignment.ties(cx, radius, self.grade * USABLE_GRADE)?;
        let vertices = alignment.lines.iter().flat_map(|line| &line.vertices);
        let own = vertices.map(|vertex| (vertex.at, vertex.height.filter(|_| self.keep_heights)));
        let wanted: Vec<_> = own.map(|(at, height)| height.map_or_else(|| ground.at(at), f64::from)).collect();
        let heights =
            GradeLimits::new(&alignment.runs, ties).profile(&wanted, self.smoothing / 3.0 / alignment.spacing);
        let depths = alignment.stations.iter().zip(&heights).map(|(&(at, _), height)| (height - ground.at(at), at));
        match depths.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())) {
            Some((depth, at)) => {
                let work = if depth < 0.0 { "cut" } else { "fill" };
                cx.note(format!("the deepest earthwork is a {work} of {:.1} m at {}", depth.abs(), named(at)));
            }
            None => cx.warn(Error::new("there are no lines to build a road along").field("along")),
        }
        let slope = libm::tan(self.bank.to_radians());
        let banks = SIDES.map(|side| fitted_banks(&alignment, &heights, &ground, self.radius(), slope, side));
        let mut works = RoadWorks::new(alignment, self.radius(), &heights, &banks);
        works.middle = works.middle.wrapping(cx.wrap())?;
        Ok(works)
    }

    fn needs(&self, needs: &mut Needs) {
        if !matches!(Self::wanted(needs.cx()), Self::Port::road) {
            needs.point(self.input);
            needs.point(self.mask);
        }
    }

    fn sample(&self, works: &RoadWorks, cx: &Context, out: &mut ViewMut) -> Result {
        match Self::wanted(cx) {
            Self::Port::value => {
                works.reshape(cx, &cx.view(self.input), out);
                mask::apply(cx, self.input, self.mask, out);
            }
            Self::Port::change => {
                works.reshape(cx, &cx.view(self.input), out);
                keep_change(cx, self.input, self.mask, out);
            }
            Self::Port::road => {
                Rasterizer::draw(cx.grid(), f64::from(self.width), out, |rasterizer| works.middle.stroke(rasterizer));
            }
            Self::Port::lines => unreachable!("lines are not pixels"),
        }
        Ok(())
    }

    fn geometry(&self, works: &RoadWorks) -> Geometry {
        Geometry::new(works.middle.lines().to_vec(), Vec::new())
    }
}
