//! Turns a program's stack into instructions on registers.
//!
//! Each instruction is one pass over a run of pixels, and costs about the same whatever it does there. So sums and
//! products with plain numbers wait, and are done on the way into the next instruction. They round as they would alone.

use landloom_core::formula::{Axis, Function, Op, Position, Program};
use std::collections::BTreeMap;

/// Where a value is.
#[derive(Clone, Copy)]
pub enum ValueLocation {
    Input(usize),
    /// A number, or a position from west to east: the same in every row.
    Columns(usize),
    Register(usize),
}

/// `(value + before) * scale + after`.
#[derive(Clone, Copy)]
pub struct Affine {
    before: f32,
    scale: f32,
    after: f32,
    /// How many of those three are taken or passed.
    steps: u8,
}

impl Affine {
    /// Adding -0 changes nothing, where adding 0 would turn -0 into 0.
    const NONE: Self = Self { before: -0.0, scale: 1.0, after: -0.0, steps: 0 };

    #[inline(always)]
    pub fn of(self, value: f32) -> f32 {
        (value + self.before) * self.scale + self.after
    }

    /// This and then `function` with a number, if that has the same form. `is_first` puts the number on the left.
    fn then(self, function: Function, number: f32, is_first: bool) -> Option<Self> {
        match (function, is_first, self.steps) {
            (Function::Subtract, false, _) => self.then(Function::Add, -number, false),
            (Function::Subtract, true, 0..=2) => Some(Self { scale: -self.scale, after: number, steps: 3, ..self }),
            (Function::Add, _, 0) => Some(Self { before: number, steps: 1, ..self }),
            (Function::Add, _, 1..=2) => Some(Self { after: number, steps: 3, ..self }),
            (Function::Multiply, _, 0..=1) => Some(Self { scale: number, steps: 2, ..self }),
            _ => None,
        }
    }
}

/// A value, and what is yet to be done to it.
pub type AffineValue = (ValueLocation, Affine);

#[derive(Clone, Copy)]
pub enum Operation {
    /// A position from north to south.
    Row(Position),
    Apply(Function, [ValueLocation; 3]),
    Settle(AffineValue),
    Add([AffineValue; 2]),
    Subtract([AffineValue; 2]),
    Multiply([AffineValue; 2]),
    /// Between two different numbers.
    Smoothstep([f32; 2], AffineValue),
}

#[derive(Clone, Copy)]
enum StackValue {
    Number(f32),
    Pixels(AffineValue),
}

#[derive(Default)]
pub struct Instructions {
    /// Each with the register of its result, which is never one of its arguments. The last gives the formula's value.
    pub operations: Vec<(Operation, usize)>,
    /// What each of [`ValueLocation::Columns`] holds.
    pub columns: Vec<Op>,
    pub registers: usize,
    free: Vec<usize>,
    numbers: BTreeMap<u32, ValueLocation>,
}

impl Instructions {
    pub fn new(program: &Program) -> Self {
        let mut code = Self { operations: Vec::with_capacity(program.0.len()), ..Self::default() };
        let mut stack = Vec::new();
        let plain = |place| StackValue::Pixels((place, Affine::NONE));
        for &op in &program.0 {
            let value = match op {
                Op::Number(number) => StackValue::Number(number),
                Op::Input(link) => plain(ValueLocation::Input(link)),
                Op::Position(Position { axis: Axis::X | Axis::U, .. }) => plain(code.column(op)),
                Op::Position(position) => plain(code.push(Operation::Row(position), &[])),
                Op::Apply(function) => {
                    let first = stack.len() - function.arguments().len();
                    let value = code.apply(function, &stack[first..]);
                    stack.truncate(first);
                    StackValue::Pixels(value)
                }
            };
            stack.push(value);
        }
        let result = code.term(stack[0]);
        if result.1.steps > 0 || !matches!(result.0, ValueLocation::Register(_)) {
            code.push(Operation::Settle(result), &[]);
        }
        code
    }

    fn apply(&mut self, function: Function, arguments: &[StackValue]) -> AffineValue {
        use {Function::*, StackValue::Number};
        let (operation, read) = match (function, arguments) {
            (Add | Subtract | Multiply, &[value, Number(number)] | &[Number(number), value]) => {
                let is_first = !matches!(arguments[1], Number(_));
                let (place, affine) = self.term(value);
                return match affine.then(function, number, is_first) {
                    Some(affine) => (place, affine),
                    None => (self.place(value), Affine::NONE.then(function, number, is_first).expect("one step fits")),
                };
            }
            (Add | Subtract | Multiply, &[StackValue::Pixels(a), StackValue::Pixels(b)])
                if a.1.steps + b.1.steps > 0 =>
            {
                let operation = match function {
                    Add => Operation::Add,
                    Subtract => Operation::Subtract,
                    _ => Operation::Multiply,
                };
                (operation([a, b]), vec![a.0, b.0])
            }
            (Smoothstep, &[Number(low), Number(high), StackValue::Pixels(value)]) if low != high => {
                (Operation::Smoothstep([low, high], value), vec![value.0])
            }
            _ => {
                let places: Vec<_> = arguments.iter().map(|&value| self.place(value)).collect();
                (Operation::Apply(function, [0, 1, 2].map(|index| places[index.min(places.len() - 1)])), places)
            }
        };
        (self.push(operation, &read), Affine::NONE)
    }

    fn term(&mut self, value: StackValue) -> AffineValue {
        match value {
            StackValue::Pixels(term) => term,
            StackValue::Number(number) => {
                let known = self.numbers.get(&number.to_bits()).copied();
                let place = known.unwrap_or_else(|| self.column(Op::Number(number)));
                self.numbers.insert(number.to_bits(), place);
                (place, Affine::NONE)
            }
        }
    }

    /// Where a value is once nothing is left to do to it.
    fn place(&mut self, value: StackValue) -> ValueLocation {
        let term @ (place, affine) = self.term(value);
        if affine.steps == 0 { place } else { self.push(Operation::Settle(term), &[place]) }
    }

    fn column(&mut self, op: Op) -> ValueLocation {
        self.columns.push(op);
        ValueLocation::Columns(self.columns.len() - 1)
    }

    /// Adds an operation, which is the last reader of any register in `read`.
    fn push(&mut self, operation: Operation, read: &[ValueLocation]) -> ValueLocation {
        let result = self.free.pop().unwrap_or(self.registers);
        self.registers = self.registers.max(result + 1);
        self.operations.push((operation, result));
        for place in read {
            if let ValueLocation::Register(register) = *place {
                self.free.push(register);
            }
        }
        ValueLocation::Register(result)
    }
}
