//! Alluvial fans: sediment where side streams come down onto a valley floor.

use super::cones;
use super::incision::IncisionLaw;
use super::state::{ErosionState, Rock, ValleyFloor};
use landloom_core::raster::PooledSlice;
use landloom_core::{Context, Result, math};

/// What lies on the bedrock, for each cell of the level.
pub struct Sediment {
    pub depth: PooledSlice<f32>,
    /// 1 on floors and fans, fading to 0 just past their edges.
    pub cover: PooledSlice<f32>,
}

/// Raises the land by its fans, and smooths them into the floors.
pub fn spread(cx: &Context, law: &IncisionLaw, land: &mut ErosionState) -> Result<Sediment> {
    let grid_size = land.level.grid_size;
    let mut surface = cones::raise(cx, law, land)?;
    let depth = grid_size.make_pooled(cx, |y, row: &mut [f32]| {
        let cells = grid_size.row(&surface, y).iter().zip(grid_size.row(&land.height, y));
        for (depth, ((surface, height), &floor)) in row.iter_mut().zip(cells.zip(grid_size.row(&land.floors, y))) {
            // A floor is deepest at its river, like the V that it has buried.
            *depth = surface - height + math::max(ValleyFloor::from(floor).reach, 0.0);
        }
    })?;
    land.floors = PooledSlice::default();

    let mut cover = grid_size.make_pooled(cx, |y, row| {
        row.iter_mut().zip(grid_size.row(&depth, y)).for_each(|(cover, &depth)| *cover = f32::from(depth > 0.0));
    })?;
    let mut blurred = std::mem::take(&mut land.height);
    for pass in 0..4 {
        grid_size.blur(cx, &surface, &mut blurred)?;
        grid_size.sweep(
            cx,
            &mut surface,
            #[inline(always)]
            |y, row| {
                // Bare rock is softened once, to take the stair-steps off its crests.
                let least = if pass == 0 { 0.5 } else { 0.0 };
                let (repose, cell, sea) = (law.repose, land.cell, land.sea);
                let cells =
                    grid_size.row(&blurred, y).iter().zip(grid_size.row(&cover, y)).zip(grid_size.row(&land.rock, y));
                for (height, ((&blurred, &cover), &rock)) in row.iter_mut().zip(cells) {
                    let rock = Rock::from(rock);
                    // The walls of a gorge that the last round opened have had no time to crumble.
                    let kink = (*height - blurred).abs() / (repose * rock.repose * cell);
                    let crumbled = math::saturate(2.0 * kink - 1.2) * math::saturate(rock.erodibility * 4.0);
                    let softened = math::lerp_precise(*height, blurred, math::max(math::max(cover, crumbled), least));
                    *height = if *height > sea { softened } else { *height };
                }
            },
        )?;
        grid_size.blur(cx, &cover, &mut blurred)?;
        std::mem::swap(&mut cover, &mut blurred);
    }
    land.height = surface;
    Ok(Sediment { depth, cover })
}
