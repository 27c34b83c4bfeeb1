//! The HydraulicErosion node. `docs/erosion.md` describes the method.

mod cones;
mod creep;
mod fans;
mod grid;
mod incision;
mod multigrid;
mod node;
#[cfg(test)]
mod realism;
mod solve;
mod state;
mod streams;
mod surface;
#[cfg(test)]
mod tests;
mod units;

pub use node::HydraulicErosion;
