//! Writing meshes.

mod delaunay;
mod glb;
mod mesh_out;
mod obj;
mod refine;
mod stl;
mod terrain_mesh;
#[cfg(test)]
mod tests;

pub use mesh_out::MeshOut;
