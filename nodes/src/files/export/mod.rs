//! Writing pictures and heightmaps.
//!
//! A node makes a `Plan` for its job. `Rows` then packs bands of pixels into batches of bytes and
//! hands them to the format's `Encoder`.

mod asc;
mod bmp_out;
mod deflate;
mod encoder;
mod exr;
mod flat;
mod format;
mod geotiff;
mod gif;
mod image_out;
mod jpeg;
mod pack;
mod plan;
mod png;
mod preset;
mod range;
mod rows;
#[cfg(test)]
mod tests;

pub(crate) use image_out::ImageOut;
pub(crate) use range::Range;
pub(crate) use rows::texture;

pub use bmp_out::BmpOut;
