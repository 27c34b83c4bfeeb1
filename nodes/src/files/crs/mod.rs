//! Coordinate reference systems: where on the earth a file's coordinates, and the map, lie.

mod description;
mod map_projection;
mod reprojection;
mod system;
mod wkt;

pub(crate) use description::SystemDescription;
pub use map_projection::place_map;
pub(crate) use map_projection::{MapProjection, degrees_text, utm_code};
pub(crate) use reprojection::Reprojection;
pub(crate) use system::{CoordinateSystem, WGS84};
