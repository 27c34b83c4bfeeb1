//! The relief that one level adds: crests, rock, scree, soil and valley floors.
//!
//! Heights here are in cells, so that the same numbers serve every level. What depends on true scale says so.

use super::block::{GroundArrays, GroundLayer};
use super::carve::Carving;
use super::creases::sharpening;
use super::enlarge::{self, FineArray, HALO, SIDE};
use super::lattice::{OpenLattice, PeriodicLattice, TurnedLattice};
use super::pattern::{Bedding, PatternLattice};
use super::site::{ArrayPlace, BlockSite, PatternSeed};
use super::stencil::{column_and_row, length, ramp};
use landloom_core::{math, random};

/// The slope at which the beds dip.
const DIP: f64 = 0.3;
/// The width of the step between two blocks of rock.
const JOINT_WIDTH: f32 = 1.5;
/// The largest cell, in metres, on which there are stones: they are about four cells across.
const LARGEST_STONES: f32 = 1.1;
/// Soil lies over anything with less `Outcrop` than this, and no rock shows through.
const BURIED: f32 = 0.31;

/// What the passes of a level share.
struct Hillslopes<'a> {
    site: &'a BlockSite,
    enlarged: &'a GroundArrays<SIDE>,
    /// Noise three cells in period.
    bumps: FineArray,
    /// Noise many cells in period.
    swells: FineArray,
    slopes: FineArray,
    outcrop: FineArray,
}

/// How much of a cell is bare rock, given its `Outcrop`. The edge of the rock narrows with each level.
#[inline(always)]
pub fn bare_share(outcrop: f32, sharpness: f32) -> f32 {
    math::saturate((outcrop - 0.5) * sharpness + 0.5)
}

pub fn outcrop_sharpness(level: u32) -> f32 {
    1.0 / (0.02 + 0.22 * math::pow(0.66, level as f32))
}

/// How much of a cell is scree.
#[inline(always)]
pub fn scree_share(bare: f32, debris: f32) -> f32 {
    (1.0 - bare) * ramp(0.35, 0.6, debris)
}

/// The new heights and outcrops.
pub fn add(
    site: &BlockSite,
    enlarged: &GroundArrays<SIDE>,
    carving: &Carving,
    roughness: &FineArray,
    hardness: &FineArray,
) -> [FineArray; 2] {
    let patterns = if site.wraps() { patterns::<PeriodicLattice> } else { patterns::<OpenLattice> };
    let (hillslopes, [rock, loose]) = patterns(site, enlarged, carving, hardness);
    let (cell_size, sea) = (site.cell as f32, site.sea);
    let per_metre = 1.0 / cell_size;
    let ground = enlarged.heights.stencil();
    let debris = enlarged.layer(GroundLayer::Debris).stencil();
    let gullying = enlarged.layer(GroundLayer::Gullying).stencil();
    let smoothness = enlarged.broad_layer(GroundLayer::Smoothness).stencil();
    let [bumps, slopes, outcrop, rock, loose, cut, channel, roughness] = [
        &hillslopes.bumps,
        &hillslopes.slopes,
        &hillslopes.outcrop,
        &rock,
        &loose,
        &carving.cut,
        &carving.channel,
        roughness,
    ]
    .map(FineArray::stencil);
    let sharpness = outcrop_sharpness(site.level);
    // Forms longer than the input's cell are the input's own, and the first levels add little to a rough one.
    let [gain, restraint] = [[0.27, 1.0], [0.5, 0.85], [1.0, 0.0]][site.level.min(3) as usize - 1];
    // Creep and plants smooth soil below a metre or so.
    let soil_gain = 0.62 * (0.55 + 0.45 * ramp(0.2, 4.0, cell_size));
    // Tussocks and hoof-sized bumps lie even on level ground.
    let least = 0.03 + 0.07 * ramp(1.0, 0.2, cell_size);
    let uplift = 0.065 * ramp(0.5, 6.0, cell_size);
    // On small cells, sharpening would put a rim round every stone.
    let sharp = 0.95 * (0.45 + 0.55 * ramp(0.4, 1.5, cell_size));
    let heights = enlarge::over_block(
        site.simd,
        #[inline(always)]
        move |cell| {
            let bare = bare_share(outcrop.at(cell), sharpness);
            let scree = scree_share(bare, debris.at(cell));
            let thin = ramp(0.25, 0.44, outcrop.at(cell));
            let hummocks =
                (0.24 + 1.35 * thin * thin * (1.0 - 0.8 * scree) + 0.1 * gullying.at(cell)) * (1.0 - 0.2 * scree);
            let soil = soil_gain
                * bumps.at(cell)
                * (least + math::min(slopes.at(cell), 0.25 + 0.5 * math::min(slopes.at(cell), 1.0)) * hummocks);
            let showing = math::max(bare, 0.42 * ramp(BURIED, 0.5, outcrop.at(cell)) * (1.0 - scree));
            let relief = gain * math::lerp(soil, rock.at(cell), showing) * (1.0 - channel.at(cell) * channel.at(cell));
            // Crests are round where soil is deep. Water keeps troughs sharp everywhere but in scree.
            let crease = sharpening(ground, cell, cell_size) * per_metre;
            let crease = crease * if crease > 0.0 { 0.55 + 0.6 * thin } else { 1.05 };
            let creases = sharp * crease * (1.0 - 0.6 * scree);
            let allowed = 1.0 - restraint * (1.0 - smoothness.at(cell));
            // Channels only cut, so the ground between them rises by about as much.
            let uplift = uplift * math::min(slopes.at(cell), 0.9) * (0.5 + 0.5 * math::max(bare, gullying.at(cell)));
            let detail = uplift + (0.2 + 0.8 * allowed) * creases + allowed * relief + (1.0 - bare) * loose.at(cell);
            let dry = 0.15 + 0.85 * ramp(-2.0, 0.0, (ground.at(cell) - sea) * per_metre);
            ground.at(cell)
                + math::clamp(roughness.at(cell), 0.0, 4.0)
                    * dry
                    * (detail * cell_size - (0.4 + 0.6 * allowed) * cut.at(cell))
        },
    );
    [heights, hillslopes.outcrop]
}

