//! Reading pictures and elevation data.
//!
//! `open` has each format's module turn a file into a `FileRaster`: its stored samples, and what it says
//! about them. A `RasterReader` gives heights from that, north up. One scan finds their range; windows
//! are then read, have their holes filled, and are stretched to the map's pixels. Under `fit: World`, `world`
//! takes over from the `RasterReader`.

mod archive;
mod asc;
mod bands;
mod bounded_cache;
mod errors;
mod exr;
mod exr_channels;
mod format;
mod georeference;
mod holes;
mod image_in;
mod member_stream;
mod no_data;
mod npy;
mod open;
mod options;
mod orientation;
mod patch;
mod picture;
mod raster;
mod raw;
mod reader;
mod remarks;
mod sample;
mod scan;
mod source;
mod stretch;
#[cfg(test)]
mod tests;
mod tiff;
mod tiff_blocks;
mod tiff_codecs;
mod tiff_geo;
mod tiff_picture_codecs;
mod tiff_rows;
mod tiff_system;
mod tiff_tags;
mod world;

pub use image_in::ImageIn;
pub use world::{DataSite, height_for};
