use super::super::climate::{has_land, has_sea, towards};
use super::super::metric_grid::{MetricGrid, Outside, RockNoise, combine_rows, metres, sampled};
use super::exposure::exposure;
use super::profile::{ShoreGround, ShoreProfile, ShoreSite};
use super::shoreline::signed_distance;
use landloom_core::kernel::Memory;
use landloom_core::simd::dispatch;
use landloom_core::{
    Context, Declared, Field, Needs, Plane, Reads, Resolution, Result, ViewMut, WholeMap, math, node, random,
};
use serde::{Deserialize, Serialize};

node! {
    /// Lets waves cut cliffs, stacks and platforms on exposed headlands, and lay beaches in bays.
    ///
    /// Waves grow with the open water that they have crossed, and sea that meets the map's border goes on past it.
    /// It works at true scale, and draws the cliffs at the output's size, so they are sharp however fine that is.
    pub struct Coast: WholeMap {
        /// The ground.
        input: Field;
        /// The height of the sea. Left out, it is a third of the way up the input.
        sea_level: Option<f32> = None, range(-1e12, 1e12);
        /// How far the most exposed headlands are cut back. The farther into a hill, the higher its cliff.
        reach: f32 = 80.0, range(0.01, 1e5), unit("m");
        /// The compass direction that the largest waves come from: 0 is north and 90 east. Left out, all are alike.
        wind: Option<f32> = None, range(-720, 720), unit("degrees");
        /// How the rock resists, from 0 (cut twice as far) to 1 (never cut).
        hardness: Field = Field::constant(0.5), range(0, 1);
        /// The slope of the cliffs.
        cliff_slope: f32 = 74.0, range(20, 89), unit("degrees");
        /// How much sand there is. At 0 there are no beaches, and at 3 they fill the bays.
        sand: f32 = 1.0, range(0, 4);
        /// Varies the rock, and so the coves and stacks.
        seed: u64 = 0, after_solve();
        /// Where the sea works: 0 leaves the input, 1 gives the full result.
        mask: Field = Field::constant(1.0), after_solve();
        /// Cells on the longer side of the grid it solves on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The ground.
        value: Field;
        /// A mask of the sand, which runs on into the shallows.
        beach: Field;
        /// A mask of the cliffs' faces.
        cliff: Field;
        /// A mask of the level rock at their feet.
        platform: Field;
    }
    example r##"
        "hills": PerlinNd(period: 380, octaves: 6),
        "coast": Coast(input: "hills + 0.28 - 0.9 * hypot(u - 0.5, v - 0.5)", sea_level: 0.45, reach: 50),
        "rock": Blend(under: "#6f8250", over: "#8a8378", mask: "coast.cliff + coast.platform"),
        "sand": Blend(under: "rock", over: "#dccb9c", mask: "coast.beach"),
        "sea": Blend(under: "sand", over: "#2f6f8f", mask: "0.85 * (coast < 0.45)"),
        "relief": Hillshade(input: "max(coast, 0.45)", color: "sea"),
    "##
}

/// The fields of [`ShoreSite`] that need the whole map.
#[derive(Serialize, Deserialize)]
pub struct Shore {
    sea_level: f32,
    inland: Plane,
    retreat: Plane,
    up_beach: Plane,
}

impl Coast {
    fn steepness(&self) -> f32 {
        math::sin(self.cliff_slope.to_radians()) / math::cos(self.cliff_slope.to_radians())
    }

    /// How far from the old shoreline anything changes: the farthest retreat, and the cliff behind it.
    fn limit(&self, own_cell: f32) -> f32 {
        self.reach * (4.0 + 2.0 / self.steepness()) + 4.0 * own_cell
    }

    fn shore(&self, cx: &Context, sea_level: f32) -> Result<Shore> {
        let (grid, reach, sand) = (MetricGrid::own(cx), self.reach, self.sand);
        let limit = self.limit(grid.cell);
        let inland = signed_distance(cx, grid, &grid.heights(cx, self.input, sea_level)?, limit)?;
        cx.progress(0.5)?;
        let exposure = exposure(cx, grid, &inland, reach, self.wind.map(towards))?;
        let retreat =
            grid.combine(cx, [&exposure, &cx.view(self.hardness).packed()], move |[exposure, hardness]| {
                reach * math::smoothstep(0.25, 1.05, exposure) * 2.0 * (1.0 - math::saturate(hardness))
            })?;
        // Sand drifts along the shore and evens it out, so a beach is a smooth arc across the head of its bay.
        let evened = grid.blurred(cx, &inland, (0.5 * reach).max(grid.cell), Outside::Sloping)?;
        let up_beach = grid.combine(cx, [&evened, &exposure], move |[evened, exposure]| {
            // Still water brings no sand, and heavy surf takes it away.
            let supply = sand * math::smoothstep(0.03, 0.15, exposure) * math::smoothstep(0.85, 0.4, exposure);
            let width = 0.16 * supply - 2.0 * math::max(1.0 - 2.0 * supply, 0.0) * math::max(1.0 - 2.0 * supply, 0.0);
            if sand > 0.0 { evened + reach * width } else { -2.0 * limit - 1e3 }
        })?;
        let [inland, retreat, up_beach] = [inland, retreat, up_beach].map(|values| Plane::new(*cx.grid(), values));
        Ok(Shore { sea_level, inland, retreat, up_beach })
    }

