use super::areas::separate_areas;
use super::banks::{Bank, Clearance, keep_change};
use super::plan::{distance, moved, named, offset};
use super::surface::BilinearField;
use landloom_core::drawing::{IndexedLines, Rasterizer, simplified};
use landloom_core::kernel::Memory;
use landloom_core::levels::warn_if_in_metres;
use landloom_core::segment_index::WorldBox;
use landloom_core::simd::Level;
use landloom_core::{
    Context, Declared, Error, Field, Grid, LinesInput, Needs, Polyline, Reads, Rect, Resolution, Result, ViewMut,
    WholeMap, mask, node,
};
use serde::{Deserialize, Serialize};

node! {
    /// Levels the ground inside closed lines, with banks round it: a site for a village, a field or a runway.
    ///
    /// Lines that overlap or lie inside one another make one area, by the nonzero winding rule. Ground beyond the
    /// banks is left exactly as it is.
    pub struct Flatten: WholeMap {
        /// The ground.
        input: Field;
        /// Up to 10,000 closed lines, of 500,000 vertices in all.
        within: LinesInput;
        /// The height of every area, in the input's units. Left out, each has the one at which as much earth is cut
        /// as is filled, banks included.
        level: Option<f32> = None, range(-1e12, 1e12);
        /// The slope of cuts and fills. On a hillside too steep for them ever to end, they steepen into walls.
        bank: f64 = 35.0, range(1, 89), unit("degrees");
        /// How far to reshape the ground: 0 leaves the input.
        mask: Field = Field::constant(1.0), after_solve();
        /// Cells on the longer side of the grid it surveys the ground on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The ground with its level areas.
        value: Field;
        /// The share of each pixel that is inside the lines.
        region: Field;
        /// What was added to the input: negative in cuts and positive on fills.
        change: Field;
    }
    example r#"
        "hills": PerlinNd(period: 700, octaves: 6),
        "site": Path(points: [(350, 380), (620, 330), (700, 560), (430, 680)], closed: true),
        "level": Flatten(input: "hills", within: "site"),
        "relief": Hillshade(input: "level"),
    "#
}

const MOST_LINES: usize = 10_000;
const MOST_VERTICES: usize = 500_000;
/// How many times over the areas and their banks may cover the map.
const MOST_COVER: f64 = 1000.0;
/// Vertices that move a line by less than this many metres are dropped.
const TOLERANCE: f64 = 1e-3;
/// The least and the most samples across an area and its banks, when its earth is measured.
const SAMPLES: [f64; 2] = [48.0, 384.0];
const BISECTIONS: usize = 32;
/// The least run of a bank in metres.
const LEAST_RUN: f64 = 12.0;

#[derive(Serialize, Deserialize)]
pub struct LevelArea {
    outline: IndexedLines,
    /// In the input's units.
    level: f32,
    bank: Bank,
}

impl LevelArea {
    /// The box round it and its banks.
    fn works(&self) -> Option<WorldBox> {
        self.outline.bounds().map(|bounds| bounds.grown(self.bank.reach()))
    }
}

/// The metres from each pixel to an area, up to `reach`, and 0 inside it.
fn gaps(simd: Level, outline: &IndexedLines, grid: &Grid, reach: f64) -> impl Iterator<Item = f64> + use<> {
    let gaps = outline.distances(simd, grid, reach).into_iter().zip(outline.encloses(grid));
    gaps.map(|(gap, enclosed)| if enclosed { 0.0 } else { gap })
}

