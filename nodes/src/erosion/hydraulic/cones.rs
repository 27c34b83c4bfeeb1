//! The cones of sediment that make up fans. Each spreads outwards for as long as it is the highest.
//!
//! All cones take one step at a time, in the order of their apexes, and that order decides where one stops another.
//! Threads keep to it as a wavefront: the apexes are cut into bands of rows, and each band takes a step after the
//! band to its north has taken the same one, and before that takes the next.

use super::incision::IncisionLaw;
use super::state::{ErosionState, ValleyFloor};
use fearless_simd::{f32x4, f32x16, prelude::*, u32x4, u32x16};
use landloom_core::drainage::STRIDE;
use landloom_core::raster::PooledSlice;
use landloom_core::simd::{dispatch, prefetch_near};
use landloom_core::sweep::GridSize;
use landloom_core::{Context, Result, math};

/// The longest stretch of a stream that feeds a fan.
const LONGEST: f32 = 0.02;
/// A fan's slope, over that of the stream above it.
const SLOPE: f32 = 0.48;
/// What every fan's slope has besides, so that none runs on for ever.
const LEAST_SLOPE: f32 = 0.2;
/// A fan's radius, over the stretch that feeds it.
const RADIUS: f32 = 3.0;
/// How far ahead in the front the cells are fetched.
const LEAD: usize = 12;

/// A point of a stream bed from which sediment runs out in every direction.
#[derive(Clone, Copy)]
struct FanApex {
    /// The number of its cell, which also stands for its cone.
    cell: u32,
    position: [f32; 2],
    height: f32,
    /// The fall of the cone over one cell.
    fall: f32,
    /// In cells.
    radius: f32,
}

/// The cones whose apexes lie in one band.
#[derive(Default)]
struct ConeBand {
    apexes: Vec<FanApex>,
    /// The column and row of each cell that the last step covered, and the apex whose cone it was.
    front: Vec<([u16; 2], u32)>,
}

/// The highest of the ground and every cone.
pub fn raise(cx: &Context, law: &IncisionLaw, land: &ErosionState) -> Result<PooledSlice<f32>> {
    let GridSize { width, height, wraps } = land.level.grid_size;
    // A cone stays within half a band of its own, so that bands which are not neighbours never meet.
    let reach = (RADIUS * LONGEST * law.sediment / land.cell) as usize + 3;
    let threads = rayon::current_num_threads();
    let half = if wraps[1] || threads == 1 { height } else { reach.max(height.div_ceil(8 * threads)) };

    let mut surface = PooledSlice::new(width * height)?;
    let mut owners = PooledSlice::new(width * height)?;
    let mut bands: Vec<_> = (0..height.div_ceil(2 * half)).map(|_| ConeBand::default()).collect();
    let parts = surface.chunks_mut(2 * half * width).zip(owners.chunks_mut(2 * half * width));
    cx.try_for_all(parts.zip(&mut bands).enumerate(), |(number, ((surface, owners), band))| {
        let rows = surface.chunks_mut(width).zip(owners.chunks_mut(width));
        (2 * half * number..).zip(rows).try_for_each(|(y, (surface, owners))| {
            surface.copy_from_slice(land.level.grid_size.row(&land.height, y));
            band.start(law, land, y, owners);
            cx.checkpoint()
        })
    })?;

    for time in 0.. {
        if bands.iter().all(|band| band.front.is_empty()) {
            break;
        }
        let (mut surface, mut owners, mut taken) = (&mut surface[..], &mut owners[..], 0);
        let mut moving = Vec::new();
        for (number, band) in bands.iter_mut().enumerate().take(time + 1).skip(time % 2).step_by(2) {
            let end = height.min((2 * number + 3) * half) * width;
            let part = surface.split_off_mut(..end - taken).zip(owners.split_off_mut(..end - taken));
            moving.extend(part.filter(|_| !band.front.is_empty()).map(|part| (band, part, taken)));
            taken = end;
        }
        cx.try_for_all(
            moving,
            |(band, part, first)| dispatch!(cx.simd(), simd => band.step(simd, cx, land, first, part)),
        )?;
    }
    Ok(surface)
}

impl ConeBand {
    /// Adds the apexes of row `y`, and gives each its own cell.
    fn start(&mut self, law: &IncisionLaw, land: &ErosionState, y: usize, owners: &mut [u32]) {
        let grid_size = land.level.grid_size;
        owners.fill(u32::MAX);
        if !grid_size.inner(1).contains(&y) {
            return;
        }
        let (floors, discharge) = (grid_size.row(&land.floors, y), grid_size.row(&land.discharge, y));
        for x in grid_size.inner(0) {
            if let Some(apex) = apex(law, land, [x, y], floors[x].into(), discharge[x]) {
                owners[x] = apex.cell;
                self.front.push(([x as u16, y as u16], self.apexes.len() as u32));
                self.apexes.push(apex);
            }
        }
    }