    /// Fills the window with what `pick` makes of each pixel's input, rise and mask, and of its ground.
    #[inline(always)]
    fn draw(&self, shore: &Shore, cx: &Context, out: &mut ViewMut, pick: impl Fn([f32; 3], ShoreGround) -> f32 + Copy) {
        let rect = out.rect();
        let [inland, retreat, up_beach] =
            [&shore.inland, &shore.retreat, &shore.up_beach].map(|plane| sampled(plane, cx));
        let noise = |stream: u64, period: f32, octaves: u32| {
            RockNoise::new(cx, random::hash(cx.seed(self.seed), stream), period, octaves, 0.55).to_vec(cx, cx.grid())
        };
        let masses = noise(0, 2.2 * self.reach, 2);
        let cores = noise(1, 0.7 * self.reach, 2);
        let joints = noise(2, math::min(0.25 * self.reach, 26.0), 5);
        let profile = ShoreProfile {
            reach: self.reach,
            steepness: self.steepness(),
            limit: self.limit(shore.inland.grid.cell as f32),
            pixel: cx.grid().cell as f32,
        };
        let (input, mask, sea_level, height) =
            (cx.view(self.input), cx.view(self.mask), shore.sea_level, cx.height() as f32);
        dispatch!(cx.simd(), _ => {
            for row in 0..rect.height {
                let [a, b, c, d, e, f] = [&inland, &retreat, &up_beach, &masses, &cores, &joints].map(|all| &all[row * rect.width..]);
                combine_rows(
                    [input.row(row), mask.row(row), a, b, c, d, e, f],
                    out.row(row),
                    #[inline(always)]
                    move |[input, mask, inland, retreat, up_beach, masses, cores, joints]| {
                        let ground = metres(input - sea_level, height);
                        let after = profile.at(ShoreSite { ground, inland, retreat, up_beach, masses, cores, joints });
                        pick([input, (after.height - ground) / height, math::saturate(mask)], after)
                    },
                );
            }
        });
    }
}

impl WholeMap for Coast {
    /// Nothing if there is no shore.
    type Solution = Option<Shore>;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn reads(&self) -> Reads {
        Reads::SEED | Reads::HEIGHT
    }

    fn memory(&self, cx: &Context) -> Memory {
        Memory::per_cell(cx.grid(), 48, 12)
    }

    fn solve(&self, cx: &Context) -> Result<Option<Shore>> {
        let range = cx.view(self.input).range();
        let sea_level = self.sea_level.unwrap_or_else(|| math::lerp_precise(range[0], range[1], 1.0 / 3.0));
        (has_land(cx, sea_level, range) && has_sea(cx, sea_level, range)).then(|| self.shore(cx, sea_level)).transpose()
    }

    fn needs(&self, needs: &mut Needs) {
        needs.point(self.input);
        needs.point(self.mask);
    }

    fn sample(&self, shore: &Option<Shore>, cx: &Context, out: &mut ViewMut) -> Result {
        match (shore, Self::wanted(cx)) {
            (None, Self::Port::value) => out.copy_from(&cx.view(self.input)),
            (None, _) => out.rows().for_each(|row| row.fill(0.0)),
            (Some(shore), Self::Port::value) => self.draw(shore, cx, out, |[input, rise, mask], _| input + rise * mask),
            (Some(shore), Self::Port::beach) => self.draw(shore, cx, out, |[.., mask], after| after.beach * mask),
            (Some(shore), Self::Port::cliff) => self.draw(shore, cx, out, |[.., mask], after| after.cliff * mask),
            (Some(shore), Self::Port::platform) => self.draw(shore, cx, out, |[.., mask], after| after.platform * mask),
        }
        Ok(())
    }
}
