//! Lines and points as pixels: how much of each they cover, and how far each is from them.
//!
//! Every result depends on a pixel's global position alone, so windows agree bit for bit.

mod distance;
mod indexed_lines;
mod points;
mod rasterizer;
mod scanline;
mod simplify;

pub use distance::distances;
pub use indexed_lines::IndexedLines;
pub use points::points_within;
pub use rasterizer::Rasterizer;
pub use scanline::RoundStroke;
pub use simplify::simplified;
