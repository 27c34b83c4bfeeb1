//! The Gullies node.

mod hillside;
mod node;
mod octave;
mod row;
#[cfg(test)]
mod tests;

pub use node::Gullies;
