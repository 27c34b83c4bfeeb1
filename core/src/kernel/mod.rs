//! What a node implements, and what it is given while it runs.

mod context;
mod cost;
mod instance;
mod kind;
mod local;
mod needs;
mod node;
mod point_kernel;
mod pyramid;
pub mod role;
mod settings;
mod sink;
mod whole_map;
mod writer;

pub use context::{Context, DOES_NOT_WRAP, Input, Monitor, Remark};
pub use cost::{GeometrySize, Memory, Piece};
pub use instance::{BlockMaker, Instance, PointMaker, SinkInstance, Solution, Solver};
pub use kind::{Declared, Kind};
pub use local::Kernel;
pub use needs::Needs;
pub use point_kernel::PointKernel;
pub use pyramid::Pyramid;
pub use settings::{Bounds, Place, Reads, Settings};
pub use sink::Sink;
pub use whole_map::WholeMap;
pub use writer::{FileJob, FileLayout, FileName, OutputFile, RowOrder, Writer};