    /// Spreads each cone by one cell. The slices start at cell `first`.
    #[inline(always)]
    fn step<S: Simd>(
        &mut self,
        simd: S,
        cx: &Context,
        land: &ErosionState,
        first: usize,
        (surface, owners): (&mut [f32], &mut [u32]),
    ) -> Result {
        let (grid_size, ground, sea) = (land.level.grid_size, &land.height[first..][..surface.len()], land.sea);
        let inner = [0, 1].map(|axis| grid_size.inner(axis));
        let periods =
            [0, 1].map(|axis| if grid_size.wraps[axis] { grid_size.side(axis) as f32 } else { f32::INFINITY });
        for front in std::mem::take(&mut self.front).chunks(STRIDE) {
            cx.checkpoint()?;
            for (turn, &([x, y], number)) in front.iter().enumerate() {
                // A step touches a few cells here and there over the whole band.
                if let Some(&([x, y], number)) = front.get(turn + LEAD) {
                    let cell = usize::from(y) * grid_size.width + usize::from(x) - first;
                    prefetch_near(simd, self.apexes.as_ptr().wrapping_add(number as usize));
                    for cell in [cell.wrapping_sub(grid_size.width), cell, cell + grid_size.width] {
                        prefetch_near(simd, ground.as_ptr().wrapping_add(cell));
                        prefetch_near(simd, surface.as_ptr().wrapping_add(cell));
                        prefetch_near(simd, owners.as_ptr().wrapping_add(cell));
                    }
                }
                let (x, y, apex) = (usize::from(x), usize::from(y), self.apexes[number as usize]);
                if owners[y * grid_size.width + x - first] != apex.cell {
                    continue;
                }
                let ([west, east], [north, south]) = (grid_size.beside(0, x), grid_size.beside(1, y));
                let (columns, rows) = ([west, x, east, east], [north, y, south, south]);
                let starts = rows.map(|y| y * grid_size.width - first);
                // The cells around it lie in the lanes of a vector, four to a row.
                let dx = f32x4::load_array(simd, apart(columns, apex.position[0], periods[0]));
                let [a, b, c, _] = apart(rows, apex.position[1], periods[1]);
                let dx = f32x16::block_splat(dx);
                let dy = f32x16::load_array(simd, [a, a, a, a, b, b, b, b, c, c, c, c, c, c, c, c]);
                let distance = (dx * dx + dy * dy).sqrt();
                let ground = f32x16::from_bits(around(simd, bytemuck::cast_slice(ground), starts, columns));
                // Sediment is finite: where the ground falls away, the fan thins out instead of filling the valley.
                let thickest = ground + (apex.radius - distance) * (0.6 * apex.fall);
                let cone = apex.height - distance * apex.fall;
                let heights = thickest.simd_lt(cone).select(thickest, cone);
                let higher =
                    heights.simd_gt(f32x16::from_bits(around(simd, bytemuck::cast_slice(surface), starts, columns)))
                        & ground.simd_gt(sea);
                let own = around(simd, owners, starts, columns).simd_eq(apex.cell);
                let (mut covered, heights) = (higher.to_bitmask() & !own.to_bitmask() & 0x777, heights.to_array());
                while covered != 0 {
                    let lane = covered.trailing_zeros() as usize % 16;
                    covered &= covered - 1;
                    let (x, y, cell) = (columns[lane % 4], rows[lane / 4], starts[lane / 4] + columns[lane % 4]);
                    // On a narrow map that wraps, two lanes can be one cell.
                    if inner[0].contains(&x) && inner[1].contains(&y) && owners[cell] != apex.cell {
                        (surface[cell], owners[cell]) = (heights[lane], apex.cell);
                        self.front.push(([x as u16, y as u16], number));
                    }
                }
            }
        }
        Ok(())
    }
}

/// How far some columns or rows lie from a position, by the shorter way.
#[inline(always)]
fn apart(indices: [usize; 4], position: f32, period: f32) -> [f32; 4] {
    let mut lengths = [0.0; 4];
    for (length, index) in lengths.iter_mut().zip(indices) {
        let direct = (index as i32 as f32 - position).abs();
        *length = math::min(direct, period - direct);
    }
    lengths
}

/// The first three `columns` of the first three rows, which begin at `starts`, in the corner of a block of 4 x 4.
#[inline(always)]
fn around<S: Simd>(simd: S, values: &[u32], [north, own, south, _]: [usize; 4], columns: [usize; 4]) -> u32x16<S> {
    if columns[2] != columns[0] + 2 || north.max(own).max(south) + columns[0] + 4 > values.len() {
        std::hint::cold_path();
        return u32x16::from_fn(simd, |lane| values[[north, own, south, south][lane / 4] + columns[lane % 4]]);
    }
    let row = |start: usize| &values[start + columns[0]..][..4];
    let south = u32x4::from_slice(simd, row(south));
    u32x4::from_slice(simd, row(north)).combine(u32x4::from_slice(simd, row(own))).combine(south.combine(south))
}

/// Streams drop their load over a stretch just above the floor, the longer the bigger they are.
#[inline(always)]
fn apex(
    law: &IncisionLaw,
    land: &ErosionState,
    [x, y]: [usize; 2],
    floor: ValleyFloor,
    discharge: f32,
) -> Option<FanApex> {
    let grid_size = land.level.grid_size;
    let cell = y * grid_size.width + x;
    let above_floor = -floor.reach;
    if !(0.0..LONGEST * law.sediment).contains(&above_floor) {
        return None;
    }
    let size = (discharge.sqrt() * land.cell).sqrt();
    let stretch = math::min(0.14 * size - 0.005, LONGEST) * law.sediment * land.channel_share(discharge);
    if above_floor >= stretch {
        return None;
    }
    let height = land.height[cell];
    let [e, se, s, sw, w, nw, n, ne] = GridSize::at(grid_size.around(&land.height, y, &(x..x + 1)).1, 0);
    let lowest = |neighbours: [f32; 4]| neighbours.into_iter().fold(height, math::min);
    let diagonal = (height - lowest([se, sw, nw, ne])) * std::f32::consts::FRAC_1_SQRT_2;
    let bed = math::max(height - lowest([e, s, w, n]), diagonal);
    let fall = SLOPE * bed + LEAST_SLOPE * land.cell;
    Some(FanApex {
        cell: cell as u32,
        position: [x as f32, y as f32],
        height,
        fall,
        radius: RADIUS * stretch / land.cell,
    })
}
