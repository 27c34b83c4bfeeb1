use super::canvas::{CraterCanvas, CraterMask};
use super::morphology::{FADE_IN, LUNAR_TRANSITION, Morphology};
use super::population::{Impact, Population};
use landloom_core::noise::{Fractal, Gain, NoiseParams};
use landloom_core::raster::Scratch;
use landloom_core::simd::dispatch;
use landloom_core::{Context, Declared, Error, Field, Grid, Kernel, Needs, Reads, Rect, Result, ViewMut};
use landloom_core::{math, node, random};

node! {
    /// Strikes the ground with craters of all ages, many more small than large.
    ///
    /// They have the proportions of the Moon's, at true scale. Small ones are bowls with a rim and a blanket of ejecta.
    /// Large ones have a flat floor, a terraced wall and a central peak. A younger crater erases the older ones that it
    /// lands on, and each changes the ground out to 1.7 radii. Those under two pixels in radius fade out.
    pub struct Craters: Kernel {
        /// The ground.
        input: Field;
        /// The least and greatest radius, to the crest of the rim. Left out, a 500th and an eighth of the map's width.
        radius: Option<(f64, f64)> = None, range(1e-3, 1e7), unit("m");
        /// How many craters there are, from 0 to 1, where they lie rim on rim. It is read at each one's centre.
        density: Field = Field::constant(0.4), range(0, 1);
        /// How worn the oldest craters are, from 0 (all are new) to 1 (most are shallow dimples).
        age: f32 = 0.6, range(0, 1);
        /// The power law: halving the radius gives 2 to this power as many craters.
        exponent: f64 = 2.0, range(1, 4);
        /// The radius at which bowls give way to complex craters: 7500 on the Moon, about 3500 on Mars.
        transition: f64 = LUNAR_TRANSITION, range(1e-3, 1e9), unit("m");
        /// Their depth and height, as a multiple of the true ones.
        strength: f32 = 1.0, range(0, 10);
        /// The ground that craters are dug in, such as a Smooth of the input, so that they erase its finer relief too.
        bedrock: Option<Field> = None;
        /// Varies the craters.
        seed: u64 = 0;
        /// Where to strike: 0 leaves the input, 1 gives the full result.
        mask: Field = Field::constant(1.0);
    }
    outputs {
        /// The cratered ground.
        value: Field;
        /// A mask of the bright walls, ejecta and rays of young craters. Rays reach to six radii.
        ejecta: Field;
        /// A mask of the craters' floors.
        floor: Field;
    }
    example r#"
        "plain": PerlinNd(period: 700, octaves: 3),
        "struck": Craters(input: "0.4 + 0.2 * plain", radius: (6, 220), transition: 90),
        "relief": Hillshade(input: "struck"),
    "#
}

type CratersPort = <Craters as Declared>::Port;

/// The cells of `density` in the greatest radius, and the most across the map.
const DENSITY_CELLS: (f64, f64) = (32.0, 1024.0);

impl Craters {
    /// The greatest radius that a map which wraps has room for.
    fn room(cx: &Context) -> f64 {
        let sides = cx.bounds().size.into_iter().zip(cx.wrap().axes());
        sides.filter(|&(_, wraps)| wraps).fold(f64::INFINITY, |room, (side, _)| room.min(side / 2.0))
    }

    fn population(&self, cx: &Context) -> Population {
        let width = cx.bounds().size[0];
        let radius: [f64; 2] = self.radius.map_or([width / 500.0, width / 8.0], Into::into);
        Population {
            seed: cx.seed(self.seed),
            radius: radius.map(|radius| radius.min(Self::room(cx))),
            exponent: self.exponent,
            wrap: cx.wrap(),
        }
    }

    fn mask_kind(&self, cx: &Context) -> CraterMask {
        match Self::wanted(cx) {
            CratersPort::value if self.bedrock.is_some() => CraterMask::Excavation,
            CratersPort::value => CraterMask::None,
            CratersPort::ejecta => CraterMask::Ejecta,
            CratersPort::floor => CraterMask::Floor,
        }
    }

    /// The cells of `density` under every crater that can reach the window. They are the same at any `--size`.
    fn density_grid(&self, cx: &Context) -> Grid {
        let (greatest, [width, depth]) = (self.population(cx).radius[1], cx.bounds().size);
        let wanted = (greatest / DENSITY_CELLS.0).max(width.max(depth) / DENSITY_CELLS.1);
        let grid = cx.grid().covered_by(if wanted < width { width / (width / wanted).ceil() } else { wanted });
        let rect = grid.rect.grown(grid.pixels(f64::from(self.mask_kind(cx).reach()) * greatest) + 1);
        // All copies of a crater on a map that wraps must read the same cell, which may be anywhere on it.
        let along =
            |axis: usize, near| if cx.wrap().axes()[axis] { 0..grid.pixels([width, depth][axis]) as i64 } else { near };
        grid.window(Rect::spanning(along(0, rect.columns()), along(1, rect.rows())))
    }

    /// The craters that reach the window, the youngest first.
    fn impacts(&self, cx: &Context) -> Vec<Impact> {
        let (grid, rect) = (cx.grid(), cx.grid().rect);
        let corners = [[grid.x(rect.x), grid.y(rect.y)], [grid.x(rect.columns().end - 1), grid.y(rect.rows().end - 1)]];
        let (uniform, density_grid) = (self.density.as_constant(), self.density_grid(cx));
        let densities = uniform.is_none().then(|| cx.window(self.density, density_grid.rect));
        let (reach, smallest) = (self.mask_kind(cx).reach().into(), f64::from(FADE_IN[0]) * grid.cell);
        let mut impacts = Vec::new();
        self.population(cx).visit(corners, reach, smallest, uniform.unwrap_or(1.0), |impact, rank| {
            let density = densities.as_ref().map(|densities| {
                let ([column, row], rect) = (density_grid.pixel(cx.wrap().fold(impact.centre)), density_grid.rect);
                densities.at(column.clamp(rect.x, rect.columns().end - 1), row.clamp(rect.y, rect.rows().end - 1))
            });
            if density.is_none_or(|density| rank < density) {
                impacts.push(impact);
            }
        });
        youngest_first(&impacts)
    }

