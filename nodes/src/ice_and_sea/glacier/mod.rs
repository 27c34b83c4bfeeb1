//! The Glacier node: ice is routed along flowlines, and each cuts a trough in proportion to what it carries.

mod flowlines;
mod flux;
mod ice;
mod node;
mod sections;
mod solve;
#[cfg(test)]
mod tests;
mod troughs;

pub use node::Glacier;
