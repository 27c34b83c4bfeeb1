//! Compiled formulas. The graph loader makes them, and the Formula node runs them.

mod function;
mod program;

pub use function::Function;
pub use program::{Axis, Op, Position, Program};
