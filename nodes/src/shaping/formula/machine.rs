//! Runs a program on registers that each hold a run of pixels.

use super::instructions::{AffineValue, Instructions, Operation, ValueLocation};
use landloom_core::declare::Slot;
use landloom_core::formula::{Axis, Op, Position, Program};
use landloom_core::raster::Scratch;
use landloom_core::simd::{LANES, dispatch};
use landloom_core::{Context, Result, ViewMut, math};

/// The most pixels in a run: enough to hide the cost of interpreting, few enough to stay in the nearest cache.
const RUN: usize = 512;
/// The most instructions between two looks at whether the work is cancelled.
const PATIENCE: usize = 1 << 16;

pub(super) fn run(program: &Program, cx: &Context, out: &mut ViewMut) -> Result {
    let code = Instructions::new(program);
    let views: Vec<_> = (0..cx.inputs.len()).map(|link| cx.view(Slot::Link(link))).collect();
    let rect = out.rect();
    let (stride, width) = (rect.width.min(RUN).next_multiple_of(LANES), rect.width.next_multiple_of(LANES));
    let mut memory = Scratch::new(code.registers * stride + code.columns.len() * width);
    let (registers, columns) = memory.split_at_mut(code.registers * stride);
    let mut registers: Vec<_> = registers.chunks_exact_mut(stride).collect();
    let columns = columns.chunks_exact_mut(width).zip(&code.columns).map(|(values, op)| {
        match *op {
            Op::Position(position) => {
                values.iter_mut().zip(rect.columns()).for_each(|(out, x)| *out = position_at(position, cx, x));
            }
            Op::Number(value) => values.fill(value),
            Op::Input(_) | Op::Apply(_) => {}
        }
        &*values
    });
    let columns: Vec<_> = columns.collect();
    let mut inputs = vec![&[][..]; views.len()];
    let is_long = code.operations.len() * rect.height > PATIENCE;
    dispatch!(cx.simd(), simd => out.fill_rows(simd, #[inline(always)] |row, out| {
        if is_long && cx.checkpoint().is_err() {
            return;
        }
        for (values, view) in inputs.iter_mut().zip(&views) {
            view.fetch_ahead(simd, row);
            *values = view.row(row);
        }
        for (out, left) in out.chunks_mut(RUN).zip((0..).step_by(RUN)) {
            for ((operation, result), later) in code.operations.iter().zip((0..code.operations.len()).rev()) {
                // A result's register is never an argument's, so it can be taken out while it is written.
                let register = std::mem::take(&mut registers[*result]);
                let target = if later == 0 { &mut *out } else { &mut register[..out.len()] };
                let values = RunValues { inputs: &inputs, columns: &columns, registers: &registers, left };
                values.work_out(operation, cx, row, target);
                registers[*result] = register;
            }
        }
    }));
    cx.checkpoint()
}

/// What can be read in one row, from column `left` on.
struct RunValues<'a, 'r> {
    inputs: &'a [&'a [f32]],
    columns: &'a [&'a [f32]],
    registers: &'a [&'r mut [f32]],
    left: usize,
}

impl RunValues<'_, '_> {
    #[inline(always)]
    fn read(&self, place: ValueLocation) -> &[f32] {
        match place {
            ValueLocation::Input(link) => &self.inputs[link][self.left..],
            ValueLocation::Columns(index) => &self.columns[index][self.left..],
            ValueLocation::Register(index) => self.registers[index],
        }
    }

    #[inline(always)]
    fn work_out(&self, operation: &Operation, cx: &Context, row: usize, out: &mut [f32]) {
        match *operation {
            Operation::Row(position) => out.fill(position_at(position, cx, cx.grid().rect.y + row as i64)),
            Operation::Apply(function, [a, b, c]) => function.of_runs([self.read(a), self.read(b), self.read(c)], out),
            Operation::Settle(term) => self.combine([term; 2], out, |value, _| value),
            Operation::Add(terms) => self.combine(terms, out, |a, b| a + b),
            Operation::Subtract(terms) => self.combine(terms, out, |a, b| a - b),
            Operation::Multiply(terms) => self.combine(terms, out, |a, b| a * b),
            Operation::Smoothstep([low, high], term) => self.combine([term; 2], out, move |value, _| {
                let t = math::saturate((value - low) / (high - low));
                t * t * (3.0 - 2.0 * t)
            }),
        }
    }

    #[inline(always)]
    fn combine(&self, [(a, of_a), (b, of_b)]: [AffineValue; 2], out: &mut [f32], function: impl Fn(f32, f32) -> f32) {
        let (a, b) = (&self.read(a)[..out.len()], &self.read(b)[..out.len()]);
        for index in 0..out.len() {
            out[index] = function(of_a.of(a[index]), of_b.of(b[index]));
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

#[cfg(test)]
mod tests {
    use super::super::Formula;
    use landloom_core::formula::{Function, Op, Program};
    use landloom_core::harness::NodeHarness;
    use landloom_core::random::Stream;

    const VALUES: [f32; 9] = [0.0, -0.0, 1.0, -1.0, 0.5, 0.1, -0.3, 7.7, 1e-3];
    const PIXELS: usize = 81;

    /// Adds a random expression to `ops`, and works it out one operation at a time.
    fn expression(random: &mut Stream, depth: u32, inputs: &[Vec<f32>; 2], ops: &mut Vec<Op>) -> Vec<f32> {
        use Function::{Add, Max, Multiply, Smoothstep, Subtract};
        if depth == 0 || random.below(3) == 0 {
            let (link, number) = (random.below(4), VALUES[random.below(9)]);
            ops.push(if link < 2 { Op::Input(link) } else { Op::Number(number) });
            return inputs.get(link).cloned().unwrap_or(vec![number; PIXELS]);
        }
        let function = [Add, Add, Subtract, Subtract, Multiply, Multiply, Max, Smoothstep][random.below(8)];
        let arguments: Vec<_> =
            function.arguments().iter().map(|_| expression(random, depth - 1, inputs, ops)).collect();
        ops.push(Op::Apply(function));
        let mut out = vec![0.0; PIXELS];
        function.of_runs([0, 1, 2].map(|index| &arguments[index % arguments.len()][..]), &mut out);
        out
    }

    #[test]
    fn joined_operations_give_the_bits_of_single_ones() {
        let inputs = [1, 9].map(|step| (0..PIXELS).map(|pixel| VALUES[pixel / step % 9]).collect::<Vec<_>>());
        let mut harness = NodeHarness::new(PIXELS, 1);
        for values in &inputs {
            harness.samples(values.clone());
        }
        let mut random = Stream::new(5);
        for _ in 0..3000 {
            let mut ops = Vec::new();
            let expected = expression(&mut random, 5, &inputs, &mut ops);
            let node = Formula { value: Program(ops) };
            let bits = |values: &[f32]| values.iter().map(|value| value.to_bits()).collect::<Vec<_>>();
            assert_eq!(bits(&harness.fill(&node)), bits(&expected), "{:?}", node.value);
        }
    }
}
