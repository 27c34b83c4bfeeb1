//! Warnings about seams on a map that wraps.

use super::id::{LabelId, StepId};
use super::scene::{Scene, Step};
use index_vec::{IndexVec, index_vec};
use landloom_core::Error as CoreError;
use landloom_core::formula::{Axis, Op, Program};
use landloom_core::kernel::DOES_NOT_WRAP;
use landloom_core::random::{hash, unit};

/// The places along a border at which formulas are compared with the opposite one.
const PROBES: u64 = 24;

/// Adds a warning for each formula that differs across a wrapped border, and drops those of seams that cannot show.
pub fn lint(scene: &Scene, warnings: &mut Vec<(LabelId, CoreError)>) {
    if !scene.map.wrap().any() {
        return;
    }
    let shown = shown(scene);
    let mut labels = index_vec![false; scene.outline.labels.len()];
    scene.steps.iter().zip(&shown).for_each(|(step, shown)| labels[step.label] |= shown);
    warnings.retain(|(label, warning)| labels[*label] || !warning.message.starts_with(DOES_NOT_WRAP));

    for axis in (0..2).filter(|&axis| scene.map.wraps[axis]) {
        let (border, name) = [("east meets west", 'u'), ("north meets south", 'v')][axis];
        for step in seams(scene, &shown, axis).map(|step| &scene.steps[step]) {
            let warning =
                CoreError::new(format!("{DOES_NOT_WRAP} where {border}: the formula differs at those borders"))
                    .hint(format!("use something that repeats, such as `sin(2 * pi * {name})`"));
            warnings.push((step.label, step.inline.into_iter().fold(warning, CoreError::at)));
        }
    }
}

/// For each step, whether its own border can show on the map. That of a stamp or of a picture does not.
fn shown(scene: &Scene) -> IndexVec<StepId, bool> {
    let mut is_read = index_vec![false; scene.steps.len()];
    let mut shown = index_vec![false; scene.steps.len()];
    for (id, step) in scene.steps.iter_enumerated().rev() {
        shown[id] |= !is_read[id];
        let stamp = step.input_link("stamp").and_then(|stamp| step.links.iter().rposition(|&link| link == stamp));
        for (place, link) in step.links.iter().enumerate() {
            is_read[link.step] = true;
            shown[link.step] |= shown[id] && Some(place) != stamp;
        }
    }
    scene.steps.iter().zip(shown).map(|(step, shown)| shown && step.settings.wrap.any()).collect()
}

/// The formulas in which a seam starts that no later formula closes, as `fract` closes that of `3 * u`.
fn seams<'a>(scene: &'a Scene, shown: &IndexVec<StepId, bool>, axis: usize) -> impl Iterator<Item = StepId> + use<'a> {
    let mut misses = index_vec![0; scene.steps.len()];
    for probe in 0..PROBES {
        let [first, last] = [0.0, 1.0].map(|border| {
            let mut place = [(probe as f64 + unit(hash(probe, 0))) / PROBES as f64; 2];
            place[axis] = border;
            values(scene, place, probe)
        });
        for ((misses, first), last) in misses.iter_mut().zip(first).zip(last) {
            *misses += u32::from((first - last).abs() > 1e-4 * first.abs().max(last.abs()).max(1.0));
        }
    }
    // One probe may fall on the very edge of a step.
    let differs = |id: StepId| misses[id] > 1;
    let mut is_read = index_vec![false; scene.steps.len()];
    let mut is_open = index_vec![false; scene.steps.len()];
    for (id, step) in scene.steps.iter_enumerated().rev() {
        is_open[id] = differs(id) && shown[id] && (is_open[id] || !is_read[id]);
        for link in &step.links {
            is_read[link.step] = true;
            is_open[link.step] |= is_open[id] || step.program.is_none();
        }
    }
    let starts_here = move |step: &Step| !step.links.iter().any(|link| misses[link.step] > 1);
    scene.steps.indices().filter(move |&id| is_open[id] && starts_here(&scene.steps[id]))
}

/// Every formula's value at a place given as `u` and `v`. Other nodes stand in with a random value from 0 to 1.
fn values(scene: &Scene, place: [f64; 2], probe: u64) -> IndexVec<StepId, f64> {
    let mut values: IndexVec<StepId, f64> = IndexVec::with_capacity(scene.steps.len());
    for (id, step) in scene.steps.iter_enumerated() {
        let input = |number: usize| values[step.links[number].step];
        let value = match &step.program {
            Some(program) => evaluate(program, scene, place, input),
            None => unit(hash(hash(probe, 1), id.index() as u64)),
        };
        values.push(value);
    }
    values
}

fn evaluate(program: &Program, scene: &Scene, [u, v]: [f64; 2], input: impl Fn(usize) -> f64) -> f64 {
    let map = &scene.map;
    let mut stack = Vec::new();
    for op in &program.0 {
        let value = match *op {
            Op::Number(number) => number.into(),
            Op::Input(number) => input(number),
            Op::Position(position) => {
                let along = match position.axis {
                    Axis::X => map.origin[0] + u * map.extent,
                    Axis::Y => map.origin[1] + v * map.depth(),
                    Axis::U => u,
                    Axis::V => v,
                };
                along * position.scale + position.offset
            }
            Op::Apply(function) => {
                let arguments = stack.split_off(stack.len() - function.arguments().len());
                function.of_numbers(&arguments)
            }
        };
        stack.push(value);
    }
    stack.pop().unwrap_or_default()
}
