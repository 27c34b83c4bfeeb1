//! The courses that the user drew.

use super::cells::FittedCells;
use super::course::{CourseKind, RiverCourse, RiverStation};
use super::ground::RiverGround;
use super::seam;
use landloom_core::{Context, Polyline, Result};

/// The parts of `lines` that are on the map, each running downhill, with the lowest mouth first.
///
/// `width` replaces their own, and `usual_width` stands in for none.
pub(super) fn courses(
    cx: &Context,
    ground: &RiverGround,
    lines: &[Polyline],
    width: Option<f64>,
    usual_width: f64,
) -> Result<Vec<RiverCourse>> {
    let level = |station: &RiverStation| station.level.unwrap_or_else(|| ground.level(station.at));
    let mut courses = Vec::new();
    let mut vertices = 0;
    let fitted = FittedCells::new(cx);
    let joined = cx.wrap().any().then(|| seam::joined(cx, lines));
    for line in joined.as_deref().unwrap_or(lines) {
        cx.checkpoint()?;
        let stations = line.vertices.iter().chain(line.vertices.first().filter(|_| line.closed)).map(|vertex| {
            let own = (vertex.width > 0.0).then(|| f64::from(vertex.width) / cx.grid().cell);
            RiverStation {
                at: fitted.locate(vertex.at),
                width: width.or(own).unwrap_or(usual_width).clamp(1e-6, 0.25 * ground.side()),
                level: vertex.height.map(|metres| (f64::from(metres) / cx.height()) as f32),
            }
        });
        for mut stations in parts_on_map(ground, stations) {
            if level(&stations[0]) < level(&stations[stations.len() - 1]) {
                stations.reverse();
            }
            let mut course = RiverCourse { stations, kind: CourseKind::Given, name: line.name.clone() };
            if !line.closed {
                widen(&mut course.stations, ground.side());
            }
            course.resample(ground, 0.25)?;
            let is_dry = |station: &RiverStation| ground.level(station.at) > ground.sea;
            if let Some(last) = course.stations.iter().rposition(is_dry) {
                course.stations.truncate(last + 2);
                vertices += course.stations.len();
                ground.check_vertices(vertices)?;
                courses.push(course);
            }
        }
    }
    let mouth = |course: &RiverCourse| level(&course.stations[course.stations.len() - 1]);
    courses.sort_by(|a, b| mouth(a).total_cmp(&mouth(b)));
    Ok(courses)
}

/// Makes a line of one width twice as wide by the time that it has crossed the map.
fn widen(stations: &mut [RiverStation], side: f64) {
    if stations.iter().any(|station| station.width != stations[0].width) {
        return;
    }
    let mut length = 0.0;
    for index in 1..stations.len() {
        length += stations[index].distance(&stations[index - 1]);
        stations[index].width = (stations[index].width * (1.0 + 3.0 * length / side).sqrt()).min(0.25 * side);
    }
}

/// Cuts a line at any border. Each part has at least two stations, and no station twice in a row.
fn parts_on_map(ground: &RiverGround, stations: impl Iterator<Item = RiverStation>) -> Vec<Vec<RiverStation>> {
    let mut parts: Vec<Vec<RiverStation>> = Vec::new();
    let mut previous: Option<RiverStation> = None;
    let mut is_inside = false;
    for to in stations {
        let Some(from) = previous.replace(to).filter(|from| from.at != to.at) else { continue };
        let mut enters = 0.0_f64;
        let mut leaves = 1.0_f64;
        for axis in (0..2).filter(|&axis| !ground.size.wraps[axis]) {
            let count = ground.size.side(axis);
            let [a, b] = [-0.5, count as f64 - 0.5].map(|edge| (edge - from.at[axis]) / (to.at[axis] - from.at[axis]));
            // Along the border itself one share is not a number, and the segment counts as inside.
            if !a.is_nan() && !b.is_nan() {
                enters = enters.max(a.min(b));
                leaves = leaves.min(a.max(b));
            }
        }
        if enters < leaves {
            if !is_inside {
                parts.push(vec![from.towards(&to, enters)]);
            }
            parts.last_mut().into_iter().for_each(|part| part.push(from.towards(&to, leaves)));
        }
        is_inside = enters < leaves && leaves == 1.0;
    }
    parts
}
