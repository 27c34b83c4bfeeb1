use super::super::climate::{extra_sunshine, reaches_snow_line, towards};
use super::super::metric_grid::{MetricGrid, Outside, RockNoise, metres, sampled};
use super::{avalanches, drift};
use landloom_core::kernel::Memory;
use landloom_core::{
    Context, Declared, Field, Needs, Plane, Reads, Resolution, Result, ViewMut, WholeMap, math, node, random,
};
use serde::{Deserialize, Serialize};

node! {
    /// Lays snow with depth: it drifts to lee sides, slides off steep faces into gullies, and melts on sunny slopes.
    ///
    /// It works at true scale. Drifting and sliding keep the snow's mass, but for what slides off the map. Avalanches
    /// run on below the snow line, and their tongues outlast the snow around them.
    pub struct Snow: WholeMap {
        /// The ground.
        input: Field;
        /// How deep it lies on level ground well above `line`.
        depth: f32 = 2.0, range(0, 1000), unit("m");
        /// The height at which level ground turns white. Left out, it is a third of the way up the input, and at
        /// least 100 m below its top.
        line: Option<f32> = None, range(-1e12, 1e12);
        /// The compass direction that the wind blows from: 0 is north and 90 east.
        wind: f32 = 270.0, range(-720, 720), unit("degrees");
        /// How much the wind moves. At 0 the air is still, and at 2 it strips crests bare.
        drift: f32 = 1.0, range(0, 4);
        /// The slope at which half of the snow slides. At 90 it all stays.
        talus: f32 = 46.0, range(10, 90), unit("degrees");
        /// The compass direction of the midday sun: 180 in the northern hemisphere, and 0 in the southern.
        azimuth: f32 = 180.0, range(-720, 720), unit("degrees");
        /// How much the sun thins the snow on slopes that face it, and raises the line there. At 0 all sides are alike.
        melt: f32 = 1.0, range(0, 4);
        /// Varies the ledges that hold snow, the paths of avalanches and the patches at the line.
        seed: u64 = 0;
        /// Where snow may lie: 0 leaves the input, 1 gives the full result.
        mask: Field = Field::constant(1.0), after_solve();
        /// Cells on the longer side of the grid it solves on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The ground with the snow on it.
        value: Field;
        /// The depth of the snow in metres.
        depth: Field;
        /// A mask that is 1 where snow hides the ground.
        cover: Field;
    }
    example r##"
        "hills": PerlinNd(period: 512, octaves: 6, style: Ridged),
        "eroded": HydraulicErosion(input: "hills", steepness: 0.7),
        "snow": Snow(input: "eroded", line: 0.4),
        "paint": Blend(under: "#6b6558", over: "#f4f6fa", mask: "snow.cover"),
        "relief": Hillshade(input: "snow", color: "paint"),
    "##
}

#[derive(Serialize, Deserialize)]
pub struct Snowpack {
    /// The input on the node's own grid.
    ground: Plane,
    /// In metres. Below 0 it says how much more could have melted, which puts the snow's edge between cells.
    depth: Plane,
    cover: Plane,
}

/// The metres of height over which snowfall gives way to thaw, either side of the line.
const THAW_BAND: f32 = 160.0;

impl Snow {
    /// What falls, as a share of `depth`, some metres above the line.
    #[inline(always)]
    fn snowfall(above: f32) -> f32 {
        math::smoothstep(-2.0 * THAW_BAND, THAW_BAND, above)
    }

    /// What melts, as a share of `depth`. On level ground at the line it is just what falls.
    #[inline(always)]
    fn thaw(above: f32, sunshine: f32) -> f32 {
        let warmth = math::max(1.0 - (above - 130.0 * sunshine) / THAW_BAND, 0.0);
        0.64 * warmth * math::min(warmth, 1.0) + 0.3 * math::max(sunshine, 0.0)
    }

    /// Thin snow leaves the stones showing.
    #[inline(always)]
    fn cover(&self, depth: f32) -> f32 {
        let hides = math::clamp(0.12 * self.depth, 1e-6, 0.4);
        math::smoothstep(0.4 * hides, hides, depth)
    }

    fn depths(&self, cx: &Context, grid: MetricGrid, line: f32) -> Result<Vec<f32>> {
        // Far above the line, heights measured from it would lose their precision.
        let lowest = cx.view(self.input).range()[0];
        let base = metres(lowest - line, cx.height() as f32);
        let ground = grid.heights(cx, self.input, lowest)?;
        let fallen = grid.combine(
            cx,
            [&ground],
            #[inline(always)]
            move |[ground]| Self::snowfall(ground + base),
        )?;
        let drifted = drift::blow(cx, grid, &ground, fallen, towards(self.wind), self.drift)?;
        let settled = avalanches::slide(cx, grid, &ground, drifted, self.talus, cx.seed(self.seed))?;

        let [east, south] = grid.gradient(cx, &grid.blurred(cx, &ground, 4.0, Outside::Sloping)?)?;
        let (sun, melt, depth) = (towards(self.azimuth), self.melt, self.depth);
        // Cloud, wind and the ground's own warmth keep the edge of the snow from being a contour line.
        let patches = grid.noise(cx, &RockNoise::new(cx, random::hash(cx.seed(self.seed), 1), 900.0, 6, 0.7))?;
        grid.combine(
            cx,
            [&settled, &ground, &east, &south, &patches],
            #[inline(always)]
            move |[snow, ground, east, south, patch]| {
                let above = ground + base + 70.0 * math::min(melt, 1.0) * patch;
                depth * math::max(snow - Self::thaw(above, melt * extra_sunshine([east, south], sun)), -1.0)
            },
        )
    }

