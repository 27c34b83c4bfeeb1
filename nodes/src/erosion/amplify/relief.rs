//! The relief that one level adds: crests, rock, scree, soil and valley floors.
//!
//! Heights here are in cells, so that the same numbers serve every level. What depends on true scale says so.

use super::block::{ALL_LAYERS, GroundLayer};
use super::creases::sharpening;
use super::enlarge::SIDE;
use super::lattice::TurnedLattice;
use super::pattern::{Bedding, PatternLattice};
use super::row::{CellRow, HALO, RowRuns, SlowNoise, pattern_place};
use super::site::{ArrayPlace, BlockSite, PatternSeed};
use super::stencil::{Stencil, length, ramp};
use fearless_simd::Simd;
use landloom_core::pyramid::BLOCK;
use landloom_core::{math, random};

/// The slope at which the beds dip.
const DIP: f64 = 0.3;
/// The thickness of a bed.
const BED: f32 = 9.0;
/// The spacing of the two sets of joints.
const JOINTS: [f32; 2] = [7.5, 5.5];
/// The width of the step between two blocks of rock.
const JOINT_WIDTH: f32 = 1.5;
/// The largest cell, in metres, on which there are stones: they are about four cells across.
const LARGEST_STONES: f32 = 1.1;
/// Soil lies over anything with less `Outcrop` than this, and no rock shows through.
const BURIED: f32 = 0.31;

/// One row of a block, before its relief.
#[derive(Clone, Copy)]
pub struct ReliefInputs<'a> {
    pub row: usize,
    pub ground: Stencil<'a, SIDE, 1>,
    /// How far channels lower the ground, in metres.
    pub cut: &'a CellRow,
    /// 1 in a channel, falling to 0 beside it.
    pub channel: &'a CellRow,
    pub roughness: &'a [f32; BLOCK],
    pub hardness: &'a [f32; BLOCK],
}

/// The patterns of a level, as they lie on one block.
pub struct LevelRelief<L> {
    site: BlockSite,
    /// Noise three cells in period.
    bumps: PatternLattice<L>,
    /// Noise many cells in period.
    swells: SlowNoise<L>,
    joints: PatternLattice<L>,
    bedding: Bedding,
    stones: PatternLattice<L>,
    meanders: SlowNoise<L>,
    terraces: Bedding,
    /// How far the level moves the edges of outcrops, and how sharp they are on it.
    wander: f32,
    sharpness: f32,
}

/// What the passes over a row share.
struct Hillslopes {
    bumps: CellRow,
    swells: CellRow,
    slopes: CellRow,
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

impl<L: TurnedLattice> LevelRelief<L> {
    pub fn new(site: &BlockSite) -> Self {
        let place = site.place(HALO);
        let strike = std::f64::consts::TAU * random::unit(site.lasting_seed(PatternSeed::Joints));
        let turn = 0.5 * (random::unit(site.seed(PatternSeed::Joints)) - 0.5);
        let dip = [-DIP * libm::sin(strike), DIP * libm::cos(strike)];
        let joints = L::new(site.seed(PatternSeed::Joints), place, strike + turn + 0.6, JOINTS.map(f64::from));
        Self {
            site: *site,
            bumps: PatternLattice::turned(site.seed(PatternSeed::Soil), place, 3.0),
            swells: SlowNoise::new(site, PatternSeed::Patches, 19.0),
            joints: PatternLattice(joints),
            bedding: Bedding::new(site.seed(PatternSeed::Beds), place, site.cell, BED.into(), dip),
            stones: PatternLattice::turned(site.seed(PatternSeed::Stones), place, 5.5),
            meanders: SlowNoise::new(site, PatternSeed::OldChannels, 41.0),
            terraces: Bedding::new(site.seed(PatternSeed::OldChannels), ArrayPlace::default(), 1.0, 1.0, [0.0; 2]),
            wander: 0.085 * math::pow(0.88, site.level as f32),
            sharpness: outcrop_sharpness(site.level),
        }
    }

