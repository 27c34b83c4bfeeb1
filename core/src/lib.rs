//! What Landloom's nodes are built on: rasters, the node traits, math, and the algorithms that families share.
//!
//! This crate is internal: only what the `landloom` crate re-exports is promised to keep working.
//! It knows nothing of graphs, caches, paths or terminals.
//!
//! A node is a [`node!`] declaration and an implementation of [`Kernel`], [`WholeMap`], [`Pyramid`],
//! [`PointKernel`] or [`Sink`].

pub mod blur;
pub mod border;
#[doc(hidden)]
pub mod compiled_levels;
pub mod declare;
pub mod drainage;
pub mod drawing;
mod error;
pub mod formula;
pub mod geometry;
pub mod gradient;
pub mod harness;
pub mod horizons;
pub mod kernel;
pub mod levels;
pub mod mask;
pub mod math;
pub mod noise;
mod plane;
pub mod pyramid;
pub mod random;
pub mod raster;
pub mod segment_index;
pub mod simd;
mod span;
pub mod srgb;
pub mod sweep;
pub mod sync;
pub mod text;

pub use declare::{
    Color, Field, GeometryInput, Image, InputFile, LinesInput, OutputPath, PointsInput, PortType, Resolution, Rgb,
};
pub use error::{Error, Result};
pub use geometry::{Geometry, Point, Polyline, Segment, Vertex};
pub use kernel::{Context, Declared, Kernel, Kind, Needs, Piece, PointKernel, Pyramid, Reads, Sink, WholeMap};
pub use plane::{Plane, PooledPlane, Reshaped, ReshapedView};
pub use raster::{Buffer, Grid, Rect, View, ViewMut, Wrap};

/// Changes whenever this crate's source does.
pub const BUILD: &str = include_str!(concat!(env!("OUT_DIR"), "/source_hash"));
