//! How many lines and points a step gives, for estimates of memory.

use landloom_core::PortType;
use landloom_core::kernel::GeometrySize;
use std::sync::{Arc, OnceLock};

/// What its node says that it may give, until it has been solved and that is counted.
pub struct GeometryBound {
    most: GeometrySize,
    counted: OnceLock<GeometrySize>,
}

impl GeometryBound {
    pub fn new(most: GeometrySize) -> Self {
        Self { most, counted: OnceLock::new() }
    }

    /// The count follows from the step's key, so it holds for every later render too.
    pub fn record(&self, size: GeometrySize) {
        self.counted.get_or_init(|| size);
    }

    pub fn counted(&self) -> Option<GeometrySize> {
        self.counted.get().copied()
    }
}

/// The bound on some inputs together, each of which is the lines or the points of its step.
pub fn of_inputs(inputs: &[(Arc<GeometryBound>, PortType)]) -> GeometrySize {
    inputs.iter().fold(GeometrySize::default(), |sum, (bound, shape)| {
        let size = bound.counted().unwrap_or(bound.most);
        match shape {
            PortType::Points => GeometrySize { points: sum.points.saturating_add(size.points), ..sum },
            _ => GeometrySize { line_bytes: sum.line_bytes.saturating_add(size.line_bytes), ..sum },
        }
    })
}
