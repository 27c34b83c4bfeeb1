//! Where pixels lie and what holds them.

mod axis_weights;
mod buffer;
mod finite;
mod grid;
pub mod pool;
mod pooled;
mod resample;
mod scratch;
mod view;
mod wrap;

pub use buffer::Buffer;
pub use finite::Finite;
pub use grid::{Grid, Rect, repeats};
pub use pooled::PooledSlice;
pub use resample::Resampler;
pub use scratch::Scratch;
pub use view::{View, ViewMut};
pub use wrap::Wrap;
