//! Files: reading elevation data, and writing pictures and meshes.

pub(crate) mod crs;
mod epsg;
mod export;
mod import;
mod mesh;
mod sidecar;
mod value_range;

pub use crs::place_map;
pub(crate) use epsg::{CoordinateUnit, coordinate_unit};
pub(crate) use export::{Preset, TERRAIN3D_SPACINGS};
pub use import::{DataSite, height_for};
use landloom_core::Kind;
pub use sidecar::refreshed_sidecar;

pub const KINDS: &[Kind] = &[import::ImageIn::KIND, export::ImageOut::KIND, export::BmpOut::KIND, mesh::MeshOut::KIND];
