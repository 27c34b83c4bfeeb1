//! A procedural terrain engine: RON node graphs in; heightmaps, textures, meshes and pictures out.
//!
//! Load a [`Graph`], with a [`Loader`] to override its values or add node kinds. An [`Engine`]
//! then writes its outputs, or gives any node's pixels. A [`Request`] adds frames, lines and points, and a [`Control`]
//! to follow or cancel the work.
//!
//! ```
//! use landloom::{Engine, Loader, Rect};
//!
//! let graph = Loader::new().seed(7).set("roughness", 0.6).parse(
//!     r#"Graph(
//!         size: (256, 256),
//!         params: { "roughness": 0.5 },
//!         nodes: { "hills": PerlinNd(period: 400, octaves: 6, gain: "roughness") },
//!     )"#,
//! )?;
//! let engine = Engine::new()?;
//! let whole = engine.buffer(&graph, "hills")?;
//! let corner = engine.window(&graph, "hills", Rect::new(200, 200, 56, 56))?;
//! assert_eq!(whole.values().len(), 256 * 256);
//! assert_eq!(corner.view().at(255, 255), whole.view().at(255, 255));
//! # Ok::<(), landloom::Error>(())
//! ```
//!
//! The default `cli` feature is the `landloom` program. A library user can leave it and its dependencies out with
//! `default-features = false`.
//!
//! What is documented here keeps working in later releases. Hidden items are not promised.

#![warn(missing_docs)]

#[cfg(feature = "cli")]
mod authoring;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod eval;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod fuzzing;
mod graph;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod lsp;
#[cfg(feature = "cli")]
mod preview;
#[cfg(feature = "cli")]
mod watch;

pub use eval::{Control, Engine, EngineBuilder, NodeReport, Progress, Render, Report, Request, Status};
pub use graph::reference::{FieldEntry, KindEntry, OutputEntry, entries as kinds};
pub use graph::{Diagnostic, Error, Graph, GraphNode, GraphParam, Loader, ParamValue};
pub use landloom_core::{Buffer, Point, Polyline, Rect, Vertex, View, choice, node};

/// For writing a node kind of your own: declare it with [`node!`], implement [`Kernel`](kernel::Kernel),
/// [`WholeMap`](kernel::WholeMap) or [`Sink`](kernel::Sink), and pass its `KIND` to [`Loader::register`].
pub mod kernel {
    pub use landloom_core::declare::Slot;
    pub use landloom_core::kernel::{Bounds, FileJob, FileLayout, FileName, Memory, OutputFile, RowOrder, Writer};
    pub use landloom_core::pyramid::{BLOCK, Blocks};
    pub use landloom_core::{Color, Context, Error, Field, Grid, Kernel, Kind, Needs, Reads, Result, Rgb, ViewMut};
    pub use landloom_core::{
        Declared, Image, InputFile, OutputPath, Piece, Plane, Reshaped, Resolution, Sink, WholeMap,
    };
    pub use landloom_core::{Geometry, GeometryInput, LinesInput, Point, PointKernel, PointsInput, Polyline, Vertex};
    pub use landloom_core::{Pyramid, math, random};
}

/// Runs the Rust in the manual's page on embedding.
#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingManual;
