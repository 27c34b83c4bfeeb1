//! Fractal landforms: faults, subdivision, growth and craters.

mod craters;
mod fault;
mod fractal;
mod growth;

use landloom_core::Kind;

pub const KINDS: &[Kind] = &[
    fault::Fault::KIND,
    fault::Planet::KIND,
    fractal::Midpoint::KIND,
    fractal::DiamondSquare::KIND,
    fractal::Spectral::KIND,
    craters::Craters::KIND,
    growth::RandomWalk::KIND,
    growth::Deposition::KIND,
    growth::SpaceColonization::KIND,
    growth::SvgOut::KIND,
];
