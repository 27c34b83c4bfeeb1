//! Warns of a number in metres, degrees or percent that is compared with values from about 0 to 1.

use super::id::{InclusionId, LabelId, Link, StepId};
use super::scene::{Scene, Step};
use super::value_range::{self, LikelyRange, Quantity};
use index_vec::IndexVec;
use landloom_core::Error as CoreError;
use landloom_core::declare::Data;
use landloom_core::formula::{Axis, Function, Op, Position, Program};
use std::collections::HashSet;

/// No ground is this many metres from the sea, so a larger number is a way to say "never" or "always".
const FURTHEST: f64 = 12_000.0;
/// A ramp may reach past its input, but not by this many times the input's span.
const LONGEST_RAMP: f64 = 20.0;
/// Smaller shifts are how a layer is moved out of the way on purpose.
const LEAST_SHIFT: f64 = 10.0;

/// A number that is far from the values that it is compared with.
struct StrayLevel {
    number: f64,
    values: LikelyRange,
    /// The node's field that holds it, unless it is in a formula.
    field: Option<&'static str>,
}

pub fn lint(scene: &Scene) -> Vec<(LabelId, CoreError)> {
    let mut ranges: IndexVec<StepId, Vec<Option<LikelyRange>>> = IndexVec::with_capacity(scene.steps.len());
    let mut warnings = Vec::new();
    let mut places = HashSet::new();
    for step in &scene.steps {
        let range_of = |link: Link| ranges[link.step][link.port];
        let inputs: Vec<_> = step.links.iter().copied().map(range_of).collect();
        let mut stray = None;
        ranges.push(match &step.program {
            Some(program) => vec![of_program(program, &inputs, &mut stray)],
            None if step.custom => vec![None; step.shapes.len()],
            None => {
                let input = step.input_link("input").and_then(range_of);
                stray = input.and_then(|input| in_fields(step, input));
                let written = scene.outline.written(step.label);
                step.kind.ports.iter().map(|port| value_range::of_output(step, written, port.name, input)).collect()
            }
        });
        let warning = stray.and_then(|stray| warning(scene, step, &stray));
        warnings.extend(warning.filter(|(_, warning)| places.insert(warning.span)));
    }
    warnings
}

/// The range of a formula's value. Its first stray level goes to `stray`.
fn of_program(
    program: &Program,
    inputs: &[Option<LikelyRange>],
    stray: &mut Option<StrayLevel>,
) -> Option<LikelyRange> {
    let mut stack = Vec::new();
    for op in &program.0 {
        let range = match *op {
            Op::Number(number) => Some(LikelyRange::exactly(number.into())),
            Op::Input(link) => inputs[link],
            Op::Position(Position { axis: Axis::X | Axis::Y, .. }) => None,
            Op::Position(Position { scale, offset, .. }) => {
                let quantity = if scale == 1.0 { Quantity::Position } else { Quantity::Other };
                Some(LikelyRange::new(offset, offset + scale, quantity))
            }
            Op::Apply(function) => {
                let first = stack.len() - function.arguments().len();
                *stray = stray.take().or_else(|| in_call(function, &stack[first..]));
                let range = value_range::of_call(function, &stack[first..]);
                stack.truncate(first);
                range
            }
        };
        stack.push(range);
    }
    stack.pop()?
}

fn in_call(function: Function, arguments: &[Option<LikelyRange>]) -> Option<StrayLevel> {
    use Function as F;
    match (function, arguments) {
        (
            F::Less | F::AtMost | F::Greater | F::AtLeast | F::Equal | F::Unequal | F::Step | F::Min | F::Max,
            &[Some(a), Some(b)],
        ) => {
            let (values, level) = if b.number().is_some() { (a, b.low) } else { (b, a.number()?) };
            // A floor far below the values, or a ceiling of a few units, is only a guard.
            let is_guard = (function == F::Max && level < values.low)
                || (function == F::Min && level > values.high && level <= LONGEST_RAMP);
            compare(values, [level; 2]).filter(|_| !is_guard)
        }
        (F::Smoothstep, &[Some(low), Some(high), Some(values)])
        | (F::Clamp, &[Some(values), Some(low), Some(high)]) => compare(values, [low.number()?, high.number()?]),
        _ => None,
    }
}

