//! The snow line, the sea's level and the sun.

use landloom_core::{Context, Error, math};

/// Warns, and says no, unless some of an input with this `range` lies above the snow line.
pub fn reaches_snow_line(cx: &Context, line: f32, range: [f32; 2]) -> bool {
    is_met(cx, range[1] > line, "no ground lies above the snow line", ("line", line), range)
}

/// Warns, and says no, if an input with this `range` is all under the sea.
pub fn has_land(cx: &Context, sea_level: f32, range: [f32; 2]) -> bool {
    is_met(cx, range[1] > sea_level, "there is no land", ("sea_level", sea_level), range)
}

/// Warns, and says no, if an input with this `range` is all above the sea.
pub fn has_sea(cx: &Context, sea_level: f32, range: [f32; 2]) -> bool {
    is_met(cx, range[0] <= sea_level, "there is no sea", ("sea_level", sea_level), range)
}

fn is_met(cx: &Context, met: bool, lack: &str, (field, level): (&str, f32), [lowest, highest]: [f32; 2]) -> bool {
    if !met {
        let message = format!(
            "{lack}, so the input is unchanged: `{field}` is {level}, and the input runs from {lowest:.3} to {highest:.3}"
        );
        let hint = if lowest == highest {
            "the input is level; give it some relief".into()
        } else if level.abs() > 2.0 * lowest.abs().max(highest.abs()).max(1.0) {
            format!("it is in the input's units, not metres; for {level} m, write `{field}: \"{level} / height\"`")
        } else {
            format!("set `{field}` between those two, or leave it out")
        };
        cx.warn(Error::new(message).hint(hint).field(field));
    }
    met
}

/// The unit vector, in map x and y, towards a compass direction in degrees.
pub fn towards(degrees: f32) -> [f32; 2] {
    let radians = degrees.to_radians();
    [math::sin(radians), -math::cos(radians)]
}

/// How much more sun a slope gets than level ground, from -1 in full shade to about 0.7.
///
/// `sun` points towards it, and it stands 35 degrees high.
#[inline(always)]
pub fn extra_sunshine([east, south]: [f32; 2], sun: [f32; 2]) -> f32 {
    const COTANGENT: f32 = 1.43;
    let facing = -(east * sun[0] + south * sun[1]);
    math::max((1.0 + COTANGENT * facing) / (1.0 + east * east + south * south).sqrt(), 0.0) - 1.0
}
