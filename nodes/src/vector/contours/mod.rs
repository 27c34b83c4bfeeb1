//! Contour lines: `tracing` follows them through the samples, and `node` smooths them and puts them on the map.

mod node;
mod tracing;

pub(super) use node::Contours;
