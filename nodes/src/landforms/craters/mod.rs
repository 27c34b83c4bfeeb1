//! Impact craters.
//!
//! `population` says where the craters are, `morphology` gives one its shape from its size and age, and `canvas` lays
//! them on a window, the youngest first.

mod canvas;
mod morphology;
mod node;
mod population;
mod profile;
#[cfg(test)]
mod tests;

pub use node::Craters;
