//! Alluvial fans: cones of sediment where side streams come down onto a valley floor.

use super::incision::IncisionLaw;
use super::state::ErosionState;
use landloom_core::drainage::STRIDE;
use landloom_core::sweep::GridSize;
use landloom_core::{Context, Result, math};
use std::collections::VecDeque;

/// The longest stretch of a stream that feeds a fan.
const LONGEST: f32 = 0.02;
/// A fan's slope, over that of the stream above it.
const SLOPE: f32 = 0.48;
/// What every fan's slope has besides, so that none runs on for ever.
const LEAST_SLOPE: f32 = 0.2;

/// What lies on the bedrock, for each cell of the level.
pub struct Sediment {
    pub depth: Vec<f32>,
    /// 1 on floors and fans, fading to 0 just past their edges.
    pub cover: Vec<f32>,
}

/// A point of a stream bed from which sediment runs out in every direction.
struct FanApex {
    position: [f32; 2],
    height: f32,
    /// The fall of the cone over one cell.
    fall: f32,
    /// In cells.
    radius: f32,
}

/// Raises the land by its fans, and smooths them into the floors.
pub fn spread(cx: &Context, law: &IncisionLaw, land: &mut ErosionState) -> Result<Sediment> {
    let grid_size = land.level.grid_size;
    let mut surface = cones(cx, law, land)?;
    let depth = grid_size.make(cx, |y, row: &mut [f32]| {
        for (cell, depth) in (y * grid_size.width..).zip(row) {
            // A floor is deepest at its river, like the V that it has buried.
            *depth = surface[cell] - land.height[cell] + math::max(land.floors[cell].reach, 0.0);
        }
    })?;
    land.floors = Vec::new();

    let mut cover: Vec<f32> = depth.iter().map(|&depth| f32::from(depth > 0.0)).collect();
    let mut blurred = std::mem::take(&mut land.height);
    for pass in 0..4 {
        // Bare rock is softened once, to take the stair-steps off its crests.
        let least = if pass == 0 { 0.5 } else { 0.0 };
        grid_size.blur(cx, &surface, &mut blurred)?;
        grid_size.sweep(cx, &mut surface, |y, row| {
            let cells =
                grid_size.row(&blurred, y).iter().zip(grid_size.row(&cover, y)).zip(grid_size.row(&land.rock, y));
            for (height, ((&blurred, &cover), rock)) in row.iter_mut().zip(cells) {
                // The walls of a gorge that the last round opened have had no time to crumble.
                let kink = (*height - blurred).abs() / (law.repose * rock.repose * land.cell);
                let crumbled = math::saturate(2.0 * kink - 1.2) * math::saturate(rock.erodibility * 4.0);
                let softened = math::lerp_precise(*height, blurred, math::max(math::max(cover, crumbled), least));
                *height = if *height > land.sea { softened } else { *height };
            }
        })?;
        grid_size.blur(cx, &cover, &mut blurred)?;
        std::mem::swap(&mut cover, &mut blurred);
    }
    land.height = surface;
    Ok(Sediment { depth, cover })
}

/// The highest of the ground and every cone. Each cone spreads outwards for as long as it is the highest.
fn cones(cx: &Context, law: &IncisionLaw, land: &ErosionState) -> Result<Vec<f32>> {
    let grid_size = land.level.grid_size;
    let mut surface = land.height.clone();
    let mut owners = vec![u32::MAX; grid_size.cells()];
    let (mut apexes, mut front) = (Vec::new(), VecDeque::new());
    for y in grid_size.inner(1) {
        for x in grid_size.inner(0) {
            if let Some(apex) = apex(law, land, x, y) {
                owners[y * grid_size.width + x] = apexes.len() as u32;
                front.push_back(([x as u32, y as u32], apexes.len() as u32));
                apexes.push(apex);
            }
        }
    }
    let inner = [0, 1].map(|axis| grid_size.inner(axis));
    let periods = [0, 1].map(|axis| if grid_size.wraps[axis] { grid_size.side(axis) as f32 } else { f32::INFINITY });
    let mut steps = 0;
    while let Some(([x, y], owner)) = front.pop_front() {
        steps += 1;
        if steps % STRIDE == 0 {
            cx.checkpoint()?;
        }
        let (x, y) = (x as usize, y as usize);
        if owners[y * grid_size.width + x] != owner {
            continue;
        }
        let apex = &apexes[owner as usize];
        let apart = |axis: usize, index: usize| {
            let length = (index as f32 - apex.position[axis]).abs();
            math::min(length, periods[axis] - length)
        };
        let ([west, east], [north, south]) = (grid_size.beside(0, x), grid_size.beside(1, y));
        let (columns, rows) = ([west, x, east], [north, y, south]);
        for &y in rows.iter().filter(|y| inner[1].contains(y)) {
            for &x in columns.iter().filter(|x| inner[0].contains(x)) {
                let cell = y * grid_size.width + x;
                if owners[cell] == owner {
                    continue;
                }
                let (dx, dy) = (apart(0, x), apart(1, y));
                let distance = (dx * dx + dy * dy).sqrt();
                // Sediment is finite: where the ground falls away, the fan thins out instead of filling the valley.
                let thickest = 0.6 * apex.fall * (apex.radius - distance);
                let height = math::min(apex.height - apex.fall * distance, land.height[cell] + thickest);
                if height > surface[cell] && land.height[cell] > land.sea {
                    (surface[cell], owners[cell]) = (height, owner);
                    front.push_back(([x as u32, y as u32], owner));
                }
            }
        }
    }
    Ok(surface)
}

/// Streams drop their load over a stretch just above the floor, the longer the bigger they are.
#[inline(always)]
fn apex(law: &IncisionLaw, land: &ErosionState, x: usize, y: usize) -> Option<FanApex> {
    let grid_size = land.level.grid_size;
    let cell = y * grid_size.width + x;
    let above_floor = -land.floors[cell].reach;
    if !(0.0..LONGEST * law.sediment).contains(&above_floor) {
        return None;
    }
    let size = (land.discharge[cell].sqrt() * land.cell).sqrt();
    let stretch = math::min(0.14 * size - 0.005, LONGEST) * law.sediment * land.channel_share(land.discharge[cell]);
    if above_floor >= stretch {
        return None;
    }
    let height = land.height[cell];
    let [e, se, s, sw, w, nw, n, ne] = GridSize::at(grid_size.around(&land.height, y, &(x..x + 1)).1, 0);
    let lowest = |neighbours: [f32; 4]| neighbours.into_iter().fold(height, math::min);
    let diagonal = (height - lowest([se, sw, nw, ne])) * std::f32::consts::FRAC_1_SQRT_2;
    let bed = math::max(height - lowest([e, s, w, n]), diagonal);
    let fall = SLOPE * bed + LEAST_SLOPE * land.cell;
    Some(FanApex { position: [x as f32, y as f32], height, fall, radius: 3.0 * stretch / land.cell })
}
