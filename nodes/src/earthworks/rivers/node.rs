use super::carve::{RiverLayer, RiverSystem};
use super::cells::FittedCells;
use super::channel::{RiverChannels, RiverSection};
use super::course::{CourseKind, RiverCourse};
use super::ground::{DepthRule, FREEBOARD, RiverGround};
use super::lakes::{LakeId, RiverHollows};
use super::network::RiverNetwork;
use super::profile::RiverProfile;
use super::seam;
use super::streams::StreamRule;
use super::tile_segments::TileSegments;
use super::{given, meander};
use crate::vector::limits::LONGEST_NAME;
use landloom_core::drainage::Drainage;
use landloom_core::kernel::{GeometrySize, Memory};
use landloom_core::levels::warn_if_in_metres;
use landloom_core::random::hash;
use landloom_core::sweep::GridSize;
use landloom_core::{Context, Declared, Error, Field, Geometry, LinesInput, Needs, Polyline, Reads, Resolution};
use landloom_core::{Result, Vertex, ViewMut, WholeMap, mask, math, node};

node! {
    /// Carves rivers with a bed, banks and a water level, where water gathers or along given lines.
    ///
    /// They widen downstream, wind over flat ground, fill deep hollows as lakes, and end at the sea or the border.
    /// Their surface never rises downstream. A river narrower than a pixel and a half is drawn that wide, so it is
    /// unbroken at any size. Together they may have a vertex for every four cells of the node's grid: at least
    /// 65,536, and at most 4,194,304.
    pub struct Rivers: WholeMap {
        /// The ground.
        input: Field;
        /// A river begins where more than this area drains. Left out: a hundredth of the map, or with `along`, no
        /// rivers but those.
        catchment: Option<f64> = None, range(1e-9, 1e18), unit("m²");
        /// Ground at or below this height is sea, where rivers end. Left out, there is none.
        sea_level: Option<f32> = None, range(-1e12, 1e12);
        /// Lines to carve rivers along. Each runs from its higher end and cuts through whatever is in its way. Its
        /// heights, if it has any, are those of the water. A line of one width doubles it in crossing the map.
        along: Option<LinesInput> = None;
        /// How far rivers wind over flat ground. Left out: 1, but 0 for those `along` lines.
        meander: Option<f32> = None, range(0, 3);
        /// The width of a river near its source. It grows with the root of the area drained. Left out: a line's own
        /// width, or 6 m for a `catchment` of a square kilometre.
        width: Option<f64> = None, range(1e-3, 1e6), unit("m");
        /// The depth of a river near its source. It grows more slowly than the width. Left out, it suits the width.
        depth: Option<f64> = None, range(1e-3, 1e6), unit("m");
        /// The slope of the banks.
        bank: f32 = 35.0, range(1, 89), unit("degrees");
        /// A river drains a hollow up to this deep by cutting through its rim, and fills a deeper one as a lake.
        /// Left out, six times `depth`.
        breach: Option<f64> = None, range(0, 1e9), unit("m");
        /// Varies the bends.
        seed: u64 = 0;
        /// Where to carve: 0 leaves the input, dry.
        mask: Field = Field::constant(1.0), after_solve();
        /// Cells on the longer side of the grid it solves on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The ground with its beds and banks.
        value: Field;
        /// The surface of the rivers and their lakes, and elsewhere the same as `value`: Landscape's `water`. To add
        /// the sea, take the `max` of this and its level.
        water: Field;
        /// 1 on the rivers and their lakes, and 0 on dry land.
        river: Field;
        /// The middle of each river from source to mouth, with its width and the height of its surface. A tributary
        /// ends on a vertex of the river that it joins. On a map that wraps, a river is cut where it crosses the seam.
        lines: Lines;
    }
    example r#"
        "hills": PerlinNd(period: 500, octaves: 5),
        "land": "0.3 * hills + 0.3 * u",
        "rivers": Rivers(input: "land", width: 4),
        "relief": Hillshade(input: "rivers"),
    "#
}

/// The width of a river that drains a square, as a share of its side.
const USUAL_WIDTH: f64 = 0.006;

/// Bytes for each vertex at the peak of a solve and in its solution, if every line has only two.
const VERTEX_BYTES: [u64; 2] = [320, 220];
/// Memory as a multiple of the rivers' own lines once they are counted, and of the given lines while they are cut.
const SOLUTION_COPIES: u64 = 5;
const GIVEN_COPIES: u64 = 10;

