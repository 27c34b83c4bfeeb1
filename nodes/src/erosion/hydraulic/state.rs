//! The state of the ground on one level, and how it is carried to the next.

use super::grid::ErosionGrid;
use super::node::HydraulicErosion;
use super::surface::Surface;
use super::units::ErosionUnits;
use landloom_core::drainage::{Drainage, FlowOrder, STRIDE};
use landloom_core::random::{hash, white_noise};
use landloom_core::raster::PooledSlice;
use landloom_core::{Context, Field, Result, math};

/// The lowest that dry land can be.
pub const SHORE: f32 = 1e-6;
/// The strength of the broadest octaves of the rock's grain. Finer ones are weaker.
const GRAIN: f32 = 0.25;
/// How far a finer level moves the valleys, in cells of the coarser one.
const BEND: f32 = 0.8;
/// The noise that it adds, over the rise in one such cell.
const ROUGHNESS: f32 = 0.25;
/// The catchment of a channel's head, over the square of `hillslope`.
const CHANNEL_HEAD: f32 = 0.7;
/// A shorter `hillslope` than this many cells would move nothing.
const SHORTEST_HILLSLOPE: f32 = 0.1;

/// What a cell is made of. It does not change while the rivers work.
#[derive(Clone, Copy)]
pub struct Rock {
    /// The height of the input.
    pub top: f32,
    /// How easily it wears: 1 at the default `strength` and `hardness`.
    pub erodibility: f32,
    /// The steepest that it stands for long, as a multiple of the usual.
    pub repose: f32,
    /// Fractal noise about 0 that makes it softer or harder.
    pub grain: f32,
}

/// A [`Rock`] as plain numbers, which pooled memory can hold.
pub type PackedRock = [f32; 4];

impl From<PackedRock> for Rock {
    #[inline(always)]
    fn from([top, erodibility, repose, grain]: PackedRock) -> Self {
        Self { top, erodibility, repose, grain }
    }
}

/// Where a cell lies in relation to the valley floor that it drains to.
#[derive(Clone, Copy)]
pub struct ValleyFloor {
    /// How much further the floor extends. It is negative on the valley's side.
    pub reach: f32,
    /// The slope of the river that made the floor.
    pub grade: f32,
}

impl ValleyFloor {
    pub const NONE: Self = Self { reach: -1e3, grade: 0.0 };

    #[inline(always)]
    pub fn packed(self) -> PackedFloor {
        [self.reach, self.grade]
    }
}

/// A [`ValleyFloor`] as plain numbers.
pub type PackedFloor = [f32; 2];

impl From<PackedFloor> for ValleyFloor {
    #[inline(always)]
    fn from([reach, grade]: PackedFloor) -> Self {
        Self { reach, grade }
    }
}

/// Heights and lengths are in [`ErosionUnits`].
pub struct ErosionState {
    pub level: ErosionGrid,
    /// The width of a cell.
    pub cell: f32,
    pub sea: f32,
    /// Whether it is the coarsest level, which decides how low the rivers leave the map.
    pub coarsest: bool,
    pub rock: PooledSlice<PackedRock>,
    /// What falls on each cell, unless that is the same everywhere; then just the one value.
    pub rain: PooledSlice<f32>,
    pub height: PooledSlice<f32>,
    /// Rain that passes through each cell, counted in cells of usual rain.
    pub discharge: PooledSlice<f32>,
    pub floors: PooledSlice<PackedFloor>,
    /// The distance from a divide at which valleys begin, in cells. It is 0 if no soil creeps.
    pub hillslope: f32,
    seed: u64,
}

