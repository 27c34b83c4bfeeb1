//! Wind takes snow from crests and windward slopes, and drops it in hollows and on lee sides.

use super::super::metric_grid::{MetricGrid, Outside};
use landloom_core::{Context, Result, math};

/// In metres: the size of the ribs and hollows that catch snow, and of the hills that shelter it.
const RIBS: f32 = 9.0;
const HILLS: f32 = 45.0;
/// About how far the wind carries snow, in metres.
const CARRY: f32 = 250.0;

/// Moves `snow`, and keeps its sum. `wind` points to where it blows from.
pub fn blow(
    cx: &Context,
    grid: MetricGrid,
    ground: &[f32],
    snow: Vec<f32>,
    wind: [f32; 2],
    strength: f32,
) -> Result<Vec<f32>> {
    if strength == 0.0 {
        return Ok(snow);
    }
    let shelter = shelter(cx, grid, ground, wind, strength)?;
    // Each cell shares its snow among those around it by their shelter, so its shares add up to one.
    let carry = CARRY.max(3.0 * grid.cell);
    let around = grid.blurred(cx, &shelter, carry, Outside::Mirrored)?;
    let offered = grid.combine(cx, [&snow, &around], |[snow, around]| snow / math::max(around, 1e-3))?;
    let offered = grid.blurred(cx, &offered, carry, Outside::Mirrored)?;
    let lifted = math::min(strength, 1.0);
    grid.combine(cx, [&snow, &offered, &shelter], move |[snow, offered, shelter]| {
        math::lerp_precise(snow, math::max(offered, 0.0) * shelter, lifted)
    })
}

/// How readily blown snow settles in each cell: 1 on open, level ground.
fn shelter(cx: &Context, grid: MetricGrid, ground: &[f32], wind: [f32; 2], strength: f32) -> Result<Vec<f32>> {
    let [rib, hill] = [RIBS.max(grid.cell), HILLS.max(2.5 * grid.cell)];
    let ribs = grid.blurred(cx, ground, rib, Outside::Sloping)?;
    let hills = grid.blurred(cx, ground, hill, Outside::Sloping)?;
    let [east, south] = grid.gradient(cx, &ribs)?;
    let strength = math::max(strength, 1.0);
    grid.combine(
        cx,
        [ground, &ribs, &hills, &east, &south],
        #[inline(always)]
        move |[ground, ribs, hills, east, south]| {
            let lee = (east * wind[0] + south * wind[1]) / (1.0 + east * east + south * south).sqrt();
            let hollow = (ribs - ground) / rib + (hills - ground) / hill;
            let shelter = 0.85 * lee + 1.1 * hollow;
            // A hollow can only fill, but a crest can lose everything.
            math::exp(math::clamp(strength * shelter / (1.0 + 0.7 * math::max(shelter, 0.0)), -4.0, 3.0))
        },
    )
}
