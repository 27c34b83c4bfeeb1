//! Says what the files cover, when that is not the map.

use super::area::BoundingBox;
use super::tile::TileOutline;
use crate::files::crs::{MapProjection, degrees_text};
use landloom_core::Error;

/// Around some files, in degrees of longitude and latitude. Across the 180th meridian, longitudes run on past 180.
pub(super) fn area_in_degrees<'a>(outlines: impl IntoIterator<Item = &'a TileOutline>) -> Option<BoundingBox> {
    let points = outlines.into_iter().flat_map(|outline| {
        let system = &outline.system;
        // The outer cells of a grid of the whole earth may reach past the poles.
        let on_earth = |[x, y]: [f64; 2]| [x, if system.is_in_degrees() { y.clamp(-90.0, 90.0) } else { y }];
        outline.area().lattice(8).filter_map(move |at| system.unproject(on_earth(at)))
    });
    let points: Vec<_> = points.collect();
    let plain = BoundingBox::around(points.iter().copied())?;
    let eastwards =
        BoundingBox::around(points.iter().map(|&[longitude, latitude]| [longitude.rem_euclid(360.0), latitude]))?;
    Some(if eastwards.size()[0] < plain.size()[0].min(180.0) - 1e-6 { eastwards } else { plain })
}

pub(super) fn area_text(area: BoundingBox) -> String {
    let short = |degrees: f64| (degrees * 1e3).round() / 1e3 + 0.0;
    let [west, east] =
        [area.least[0], area.most[0]].map(|east| short(if east > 180.001 { east - 360.0 } else { east }));
    format!("latitudes {} to {} and longitudes {west} to {east}", short(area.least[1]), short(area.most[1]))
}

fn is_covered(outlines: &[TileOutline], degrees: [f64; 2]) -> bool {
    outlines.iter().any(|outline| {
        let period = outline.system.period().unwrap_or(0.0);
        let is_within =
            |[x, y]: [f64; 2]| [0.0, period, -period].iter().any(|shift| outline.area().contains([x + shift, y]));
        outline.system.project_checked(degrees).is_some_and(is_within)
    })
}

/// The error for a map that none of the files reach.
pub(super) fn missed(pattern: &str, outlines: &[TileOutline], projection: &MapProjection, map: BoundingBox) -> Error {
    let middle = projection.degrees(map.at([0.5; 2]));
    let place = middle.map_or(String::new(), |middle| format!(" at {}", degrees_text(middle)));
    let Some(area) = area_in_degrees(outlines) else {
        return Error::new(format!(
            "the coordinates of `{pattern}` are nowhere on the earth in {}",
            outlines[0].system.name
        ))
        .hint("give this node the `epsg` code of the system that they are really in")
        .field("path");
    };
    let covered = match outlines.len() {
        1 => format!("it covers {}", area_text(area)),
        count => format!("its {count} files lie within {}", area_text(area)),
    };
    let slips = middle.into_iter().flat_map(|[east, north]| {
        [
            ([north, east], "latitude and longitude look swapped"),
            ([-east, north], "longitudes west of Greenwich are negative"),
            ([east, -north], "latitudes south of the equator are negative"),
            ([-east, -north], "south and west are negative"),
        ]
    });
    let hint = match slips.into_iter().find(|&(degrees, _)| is_covered(outlines, degrees)) {
        Some((degrees, slip)) => format!("{slip}: try `location: {}`", degrees_text(degrees)),
        None => match outlines[0].system.unproject(outlines[0].area().at([0.5; 2])) {
            Some(inside) => {
                format!("add a file for this place, or move the map, as to `location: {}`", degrees_text(inside))
            }
            None => "add a file for this place, or change `location`".into(),
        },
    };
    Error::new(format!("`{pattern}` does not reach the map{place}: {covered}")).hint(hint).field("path")
}