impl ErosionState {
    /// Starts a level from the one before it, or else from the input.
    pub fn new(
        cx: &Context,
        node: &HydraulicErosion,
        units: &ErosionUnits,
        level: ErosionGrid,
        coarser: Option<Self>,
    ) -> Result<Self> {
        let gather = |field: Field| field.as_constant().map_or_else(|| level.gather(cx, field), PooledSlice::single);
        let grid_size = level.grid_size;
        let hillslope = units.hillslope * level.resolution as f32;
        let mut land = Self {
            level,
            cell: units.span / level.resolution as f32,
            sea: units.sea,
            coarsest: coarser.is_none(),
            rock: PooledSlice::default(),
            rain: gather(node.rain)?,
            height: PooledSlice::default(),
            discharge: PooledSlice::default(),
            floors: PooledSlice::default(),
            hillslope: if hillslope > SHORTEST_HILLSLOPE { hillslope } else { 0.0 },
            seed: hash(cx.seed(node.seed), level.resolution as u64),
        };
        cx.for_all(land.rain.chunks_mut(STRIDE), |rain| {
            rain.iter_mut().for_each(|rain| *rain = math::clamp(*rain, 0.0, 100.0));
        })?;
        land.rock =
            land.make_rock(cx, units, &level.gather(cx, node.input)?, &gather(node.hardness)?, coarser.as_ref())?;
        land.height = match coarser {
            Some(coarser) => land.refine(cx, &coarser)?,
            None => grid_size.make_pooled(cx, |y, row| {
                for (height, &rock) in row.iter_mut().zip(grid_size.row(&land.rock, y)) {
                    *height = math::max(Rock::from(rock).top, land.sea);
                }
            })?,
        };
        land.discharge = PooledSlice::new(grid_size.cells())?;
        land.floors = grid_size.make_pooled(cx, |_, row| row.fill(ValleyFloor::NONE.packed()))?;
        Ok(land)
    }

    /// The discharge at which a channel begins.
    #[inline(always)]
    pub fn channel_head(&self) -> f32 {
        CHANNEL_HEAD * self.hillslope * self.hillslope
    }

    /// 0 where a discharge is too small to cut into creeping soil, rising to 1 in a channel.
    #[inline(always)]
    pub fn channel_share(&self, discharge: f32) -> f32 {
        if self.hillslope == 0.0 { 1.0 } else { math::smoothstep(1.0, 4.0, discharge / self.channel_head()) }
    }

    /// Sets the discharge to the rain that `drainage` brings through each cell.
    pub fn gather_rain(&mut self, cx: &Context, drainage: &Drainage) -> Result<FlowOrder> {
        let (grid_size, rain) = (self.level.grid_size, &self.rain[..]);
        grid_size.sweep(cx, &mut self.discharge, |y, row| match *rain {
            [rain] => row.fill(rain),
            _ => row.copy_from_slice(grid_size.row(rain, y)),
        })?;
        drainage.accumulate_in_parallel(cx, &mut self.discharge)
    }

    /// The seed of one row of this level's white noise for some purpose.
    pub fn row_seed(&self, purpose: NoiseStream, y: usize) -> u32 {
        hash(hash(self.seed, purpose as u64), y as u64) as u32
    }

    /// Makes this level's rock. Each level adds one octave to the grain.
    fn make_rock(
        &self,
        cx: &Context,
        units: &ErosionUnits,
        input: &[f32],
        hardness: &[f32],
        coarser: Option<&Self>,
    ) -> Result<PooledSlice<PackedRock>> {
        let grid_size = self.level.grid_size;
        let octave = GRAIN * math::pow(math::min(self.cell * 128.0, 1.0), 0.33);
        let columns = coarser.map_or(Vec::new(), |coarser| coarser.columns(self.level));
        let even_hardness = vec![hardness[0]; grid_size.width];
        grid_size.make_pooled(
            cx,
            #[inline(always)]
            |y, row: &mut [PackedRock]| {
                let (units, octave, seed) = (*units, octave, self.row_seed(NoiseStream::Grain, y));
                let inherited = match coarser {
                    Some(coarser) => coarser.stretch(self.level, &columns, y, |y| {
                        coarser.level.grid_size.row(&coarser.rock, y).iter().map(|&rock| Rock::from(rock).grain)
                    }),
                    None => vec![0.0; row.len()],
                };
                let hardness = if hardness.len() == 1 { &even_hardness } else { grid_size.row(hardness, y) };
                let cells = grid_size.row(input, y).iter().zip(hardness).zip(&inherited);
                for (x, (rock, ((&input, &hardness), inherited))) in row.iter_mut().zip(cells).enumerate() {
                    let top = units.measure(input);
                    let hardness = math::saturate(hardness);
                    let grain = math::clamp(inherited + octave * white_noise(seed, x as u32), -0.7, 0.7);
                    // High ground resists more, so peaks keep most of their height and lowlands are gentle.
                    let altitude = math::saturate(top);
                    let work = units.work(hardness);
                    let erodibility = work * math::min(work, 1.0) * (1.0 + grain) * (1.5 - altitude);
                    let repose = (0.5 + hardness) * (1.0 - 0.6 * grain) * (0.58 + 0.7 * altitude);
                    *rock = [top, erodibility, repose, grain];
                }
            },
        )
    }

