use super::ledges::Ledges;
use super::structure::{Attitude, JoinedMap, Structure};
use super::succession::{RockProperty, Succession};
use super::weathering::{EdgeNoise, Outcrops, RUN, Run};
use landloom_core::border::Halo;
use landloom_core::noise::{Fractal, Gain, NoiseParams};
use landloom_core::raster::Scratch;
use landloom_core::simd::dispatch;
use landloom_core::{Context, Declared, Error, Field, Grid, Kernel, Needs, Reads, Rect, Result, ViewMut};
use landloom_core::{math, node, random};

node! {
    /// Weathers the ground as layered rock: hard beds stand out as cliffs and ledges, and soft ones lie back as slopes.
    ///
    /// The beds are uneven in thickness and strength, and lie in three dimensions, so they meet across a valley and
    /// make hogbacks where they dip. Two of these nodes with the same beds and `seed` cut the same rock: one before an
    /// erosion gives it `hardness`, and one after it carves the ledges.
    pub struct Strata: Kernel {
        /// The ground.
        input: Field;
        /// The mean thickness of a soft bed and the hard one above it, among the thickest beds.
        thickness: f64 = 150.0, range(1e-3, 1e6), unit("m");
        /// How steeply the beds slope.
        dip: f64 = 0.0, range(0, 90), unit("degrees");
        /// The compass direction in which the beds are level and the folds run. They dip to its right: at 0, east.
        strike: f64 = 30.0, range(-720, 720), unit("degrees");
        /// How far folds raise and lower the beds, at most.
        fold: f64 = 40.0, range(0, 1e6), unit("m");
        /// The distance from one fold to the next.
        period: f64 = 3000.0, range(1e-3, 1e9), unit("m");
        /// How many sizes of bed, each a quarter as thick as the last. Those too thin for the pixels fade out.
        octaves: u32 = 3, range(1, 5);
        /// How far hard beds stand out. At 0 the ground is left as it is, and above 1 cliffs grow steeper.
        strength: f32 = 1.0, range(0, 4);
        /// How ragged the cliffs are, with bays and buttresses.
        roughness: f32 = 1.0, range(0, 4);
        /// Varies the beds and the folds.
        seed: u64 = 0;
        /// Where to weather: 0 leaves the input, 1 gives the full result.
        mask: Field = Field::constant(1.0);
    }
    outputs {
        /// The weathered ground.
        value: Field;
        /// How the rock at that surface resists, from 0 to 1: the `hardness` of HydraulicErosion and Amplify.
        hardness: Field;
        /// A number from 0 to 1 for each bed at that surface, for Colorize. Hard beds have the higher ones.
        bed: Field;
    }
    example r#"
        "hills": PerlinNd(period: 600, octaves: 4, gain: 0.4, contrast: 4),
        "layered": Strata(input: "hills", thickness: 45, dip: 8),
        "relief": Hillshade(input: "layered"),
    "#
}

/// The farthest level from the datum. An `f32` cannot place a point in the thinnest beds beyond it.
const FARTHEST_LEVEL: f32 = 16_000.0;
/// The most that the ground moves for each level, in thicknesses. Steeper beds would stand as blades.
const TALLEST_STEP: f64 = 1.2;
/// The distance at which the ground's slope through the beds is measured: in thicknesses, and at most in pixels.
const SLOPE_RADIUS: (f64, usize) = (0.15, 32);

impl Strata {
    fn attitude(&self) -> Attitude {
        Attitude { thickness: self.thickness, dip: self.dip, strike: self.strike, fold: self.fold, period: self.period }
    }

    fn structure(&self, cx: &Context) -> Structure {
        let map = JoinedMap { wrap: cx.wrap(), size: cx.bounds().size };
        Structure::new(&self.attitude(), map, random::hash(cx.seed(self.seed), 0))
    }

    fn margin(&self, cx: &Context) -> usize {
        cx.grid().pixels(SLOPE_RADIUS.0 * self.thickness).clamp(1, SLOPE_RADIUS.1)
    }

    /// The window, widened to whole runs.
    fn runs(cx: &Context) -> Grid {
        let rect = cx.grid().rect;
        cx.grid().window(Rect { width: rect.width.next_multiple_of(RUN), ..rect })
    }

