//! Writing meshes.

mod delaunay;
mod glb;
mod mesh_out;
mod obj;
mod refine;
mod stl;
mod surface;
#[cfg(test)]
mod tests;

use crate::Kind;

pub const KINDS: &[Kind] = &[mesh_out::MeshOut::KIND];
