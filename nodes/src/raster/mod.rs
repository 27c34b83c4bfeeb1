//! Where pixels lie and what holds them.

mod buffer;
mod grid;
mod plane;
pub mod pool;
mod resample;
mod view;

pub use buffer::Buffer;
pub use grid::{Grid, Rect};
pub use plane::{Plane, Reshaped};
pub use resample::Resampler;
pub use view::{View, ViewMut};
