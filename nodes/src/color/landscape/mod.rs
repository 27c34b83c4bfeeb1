//! A perspective picture of the land.
//!
//! `map_textures` and `terrain` extend the inputs to the horizon, `camera` cuts the view into upright
//! slices, `slice` finds what their rays meet, `shader` and `sky` light it, and `renderer` makes pixels.
//! `objects` are the trees and rocks, which `object_light` lights.

mod camera;
mod lanes;
mod map_textures;
mod node;
mod object_light;
mod objects;
mod rays;
mod renderer;
mod river_texture;
mod shader;
mod shadow;
mod sky;
mod slice;
mod terrain;
#[cfg(test)]
mod tests;
mod texture;
mod tiled_noise;
mod vector;

pub use node::Landscape;
