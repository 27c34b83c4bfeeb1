//! A node kind that counts the pixels it fills.

use landloom::kernel::{Context, Kernel, Result, ViewMut};
use landloom::node;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Tests run side by side, so each has a counter of its own.
static COUNTERS: [AtomicU64; 3] = [const { AtomicU64::new(0) }; 3];

pub fn pixels_filled(counter: usize) -> u64 {
    COUNTERS[counter].load(Relaxed)
}

node! {
    /// Counts the pixels that it fills.
    pub struct Counted: Kernel {
        /// Which counter to add to.
        counter: u32, range(0, 2);
    }
    outputs {
        /// Its column.
        value: Field;
    }
    example ""
}

impl Kernel for Counted {
    fn fill(&self, _: &Context, out: &mut ViewMut) -> Result {
        let rect = out.rect();
        COUNTERS[self.counter as usize].fetch_add(rect.area(), Relaxed);
        out.rows()
            .for_each(|row| row.iter_mut().zip(rect.columns()).for_each(|(value, column)| *value = column as f32));
        Ok(())
    }
}