impl Flatten {
    fn area(&self, cx: &Context, lines: Vec<Polyline>, ground: &BilinearField) -> LevelArea {
        let height = cx.height();
        let rim = lines.iter().flat_map(Polyline::segments).flat_map(|[from, to]| {
            let steps = (distance(from.at, to.at) / ground.grid.cell).clamp(1.0, SAMPLES[1]) as u32;
            (0..steps).map(move |step| moved(from.at, offset(from.at, to.at), f64::from(step) / f64::from(steps)))
        });
        let [low, high] =
            rim.map(|at| ground.at(at)).fold([f64::MAX, f64::MIN], |[low, high], at| [low.min(at), high.max(at)]);
        let bank = |level: f64| Bank::new(self.bank, (high - level).max(level - low), LEAST_RUN + ground.grid.cell);
        let outline = IndexedLines::new(lines);
        let level = self.level.unwrap_or_else(|| {
            // The banks' length depends on the level, so a first answer sets them for the second.
            let first =
                balanced_level(cx.simd(), &outline, bank((low + high) / 2.0), ground).unwrap_or((low + high) / 2.0);
            (balanced_level(cx.simd(), &outline, bank(first), ground).unwrap_or(first) / height) as f32
        });
        LevelArea { outline, level, bank: bank(f64::from(level) * height) }
    }

    fn reshape(&self, areas: &[LevelArea], cx: &Context, out: &mut ViewMut) {
        let ground = cx.view(self.input);
        out.copy_from(&ground);
        let window = WorldBox::of_centres(cx.grid());
        let rect = cx.grid().rect;
        let mut pixels = Vec::new();
        for area in areas {
            let Some(works) = area.works() else { continue };
            let copies = area.outline.shifts(window, area.bank.reach()).map(|shift| works.moved(shift));
            let Some(works) = copies.reduce(WorldBox::union) else { continue };
            let [[left, top], [right, bottom]] = [works.min, works.max].map(|corner| {
                cx.grid().pixel([0, 1].map(|axis| corner[axis].clamp(window.min[axis], window.max[axis])))
            });
            let part = Rect::spanning(left..right + 1, top..bottom + 1).grown(1).intersection(rect);
            pixels.resize(rect.area() as usize, (Clearance::FREE, None));
            let rows = pixels.chunks_mut(rect.width).skip((part.y - rect.y) as usize);
            let reached = rows.flat_map(|row| &mut row[(part.x - rect.x) as usize..][..part.width]);
            let level = f64::from(area.level) * cx.height();
            let gaps = gaps(cx.simd(), &area.outline, &cx.grid().window(part), area.bank.reach());
            for (gap, (clearance, inside)) in gaps.zip(reached) {
                clearance.cut_to(level + area.bank.rise(gap), gap);
                clearance.fill_to(level - area.bank.rise(gap), gap);
                *inside = inside.or((gap == 0.0).then_some(area.level));
            }
        }
        for (out, (clearance, inside)) in out.rows().flatten().zip(pixels) {
            let banked =
                || clearance.reshape(f64::from(*out) * cx.height()).map(|metres| (metres / cx.height()) as f32);
            *out = inside.or_else(banked).unwrap_or(*out);
        }
    }
}

/// The height in metres at which an area's cuts and fills on the map are equal, if it reaches the map.
fn balanced_level(simd: Level, outline: &IndexedLines, bank: Bank, ground: &BilinearField) -> Option<f64> {
    let map = ground.limits();
    let works = outline.bounds().map(|bounds| bounds.grown(bank.reach())).filter(|works| works.meets(map))?;
    let corner = [0, 1].map(|axis| works.min[axis].max(map.min[axis]));
    let size = [0, 1].map(|axis| works.max[axis].min(map.max[axis]) - corner[axis]);
    let longer = size[0].max(size[1]).max(1e-9);
    let cell = longer / (2.0 * longer / ground.grid.cell).clamp(SAMPLES[0], SAMPLES[1]);
    let [width, height] = size.map(|side| ((side / cell).round() as usize).max(1));
    let grid = Grid::new(corner, cell, Rect::new(0, 0, width, height));
    let places = grid.rect.rows().flat_map(|row| grid.rect.columns().map(move |column| [grid.x(column), grid.y(row)]));
    let samples = places.zip(gaps(simd, outline, &grid, bank.reach())).filter(|&(_, gap)| gap < bank.reach());
    let samples: Vec<_> = samples.map(|(at, gap)| (ground.at(at), bank.rise(gap))).collect();
    samples.iter().find(|&&(_, rise)| rise == 0.0)?;
    let mut low = samples.iter().fold(f64::MAX, |low, sample| low.min(sample.0));
    let mut high = samples.iter().fold(f64::MIN, |high, sample| high.max(sample.0));
    for _ in 0..BISECTIONS {
        let level = (low + high) / 2.0;
        let added: f64 =
            samples.iter().map(|&(ground, rise)| ground.max(level - rise).min(level + rise) - ground).sum();
        *(if added > 0.0 { &mut high } else { &mut low }) = level;
    }
    Some((low + high) / 2.0)
}

