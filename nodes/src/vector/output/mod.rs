//! Writing lines and points.
//!
//! `region` says what belongs in a file, `axes` converts it, and `text` or `instances` encodes it.

mod axes;
mod instances;
mod line_part;
mod model;
mod node;
mod region;
mod text;
mod writer;

pub(super) use node::VectorOut;
