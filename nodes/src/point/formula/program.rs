//! A compiled formula.

use super::Function;
use crate::Context;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    X,
    Y,
    U,
    V,
}

/// `axis * scale + offset`, worked out in double precision so that `x - 1e6` is clean far from the origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    pub axis: Axis,
    pub scale: f64,
    pub offset: f64,
}

impl Position {
    /// Its value at a column or row.
    pub(super) fn at(self, cx: &Context, pixel: i64) -> f32 {
        let along = match self.axis {
            Axis::X => cx.grid().x(pixel),
            Axis::Y => cx.grid().y(pixel),
            Axis::U => (pixel as f64 + 0.5) / cx.map().width as f64,
            Axis::V => (pixel as f64 + 0.5) / cx.map().height as f64,
        };
        (along * self.scale + self.offset) as f32
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Number(f32),
    /// The node's nth input.
    Input(usize),
    Position(Position),
    Apply(Function),
}

/// Operations in postfix order, which leave one value on the stack.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program(pub Vec<Op>);

impl Program {
    /// Whether it depends on the size of the map.
    pub(super) fn is_relative(&self) -> bool {
        self.0.iter().any(|op| matches!(op, Op::Position(Position { axis: Axis::U | Axis::V, .. })))
    }

    /// Whether some ordinary values give it no finite result.
    pub(super) fn is_partial(&self) -> bool {
        use Function::{Divide, Exp, Ln, Modulo, Pow, Sqrt};
        self.0.iter().any(|op| matches!(op, Op::Apply(Divide | Exp | Ln | Modulo | Pow | Sqrt)))
    }
}
