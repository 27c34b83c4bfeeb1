//! Files: reading elevation data, and writing pictures and meshes.

mod export;
mod import;
mod mesh;
mod value_range;

use landloom_core::Kind;

pub const KINDS: &[Kind] = &[import::ImageIn::KIND, export::ImageOut::KIND, export::BmpOut::KIND, mesh::MeshOut::KIND];
