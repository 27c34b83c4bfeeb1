//! Moves what was read of a GeoJSON file to where it belongs on a map that has a place on the earth.

use super::shapes::Shapes;
use crate::files::crs::{MapProjection, Reprojection, SystemDescription, WGS84, degrees_text};
use landloom_core::kernel::Place;
use landloom_core::{Context, Result};
use std::sync::Arc;

/// Further than this from the map, a projection tears or folds, and what lies there is left out.
const FARTHEST: f64 = 5e6;

/// `shapes` holds the file's coordinates, with the second negated. `system` is the name in its `crs` member.
pub fn place(shapes: &mut Shapes, system: Option<&str>, place: Place, cx: &Context) -> Result {
    // VectorOut says this of world metres, on a map that is nowhere in particular.
    if system.is_some_and(|name| name.starts_with("LOCAL_CS")) {
        return Ok(());
    }
    let exceeds_degrees = |corners: [[f64; 2]; 2]| corners.as_flattened().iter().any(|part| part.abs() > 360.0);
    let description = system.map_or(SystemDescription::Epsg(WGS84), |name| SystemDescription::Text(name.into()));
    let mut file = description.system().map_err(|error| error.hint("convert it with `ogr2ogr -t_srs EPSG:4326`"))?;
    if file.is_in_degrees() && shapes.extent().is_some_and(exceeds_degrees) {
        cx.note(format!("its coordinates cannot be degrees, and are taken to be in the map's own EPSG:{}", place.epsg));
        file = SystemDescription::Epsg(place.epsg).system()?;
    }
    let bounds = cx.bounds();
    let middle = bounds.centre();
    let reprojection = Reprojection::new(Arc::new(MapProjection::new(place)?), Arc::new(file), middle);
    reprojection.check_datum()?;
    reprojection.shift_warning().into_iter().for_each(|warning| cx.warn(warning));
    let is_near =
        |world: &[f64; 2]| (0..2).all(|axis| (world[axis] - middle[axis]).abs() < FARTHEST + bounds.size[axis]);
    let mut dropped = 0;
    let mut moved = |at: &mut [f64; 2]| {
        let world = reprojection.to_world([at[0], 0.0 - at[1]]).filter(is_near);
        dropped += usize::from(world.is_none());
        *at = world.unwrap_or([f64::NAN; 2]);
        world.is_some()
    };

    shapes.points.retain_mut(|point| moved(&mut point.at));
    for mut line in std::mem::take(&mut shapes.lines) {
        cx.checkpoint()?;
        line.vertices.iter_mut().for_each(|vertex| _ = moved(&mut vertex.at));
        // An outline stays one, so that it can be filled; any other line is cut.
        if line.closed {
            line.vertices.retain(|vertex| !vertex.at[0].is_nan());
        }
        for part in line.vertices.split(|vertex| vertex.at[0].is_nan()).filter(|part| !part.is_empty()) {
            shapes.add_line(part.to_vec(), line.closed, &line.name);
        }
    }
    shapes.dropped = dropped;
    Ok(())
}

/// Says where the map is, if it is anywhere.
pub fn off_map_hint(cx: &Context) -> Option<String> {
    let middle = MapProjection::new(cx.place()?).ok()?.degrees(cx.bounds().centre())?;
    Some(format!(
        "the map's middle is at latitude and longitude {}; GeoJSON gives the longitude first",
        degrees_text(middle)
    ))
}
