//! Inspecting any one output while renders run on the same engine.
//!
//! A full inspection shares the engine's cache, and never solves what a render or another inspection is solving.
//! A draft has threads and a cache of its own, so that it need not queue behind a long render.

mod draft;
mod inspector;

pub use inspector::{InspectRequest, InspectedWindow, Inspection, Inspector, NodeOutput, evaluate_output};
