//! How many curves usvg makes of an element's arcs. It keeps within a tenth of a unit, however large they are.

use landloom_core::{Error, Result};
use svgtypes::{Length, LengthUnit, NumberListParser, PathParser, PathSegment};
use usvg::roxmltree::Node;

const LARGEST_RADIUS: f64 = 1e18;
/// The user units in an inch, which is the longest fixed unit.
const INCH: f64 = 96.0;

/// A bound on how many times longer a relative length is within this element than around it.
pub fn magnification(node: Node, font_size: Option<&str>) -> f64 {
    let lengths = [node.attribute("width"), node.attribute("height"), font_size].into_iter().flatten();
    let lengths = lengths.filter_map(|text| text.parse::<Length>().ok()).map(|length| match length.unit {
        LengthUnit::Percent => length.number / 100.0,
        _ => length.number,
    });
    let page = NumberListParser::from(node.attribute("viewBox").unwrap_or_default()).map_while(Result::ok);
    lengths.chain(page.skip(2)).fold(1.0, f64::max)
}

/// The longer radius of each arc of a path, once it has grown to reach from end to end.
fn path_radii(data: &str) -> impl Iterator<Item = f64> {
    let mut start = [0.0; 2];
    let mut at = [0.0; 2];
    PathParser::from(data).map_while(Result::ok).filter_map(move |segment| {
        let from = at;
        let [east, south] = if segment.is_abs() { [0.0; 2] } else { from };
        at = match segment {
            PathSegment::ClosePath { .. } => start,
            PathSegment::HorizontalLineTo { x, .. } => [east + x, from[1]],
            PathSegment::VerticalLineTo { y, .. } => [from[0], south + y],
            PathSegment::MoveTo { x, y, .. }
            | PathSegment::LineTo { x, y, .. }
            | PathSegment::CurveTo { x, y, .. }
            | PathSegment::SmoothCurveTo { x, y, .. }
            | PathSegment::Quadratic { x, y, .. }
            | PathSegment::SmoothQuadratic { x, y, .. }
            | PathSegment::EllipticalArc { x, y, .. } => [east + x, south + y],
        };
        if matches!(segment, PathSegment::MoveTo { .. }) {
            start = at;
        }
        let PathSegment::EllipticalArc { rx, ry, .. } = segment else { return None };
        let [shorter, longer] = [rx.abs().min(ry.abs()), rx.abs().max(ry.abs())];
        let chord = (at[0] - from[0]).abs() + (at[1] - from[1]).abs();
        // One with next to no radius is a straight line.
        (shorter > 1e-5).then(|| longer + longer * chord / shorter)
    })
}

/// `magnification` is the product of those of the element and its ancestors.
pub fn curves(node: Node, magnification: f64) -> Result<u64> {
    let lengths = ["r", "rx", "ry"].into_iter().filter_map(|name| node.attribute(name)?.parse::<Length>().ok());
    let own = lengths.map(|length| match length.unit {
        LengthUnit::Percent | LengthUnit::Em | LengthUnit::Ex => length.number * INCH * magnification,
        _ => length.number * INCH,
    });
    let mut curves = 0;
    for radius in own.chain(path_radii(node.attribute("d").unwrap_or_default())) {
        if radius.is_nan() || radius.abs() > LARGEST_RADIUS {
            return Err(Error::new("a circle or an arc is far too large").hint("delete it"));
        }
        curves += (1.5 * libm::cbrt(radius.abs().sqrt())) as u64 + 4;
    }
    Ok(curves)
}
