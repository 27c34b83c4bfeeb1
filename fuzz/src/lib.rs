//! What the fuzz targets share.

mod bounds;
mod choices;
pub mod graph_text;
mod rendering;
mod saved_text;

pub use bounds::{bounded, bounded_by};
pub use choices::Choices;
pub use rendering::{ENGINE, expect_clear, folder, import, render, save_files};
pub use saved_text::{STYLES, is_plain, saved_as};
