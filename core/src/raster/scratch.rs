//! Working space for kernels.

use std::ops::{Deref, DerefMut, Range};

/// Floats in a cache line.
const LINE: usize = 16;

/// Floats that start on a cache line, so that no vector straddles two.
#[derive(Default)]
pub struct Scratch {
    memory: Vec<f32>,
    used: Range<usize>,
}

impl Scratch {
    /// All zero.
    pub fn new(length: usize) -> Self {
        Self::default().reused(length)
    }

    /// The longest that it can be without new memory.
    pub fn capacity(&self) -> usize {
        self.memory.len().saturating_sub(LINE)
    }

    /// With another length, and whatever was left in it.
    #[must_use]
    pub fn reused(self, length: usize) -> Self {
        let memory = if self.memory.len() < length + LINE { vec![0.0; length + LINE] } else { self.memory };
        let start = memory.as_ptr().align_offset(LINE * size_of::<f32>()) % LINE;
        Self { memory, used: start..start + length }
    }
}

impl Deref for Scratch {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        &self.memory[self.used.clone()]
    }
}

impl DerefMut for Scratch {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.memory[self.used.clone()]
    }
}
