//! How hard the waves strike each stretch of shore.

use super::super::climate::towards;
use super::super::metric_grid::{MetricGrid, Outside};
use landloom_core::random::white_noise;
use landloom_core::{Context, Result, math};

const DIRECTIONS: usize = 32;
/// Waves grow no further over more open water than this, in metres.
const LONGEST_FETCH: f32 = 6000.0;
/// The most cells on the longer side of the grid on which fetch is measured.
const MOST_CELLS: f32 = 512.0;

/// From 0 in still water to about 1 on the map's most exposed headlands, spread `reach` metres inland.
///
/// `inland` is the signed distance to the shore, and `wind` points to where the largest waves come from.
pub fn exposure(cx: &Context, own: MetricGrid, inland: &[f32], reach: f32, wind: Option<[f32; 2]>) -> Result<Vec<f32>> {
    let grid = own.coarsened((reach / 6.0).max(own.extent() / MOST_CELLS).max(2.0 * own.cell), 16);
    let inland = grid.resampled(cx, own, inland)?;
    let offshore = -2.0 * grid.cell..0.0;
    let shore = grid.map(cx, |cell| f32::from(offshore.contains(&inland[cell])))?;
    let waves = grid.map(cx, |cell| if shore[cell] > 0.0 { wave_height(grid, &inland, cell, wind) } else { 0.0 })?;

    // The mean over the shore nearby. The wider mean takes over far from any, so that the field has no edge.
    let radius = (0.45 * reach).max(1.5 * grid.cell);
    let spread = |values: &[f32]| {
        let near = grid.blurred(cx, values, radius, Outside::Mirrored)?;
        let far = grid.blurred(cx, values, 3.0 * radius, Outside::Mirrored)?;
        grid.combine(cx, [&near, &far], |[near, far]| math::max(near, 0.0) + 0.1 * math::max(far, 0.0))
    };
    let mean = grid.combine(cx, [&spread(&waves)?, &spread(&shore)?], |[waves, shore]| waves / (shore + 1e-4))?;
    let mut on_shore: Vec<f32> =
        mean.iter().zip(&shore).filter(|(_, shore)| **shore > 0.0).map(|pair| *pair.0).collect();
    let rank = on_shore.len() * 19 / 20;
    let highest = if on_shore.is_empty() { 1.0 } else { *on_shore.select_nth_unstable_by(rank, f32::total_cmp).1 };
    let scaled = grid.combine(cx, [&mean], move |[mean]| math::min(mean / math::max(highest, 1e-6), 1.2))?;
    own.resampled(cx, grid, &scaled)
}

/// The mean over all directions of the root of the fetch, to which the height of wind waves is proportional.
fn wave_height(grid: MetricGrid, inland: &[f32], cell: usize, wind: Option<[f32; 2]>) -> f32 {
    let start = [cell % grid.size.width, cell / grid.size.width].map(|index| index as f32 + 0.5);
    let longest = (LONGEST_FETCH / grid.cell).clamp(12.0, 8.0 * MOST_CELLS);
    // Each cell looks in other directions, so that an islet casts no rays.
    let turn = 0.5 * white_noise(0, cell as u32);
    let height = |direction: usize| {
        let way = towards((direction as f32 + turn) * (360.0 / DIRECTIONS as f32));
        let mut fetch = 1.0;
        while fetch < longest {
            // Past a border, the sea or the land that meets it goes on.
            let clear = -inland[grid.cell_at([start[0] + way[0] * fetch, start[1] + way[1] * fetch])] / grid.cell;
            if clear < 0.0 {
                break;
            }
            fetch += math::max(clear, 0.7 + 0.12 * fetch);
        }
        let windward = wind.map_or(1.0, |wind| 0.5 + 0.5 * (way[0] * wind[0] + way[1] * wind[1]));
        (0.08 + windward * windward) * (math::min(fetch, longest) / longest).sqrt()
    };
    (0..DIRECTIONS).map(height).sum::<f32>() / DIRECTIONS as f32
}
