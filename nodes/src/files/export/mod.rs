//! Writing pictures and heightmaps.
//!
//! A node's fields are an `ImageRequest`, from which an `ImagePlan` is made for each job. A `RowBatcher` then
//! packs bands of pixels into batches of bytes and hands them to the format's `ImageEncoder`.

mod asc;
mod batcher;
mod bmp_out;
mod clipping;
mod deflate;
mod encoder;
mod engine_setup;
mod engines;
mod exr;
mod format;
mod geotiff;
mod gif;
mod image_out;
mod jpeg;
mod pack;
mod plan;
mod png;
mod preset;
mod request;
mod terrain3d;
#[cfg(test)]
mod tests;
mod uncompressed;
mod unity;
mod unreal;

pub(crate) use batcher::texture;
pub(crate) use image_out::ImageOut;
pub(crate) use preset::Preset;
pub(crate) use terrain3d::SPACINGS as TERRAIN3D_SPACINGS;

pub use bmp_out::BmpOut;
