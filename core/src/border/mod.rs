//! The rule for ground beyond the border of the map.
//!
//! Generators go on past the border. Imports, whole-map results and blurs end there, and past it they repeat or
//! mirror their edge, which reads as a break of slope. Whatever measures or interpolates such ground instead
//! continues it by odd reflection about the outermost pixel: `h(-k) = 2 h(0) - h(k)`. A plane stays a plane.
//!
//! A wrapped border is no border: see [`Wrap`](crate::Wrap).

mod halo;
mod reflection;

pub use halo::Halo;
pub use reflection::{continued, source_rect};
