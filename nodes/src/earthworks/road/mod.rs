//! Road: a bed along lines, cut and filled to a grade.

mod alignment;
mod bed;
mod node;
mod section;
mod slopes;
mod works;

pub use node::Road;
