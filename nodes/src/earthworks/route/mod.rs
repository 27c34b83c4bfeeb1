//! Route: the cheapest way across the land that keeps to a grade.

mod cost_field;
mod estimate;
mod fairing;
mod land;
mod node;
mod search;

pub use node::Route;
