//! What Landloom's nodes are built on: rasters, the node traits, math, and the algorithms that families share.
//!
//! This crate is internal: only what the `landloom` crate re-exports is promised to keep working.
//! It knows nothing of graphs, caches, paths or terminals.
//!
//! A node is a [`node!`] declaration and an implementation of [`Kernel`], [`WholeMap`] or [`Sink`].

pub mod blur;
pub mod border;
pub mod declare;
pub mod drainage;
mod error;
pub mod formula;
pub mod gradient;
#[cfg(any(test, feature = "harness"))]
pub mod harness;
pub mod horizons;
pub mod kernel;
pub mod levels;
mod lines;
pub mod mask;
pub mod math;
pub mod noise;
mod plane;
pub mod random;
pub mod raster;
pub mod simd;
mod span;
pub mod srgb;
pub mod sweep;
pub mod sync;
pub mod text;

pub use declare::{Color, Field, Image, InputFile, LinesInput, OutputPath, PortType, Resolution, Rgb};
pub use error::{Error, Result};
pub use kernel::{Context, Declared, Kernel, Kind, Needs, Piece, Reads, Sink, WholeMap};
pub use lines::{Lines, Segment};
pub use plane::{Plane, Reshaped};
pub use raster::{Buffer, Grid, Rect, View, ViewMut};

/// Changes whenever this crate's source does.
pub const BUILD: &str = include_str!(concat!(env!("OUT_DIR"), "/source_hash"));
