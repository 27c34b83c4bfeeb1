//! Files: reading elevation data, and writing pictures and meshes.

mod epsg;
mod export;
mod import;
mod mesh;
mod sidecar;
mod value_range;

pub(crate) use epsg::{CoordinateUnit, coordinate_unit};
pub(crate) use export::{Preset, TERRAIN3D_SPACINGS};
use landloom_core::Kind;
pub use sidecar::refreshed_sidecar;

pub const KINDS: &[Kind] = &[import::ImageIn::KIND, export::ImageOut::KIND, export::BmpOut::KIND, mesh::MeshOut::KIND];