    /// Sets a row's heights, and moves the edges of its outcrops.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        simd: S,
        inputs: ReliefInputs,
        layers: &mut [CellRow; ALL_LAYERS],
        heights: &mut CellRow,
    ) {
        let hillslopes = self.hillslopes(inputs, &mut layers[GroundLayer::Outcrop as usize]);
        let rock = self.rock(RowRuns::above(simd, &layers[GroundLayer::Outcrop as usize], BURIED), inputs, &hillslopes);
        let loose = match self.site.cell as f32 > LARGEST_STONES {
            true => self.valley_floor(simd, inputs, &hillslopes, &layers[GroundLayer::Floodplain as usize]),
            false => self.stones(inputs, &hillslopes, layers),
        };
        self.combine(inputs, &hillslopes, layers, [&rock, &loose], heights);
    }

    #[inline(always)]
    fn hillslopes(&mut self, inputs: ReliefInputs, outcrop: &mut CellRow) -> Hillslopes {
        let ReliefInputs { row, ground, .. } = inputs;
        let (lattice, wander, per_metre) = (self.bumps, self.wander, 1.0 / self.site.cell as f32);
        let mut own = Hillslopes { bumps: CellRow::ZERO, swells: CellRow::ZERO, slopes: CellRow::ZERO };
        self.swells.read(row, &mut own.swells);
        own.bumps.set(
            #[inline(always)]
            |cell| lattice.smooth(pattern_place(cell, row)),
        );
        for cell in 0..BLOCK {
            // Soil slips off whatever stands proud, and gathers in hollows.
            let proud = math::clamp(-6.0 * per_metre * ground.excess_around(cell), -0.6, 0.6);
            // It lies on ledges too, and leaves the steps between them bare.
            let slope = length(ground.gradient(cell)) * per_metre;
            let across = [
                ground.near(cell, 3, 0) - ground.near(cell, -3, 0),
                ground.near(cell, 0, 3) - ground.near(cell, 0, -3),
            ];
            let step = math::clamp(5.0 * (slope - length(across) * (per_metre / 6.0)), -0.9, 0.9);
            outcrop[cell] += wander * (0.4 * own.bumps[cell] + 0.7 * proud + step) * ramp(0.1, 0.35, outcrop[cell]);
            own.slopes[cell] = slope;
        }
        own
    }

    /// Bedded and jointed rock, on the runs where it may show.
    #[inline(always)]
    fn rock(&self, runs: RowRuns, inputs: ReliefInputs, hillslopes: &Hillslopes) -> CellRow {
        let ReliefInputs { row, ground, hardness, .. } = inputs;
        let Hillslopes { bumps, swells, slopes } = hillslopes;
        let (joints, bedding) = (self.joints, self.bedding);
        // Faces smaller than a few metres are mostly whole.
        let breakage = 0.45 + 0.55 * ramp(0.3, 4.0, self.site.cell as f32);
        let (mut blocks, mut rock) = (CellRow::ZERO, CellRow::ZERO);
        blocks.set_runs(
            runs,
            #[inline(always)]
            |cell| {
                joints.joints(
                    pattern_place(cell, row),
                    [0.45 * swells[cell] + 0.05 * bumps[cell], -0.6 * swells[cell]],
                    [JOINTS[0] / JOINT_WIDTH, JOINTS[1] / JOINT_WIDTH],
                )
            },
        );
        rock.set_runs(
            runs,
            #[inline(always)]
            |cell| {
                let (swell, slope, blocks) = (swells[cell], slopes[cell], blocks[cell]);
                // On a cliff the beds come too close together for the cells.
                let ledges = bedding.ledge(pattern_place(cell, row), ground.at(cell), 0.4 * blocks + 0.3 * swell)
                    * (0.4 + 0.6 * ramp(1.5, 0.8, slope))
                    * ramp(2.8, 1.8, slope)
                    * ramp(0.15, 0.7, slope);
                let broken = breakage * math::clamp(1.0 + 1.1 * swell, 0.3, 1.5);
                let strength = (0.45 + 0.55 * math::min(slope, 1.2))
                    * (0.7 + 0.3 * ramp(4.0, 2.0, slope))
                    * (0.6 + 0.8 * math::saturate(hardness[cell]));
                strength * (broken * 1.3 * blocks + 0.38 * BED * ledges * math::clamp(1.0 - 1.3 * swell, 0.15, 1.5))
                    + 0.08 * bumps[cell]
            },
        );
        rock
    }

