//! The Amplify node. `docs/erosion.md` describes the method.
//!
//! `base` reads the input's own cells. Each `refine` then doubles the resolution: `gullies` finds new
//! channels, `enlarge` and `creases` double the ground, `carve` cuts the channels, `relief` adds the
//! rest and `means` holds it to the input. `sample` carries the last level to the output's pixels.

#![expect(clippy::needless_range_loop, reason = "counted loops over fixed arrays are the ones that vectorise")]

mod base;
mod block;
mod carve;
mod channel;
mod creases;
mod enlarge;
mod gullies;
mod lattice;
mod means;
mod node;
mod pattern;
#[cfg(test)]
mod realism;
mod refine;
mod relief;
mod routing;
mod row;
mod sample;
mod site;
mod stencil;
mod stroke;
#[cfg(test)]
mod tests;

pub use node::Amplify;
