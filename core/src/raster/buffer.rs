//! A node's pixels over a window.

use super::{Rect, View, ViewMut, pool::Block};
use crate::{Error, Result, text};
use std::fmt;

/// The pixels of a window: one channel after another, each row by row from the top.
pub struct Buffer {
    rect: Rect,
    channels: usize,
    block: Block,
}

impl Buffer {
    /// A buffer whose values are left over from earlier use, to be overwritten.
    #[doc(hidden)]
    pub fn new(rect: Rect, channels: usize) -> Result<Self> {
        let len = rect.area().saturating_mul(channels as u64).min(isize::MAX as u64 / 8);
        let block = Block::new(len as usize).map_err(|error| {
            Error::new(format!("cannot get {} of memory: {error}", text::bytes(len * 4))).hint("lower `--memory`")
        })?;
        Ok(Self { rect, channels, block })
    }

    /// The window it covers.
    pub fn rect(&self) -> Rect {
        self.rect
    }

    /// 1 for a field, 3 for colour, 4 for colour with alpha.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// Every value: one channel after another, each row by row from the top.
    #[inline]
    pub fn values(&self) -> &[f32] {
        self.block.values()
    }

    #[doc(hidden)]
    pub fn values_mut(&mut self) -> &mut [f32] {
        self.block.values_mut()
    }

    /// Reads it by row or pixel.
    pub fn view(&self) -> View<'_> {
        View::new(self.rect, self.channels, self.values())
    }

    #[doc(hidden)]
    pub fn view_mut(&mut self) -> ViewMut<'_> {
        ViewMut::new(self.rect, self.block.values_mut())
    }
}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Buffer").field("rect", &self.rect).field("channels", &self.channels).finish_non_exhaustive()
    }
}
