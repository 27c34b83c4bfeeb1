//! The size of a glacier and of its trough, from the ice that it carries.
//!
//! The laws are powers of the flux. A cirque glacier is 500 m wide and 70 m thick, and an Alpine trunk, which carries
//! 200 times as much, is 1.9 km wide and 380 m thick.

use serde::{Deserialize, Serialize};

/// The flux of a cirque glacier, in cubic metres a year.
pub const CIRQUE_FLUX: f32 = 5e5;

/// How many times as wide as a cirque glacier it is.
#[inline(always)]
fn breadth(flux: f32) -> f32 {
    (flux / CIRQUE_FLUX).sqrt().sqrt()
}

/// From the middle of the trough to its shoulder, in metres.
#[inline(always)]
pub fn half_width(flux: f32) -> f32 {
    250.0 * breadth(flux)
}

/// Of the ice in the middle of the trough, in metres.
#[inline(always)]
pub fn thickness(flux: f32) -> f32 {
    1.2 * deepening(flux)
}

/// How far the floor is lowered in rock of the usual hardness, in metres.
#[inline(always)]
pub fn deepening(flux: f32) -> f32 {
    60.0 * breadth(flux) * breadth(flux).sqrt().sqrt()
}

/// A trough across its flowline at one place.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct TroughSection {
    /// In metres from the map's corner. On a map that wraps it may lie in any copy.
    pub place: [f32; 2],
    /// The height of the floor in metres.
    pub floor: f32,
    pub half_width: f32,
    /// The thickness of the ice that remains, in metres.
    pub ice: f32,
}
