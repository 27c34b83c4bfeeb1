//! Reading pictures and elevation data.
//!
//! Each format's module turns a file into a `Raster`. A `Survey` goes over that once; windows are
//! then read from it, have their holes filled, and are stretched to the map's pixels.

mod asc;
mod exr;
mod format;
mod holes;
mod image_in;
mod npy;
mod patch;
mod picture;
mod raster;
mod raw;
mod sample;
mod stretch;
mod survey;
#[cfg(test)]
mod tests;
mod tiff;

pub use image_in::ImageIn;
