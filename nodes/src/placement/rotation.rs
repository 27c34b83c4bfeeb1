//! Turning about the vertical.

/// A turn that is clockwise on the map, where y runs south.
#[derive(Clone, Copy)]
pub struct Rotation {
    pub sin: f64,
    pub cos: f64,
}

impl Rotation {
    /// Exact for quarter turns.
    pub fn new(degrees: f64) -> Self {
        let quarters = (degrees / 90.0).round();
        let (sin, cos) = libm::sincos((degrees - 90.0 * quarters).to_radians());
        match quarters.rem_euclid(4.0) as u8 {
            0 => Self { sin, cos },
            1 => Self { sin: cos, cos: -sin },
            2 => Self { sin: -sin, cos: -cos },
            _ => Self { sin: -cos, cos: sin },
        }
    }

    /// Where a position was before the turn.
    #[inline(always)]
    pub fn undo(self, [x, y]: [f64; 2]) -> [f64; 2] {
        [x * self.cos + y * self.sin, y * self.cos - x * self.sin]
    }
}