/// The passes that draw on lattices. Also gives the relief of rock and of loose ground.
fn patterns<'a, L: TurnedLattice>(
    site: &'a BlockSite,
    enlarged: &'a GroundArrays<SIDE>,
    carving: &Carving,
    hardness: &FineArray,
) -> (Hillslopes<'a>, [FineArray; 2]) {
    let hillslopes = Hillslopes::new::<L>(site, enlarged);
    let relief = [hillslopes.rock::<L>(hardness), hillslopes.loose_ground::<L>(carving)];
    (hillslopes, relief)
}

impl<'a> Hillslopes<'a> {
    fn new<L: TurnedLattice>(site: &'a BlockSite, enlarged: &'a GroundArrays<SIDE>) -> Self {
        let per_metre = 1.0 / site.cell as f32;
        let ground = enlarged.heights.stencil();
        let outcrop = enlarged.layer(GroundLayer::Outcrop).stencil();
        let bumps = PatternLattice::<L>::turned(site.seed(PatternSeed::Soil), site.place(HALO), 3.0);
        let swells = enlarge::slow_noise::<L>(site, PatternSeed::Patches, 19.0);
        let wander = 0.085 * math::pow(0.88, site.level as f32);
        let [bumps, slopes, outcrop] = FineArray::from_fns_within::<HALO, _>(
            site.simd,
            #[inline(always)]
            move |cell| {
                let at = column_and_row::<SIDE>(cell);
                let bumps = bumps.smooth(at);
                // Soil slips off whatever stands proud, and gathers in hollows.
                let proud = math::clamp(-6.0 * per_metre * ground.excess_around(cell), -0.6, 0.6);
                // It lies on ledges too, and leaves the steps between them bare.
                let slope = length(ground.gradient(cell)) * per_metre;
                let across = [
                    ground.near(cell, 3, 0) - ground.near(cell, -3, 0),
                    ground.near(cell, 0, 3) - ground.near(cell, 0, -3),
                ];
                let step = math::clamp(5.0 * (slope - length(across) * (per_metre / 6.0)), -0.9, 0.9);
                let outcrop =
                    outcrop.at(cell) + wander * (0.4 * bumps + 0.7 * proud + step) * ramp(0.1, 0.35, outcrop.at(cell));
                [bumps, slope, outcrop]
            },
        );
        Self { site, enlarged, bumps, swells, slopes, outcrop }
    }

