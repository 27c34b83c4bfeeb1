//! A perspective picture of the land.
//!
//! `map_textures` and `terrain` extend the inputs to the horizon, `camera` cuts the view into upright
//! slices, `slice` finds what their rays meet, `shader` and `sky` light it, and `renderer` makes pixels.

mod camera;
mod lanes;
mod map_textures;
mod node;
mod rays;
mod renderer;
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