    /// Low banks and old channels, which have a size of their own.
    #[inline(always)]
    fn valley_floor<S: Simd>(
        &mut self,
        simd: S,
        inputs: ReliefInputs,
        hillslopes: &Hillslopes,
        floodplain: &CellRow,
    ) -> CellRow {
        let Hillslopes { bumps, swells, slopes } = hillslopes;
        let (terraces, cell_size) = (self.terraces, self.site.cell as f32);
        let height = 0.3 * math::min(1.0, 5.0 / cell_size) * ramp(24.0, 12.0, cell_size) * ramp(0.5, 5.0, cell_size);
        let [mut heights, mut meanders, mut relief] = [CellRow::ZERO; 3];
        heights.set(
            #[inline(always)]
            |cell| {
                let floor = ramp(0.24, 0.08, slopes[cell])
                    * (0.5 + 0.5 * ramp(0.0, 0.03, slopes[cell]))
                    * ramp(0.03, 0.4, floodplain[cell]);
                height * floor * (1.0 - inputs.channel[cell])
            },
        );
        let runs = RowRuns::above(simd, &heights, 0.0);
        if runs.is_empty() {
            return relief;
        }
        self.meanders.read(inputs.row, &mut meanders);
        // As many across the valley as leave each several cells.
        let count = (1u64 << self.site.level.min(8)) as f32 * 0.5;
        relief.set_runs(
            runs,
            #[inline(always)]
            |cell| {
                let meander = meanders[cell] + 0.2 * swells[cell];
                let phase = 1.5 * meander + 0.03 * bumps[cell] - count * floodplain[cell];
                let old_channel =
                    ramp(0.16, 0.03, (meander + 0.4 * floodplain[cell]).abs()) * ramp(-0.3, 0.3, swells[cell]);
                heights[cell] * (terraces.ledge([0; 2], phase, 0.0) - 0.35 * old_channel)
            },
        );
        relief
    }

    #[inline(always)]
    fn stones(&self, inputs: ReliefInputs, hillslopes: &Hillslopes, layers: &[CellRow; ALL_LAYERS]) -> CellRow {
        let Hillslopes { bumps, swells, slopes } = hillslopes;
        let (outcrop, debris) = (&layers[GroundLayer::Outcrop as usize], &layers[GroundLayer::Debris as usize]);
        let (stones, cell_size) = (self.stones, self.site.cell as f32);
        // Many more are small than large.
        let plenty = 0.25 + 0.75 * ramp(LARGEST_STONES, 0.15, cell_size);
        let cobbles = ramp(0.3, 0.1, cell_size);
        let mut relief = CellRow::ZERO;
        relief.set(
            #[inline(always)]
            |cell| {
                let fallen = 0.9 * ramp(0.3, 0.7, debris[cell])
                    + 0.25 * ramp(0.35, 0.5, outcrop[cell])
                    + 0.02 * ramp(0.05, 0.5, slopes[cell]) * ramp(0.0, 0.5, swells[cell]);
                let lying = math::lerp(fallen, 0.7 * cobbles, inputs.channel[cell]);
                let share = math::clamp(plenty * lying * (1.0 + swells[cell]), 1e-6, 1.0);
                let shift = [0.08 * bumps[cell], -0.08 * bumps[cell]];
                2.0 * stones.stones(pattern_place(cell, inputs.row), shift, share) - 0.3 * share
            },
        );
        relief
    }