    /// For each column of a finer level, the columns of this one to its west and east, and how far between them it lies.
    fn columns(&self, finer: ErosionGrid) -> Vec<([usize; 2], f32)> {
        (0..finer.grid_size.width).map(|x| self.level.between(0, self.level.locate(finer, 0, x))).collect()
    }

    /// Interpolates a value of this level's cells along one row of a finer level, which has these [`columns`](Self::columns).
    #[inline(always)]
    fn stretch<Row: Iterator<Item = f32>>(
        &self,
        finer: ErosionGrid,
        columns: &[([usize; 2], f32)],
        y: usize,
        row: impl Fn(usize) -> Row,
    ) -> Vec<f32> {
        let ([upper, lower], south) = self.level.between(1, self.level.locate(finer, 1, y));
        let mut line = vec![0.0; self.level.grid_size.width];
        for (value, (upper, lower)) in line.iter_mut().zip(row(upper).zip(row(lower))) {
            *value = math::lerp_precise(upper, lower, south);
        }
        columns.iter().map(|&([left, right], east)| math::lerp_precise(line[left], line[right], east)).collect()
    }

    /// A first guess at the heights: the coarser valleys, bent a little so that no river stays straight,
    /// and roughened so that new ones can start. It only steers the water; incision sets every height anew.
    fn refine(&self, cx: &Context, coarser: &Self) -> Result<PooledSlice<f32>> {
        let (grid_size, columns) = (self.level.grid_size, coarser.columns(self.level));
        let places: Vec<f32> = (0..grid_size.width).map(|x| coarser.level.locate(self.level, 0, x)).collect();
        let surface = Surface { level: coarser.level, heights: &coarser.height };
        grid_size.make_pooled(
            cx,
            #[inline(always)]
            |y, row: &mut [f32]| {
                let (sea, v) = (self.sea, coarser.level.locate(self.level, 1, y));
                let mut bends = [Vec::new(), Vec::new()];
                for (bend, purpose) in bends.iter_mut().zip([NoiseStream::BendX, NoiseStream::BendY]) {
                    *bend = coarser.stretch(self.level, &columns, y, |y| {
                        let seed = coarser.row_seed(purpose, y);
                        (0..coarser.level.grid_size.width).map(move |x| BEND * white_noise(seed, x as u32))
                    });
                }
                let [mut across, mut down] = bends;
                across.iter_mut().zip(&places).for_each(|(bend, u)| *bend += u);
                down.iter_mut().for_each(|bend| *bend += v);
                let seed = self.row_seed(NoiseStream::Roughness, y);
                surface.sample(
                    [&across, &down],
                    row,
                    #[inline(always)]
                    |x, height, rise| height + ROUGHNESS * rise * white_noise(seed, x as u32),
                );
                // Outlets keep their height from here on, and an interpolated one would dam its river.
                let apart = if grid_size.inner(1).contains(&y) { (row.len() - 1).max(1) } else { 1 };
                for x in (0..row.len()).step_by(apart).filter(|&x| !grid_size.is_inner(x, y)) {
                    let nearby = [(-0.7, 0.0), (0.7, 0.0), (0.0, -0.7), (0.0, 0.7)];
                    let heights = nearby.map(|(du, dv)| surface.height_at(places[x] + du, v + dv));
                    row[x] = heights.into_iter().fold(f32::MAX, math::min);
                }
                for (height, &rock) in row.iter_mut().zip(grid_size.row(&self.rock, y)) {
                    *height = if Rock::from(rock).top <= sea { sea } else { math::max(*height, sea + SHORE) };
                }
            },
        )
    }
}

/// The independent white noises of a level.
#[derive(Clone, Copy)]
pub enum NoiseStream {
    Grain,
    BendX,
    BendY,
    Roughness,
    Meander,
}
