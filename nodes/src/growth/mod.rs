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

use crate::Kind;

pub const KINDS: &[Kind] = &[
    random_walk::RandomWalk::KIND,
    deposition::Deposition::KIND,
    colonization::SpaceColonization::KIND,
    svg_out::SvgOut::KIND,
];
