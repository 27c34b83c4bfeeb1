//! Runs a program on registers that each hold a run of pixels.

use fearless_simd::Simd;
use landloom_core::declare::Slot;
use landloom_core::formula::{Axis, Function, Op, Position, Program};
use landloom_core::raster::Scratch;
use landloom_core::simd::{LANES, dispatch};
use landloom_core::{Context, Result, View, ViewMut};
use std::collections::HashMap;

/// The most pixels in a run: enough to hide the cost of interpreting, few enough to stay in the nearest cache.
const RUN: usize = 512;
/// The most instructions between two looks at whether the work is cancelled.
const PATIENCE: usize = 1 << 16;

/// Where a value is.
#[derive(Clone, Copy)]
enum ValueLocation {
    Input(usize),
    /// A number, or a position from west to east: the same in every row.
    Columns(usize),
    Register(usize),
}

enum Instruction {
    /// Fills a register with a position from north to south.
    Row(Position, usize),
    Apply(Function, [ValueLocation; 3], usize),
}

pub(super) struct Machine<'a> {
    inputs: Vec<View<'a>>,
    /// What each of [`ValueLocation::Columns`] holds, across the window.
    columns: Vec<Scratch>,
    instructions: Vec<Instruction>,
    registers: usize,
    result: ValueLocation,
}

impl<'a> Machine<'a> {
    /// Turns the program's stack into registers, for the context's window.
    pub fn new(program: &Program, cx: &Context<'a>) -> Self {
        let rect = cx.grid().rect;
        let inputs = (0..cx.inputs.len()).map(|link| cx.view(Slot::Link(link))).collect();
        let (mut columns, mut instructions, mut numbers) = (Vec::new(), Vec::new(), HashMap::new());
        let (mut stack, mut free, mut registers) = (Vec::new(), Vec::new(), 0);
        for &op in &program.0 {
            let mut across = |value: &dyn Fn(i64) -> f32| {
                let mut values = Scratch::new(rect.width);
                values.iter_mut().zip(rect.columns()).for_each(|(out, column)| *out = value(column));
                columns.push(values);
                ValueLocation::Columns(columns.len() - 1)
            };
            let mut register = || {
                free.pop().unwrap_or_else(|| {
                    registers += 1;
                    registers - 1
                })
            };
            let place = match op {
                Op::Input(link) => ValueLocation::Input(link),
                Op::Number(value) => *numbers.entry(value.to_bits()).or_insert_with(|| across(&|_| value)),
                Op::Position(position @ Position { axis: Axis::X | Axis::U, .. }) => {
                    across(&|column| position_at(position, cx, column))
                }
                Op::Position(position) => {
                    let result = register();
                    instructions.push(Instruction::Row(position, result));
                    ValueLocation::Register(result)
                }
                Op::Apply(function) => {
                    let (first, result) = (stack.len() - function.arguments().len(), register());
                    let arguments = [0, 1, 2].map(|index| stack[(first + index).min(stack.len() - 1)]);
                    instructions.push(Instruction::Apply(function, arguments, result));
                    free.extend(stack.drain(first..).filter_map(|place| match place {
                        ValueLocation::Register(register) => Some(register),
                        _ => None,
                    }));
                    ValueLocation::Register(result)
                }
            };
            stack.push(place);
        }
        Self { inputs, columns, instructions, registers, result: stack[0] }
    }

    pub fn run(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let stride = out.rect().width.min(RUN).next_multiple_of(LANES);
        let mut memory = Scratch::new(self.registers * stride);
        let mut registers: Vec<_> = memory.chunks_exact_mut(stride).collect();
        let is_long = self.instructions.len() * out.rect().height > PATIENCE;
        dispatch!(cx.simd(), simd => out.fill_rows(simd, #[inline(always)] |row, out| {
            if !(is_long && cx.checkpoint().is_err()) {
                self.run_row(simd, cx, &mut registers, row, out);
            }
        }));
        cx.checkpoint()
    }

    #[inline(always)]
    fn run_row<S: Simd>(&self, simd: S, cx: &Context, registers: &mut [&mut [f32]], row: usize, out: &mut [f32]) {
        for input in &self.inputs {
            input.fetch_ahead(simd, row);
        }
        for (out, left) in out.chunks_mut(RUN).zip((0..).step_by(RUN)) {
            if self.instructions.is_empty() {
                out.copy_from_slice(&self.read(self.result, registers, row, left)[..out.len()]);
            }
            for (instruction, later) in self.instructions.iter().zip((0..self.instructions.len()).rev()) {
                let (Instruction::Row(_, result) | Instruction::Apply(_, _, result)) = *instruction;
                // A result's register is never an argument's, so it can be taken out while it is written.
                let register = std::mem::take(&mut registers[result]);
                let target = if later == 0 { &mut *out } else { &mut register[..out.len()] };
                match *instruction {
                    Instruction::Row(position, _) => {
                        target.fill(position_at(position, cx, cx.grid().rect.y + row as i64))
                    }
                    Instruction::Apply(function, [a, b, c], _) => {
                        let (a, b) = (self.read(a, registers, row, left), self.read(b, registers, row, left));
                        function.of_runs([a, b, self.read(c, registers, row, left)], target);
                    }
                }
                registers[result] = register;
            }
        }
    }

    /// A value from column `left` of a row on.
    #[inline(always)]
    fn read<'r>(&'r self, place: ValueLocation, registers: &'r [&mut [f32]], row: usize, left: usize) -> &'r [f32] {
        match place {
            ValueLocation::Input(link) => &self.inputs[link].row(row)[left..],
            ValueLocation::Columns(index) => &self.columns[index][left..],
            ValueLocation::Register(index) => registers[index],
        }
    }
}

/// The value of a position term at a column or row.
fn position_at(position: Position, cx: &Context, pixel: i64) -> f32 {
    let along = match position.axis {
        Axis::X => cx.grid().x(pixel),
        Axis::Y => cx.grid().y(pixel),
        Axis::U => (pixel as f64 + 0.5) / cx.map().width as f64,
        Axis::V => (pixel as f64 + 0.5) / cx.map().height as f64,
    };
    (along * position.scale + position.offset) as f32
}