/// A course, with the lakes that it runs through.
type WateredCourse = (RiverCourse, Vec<LakeId>);

impl Rivers {
    /// Only given lines have names.
    fn longest_name(&self) -> usize {
        if self.along.is_some() { LONGEST_NAME } else { 0 }
    }

    /// In cells.
    fn catchment(&self, cx: &Context) -> f64 {
        let grid = cx.grid();
        self.catchment.map_or(0.01 * grid.rect.area() as f64, |area| area / (grid.cell * grid.cell))
    }

    /// `width` is that of a river near its source, in cells.
    fn depth_rule(&self, cx: &Context, width: f64) -> DepthRule {
        let metres = width * cx.grid().cell;
        let usual = (0.35 * libm::pow(metres, 0.6)).min(0.3 * metres);
        DepthRule { width, depth: self.depth.unwrap_or(usual) / cx.height() }
    }

    /// Smooths, winds and joins the courses. Also gives the lakes of those that it kept.
    fn network(
        &self,
        cx: &Context,
        ground: &RiverGround,
        courses: Vec<WateredCourse>,
        depths: DepthRule,
    ) -> Result<(RiverNetwork, Vec<Vec<LakeId>>)> {
        let widths = courses.iter().flat_map(|(course, _)| &course.stations).map(|station| station.width);
        let mut network = RiverNetwork::new(ground.size, widths.fold(0.0, f64::max));
        let mut kept = Vec::new();
        for (number, (mut course, lakes)) in (1..).zip(courses) {
            cx.checkpoint()?;
            let is_given = course.kind == CourseKind::Given;
            if course.kind == CourseKind::Tributary {
                network.aim(&mut course);
            }
            if !is_given {
                course.smooth(6);
                course.resample(ground, 0.5)?;
                course.smooth(8);
            }
            let amount = self.meander.unwrap_or(if is_given { 0.0 } else { 1.0 });
            if amount > 0.0 {
                meander::wind(&mut course, ground, depths, amount.into(), hash(cx.seed(self.seed), number))?;
            }
            if amount > 0.0 || !is_given {
                course.resample(ground, 0.25)?;
                course.smooth(3);
            }
            if network.lay(ground, course)? {
                kept.push(lakes);
            }
        }
        Ok((network, kept))
    }
}

/// The network as lines in metres.
fn channels(
    cx: &Context,
    ground: &RiverGround,
    network: RiverNetwork,
    sections: &[RiverSection],
) -> Result<RiverChannels> {
    let grid = cx.grid();
    let fitted = FittedCells::new(cx);
    let mut lines = Vec::new();
    let mut line_sections = Vec::new();
    let mut count = 0;
    for course in network.courses {
        let whole: Vec<_> = course.stations.map(|index| (network.stations[index], sections[index])).collect();
        for piece in seam::pieces(GridSize::of(cx), &whole) {
            count += piece.len();
            ground.check_vertices(count)?;
            let vertices = piece.iter().map(|(station, section)| {
                let height = (f64::from(section.surface) * cx.height()).clamp(f32::MIN.into(), f32::MAX.into());
                Vertex::new(fitted.world(station.at), Some(height as f32), (station.width * grid.cell) as f32)
            });
            let mut line = Polyline::new(vertices.collect(), false);
            line.name = course.name.clone();
            lines.push(line);
            line_sections.push(piece.iter().map(|&(_, section)| section).collect());
        }
    }
    Ok(RiverChannels::new(lines, line_sections, grid.cell))
}

impl WholeMap for Rivers {
    type Solution = RiverSystem;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn reads(&self) -> Reads {
        Reads::SEED | Reads::HEIGHT
    }

    fn memory(&self, cx: &Context) -> Memory {
        let cells = Memory::per_cell(cx.grid(), Drainage::BYTES + 8, 4);
        let vertices = RiverGround::most_vertices(cx.grid().rect.into()) as u64;
        let [peak, solution] = VERTEX_BYTES.map(|bytes| (bytes + self.longest_name() as u64) * vertices);
        let given = cx.input_geometry.line_bytes.saturating_mul(GIVEN_COPIES);
        let solution = cells.solution + solution.min(cx.own_geometry.copies(SOLUTION_COPIES));
        Memory { peak: given.saturating_add(cells.peak + peak), solution }
    }

