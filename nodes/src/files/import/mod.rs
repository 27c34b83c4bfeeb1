//! Reading pictures and elevation data.
//!
//! `open` has each format's module turn a file into a `FileRaster`: its stored samples, and what it says
//! about them. A `RasterReader` gives heights from that, north up. One scan finds their range; windows
//! are then read, have their holes filled, and are stretched to the map's pixels.

mod archive;
mod asc;
mod bands;
mod errors;
mod exr;
mod exr_channels;
mod format;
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
mod stretch;
#[cfg(test)]
mod tests;
mod tiff;
mod tiff_blocks;
mod tiff_codecs;
mod tiff_geo;
mod tiff_picture_codecs;
mod tiff_rows;
mod tiff_tags;

pub use image_in::ImageIn;
