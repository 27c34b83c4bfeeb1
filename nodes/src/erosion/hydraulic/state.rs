//! The state of the ground on one level, and how it is carried to the next.

use super::grid::ErosionGrid;
use super::node::HydraulicErosion;
use super::units::ErosionUnits;
use landloom_core::random::{hash, white_noise};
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
#[derive(Clone, Copy, Default)]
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
}

/// Heights and lengths are in [`ErosionUnits`].
pub struct ErosionState {
    pub level: ErosionGrid,
    /// The width of a cell.
    pub cell: f32,
    pub sea: f32,
    /// Whether it is the coarsest level, which decides how low the rivers leave the map.
    pub coarsest: bool,
    pub rock: Vec<Rock>,
    /// What falls on each cell, unless that is the same everywhere; then just the one value.
    rain: Vec<f32>,
    pub height: Vec<f32>,
    /// Rain that passes through each cell, counted in cells of usual rain.
    pub discharge: Vec<f32>,
    pub floors: Vec<ValleyFloor>,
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
        let gather = |field: Field| field.as_constant().map_or_else(|| level.gather(cx, field), |value| vec![value]);
        let hillslope = units.hillslope * level.resolution as f32;
        let mut land = Self {
            level,
            cell: units.span / level.resolution as f32,
            sea: units.sea,
            coarsest: coarser.is_none(),
            rock: Vec::new(),
            rain: gather(node.rain).into_iter().map(|rain| math::clamp(rain, 0.0, 100.0)).collect(),
            height: Vec::new(),
            discharge: vec![0.0; level.grid_size.cells()],
            floors: vec![ValleyFloor::NONE; level.grid_size.cells()],
            hillslope: if hillslope > SHORTEST_HILLSLOPE { hillslope } else { 0.0 },
            seed: hash(cx.seed(node.seed), level.resolution as u64),
        };
        land.rock =
            land.make_rock(cx, units, &level.gather(cx, node.input), &gather(node.hardness), coarser.as_ref())?;
        land.height = match coarser {
            Some(coarser) => land.refine(cx, &coarser)?,
            None => land.rock.iter().map(|rock| math::max(rock.top, land.sea)).collect(),
        };
        Ok(land)
    }

    #[inline(always)]
    pub fn is_sea(&self, cell: usize) -> bool {
        self.rock[cell].top <= self.sea
    }

    #[inline(always)]
    pub fn rain(&self, cell: usize) -> f32 {
        self.rain[cell.min(self.rain.len() - 1)]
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

    /// Sets the discharge to the rain alone, ready to be accumulated.
    pub fn start_rain(&mut self) {
        match self.rain[..] {
            [rain] => self.discharge.fill(rain),
            _ => self.discharge.copy_from_slice(&self.rain),
        }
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
    ) -> Result<Vec<Rock>> {
        let grid_size = self.level.grid_size;
        let octave = GRAIN * math::pow(math::min(self.cell * 128.0, 1.0), 0.33);
        let columns = coarser.map_or(Vec::new(), |coarser| coarser.columns(self.level));
        grid_size.make(cx, |y, row: &mut [Rock]| {
            let seed = self.row_seed(NoiseStream::Grain, y);
            let inherited =
                coarser.map(|coarser| coarser.stretch(self.level, &columns, y, |x, y| coarser.rock_at(x, y).grain));
            for (x, rock) in row.iter_mut().enumerate() {
                let cell = y * grid_size.width + x;
                let top = units.measure(input[cell]);
                let hardness = math::saturate(hardness[cell.min(hardness.len() - 1)]);
                let grain = inherited.as_ref().map_or(0.0, |grain| grain[x]) + octave * white_noise(seed, x as u32);
                let grain = math::clamp(grain, -0.7, 0.7);
                // High ground resists more, so peaks keep most of their height and lowlands are gentle.
                let altitude = math::saturate(top);
                let work = units.work(hardness);
                let erodibility = work * math::min(work, 1.0) * (1.0 + grain) * (1.5 - altitude);
                let repose = (0.5 + hardness) * (1.0 - 0.6 * grain) * (0.58 + 0.7 * altitude);
                *rock = Rock { top, erodibility, repose, grain };
            }
        })
    }

    fn rock_at(&self, x: usize, y: usize) -> &Rock {
        &self.rock[y * self.level.grid_size.width + x]
    }

    /// For each column of a finer level, the columns of this one to its west and east, and how far between them it lies.
    fn columns(&self, finer: ErosionGrid) -> Vec<([usize; 2], f32)> {
        (0..finer.grid_size.width).map(|x| self.level.between(0, self.level.locate(finer, 0, x))).collect()
    }

    /// Interpolates a value of this level's cells along one row of a finer level, which has these [`columns`](Self::columns).
    fn stretch(
        &self,
        finer: ErosionGrid,
        columns: &[([usize; 2], f32)],
        y: usize,
        value: impl Fn(usize, usize) -> f32,
    ) -> Vec<f32> {
        let width = self.level.grid_size.width;
        let ([upper, lower], south) = self.level.between(1, self.level.locate(finer, 1, y));
        let line: Vec<f32> = (0..width).map(|x| math::lerp_precise(value(x, upper), value(x, lower), south)).collect();
        columns.iter().map(|&([left, right], east)| math::lerp_precise(line[left], line[right], east)).collect()
    }

    /// The height at a point between cells, and the rise over one cell there.
    #[inline(always)]
    fn surface(&self, x: f32, y: f32) -> (f32, f32) {
        let ([left, right], east) = self.level.between(0, x);
        let ([top, bottom], south) = self.level.between(1, y);
        let at = |x: usize, y: usize| self.height[y * self.level.grid_size.width + x];
        let [nw, ne, sw, se] = [at(left, top), at(right, top), at(left, bottom), at(right, bottom)];
        let (upper, lower) = (math::lerp_precise(nw, ne, east), math::lerp_precise(sw, se, east));
        let (dx, dy) = (math::lerp_precise(ne - nw, se - sw, south), lower - upper);
        (math::lerp_precise(upper, lower, south), (dx * dx + dy * dy).sqrt())
    }

    /// A first guess at the heights: the coarser valleys, bent a little so that no river stays straight,
    /// and roughened so that new ones can start. It only steers the water; incision sets every height anew.
    fn refine(&self, cx: &Context, coarser: &Self) -> Result<Vec<f32>> {
        let (grid_size, columns) = (self.level.grid_size, coarser.columns(self.level));
        let places: Vec<f32> = (0..grid_size.width).map(|x| coarser.level.locate(self.level, 0, x)).collect();
        grid_size.make(cx, |y, row: &mut [f32]| {
            let v = coarser.level.locate(self.level, 1, y);
            let bend = |purpose| {
                let (rows, _) = coarser.level.between(1, v);
                let seeds = rows.map(|row| coarser.row_seed(purpose, row));
                let noise = |x: usize, y: usize| BEND * white_noise(seeds[usize::from(y != rows[0])], x as u32);
                coarser.stretch(self.level, &columns, y, noise)
            };
            let (bend_x, bend_y) = (bend(NoiseStream::BendX), bend(NoiseStream::BendY));
            let seed = self.row_seed(NoiseStream::Roughness, y);
            for (x, (out, &u)) in row.iter_mut().zip(&places).enumerate() {
                let height = if grid_size.is_inner(x, y) {
                    let (height, rise) = coarser.surface(u + bend_x[x], v + bend_y[x]);
                    height + ROUGHNESS * rise * white_noise(seed, x as u32)
                } else {
                    // Outlets keep their height from here on, and an interpolated one would dam its river.
                    let nearby = [(-0.7, 0.0), (0.7, 0.0), (0.0, -0.7), (0.0, 0.7)];
                    nearby.map(|(du, dv)| coarser.surface(u + du, v + dv).0).into_iter().fold(f32::MAX, math::min)
                };
                *out =
                    if self.is_sea(y * grid_size.width + x) { self.sea } else { math::max(height, self.sea + SHORE) };
            }
        })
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
