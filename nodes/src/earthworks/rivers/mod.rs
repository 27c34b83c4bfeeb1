//! Rivers with a bed, banks and a water level.
//!
//! The solve works in cells of the node's own grid. `streams` and `given` find courses, `meander` winds them,
//! `network` joins them, and `profile` gives them levels, with `lakes` in the hollows. What is kept is lines, from
//! which `channel` measures any pixel and `carve` shapes it.

mod carve;
mod cells;
mod channel;
mod course;
mod given;
mod ground;
mod lakes;
mod meander;
mod network;
mod node;
mod profile;
mod seam;
mod streams;
mod tile_segments;

pub use node::Rivers;
