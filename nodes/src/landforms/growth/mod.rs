//! Landforms that accumulate, step by step: walks, heaps and branches.

mod attractors;
mod brush;
mod colonization;
mod deposition;
mod drawing;
mod places;
mod random_walk;
mod svg_out;
mod tree;
mod vector;

pub use colonization::SpaceColonization;
pub use deposition::Deposition;
pub use random_walk::RandomWalk;
pub use svg_out::SvgOut;
