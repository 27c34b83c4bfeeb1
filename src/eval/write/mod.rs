//! Writing: from a graph's outputs to files.
//!
//! `jobs` lists the files and `paths` checks where they land. `bands` decides whether a frame is computed whole
//! or in bands, `sliding` plans those that share their margins, `stream` has each band evaluated, and `writers` takes it to its files. `render` runs them in turn.

mod band_reader;
mod bands;
mod jobs;
mod manifest;
mod measure;
mod options;
mod paths;
mod render;
mod resume;
mod sidecar;
mod sliding;
mod stream;
mod writers;

pub use options::Render;
pub(super) use render::render;

#[cfg(feature = "cli")]
pub(crate) use {
    options::{Shard, Tiling},
    paths::real_folder,
};
#[cfg(feature = "cli")]
pub(super) use {
    paths::PathClaims,
    render::{check_memory, list_jobs, prepare},
};
