//! The Coast node: waves come from open water, cut back the shore that they reach, and leave sand where they are weak.

mod exposure;
mod node;
mod profile;
mod shoreline;
#[cfg(test)]
mod tests;

pub use node::Coast;
