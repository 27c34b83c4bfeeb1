//! A compiled formula.

use super::Function;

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
    pub fn is_relative(&self) -> bool {
        self.0.iter().any(|op| matches!(op, Op::Position(Position { axis: Axis::U | Axis::V, .. })))
    }

    /// Whether some ordinary values give it no finite result.
    pub fn is_partial(&self) -> bool {
        use Function::{Divide, Exp, Ln, Modulo, Pow, Sqrt, Tan};
        self.0.iter().any(|op| matches!(op, Op::Apply(Divide | Exp | Ln | Modulo | Pow | Sqrt | Tan)))
    }
}