    /// A noise on those runs, row by row. Its period is in thicknesses.
    fn noise(&self, cx: &Context, stream: u64, period: f64, octaves: u32, gain: f32) -> Scratch {
        let params = NoiseParams::perlin(random::hash(cx.seed(self.seed), stream), period * self.thickness, octaves);
        let grid = Self::runs(cx);
        let mut values = Scratch::new(grid.rect.area() as usize);
        let out = &mut ViewMut::new(grid.rect, &mut values);
        Fractal::new(params, cx.wrap()).fill(cx.simd(), &grid, Gain::Uniform(gain), out);
        values
    }

    fn carver(&self, cx: &Context, structure: &Structure) -> RunCarver {
        let cell = cx.grid().cell;
        let succession = Succession {
            seed: random::hash(cx.seed(self.seed), 1) as u32,
            repeat: structure.repeat.unwrap_or(0.0) as f32,
            pixel: (cell * structure.usual_gradient()).min(1.0) as f32,
        };
        let ledges = Ledges::within(succession).take(self.octaves as usize - 1);
        let radius = self.margin(cx) as f64 * cell;
        RunCarver {
            succession,
            ledges: ledges.filter(|ledges| ledges.succession.visibility() > 0.0).collect(),
            strength: self.strength,
            roughness: self.roughness,
            rise: (structure.rise * cx.height()) as f32,
            step: ((1.0 / structure.rise).min(TALLEST_STEP * self.thickness) / cx.height()) as f32,
            tilt: structure.gradient.map(|gradient| (gradient * self.thickness) as f32),
            slope_scale: (structure.rise * cx.height() * self.thickness / radius) as f32,
            outcrops: Outcrops::new(),
            reach: [0.0; RUN],
            ground: [0.0; RUN],
            levels: [0.0; RUN],
        }
    }
}

impl Kernel for Strata {
    fn reads(&self) -> Reads {
        Reads::SEED | Reads::HEIGHT | Reads::BOUNDS | Reads::BORDER
    }

    fn check(&self, cx: &Context) -> Result {
        let (free, fitted) = (self.attitude().gradient(), self.structure(cx));
        let [east, south] = fitted.gradient;
        if libm::hypot(east - free[0], south - free[1]) > 0.2 * libm::hypot(free[0], free[1]) {
            let dip = libm::atan2(libm::hypot(east, south), fitted.rise).to_degrees();
            let strike = if dip > 0.0 { libm::atan2(south, east).to_degrees().rem_euclid(360.0) } else { self.strike };
            let message = format!("to meet across the border, the beds dip {dip:.1} degrees and strike {strike:.0}");
            let hint = "a map that wraps must cross a whole number of beds; make them thinner, or use `fold` instead";
            cx.warn(Error::new(message).hint(hint).field("dip"));
        }
        Ok(())
    }

    fn needs(&self, needs: &mut Needs) {
        Halo::needs(needs, self.input, self.margin(needs.cx()));
    }

    fn fill_memory(&self, cx: &Context) -> u64 {
        // Two noises, and the structure's terms, which are a dozen for each column and row.
        let rect = Self::runs(cx).rect;
        let floats = Rect { width: rect.width + 6, height: 2 * rect.height + 12, ..rect }.area();
        floats.saturating_mul(4).saturating_add(Halo::memory(cx, self.input, self.margin(cx)))
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let property = match Self::wanted(cx) {
            Self::Port::value => None,
            Self::Port::hardness => Some(RockProperty::Hardness),
            Self::Port::bed => Some(RockProperty::Tone),
        };
        let (grid, margin, structure) = (Self::runs(cx), self.margin(cx), self.structure(cx));
        let terms = dispatch!(cx.simd(), _ => structure.terms(&grid));
        let mut carver = self.carver(cx, &structure);
        let noises = [self.noise(cx, 2, 4.5, 1, 1.0), self.noise(cx, 3, 1.7, 4, 0.6)];
        let [bays, joints] = noises.each_ref().map(|noise| noise.as_chunks::<RUN>().0);
        let (halo, mask) = (Halo::new(cx, self.input, margin), cx.view(self.mask));
        let heights = halo.view();
        let (mut datums, mut bases) = (vec![0; grid.rect.width], Scratch::new(grid.rect.width));
        dispatch!(cx.simd(), simd => out.fill_rows(simd, #[inline(always)] |row, out| {
            structure.row(&terms, row, &mut datums, &mut bases);
            heights.fetch_ahead(simd, row + 2 * margin);
            let (north, middle, south) = (heights.row(row), heights.row(row + margin), heights.row(row + 2 * margin));
            for (run, out) in out.chunks_mut(RUN).enumerate() {
                let (left, index) = (run * RUN, row * (grid.rect.width / RUN) + run);
                let (datums, bases) = (&datums.as_chunks().0[run], &bases.as_chunks().0[run]);
                let input = &middle[left + margin..][..out.len()];
                let around = [&middle[left..], &middle[left + 2 * margin..], &north[left + margin..], &south[left + margin..]];
                carver.measure_slopes(input, around);
                carver.climb(bases, input);
                if structure.repeat.is_some() {
                    carver.weather::<true>(datums, &bays[index], &joints[index]);
                } else {
                    carver.weather::<false>(datums, &bays[index], &joints[index]);
                }
                carver.lift(input, &mask.row(row)[left..], out);
                if let Some(property) = property {
                    carver.climb(bases, out);
                    if structure.repeat.is_some() {
                        carver.read_rock::<true>(property, datums, out);
                    } else {
                        carver.read_rock::<false>(property, datums, out);
                    }
                }
            }
        }));
        Ok(())
    }
}

