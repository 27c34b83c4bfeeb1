//! Terms to a program, working out in double precision whatever does not vary from pixel to pixel.

use super::{Name, Term};
use landloom_core::Result;
use landloom_core::formula::{Axis, Function, Op, Position, Program};

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    Number(f64),
    Axis(Axis),
    /// The node's nth input.
    Input(usize),
}

pub struct Compiled {
    pub program: Program,
    /// Its exact value, if it is the same at every pixel.
    pub number: Option<f64>,
}

pub fn compile(terms: &[Term], mut resolve: impl FnMut(Name) -> Result<Operand>) -> Result<Compiled> {
    // Each operation, with the exact value of those that are numbers.
    let mut ops: Vec<(Op, Option<f64>)> = Vec::with_capacity(terms.len());
    let number = |value: f64| (Op::Number(value as f32), Some(value));
    for term in terms {
        let function = match *term {
            Term::Apply(function) => function,
            Term::Number(value) => {
                ops.push(number(value));
                continue;
            }
            Term::Name(name) => {
                ops.push(match resolve(name)? {
                    Operand::Number(value) => number(value),
                    Operand::Axis(axis) => (Op::Position(Position { axis, scale: 1.0, offset: 0.0 }), None),
                    Operand::Input(index) => (Op::Input(index), None),
                });
                continue;
            }
        };
        // In postfix order, if the last operations all push a value then they are the arguments.
        let first = ops.len() - function.arguments().len();
        let numbers: Option<Vec<f64>> = ops[first..].iter().map(|(_, exact)| *exact).collect();
        let folded = numbers.map(|numbers| number(function.of_numbers(&numbers)));
        if let Some(folded) = folded.or_else(|| Some((affine(function, &ops[first..])?, None))) {
            ops.truncate(first);
            ops.push(folded);
            continue;
        }
        if function == Function::Varies {
            ops.truncate(operand_start(&ops));
            ops.push(number(1.0));
            continue;
        }
        if function == Function::If && choose_branch(&mut ops) {
            continue;
        }
        let simpler: &[Function] = match (function, ops[ops.len() - 1].1) {
            (Function::Pow, Some(0.5)) => &[Function::Sqrt],
            (Function::Pow, Some(1.0)) => &[],
            (Function::Pow, Some(2.0)) => &[Function::Square],
            (Function::Pow, Some(4.0)) => &[Function::Square, Function::Square],
            _ => {
                ops.push((Op::Apply(function), None));
                continue;
            }
        };
        ops.pop();
        ops.extend(simpler.iter().map(|&function| (Op::Apply(function), None)));
    }
    let number = if let [(_, exact)] = ops[..] { exact } else { None };
    Ok(Compiled { program: Program(ops.into_iter().map(|(op, _)| op).collect()), number })
}

/// Where the operations that give the last value start.
fn operand_start(ops: &[(Op, Option<f64>)]) -> usize {
    let (mut start, mut wanted) = (ops.len(), 1);
    while wanted > 0 && start > 0 {
        start -= 1;
        wanted = wanted - 1 + if let Op::Apply(function) = ops[start].0 { function.arguments().len() } else { 0 };
    }
    start
}

/// Replaces the three arguments of an `if` with the branch that is taken, if its condition is a plain number.
fn choose_branch(ops: &mut Vec<(Op, Option<f64>)>) -> bool {
    let otherwise = operand_start(ops);
    let then = operand_start(&ops[..otherwise]);
    let (Op::Number(condition), Some(_)) = ops[then - 1] else { return false };
    if condition == 0.0 {
        ops.drain(then - 1..otherwise);
    } else {
        ops.truncate(otherwise);
        ops.remove(then - 1);
    }
    // The branch keeps the rounding of a pixel's value: nothing more may be folded into it.
    ops.extend([(Op::Number(1.0), None), (Op::Apply(Function::Multiply), None)]);
    true
}

/// Folds a sum or product of a position and a number into the position.
fn affine(function: Function, arguments: &[(Op, Option<f64>)]) -> Option<Op> {
    let (position, number, number_first) = match *arguments {
        [(position, None), (_, Some(number))] => (position, number, false),
        [(_, Some(number)), (position, None)] => (position, number, true),
        _ => return None,
    };
    let Op::Position(Position { axis, scale, offset }) = position else { return None };
    let (scale, offset) = match (function, number_first) {
        (Function::Add, _) => (scale, offset + number),
        (Function::Subtract, false) => (scale, offset - number),
        (Function::Subtract, true) => (-scale, number - offset),
        (Function::Multiply, _) => (scale * number, offset * number),
        (Function::Divide, false) => (scale / number, offset / number),
        _ => return None,
    };
    (scale.is_finite() && offset.is_finite()).then_some(Op::Position(Position { axis, scale, offset }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::formula::parse;

    fn value(formula: &str) -> f64 {
        let terms = parse(formula, Default::default(), &mut Vec::new()).unwrap();
        compile(&terms, |_| Ok(Operand::Number(3.0))).unwrap().number.unwrap()
    }

    #[test]
    fn varies_tells_a_field_from_a_number() {
        let terms =
            parse("2 + varies(max(a, 1) * 3) + 10 * varies(4 + 1)", Default::default(), &mut Vec::new()).unwrap();
        assert_eq!(compile(&terms, |_| Ok(Operand::Input(0))).unwrap().number, Some(3.0));
    }

    #[test]
    fn operators_bind_as_in_mathematics() {
        for (formula, expected) in [
            ("1 + 2 * 3", 7.0),
            ("10 - 4 - 3", 3.0),
            ("24 / 4 / 2", 3.0),
            ("-a^2", -9.0),
            ("2^3^2", 512.0),
            ("2^-1 * 4", 2.0),
            ("-1 % 3", 2.0),
            ("2 * -a + 1", -5.0),
            ("1 + 1 < 3", 1.0),
            ("max(1, 7, 2, a) - min(4, 2, a)", 5.0),
            ("if(a >= 3, 1e1, .5)", 10.0),
            ("step(2, a) + mix(0, 8, 0.25) + clamp(9, 0, 1)", 4.0),
        ] {
            assert_eq!(value(formula), expected, "{formula}");
        }
    }
}
