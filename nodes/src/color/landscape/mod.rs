//! A perspective picture of the land.
//!
//! `map` and `world` make the inputs into endless country, `camera` cuts the view into upright
//! slices, `slice` finds what their rays meet, `scene` and `sky` light it, and `film` makes pixels.

mod camera;
mod film;
mod lanes;
mod map;
mod node;
mod rays;
mod scene;
mod shadow;
mod sky;
mod slice;
#[cfg(test)]
mod tests;
mod texture;
mod tile;
mod vector;
mod world;

pub use node::Landscape;
