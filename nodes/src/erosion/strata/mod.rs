//! Layered rock.
//!
//! `structure` says how the beds lie, which turns a point's height into its level in the pile of beds. `succession`
//! says which of the main beds is at a level, and `weathering` moves the ground up or down the pile, into cliffs and
//! benches. `ledges` does both for the thinner beds within them.
//!
//! A row goes through many short loops, since the processor would stall on the chain of results in one long one.

mod ledges;
mod node;
mod structure;
mod succession;
#[cfg(test)]
mod tests;
mod weathering;

pub use node::Strata;
