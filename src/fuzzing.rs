//! What the fuzz targets need that the library does not export.

use crate::graph::{Graph, GraphText};
use landloom_core::declare::Value;

pub use crate::cli::fmt::formatted;
pub use crate::preview::dry_run;

/// The value of valid RON, and the text that its spans are in.
pub fn parse(text: &str) -> Option<(Value, String)> {
    GraphText::value(text).ok()
}

/// Graphs with the same keys give the same files.
pub fn keys(graph: &Graph) -> Vec<impl PartialEq + std::fmt::Debug + use<>> {
    let mut keys: Vec<_> = graph.first().keys().collect();
    keys.sort();
    keys
}
