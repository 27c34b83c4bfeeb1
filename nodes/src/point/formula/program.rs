//! A compiled formula: a stack machine whose values are runs of pixels.

use super::Function;
use crate::declare::Slot;
use crate::simd::dispatch;
use crate::{Context, Result, View, ViewMut};

/// Pixels in a run: enough to hide the cost of interpreting, few enough to stay in the nearest cache.
const RUN: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    X,
    Y,
    U,
    V,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Number(f32),
    /// The node's nth input.
    Input(usize),
    /// `axis * scale + offset`, worked out in double precision so that `x - 1e6` is clean far from the origin.
    Position {
        axis: Axis,
        scale: f64,
        offset: f64,
    },
    Apply(Function),
}

/// Operations in postfix order, which leave one value on the stack.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program(pub Vec<Op>);

/// Where a value on the stack is.
#[derive(Clone, Copy)]
enum Place<'a> {
    Borrowed(&'a [f32]),
    /// In the register with the same index as its place on the stack.
    Register,
}

impl Program {
    /// Whether it depends on the size of the map.
    pub(super) fn is_relative(&self) -> bool {
        self.0.iter().any(|op| matches!(op, Op::Position { axis: Axis::U | Axis::V, .. }))
    }

    /// Whether some ordinary values give it no finite result.
    pub(super) fn is_partial(&self) -> bool {
        use Function::{Divide, Exp, Ln, Modulo, Pow, Sqrt};
        self.0.iter().any(|op| matches!(op, Op::Apply(Divide | Exp | Ln | Modulo | Pow | Sqrt)))
    }

    pub(super) fn run(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let whole = out.rect();
        for strip in whole.pieces(RUN, usize::MAX) {
            // What is the same in every row is worked out once.
            let fixed = self.0.iter().map(|op| match *op {
                Op::Number(value) => vec![value; strip.width],
                Op::Position { axis: axis @ (Axis::X | Axis::U), scale, offset } => {
                    strip.columns().map(|column| position(cx, axis, column, scale, offset)).collect()
                }
                _ => Vec::new(),
            });
            let fixed: Vec<Vec<f32>> = fixed.collect();
            let inputs = self.0.iter().filter_map(|op| match *op {
                Op::Input(index) => Some(cx.window(Slot::Link(index), strip)),
                _ => None,
            });
            let inputs: Vec<View> = inputs.collect();
            let mut machine = Machine { stack: Vec::new(), registers: Vec::new(), spare: vec![0.0; strip.width] };
            for row in 0..strip.height {
                let out = &mut out.row(row)[(strip.x - whole.x) as usize..][..strip.width];
                let mut inputs = inputs.iter();
                machine.stack.clear();
                for (index, (op, fixed)) in self.0.iter().zip(&fixed).enumerate() {
                    match *op {
                        Op::Input(_) => {
                            machine.stack.extend(inputs.next().map(|input| Place::Borrowed(input.row(row))))
                        }
                        Op::Position { axis: axis @ (Axis::Y | Axis::V), scale, offset } => {
                            machine.spare.fill(position(cx, axis, strip.y + row as i64, scale, offset));
                            machine.push_spare();
                        }
                        Op::Number(_) | Op::Position { .. } => machine.stack.push(Place::Borrowed(fixed)),
                        Op::Apply(function) => machine.apply(cx, function, (index + 1 == self.0.len()).then_some(out)),
                    }
                }
                if !machine.stack.is_empty() {
                    out.copy_from_slice(machine.value(0));
                }
            }
            cx.checkpoint()?;
        }
        Ok(())
    }
}

fn position(cx: &Context, axis: Axis, pixel: i64, scale: f64, offset: f64) -> f32 {
    let along = match axis {
        Axis::X => cx.grid().x(pixel),
        Axis::Y => cx.grid().y(pixel),
        Axis::U => (pixel as f64 + 0.5) / cx.map().width as f64,
        Axis::V => (pixel as f64 + 0.5) / cx.map().height as f64,
    };
    (along * scale + offset) as f32
}

struct Machine<'a> {
    stack: Vec<Place<'a>>,
    registers: Vec<Vec<f32>>,
    /// Takes each result, and is then swapped with the register it belongs in.
    spare: Vec<f32>,
}

impl Machine<'_> {
    fn value(&self, depth: usize) -> &[f32] {
        match self.stack[depth] {
            Place::Borrowed(values) => values,
            Place::Register => &self.registers[depth],
        }
    }

    fn push_spare(&mut self) {
        let depth = self.stack.len();
        if self.registers.len() <= depth {
            self.registers.resize(depth + 1, self.spare.clone());
        }
        std::mem::swap(&mut self.spare, &mut self.registers[depth]);
        self.stack.push(Place::Register);
    }

    /// Pops the arguments and pushes the result, or writes it straight to `out`.
    fn apply(&mut self, cx: &Context, function: Function, out: Option<&mut [f32]>) {
        let (first, last) = (self.stack.len() - function.arguments().len(), self.stack.len() - 1);
        let mut spare = std::mem::take(&mut self.spare);
        let runs = [self.value(first), self.value(last.min(first + 1)), self.value(last)];
        let pushed = out.is_none();
        let out = out.unwrap_or(&mut spare);
        dispatch!(cx.simd(), _ => function.of_runs(runs, out));
        self.spare = spare;
        self.stack.truncate(first);
        if pushed {
            self.push_spare();
        }
    }
}