    /// The cover on the context's window, before the mask.
    fn sample_cover(&self, snow: &Snowpack, cx: &Context, out: &mut ViewMut) {
        let cell = snow.cover.grid.cell;
        if cx.grid().cell >= cell {
            return snow.cover.sample(cx, out);
        }
        // A cell that is partly covered breaks up into patches, where enlarging it would give a blur or a blob.
        let patches = RockNoise::new(cx, random::hash(cx.seed(self.seed), 2), 1.4 * cell as f32, 5, 0.7);
        let sharpness = (cell / cx.grid().cell).min(8.0) as f32;
        self.sample_depth(snow, cx, out);
        for ((out, share), patch) in
            out.rows().flatten().zip(sampled(&snow.cover, cx)).zip(patches.to_vec(cx, cx.grid()))
        {
            let threshold = 0.5 + math::clamp(0.6 * patch, -0.5, 0.5) * (1.0 - 1.0 / sharpness);
            *out = math::min(self.cover(*out), math::saturate(0.5 + (share - threshold) * sharpness));
        }
    }

    /// Depths in metres on the context's window, before the mask.
    fn sample_depth(&self, snow: &Snowpack, cx: &Context, out: &mut ViewMut) {
        snow.depth.sample(cx, out);
        let own = &snow.ground.grid;
        if cx.grid().cell >= own.cell {
            return out.rows().flatten().for_each(|depth| *depth = math::max(*depth, 0.0));
        }
        // Snow fills hollows a few times as wide as it is deep, so what the grid missed is buried or stands out of it.
        let levelling = math::min(3.0 * self.depth / own.cell as f32, 1.0);
        let ground = sampled(&snow.ground, cx);
        let (height, input, width) = (cx.height() as f32, cx.view(self.input), out.rect().width);
        for ((out, input), ground) in out.rows().zip(input.rows()).zip(ground.chunks_exact(width)) {
            for ((depth, input), ground) in out.iter_mut().zip(input).zip(ground) {
                let most = math::max(*depth, 0.0);
                *depth = most - math::clamp(levelling * metres(input - ground, height), -most, most);
            }
        }
    }
}

impl WholeMap for Snow {
    type Solution = Snowpack;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn reads(&self) -> Reads {
        Reads::SEED | Reads::HEIGHT
    }

    fn memory(&self, cx: &Context) -> Memory {
        Memory::per_cell(cx.grid(), 56, 12)
    }

    fn solve(&self, cx: &Context) -> Result<Snowpack> {
        let (grid, input) = (MetricGrid::own(cx), cx.view(self.input));
        let [lowest, highest] = input.range();
        let usual = math::min(math::lerp_precise(lowest, highest, 1.0 / 3.0), highest - 100.0 / cx.height() as f32);
        let line = self.line.unwrap_or(usual);
        let falls = self.line.is_none() || reaches_snow_line(cx, line, [lowest, highest]);
        let depth = if falls { self.depths(cx, grid, line)? } else { vec![0.0; grid.size.cells()] };
        let cover = grid.combine(cx, [&depth], |[depth]| self.cover(depth))?;
        let ground = grid.copied(cx, &input.packed())?;
        let [ground, depth, cover] = [ground, depth, cover].map(|values| Plane::new(*cx.grid(), values));
        Ok(Snowpack { ground, depth, cover })
    }

    fn needs(&self, needs: &mut Needs) {
        needs.point(self.input);
        needs.point(self.mask);
    }

    fn sample(&self, snow: &Snowpack, cx: &Context, out: &mut ViewMut) -> Result {
        let wanted = Self::wanted(cx);
        match wanted {
            Self::Port::cover => self.sample_cover(snow, cx, out),
            Self::Port::value | Self::Port::depth => self.sample_depth(snow, cx, out),
        }
        let (input, mask, height) = (cx.view(self.input), cx.view(self.mask), cx.height() as f32);
        for ((out, input), mask) in out.rows().zip(input.rows()).zip(mask.rows()) {
            out.iter_mut().zip(mask).for_each(|(out, &mask)| *out *= math::saturate(mask));
            if matches!(wanted, Self::Port::value) {
                out.iter_mut().zip(input).for_each(|(out, input)| *out = input + *out / height);
            }
        }
        Ok(())
    }
}