    /// Bedded and jointed rock, wherever it may show.
    fn rock<L: TurnedLattice>(&self, hardness: &FineArray) -> FineArray {
        let site = self.site;
        if math::range([&self.outcrop.cells()[HALO * SIDE..(SIDE - HALO) * SIDE]])[1] <= BURIED {
            return FineArray::filled(0.0);
        }
        let place = site.place(HALO);
        let strike = std::f64::consts::TAU * random::unit(site.lasting_seed(PatternSeed::Joints));
        let turn = 0.5 * (random::unit(site.seed(PatternSeed::Joints)) - 0.5);
        let periods: [f32; 2] = [7.5, 5.5];
        let joints =
            PatternLattice(L::new(site.seed(PatternSeed::Joints), place, strike + turn + 0.6, periods.map(f64::from)));
        let dip = [-DIP * libm::sin(strike), DIP * libm::cos(strike)];
        let thickness: f32 = 9.0;
        let bedding = Bedding::new(site.seed(PatternSeed::Beds), place, site.cell, thickness.into(), dip);
        let ground = self.enlarged.heights.stencil();
        let [bumps, swells, slopes, hardness] =
            [&self.bumps, &self.swells, &self.slopes, hardness].map(FineArray::stencil);
        // Faces smaller than a few metres are mostly whole.
        let breakage = 0.45 + 0.55 * ramp(0.3, 4.0, site.cell as f32);

        enlarge::over_block(
            site.simd,
            #[inline(always)]
            move |cell| {
                let at = column_and_row::<SIDE>(cell);
                let (swell, slope) = (swells.at(cell), slopes.at(cell));
                let blocks = joints.joints(
                    at,
                    [0.45 * swell + 0.05 * bumps.at(cell), -0.6 * swell],
                    [periods[0] / JOINT_WIDTH, periods[1] / JOINT_WIDTH],
                );
                // On a cliff the beds come too close together for the cells.
                let ledges = bedding.ledge(at, ground.at(cell), 0.4 * blocks + 0.3 * swell)
                    * (0.4 + 0.6 * ramp(1.5, 0.8, slope))
                    * ramp(2.8, 1.8, slope)
                    * ramp(0.15, 0.7, slope);
                let broken = breakage * math::clamp(1.0 + 1.1 * swell, 0.3, 1.5);
                let strength = (0.45 + 0.55 * math::min(slope, 1.2))
                    * (0.7 + 0.3 * ramp(4.0, 2.0, slope))
                    * (0.6 + 0.8 * math::saturate(hardness.at(cell)));
                strength
                    * (broken * 1.3 * blocks + 0.38 * thickness * ledges * math::clamp(1.0 - 1.3 * swell, 0.15, 1.5))
                    + 0.08 * bumps.at(cell)
            },
        )
    }

    /// What has a size of its own: low banks and old channels on valley floors, and stones.
    fn loose_ground<L: TurnedLattice>(&self, carving: &Carving) -> FineArray {
        let site = self.site;
        let cell_size = site.cell as f32;
        let floodplain = self.enlarged.layer(GroundLayer::Floodplain).stencil();
        let debris = self.enlarged.layer(GroundLayer::Debris).stencil();
        let [bumps, swells, slopes, outcrop, channel] =
            [&self.bumps, &self.swells, &self.slopes, &self.outcrop, &carving.channel].map(FineArray::stencil);
        if cell_size > LARGEST_STONES {
            let meanders = enlarge::slow_noise::<L>(site, PatternSeed::OldChannels, 41.0);
            let meanders = meanders.stencil();
            let terraces = Bedding::new(site.seed(PatternSeed::OldChannels), ArrayPlace::default(), 1.0, 1.0, [0.0; 2]);
            let height =
                0.3 * math::min(1.0, 5.0 / cell_size) * ramp(24.0, 12.0, cell_size) * ramp(0.5, 5.0, cell_size);
            // As many across the valley as leave each several cells.
            let count = (1u64 << site.level.min(8)) as f32 * 0.5;
            return enlarge::over_block(
                site.simd,
                #[inline(always)]
                move |cell| {
                    let swell = swells.at(cell);
                    let meander = meanders.at(cell) + 0.2 * swell;
                    let phase = 1.5 * meander + 0.03 * bumps.at(cell) - count * floodplain.at(cell);
                    let old_channel =
                        ramp(0.16, 0.03, (meander + 0.4 * floodplain.at(cell)).abs()) * ramp(-0.3, 0.3, swell);
                    let floor = ramp(0.24, 0.08, slopes.at(cell))
                        * (0.5 + 0.5 * ramp(0.0, 0.03, slopes.at(cell)))
                        * ramp(0.03, 0.4, floodplain.at(cell));
                    height
                        * floor
                        * (1.0 - channel.at(cell))
                        * (terraces.ledge([0; 2], phase, 0.0) - 0.35 * old_channel)
                },
            );
        }
        let stones = PatternLattice::<L>::turned(site.seed(PatternSeed::Stones), site.place(HALO), 5.5);
        // Many more are small than large.
        let plenty = 0.25 + 0.75 * ramp(LARGEST_STONES, 0.15, cell_size);
        let cobbles = ramp(0.3, 0.1, cell_size);
        enlarge::over_block(
            site.simd,
            #[inline(always)]
            move |cell| {
                let fallen = 0.9 * ramp(0.3, 0.7, debris.at(cell))
                    + 0.25 * ramp(0.35, 0.5, outcrop.at(cell))
                    + 0.02 * ramp(0.05, 0.5, slopes.at(cell)) * ramp(0.0, 0.5, swells.at(cell));
                let lying = math::lerp(fallen, 0.7 * cobbles, channel.at(cell));
                let share = math::clamp(plenty * lying * (1.0 + swells.at(cell)), 1e-6, 1.0);
                let bump = bumps.at(cell);
                2.0 * stones.stones(column_and_row::<SIDE>(cell), [0.08 * bump, -0.08 * bump], share) - 0.3 * share
            },
        )
    }
}
