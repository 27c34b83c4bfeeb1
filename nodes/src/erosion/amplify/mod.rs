//! The Amplify node. `docs/erosion.md` describes the method.
//!
//! `base` reads the input's own cells. Each `refine` then doubles the resolution: `gullies` finds new
//! channels, `enlarge` doubles the ground, `carve` cuts the channels and `relief` adds the rest.
//! `sample` carries the last level to the output's pixels.

mod base;
mod block;
mod carve;
mod channel;
mod enlarge;
mod gullies;
mod node;
mod pattern;
#[cfg(test)]
mod realism;
mod refine;
mod relief;
mod routing;
mod sample;
mod site;
mod stencil;
mod stroke;
#[cfg(test)]
mod tests;

pub use node::Amplify;
