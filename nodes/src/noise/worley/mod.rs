//! Cellular noise, exact: every search goes on until no further point could be nearer.

mod blocks;
mod lattice;
mod measure;
mod node;
mod pixels;
mod scatter;
mod shortlist;
mod sites;
#[cfg(test)]
mod tests;

pub use node::Worley;