    /// The noise that breaks up complex craters.
    fn rubble(&self, cx: &Context, grid: &Grid) -> Scratch {
        let params = NoiseParams::perlin(random::hash(cx.seed(self.seed), u64::MAX), 0.6 * self.transition, 6);
        let mut values = Scratch::new(grid.rect.area() as usize);
        let out = &mut ViewMut::new(grid.rect, &mut values);
        Fractal::new(params, cx.wrap()).fill(cx.simd(), grid, Gain::Uniform(0.47), out);
        values
    }
}

impl Kernel for Craters {
    fn reads(&self) -> Reads {
        Reads::SEED | Reads::HEIGHT | Reads::BOUNDS
    }

    fn check(&self, cx: &Context) -> Result {
        match self.radius {
            Some((least, greatest)) if least > greatest => Err(Error::new("`radius` runs backwards")
                .hint(format!("give the least first: `radius: ({greatest}, {least})`"))
                .field("radius")),
            Some((_, greatest)) if greatest > Self::room(cx) => {
                let message = format!("`radius` is held to {} m, half of the map", Self::room(cx));
                let hint = "on a map that wraps a larger crater would overlap itself";
                cx.warn(Error::new(message).hint(hint).field("radius"));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn needs(&self, needs: &mut Needs) {
        if self.density.as_constant().is_none() {
            needs.on_grid(self.density, self.density_grid(needs.cx()));
        }
        if Self::wanted(needs.cx()) != Self::Port::value {
            [Some(self.input), self.bedrock].into_iter().flatten().for_each(|input| needs.skip(input));
        }
    }

    fn fill_memory(&self, cx: &Context) -> u64 {
        // Four planes, and a crater for every twelve pixels in a list that doubles as it grows and again to be sorted.
        let pixels = CraterCanvas::rect(cx.grid().rect).grown(16).area();
        pixels.saturating_mul((4 * size_of::<f32>() + (3 * size_of::<Impact>() + 4).div_ceil(12)) as u64)
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let (grid, kind) = (cx.grid(), self.mask_kind(cx));
        let relief = f64::from(self.strength) / cx.height();
        let morphology = Morphology { transition: self.transition, age: self.age, cell: grid.cell, relief };
        let mut canvas = CraterCanvas::new(grid.rect, kind);
        let impacts = self.impacts(cx);
        if impacts.iter().any(|impact| morphology.is_complex(impact)) {
            canvas.rubble = self.rubble(cx, &grid.window(CraterCanvas::rect(grid.rect)));
        }
        let stride = CraterCanvas::rect(grid.rect).width;
        let mask = cx.view(self.mask);
        let input = (Self::wanted(cx) == Self::Port::value).then(|| cx.view(self.input));
        let bedrock = self.bedrock.filter(|_| input.is_some()).map(|bedrock| cx.view(bedrock));
        dispatch!(cx.simd(), simd => {
            for impact in &impacts {
                canvas.add(simd, grid.locate(impact.centre), &morphology.shape(impact));
            }
            out.fill_rows(simd, #[inline(always)] |row, out| {
                let start = row * stride;
                let Some(input) = &input else { return masked(&canvas.mask[start..], mask.row(row), out) };
                if let Some(bedrock) = &bedrock {
                    settle(input.row(row), bedrock.row(row), &canvas.mask[start..], &mut canvas.relief[start..]);
                }
                masked(&canvas.relief[start..], mask.row(row), out);
                out.iter_mut().zip(input.row(row)).for_each(|(out, input)| *out += input);
            });
        });
        Ok(())
    }
}

/// A stable sort. Ages are spread evenly, so counting them into bins leaves few to compare.
fn youngest_first(impacts: &[Impact]) -> Vec<Impact> {
    let bin = |impact: &Impact| ((u64::from(impact.order) * impacts.len() as u64) >> 32) as usize;
    let mut starts = vec![0u32; impacts.len() + 1];
    impacts.iter().for_each(|impact| starts[bin(impact) + 1] += 1);
    (1..starts.len()).for_each(|bin| starts[bin] += starts[bin - 1]);
    let mut sorted = impacts.to_vec();
    for impact in impacts {
        sorted[starts[bin(impact)] as usize] = *impact;
        starts[bin(impact)] += 1;
    }
    let mut first = 0;
    for end in starts.into_iter().map(|end| end as usize) {
        if end > first + 1 {
            sorted[first..end].sort_by_key(|impact| impact.order);
        }
        first = end;
    }
    sorted
}

#[inline(always)]
fn masked(values: &[f32], mask: &[f32], out: &mut [f32]) {
    out.iter_mut().zip(values).zip(mask).for_each(|((out, value), &mask)| *out = value * math::saturate(mask));
}

/// Adds to the relief what takes the input to the bedrock, where that has been dug out.
#[inline(always)]
fn settle(input: &[f32], bedrock: &[f32], excavation: &[f32], relief: &mut [f32]) {
    for (((relief, input), bedrock), share) in relief.iter_mut().zip(input).zip(bedrock).zip(excavation) {
        *relief += (bedrock - input) * share;
    }
}
