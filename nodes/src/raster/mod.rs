//! Where pixels lie and what holds them.

mod buffer;
mod finite;
mod grid;
pub(crate) mod mask;
mod plane;
pub mod pool;
mod resample;
mod scratch;
mod sheet;
mod view;

pub use buffer::Buffer;
pub(crate) use finite::Finite;
pub use grid::{Grid, Rect};
pub use plane::{Plane, Reshaped};
pub use resample::Resampler;
pub use scratch::Scratch;
pub(crate) use sheet::{Around, Sheet};
pub use view::{View, ViewMut};
