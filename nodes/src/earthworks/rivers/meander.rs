//! Bends, where a river has a flood plain to swing over.

use super::course::{CourseKind, RiverCourse, RiverStation, blur, directions};
use super::ground::{DepthRule, RiverGround};
use landloom_core::Result;
use landloom_core::math::smoothstep;
use landloom_core::random::{hash, unit};
use std::f64::consts::TAU;

/// The length of a pair of bends along the valley, and their swing to each side, in widths of the river.
const WAVELENGTH: f64 = 12.0;
const SWING: f64 = 3.0;
/// The spacing of stations while they are moved, in widths.
const STEP: f64 = 0.5;

/// Winds a course from side to side, `amount` times as far as usual. Its ends stay.
pub(super) fn wind(
    course: &mut RiverCourse,
    ground: &RiverGround,
    depths: DepthRule,
    amount: f64,
    seed: u64,
) -> Result {
    course.resample(ground, STEP)?;
    // Bends swing about a line too straight to fold them over.
    let mut axis = RiverCourse { stations: course.stations.clone(), kind: course.kind, name: String::new() };
    axis.smooth(100);
    let axis = axis.stations;
    let rooms: Vec<[f64; 2]> = (0..axis.len()).map(|index| room(ground, &axis, index, depths, amount)).collect();
    let least = |index: usize, side: usize| {
        rooms[index.saturating_sub(2)..rooms.len().min(index + 3)].iter().fold(f64::MAX, |a, room| a.min(room[side]))
    };
    let mut rooms: Vec<[f64; 2]> = (0..axis.len()).map(|index| [0, 1].map(|side| least(index, side))).collect();
    blur(&mut rooms, 30);

    // Small streams wind in longer bends for their width.
    let stretch = if course.kind == CourseKind::Given { 0.0 } else { 0.8 };
    let mut waves = 0.0;
    let mut phase = TAU * unit(seed);
    for (index, (station, [left, right])) in course.stations.iter_mut().zip(rooms).enumerate() {
        let step = STEP / (WAVELENGTH * (1.0 + stretch * (depths.width / station.drawn_width()).min(1.0)));
        waves += step;
        phase += TAU * step * (1.0 + 0.7 * wander(hash(seed, 1), 1.7 * waves));
        let from_end = index.min(axis.len() - 1 - index) as f64 * STEP / WAVELENGTH;
        let freedom = f64::from(smoothstep(0.0, 0.5, from_end as f32));
        let swing = 0.5 * (left + right) * freedom;
        let size = swing * (0.72 + 0.45 * wander(hash(seed, 2), 1.1 * waves));
        let drift = 0.5 * (right - left) * freedom + 0.7 * swing * wander(hash(seed, 3), 0.6 * waves);
        // Hurrying through the tip of each bend and lagging between them makes loops of sine waves.
        let lead = -0.3 * size.min(SWING * station.drawn_width()) * libm::sin(2.0 * phase + 0.5);
        let [along, across] = directions(&axis, index);
        station.at = station.towards(&axis[index], (swing / station.drawn_width()).min(1.0)).at;
        station.at = station.moved(across, drift + size * libm::sin(phase));
        station.at = station.moved(along, lead);
    }
    course.smooth(1);
    Ok(())
}

/// How far a river can swing to its left and to its right before it meets the valley's side.
fn room(ground: &RiverGround, axis: &[RiverStation], index: usize, depths: DepthRule, amount: f64) -> [f64; 2] {
    const PROBES: usize = 8;
    const SPAN: usize = 8;
    let station = &axis[index];
    let above = &axis[index.saturating_sub(SPAN)];
    let below = &axis[(index + SPAN).min(axis.len() - 1)];
    let fall = f64::from(ground.level(above.at) - ground.level(below.at)).abs();
    let gradient = fall / (ground.rise * above.distance(below)).max(f64::MIN_POSITIVE);
    let stride =
        amount * SWING * station.drawn_width() * f64::from(smoothstep(0.08, 0.015, gradient as f32)) / PROBES as f64;
    let floor = ground.level(station.at);
    let tolerance = 2.0 * depths.depth(station.drawn_width());
    let [_, across] = directions(axis, index);
    [-1.0, 1.0].map(|side| {
        let is_plain = |probe: &usize| {
            let at = station.moved(across, side * (*probe as f64 * stride + 0.5 * station.width));
            let level = ground.level(at);
            ground.contains(at) && level > ground.sea && (level - floor).abs() <= tolerance
        };
        (1..=PROBES).take_while(is_plain).count() as f64 * stride
    })
}

/// Smooth noise from -1 to 1, with a new value at each whole position.
fn wander(seed: u64, position: f64) -> f64 {
    let [from, to] = [0, 1].map(|next| 2.0 * unit(hash(seed, position as u64 + next)) - 1.0);
    from + (to - from) * f64::from(smoothstep(0.0, 1.0, position.fract() as f32))
}