    /// A line has at least two vertices.
    fn most_geometry(&self, cx: &Context) -> GeometrySize {
        let vertices = RiverGround::most_vertices(cx.grid().rect.into()) as u64;
        let line_bytes = vertices * (size_of::<Vertex>() + (size_of::<Polyline>() + self.longest_name()) / 2) as u64;
        GeometrySize { line_bytes, points: 0 }
    }

    fn fill_memory(&self, _: &Context) -> u64 {
        TileSegments::BYTES
    }

    fn solve(&self, cx: &Context) -> Result<RiverSystem> {
        let grid = *cx.grid();
        let input = cx.view(self.input);
        if let Some(sea_level) = self.sea_level {
            warn_if_in_metres(cx, "sea_level", sea_level, input.range());
        }
        let heights = input.packed();
        let sea = self.sea_level.unwrap_or(f32::NEG_INFINITY);
        let ground = RiverGround { heights: &heights, size: GridSize::of(cx), rise: grid.cell / cx.height(), sea };
        let catchment = self.catchment(cx);
        let own_width = self.width.map(|metres| metres / grid.cell);
        let width = own_width.unwrap_or(USUAL_WIDTH * catchment.sqrt()).clamp(1e-6, 0.25 * ground.side());
        let drawn = given::courses(cx, &ground, self.along.map_or(&[], |along| cx.lines(along)), own_width, width)?;
        let depths = self.depth_rule(cx, drawn.first().map_or(width, |course| course.stations[0].width));
        let freeboard = FREEBOARD * depths.depth as f32;
        let rule = StreamRule { catchment, width, swell: freeboard, seed: cx.seed(self.seed) };
        let finds_streams = self.along.is_none() || self.catchment.is_some();
        let streams = if finds_streams { rule.streams(cx, &ground)? } else { Vec::new() };
        if drawn.is_empty() && self.along.is_some() {
            let hint = "its lines are in world metres, and each needs two different points";
            cx.warn(Error::new("no line of `along` crosses the map's dry land").hint(hint).field("along"));
        } else if drawn.is_empty() && streams.is_empty() {
            cx.note("no rivers: nowhere does more than `catchment` drain");
        }

        let breach = self.breach.map_or(6.0 * depths.depth, |metres| metres / cx.height()) as f32;
        let mut hollows = RiverHollows::new(cx, &ground, breach, freeboard)?;
        let mut courses = Vec::new();
        for course in drawn {
            let lakes = hollows.fill_along(&course);
            courses.push((course, lakes));
        }
        for stream in streams {
            let mut lakes: Vec<_> = stream.cells.iter().filter_map(|&cell| hollows.fill(cell as usize)).collect();
            lakes.dedup();
            courses.push((stream.course, lakes));
        }
        let (network, lakes) = self.network(cx, &ground, courses, depths)?;
        let bank = libm::tan(f64::from(self.bank).to_radians()) / cx.height();
        let profile = RiverProfile { ground: &ground, hollows: &hollows, depths, bank: bank * grid.cell };
        let sections = profile.sections(&network, &lakes);
        let channels = channels(cx, &ground, network, &sections)?;
        Ok(RiverSystem { channels, lakes: hollows.lakes, grid, bank, rim: 0.5 * freeboard })
    }

    fn needs(&self, needs: &mut Needs) {
        needs.point(self.input);
        needs.point(self.mask);
    }

    fn sample(&self, rivers: &RiverSystem, cx: &Context, out: &mut ViewMut) -> Result {
        let layer = match Self::wanted(cx) {
            Self::Port::value => RiverLayer::Ground,
            Self::Port::water => RiverLayer::Water,
            Self::Port::river => RiverLayer::Mask,
            Self::Port::lines => unreachable!("lines are not sampled"),
        };
        rivers.fill(cx, &cx.view(self.input), layer, out);
        if layer != RiverLayer::Mask {
            mask::apply(cx, self.input, self.mask, out);
        } else if mask::holds_back(self.mask) {
            for (covers, masks) in out.rows().zip(cx.view(self.mask).rows()) {
                covers.iter_mut().zip(masks).for_each(|(cover, &mask)| *cover *= math::saturate(mask));
            }
        }
        Ok(())
    }

    fn geometry(&self, rivers: &RiverSystem) -> Geometry {
        Geometry::new(rivers.channels.lines.clone(), Vec::new())
    }
}