impl WholeMap for Flatten {
    type Solution = Vec<LevelArea>;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn reads(&self) -> Reads {
        Reads::HEIGHT
    }

    fn memory(&self, cx: &Context) -> Memory {
        let solution = 100 * MOST_VERTICES as u64;
        Memory { peak: Memory::per_cell(cx.grid(), 4, 0).peak + solution + (16 << 20), solution }
    }

    fn fill_memory(&self, cx: &Context) -> u64 {
        cx.grid().rect.area().saturating_mul(56).saturating_add(Rasterizer::BYTES)
    }

    fn solve(&self, cx: &Context) -> Result<Vec<LevelArea>> {
        let lines = cx.lines(self.within);
        let vertices: usize = lines.iter().map(|line| line.vertices.len()).sum();
        if lines.len() > MOST_LINES || vertices > MOST_VERTICES {
            let message = format!("{} lines with {vertices} vertices are too many to level", lines.len());
            let hint = format!("the limits are {MOST_LINES} lines and {MOST_VERTICES} vertices");
            return Err(Error::new(message).hint(hint).field("within"));
        }
        let encloses = |line: &&Polyline| line.closed && line.vertices.len() > 2;
        let closed: Vec<_> = lines.iter().filter(encloses).map(|line| simplified(line, TOLERANCE)).collect();
        if let Some(start) = lines.iter().filter(|line| !encloses(line)).find_map(|line| line.vertices.first()) {
            let problem = Error::new(format!("the line that starts at {} encloses nothing", named(start.at)))
                .hint("close it round three points or more, as `closed: true` does for a Path")
                .field("within");
            if closed.is_empty() {
                return Err(problem);
            }
            cx.warn(problem);
        } else if closed.is_empty() {
            cx.warn(Error::new("there are no lines to level the ground within").field("within"));
        }
        if let Some(level) = self.level {
            warn_if_in_metres(cx, "level", level, cx.view(self.input).range());
        }
        let ground = BilinearField::ground(cx, self.input);
        let map = [cx.grid().rect.width, cx.grid().rect.height].map(|cells| cells as f64 * cx.grid().cell);
        let mut cover = 0.0;
        let area = |lines| {
            cx.checkpoint()?;
            let area = self.area(cx, lines, &ground);
            let [width, depth] = area.works().map_or([0.0; 2], WorldBox::size);
            cover += (width / map[0]).min(1.0) * (depth / map[1]).min(1.0);
            if cover > MOST_COVER {
                return Err(Error::new(format!(
                    "the areas and their banks cover the map more than {MOST_COVER} times over"
                ))
                .hint("raise `bank`, bring `level` nearer to the ground, or use fewer lines")
                .field("within"));
            }
            Ok(LevelArea { outline: area.outline.wrapping(cx.wrap())?, ..area })
        };
        separate_areas(closed, cx)?.into_iter().map(area).collect()
    }

    fn needs(&self, needs: &mut Needs) {
        if !matches!(Self::wanted(needs.cx()), Self::Port::region) {
            needs.point(self.input);
            needs.point(self.mask);
        }
    }

    fn sample(&self, areas: &Vec<LevelArea>, cx: &Context, out: &mut ViewMut) -> Result {
        match Self::wanted(cx) {
            Self::Port::value => {
                self.reshape(areas, cx, out);
                mask::apply(cx, self.input, self.mask, out);
            }
            Self::Port::change => {
                self.reshape(areas, cx, out);
                keep_change(cx, self.input, self.mask, out);
            }
            Self::Port::region => {
                let fill = |rasterizer: &mut Rasterizer| areas.iter().for_each(|area| area.outline.fill(rasterizer));
                Rasterizer::draw(cx.grid(), f64::INFINITY, out, fill);
            }
        }
        Ok(())
    }
}