    /// Adds soil and creases to the relief of rock and of loose ground, and all of it to the ground.
    #[inline(always)]
    fn combine(
        &self,
        inputs: ReliefInputs,
        Hillslopes { bumps, slopes, .. }: &Hillslopes,
        layers: &[CellRow; ALL_LAYERS],
        [rock, loose]: [&CellRow; 2],
        heights: &mut CellRow,
    ) {
        let ReliefInputs { ground, cut, channel, roughness, .. } = inputs;
        let (outcrop, debris) = (&layers[GroundLayer::Outcrop as usize], &layers[GroundLayer::Debris as usize]);
        let (gullying, smoothness) =
            (&layers[GroundLayer::Gullying as usize], &layers[GroundLayer::Smoothness as usize]);
        let (cell_size, sea, sharpness) = (self.site.cell as f32, self.site.sea, self.sharpness);
        let per_metre = 1.0 / cell_size;
        // Forms longer than the input's cell are the input's own, and the first levels add little to a rough one.
        let [gain, restraint] = [[0.27, 1.0], [0.5, 0.85], [1.0, 0.0]][self.site.level.min(3) as usize - 1];
        // Creep and plants smooth soil below a metre or so.
        let soil_gain = 0.62 * (0.55 + 0.45 * ramp(0.2, 4.0, cell_size));
        // Tussocks and hoof-sized bumps lie even on level ground.
        let least = 0.03 + 0.07 * ramp(1.0, 0.2, cell_size);
        let uplift = 0.065 * ramp(0.5, 6.0, cell_size);
        // On small cells, sharpening would put a rim round every stone.
        let sharp = 0.95 * (0.45 + 0.55 * ramp(0.4, 1.5, cell_size));
        let mut creases = CellRow::ZERO;
        creases.set(
            #[inline(always)]
            |cell| sharpening(ground, cell, cell_size) * per_metre,
        );
        heights.set(
            #[inline(always)]
            |cell| {
                let bare = bare_share(outcrop[cell], sharpness);
                let scree = scree_share(bare, debris[cell]);
                let thin = ramp(0.25, 0.44, outcrop[cell]);
                let hummocks =
                    (0.24 + 1.35 * thin * thin * (1.0 - 0.8 * scree) + 0.1 * gullying[cell]) * (1.0 - 0.2 * scree);
                let soil = soil_gain
                    * bumps[cell]
                    * (least + math::min(slopes[cell], 0.25 + 0.5 * math::min(slopes[cell], 1.0)) * hummocks);
                let showing = math::max(bare, 0.42 * ramp(BURIED, 0.5, outcrop[cell]) * (1.0 - scree));
                let relief = gain * math::lerp(soil, rock[cell], showing) * (1.0 - channel[cell] * channel[cell]);
                // Crests are round where soil is deep. Water keeps troughs sharp everywhere but in scree.
                let crease = creases[cell] * if creases[cell] > 0.0 { 0.55 + 0.6 * thin } else { 1.05 };
                let crease = sharp * crease * (1.0 - 0.6 * scree);
                let allowed = 1.0 - restraint * (1.0 - smoothness[cell]);
                // Channels only cut, so the ground between them rises by about as much.
                let uplift = uplift * math::min(slopes[cell], 0.9) * (0.5 + 0.5 * math::max(bare, gullying[cell]));
                let detail = uplift + (0.2 + 0.8 * allowed) * crease + allowed * relief + (1.0 - bare) * loose[cell];
                let dry = 0.15 + 0.85 * ramp(-2.0, 0.0, (ground.at(cell) - sea) * per_metre);
                ground.at(cell)
                    + math::clamp(roughness[cell], 0.0, 4.0)
                        * dry
                        * (detail * cell_size - (0.4 + 0.6 * allowed) * cut[cell])
            },
        );
    }
}