/// Takes one run of pixels after another through the beds.
#[repr(C, align(64))]
struct RunCarver {
    outcrops: Outcrops,
    reach: Run,
    /// The ground's level in the pile.
    ground: Run,
    /// Its level once it is weathered.
    levels: Run,
    succession: Succession,
    ledges: Vec<Ledges>,
    strength: f32,
    roughness: f32,
    /// Levels for each unit of the input.
    rise: f32,
    /// How far the ground moves for each level, in the input's units.
    step: f32,
    /// The sine of the dip, east and south.
    tilt: [f32; 2],
    /// Turns a difference of the input across the margin into a slope through the beds.
    slope_scale: f32,
}

impl RunCarver {
    /// Differences to each side are taken apart, so that a crest counts as steep.
    #[inline(always)]
    fn measure_slopes(&mut self, input: &[f32], around: [&[f32]; 4]) {
        let Self { slope_scale, tilt: [tilt_x, tilt_y], roughness, .. } = *self;
        let [west, east, north, south] = around;
        let sides = west.iter().zip(east).zip(north.iter().zip(south));
        for ((reach, &middle), ((&west, &east), (&north, &south))) in self.reach.iter_mut().zip(input).zip(sides) {
            let slope = |from: f32, to: f32, tilt: f32| (to - from) * slope_scale + tilt;
            let (a, b) = (slope(west, middle, tilt_x), slope(middle, east, tilt_x));
            let (c, d) = (slope(north, middle, tilt_y), slope(middle, south, tilt_y));
            // An overflow compares as false, and counts as steep.
            *reach = math::min(1.0, (a * a + b * b + (c * c + d * d)).sqrt()) * (1.6 * roughness);
        }
    }

    /// Raises the levels at height 0 to the ground.
    #[inline(always)]
    fn climb(&mut self, bases: &Run, heights: &[f32]) {
        let rise = self.rise;
        for ((level, base), height) in self.ground.iter_mut().zip(bases).zip(heights) {
            *level = math::clamp(base + height * rise, -FARTHEST_LEVEL, FARTHEST_LEVEL);
        }
    }

    #[inline(always)]
    fn weather<const REPEATS: bool>(&mut self, datums: &Run<i32>, bays: &Run, joints: &Run) {
        let noise = EdgeNoise { bays, joints, reach: &self.reach };
        self.outcrops.carve::<REPEATS>(self.succession, self.strength, &noise, datums, &self.ground, &mut self.levels);
        for ledges in &self.ledges {
            ledges.carve::<REPEATS>(datums, &self.outcrops.exposure, &mut self.levels);
        }
    }

    #[inline(always)]
    fn lift(&self, input: &[f32], mask: &[f32], out: &mut [f32]) {
        let (step, moves) = (self.step, self.levels.iter().zip(&self.ground));
        for (((out, input), (to, from)), &mask) in out.iter_mut().zip(input).zip(moves).zip(mask) {
            *out = input + (to - from) * step * math::saturate(mask);
        }
    }

    #[inline(always)]
    fn read_rock<const REPEATS: bool>(&self, property: RockProperty, datums: &Run<i32>, out: &mut [f32]) {
        self.succession.rock::<REPEATS>(property, datums, &self.ground, out);
        for ledges in &self.ledges {
            ledges.add_rock::<REPEATS>(property, datums, &self.ground, out);
        }
        out.iter_mut().for_each(|out| *out = math::saturate(*out));
    }
}
