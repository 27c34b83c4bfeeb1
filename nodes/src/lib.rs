//! Landloom's buffers and node kernels.
//!
//! This crate is internal: only what the `landloom` crate re-exports is promised to keep working.
//! It knows nothing of graphs, caches, paths or terminals.
//!
//! A node is one file in a family's folder: a [`node!`] declaration, an implementation of
//! [`Kernel`], [`Staged`] or [`Sink`], and its tests. The family's `KINDS` lists it.

pub mod declare;
mod error;
pub mod kernel;
mod lines;
pub mod math;
pub mod random;
pub mod raster;
#[cfg(test)]
mod rig;
pub mod simd;
pub mod sync;
pub mod text;

mod blur;
mod color;
mod export;
mod fault;
mod fractal;
mod ground;
mod growth;
mod import;
mod landscape;
mod masks;
mod mesh;
mod noise;
mod point;
mod water;

pub use declare::{Color, Field, Image, InputFile, Kind, LinesInput, OutputPath, Resolution, Rgb, Shape};
pub use error::{Error, Result};
pub use kernel::{Context, Kernel, Needs, Piece, Reads, Sink, Staged};
pub use lines::{Lines, Segment};
pub use point::formula;
pub use raster::{Buffer, Grid, Plane, Rect, View, ViewMut};

/// Changes whenever the source of any kernel does.
pub const BUILD: &str = include_str!(concat!(env!("OUT_DIR"), "/source_hash"));

/// Every built-in node kind, under the headings of the reference.
pub const FAMILIES: &[(&str, &[&[Kind]])] = &[
    ("Noise", &[noise::KINDS]),
    ("Fractal landforms", &[fault::KINDS, fractal::KINDS, growth::KINDS]),
    ("Shaping", &[point::KINDS, blur::KINDS]),
    ("Erosion and water", &[water::KINDS, ground::KINDS]),
    ("Masks", &[masks::KINDS]),
    ("Colour and pictures", &[color::KINDS, landscape::KINDS]),
    ("Files", &[import::KINDS, export::KINDS, mesh::KINDS]),
];