/// Levels in the fields of kinds that run by window, and so never see the range of their input.
fn in_fields(step: &Step, input: LikelyRange) -> Option<StrayLevel> {
    let numbers = |name| value_range::numbers(step, name);
    let (field, levels) = match step.kind.name {
        "Floor" => ("threshold", numbers("threshold")?),
        "Curve" => ("points", numbers("points")?.into_iter().step_by(2).collect()),
        "Colorize" | "ImageOut" | "BmpOut" if numbers("range")? != [0.0, 1.0] => ("range", numbers("range")?),
        "Colorize" => ("stops", stop_levels(step)?),
        _ => return None,
    };
    let stray = compare(input, [*levels.first()?, *levels.last()?])?;
    Some(StrayLevel { field: Some(field), ..stray })
}

/// The number that opens each of a Colorize's stops.
fn stop_levels(step: &Step) -> Option<Vec<f64>> {
    let stops = step.field("stops")?.text;
    let starts = stops.strip_prefix("[(")?.split("), (");
    starts.map(|stop| stop.split(',').next()?.parse().ok()).collect()
}

/// `ends` are those of a ramp, or one level twice.
fn compare(values: LikelyRange, ends: [f64; 2]) -> Option<StrayLevel> {
    let span = (values.high - values.low).max(1.0);
    let [low, high] = [ends[0].min(ends[1]), ends[0].max(ends[1])];
    let gap = (low - values.high).max(values.low - high);
    let overhang = (high - values.high).max(values.low - low);
    let level = if high.abs() >= low.abs() { high } else { low };
    let is_shifted = values.shift.abs() > level.abs();
    let number = if is_shifted { values.shift } else { level };
    let is_far = if is_shifted { gap > LEAST_SHIFT.max(span) } else { gap > span || overhang > LONGEST_RAMP * span };
    let is_plausible = number.abs() > 2.0 && number.abs() <= FURTHEST && overhang <= FURTHEST;
    (values.number().is_none() && is_far && is_plausible).then_some(StrayLevel { number, values, field: None })
}

/// A number that came into a part through `with` is reported where it was first given.
fn warning(scene: &Scene, step: &Step, stray: &StrayLevel) -> Option<(LabelId, CoreError)> {
    let StrayLevel { number, values, field } = *stray;
    let outline = &scene.outline;
    let number = number as f32;
    let hint = match values.quantity {
        Quantity::Height => format!("heights are in units of `height`; for {number} m, write `{number} / height`"),
        Quantity::Angle(degrees) => {
            format!("Slope gives degrees divided by {degrees}; for {number}°, write `{number} / {degrees}`")
        }
        Quantity::Position => "`u` and `v` run from 0 to 1 across the map; `x` and `y` are in metres".into(),
        Quantity::Mask => format!("a mask runs from 0 to 1; for {number}%, write `{number} / 100`"),
        Quantity::Other => format!("use the same units on both sides; a height of {number} m is `{number} / height`"),
    };
    let inclusion = outline.labels[step.label].inclusion;
    let givers = outline.enclosing(inclusion).filter_map(|part| {
        let (name, _) = part.numbers.iter().find(|(_, given)| *given as f32 == number)?;
        let Data::Map(with) = &outline.written(part.within?).entry("with")?.value.data else { return None };
        Some((part.within?, with.iter().find(|entry| entry.name == *name)?))
    });
    if let Some((label, entry)) = givers.last() {
        let message = format!("`{}` is {number}, far outside the values that the part compares it with", entry.name);
        return Some((label, CoreError::new(message).hint(hint).at(entry.value.span)));
    }
    if inclusion != InclusionId::ROOT && scene.files.is_builtin(&outline.inclusions[inclusion].document) {
        return None;
    }
    let [low, high] = [values.low, values.high].map(|end| (end * 100.0).round() / 100.0 + 0.0);
    let message = if values.shift as f32 == number {
        format!("{number} moves these values to about {low} to {high}, far from what they are compared with")
    } else {
        format!("{number} is far outside the values that it is compared with, which run from about {low} to {high}")
    };
    let warning = CoreError::new(message).hint(hint).field(field.unwrap_or("value"));
    Some((step.label, outline.attach_span(step.label, step.inline.into_iter().fold(warning, CoreError::at))))
}
