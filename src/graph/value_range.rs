//! Roughly which values an output takes, known without running anything. Only warnings rest on it.

use super::document::WrittenNode;
use super::scene::Step;
use landloom_core::declare::Data;
use landloom_core::formula::Function;

/// What a field's values stand for, which decides how a number in other units is converted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Height,
    /// An angle, divided by this many degrees.
    Angle(f64),
    /// `u` or `v`.
    Position,
    Mask,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LikelyRange {
    pub low: f64,
    pub high: f64,
    pub quantity: Quantity,
    /// The largest number that a formula has added to it or taken from it, as written.
    pub shift: f64,
}

impl LikelyRange {
    pub fn new(a: f64, b: f64, quantity: Quantity) -> Self {
        Self { low: a.min(b), high: a.max(b), quantity, shift: 0.0 }
    }

    pub fn exactly(number: f64) -> Self {
        Self::new(number, number, Quantity::Other)
    }

    pub fn number(self) -> Option<f64> {
        (self.low == self.high).then_some(self.low)
    }

    fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high), ..self }
    }
}

/// The numbers in a field, in order.
pub fn numbers(step: &Step, field: &str) -> Option<Vec<f64>> {
    let text = step.field(field)?.text;
    Some(text.split(['(', ')', '[', ']', ',']).filter_map(|item| item.trim().parse().ok()).collect())
}

/// The range of one output of a built-in kind, given that of its `input`.
pub fn of_output(step: &Step, written: &WrittenNode, port: &str, input: Option<LikelyRange>) -> Option<LikelyRange> {
    let unit = |quantity| Some(LikelyRange::new(0.0, 1.0, quantity));
    let spanning = |numbers: Vec<f64>| {
        let range = numbers.into_iter().map(LikelyRange::exactly).reduce(LikelyRange::hull)?;
        Some(LikelyRange { quantity: Quantity::Height, ..range })
    };
    match (step.kind.name, port) {
        ("PerlinNd" | "ValueNoise" | "Fault" | "Planet" | "DiamondSquare" | "Spectral", _) => unit(Quantity::Height),
        ("Worley", _) if written.entry("points").is_none() => Some(LikelyRange::new(0.0, 1.5, Quantity::Height)),
        ("ImageIn", "value") if is_scaled_on_reading(written) => unit(Quantity::Height),
        ("Slope", "value") => unit(Quantity::Angle(90.0)),
        ("Slope", "aspect") => unit(Quantity::Angle(360.0)),
        ("Curvature" | "Occlusion" | "Flow" | "Midpoint" | "SpaceColonization" | "Draw" | "ColorMask", "value")
        | (_, "flow" | "alluvium" | "region" | "rock" | "scree" | "valid" | "alpha" | "road" | "river") => {
            unit(Quantity::Mask)
        }
        ("Normalize", _) => spanning(numbers(step, "to")?),
        ("Curve", _) => spanning(numbers(step, "points")?.into_iter().skip(1).step_by(2).collect()),
        ("Floor", _) if written.entry("levels").is_none() => unit(Quantity::Mask),
        ("Ridge", _) => input.filter(|input| input.low >= -1.0 && input.high <= 2.0).and(unit(Quantity::Height)),
        (
            "Smooth" | "Warp" | "Transform" | "Floor" | "TerraceBlend" | "HydraulicErosion" | "DensityErosion"
            | "Gullies" | "Amplify" | "FillLakes" | "BucketFill" | "Road" | "Flatten" | "Rivers",
            "value",
        ) => input.filter(|input| input.number().is_none()),
        ("HydraulicErosion" | "Gullies" | "FillLakes", "wear" | "deposit" | "depth") => {
            input.map(|input| LikelyRange::new(0.0, input.high - input.low, Quantity::Height))
        }
        _ => None,
    }
}

/// Whether an ImageIn is sure to give 0 to 1. Other floats pass through, and a `range` may be narrow.
fn is_scaled_on_reading(node: &WrittenNode) -> bool {
    let is_scaled = |path: &str| {
        let extension = path.rsplit('.').next().unwrap_or_default().to_lowercase();
        ["png", "bmp", "jpg", "jpeg", "webp", "tif", "tiff", "hgt", "asc", "r8", "r16", "raw"].contains(&&*extension)
    };
    let is_stretch =
        |data: &Data| matches!(data, Data::Word(word) | Data::Text(word) if word.eq_ignore_ascii_case("Stretch"));
    let is_stretched = node.entry("fit").is_none_or(|fit| is_stretch(&fit.value.data));
    match ["range", "path"].map(|name| node.entry(name).map(|entry| &entry.value.data)) {
        [Some(Data::Word(word)), _] => word.eq_ignore_ascii_case("Auto"),
        [None, Some(Data::Text(path))] => is_stretched && is_scaled(path),
        _ => false,
    }
}

/// The range of a function's value, by interval arithmetic.
pub fn of_call(function: Function, arguments: &[Option<LikelyRange>]) -> Option<LikelyRange> {
    use Function as F;
    let corners = |a: LikelyRange, b: LikelyRange| {
        let corners = [[a.low, b.low], [a.low, b.high], [a.high, b.low], [a.high, b.high]];
        let range = corners.map(|corner| LikelyRange::exactly(function.of_numbers(&corner)));
        range.into_iter().reduce(LikelyRange::hull).unwrap_or(a)
    };
    // Heights stay heights when they are summed, or scaled by a mask or a small number.
    let quantity = |a: LikelyRange, b: LikelyRange| {
        let keeps = |a: LikelyRange, b: LikelyRange| a.quantity == Quantity::Height && b.low.abs().max(b.high) <= 2.0;
        if keeps(a, b) || keeps(b, a) { Quantity::Height } else { Quantity::Other }
    };
    let range = match (function, arguments) {
        (F::Less | F::AtMost | F::Greater | F::AtLeast | F::Equal | F::Unequal, _)
        | (F::Step | F::Smoothstep | F::Sigmoid | F::Saturate | F::Fract, _) => {
            LikelyRange::new(0.0, 1.0, Quantity::Mask)
        }
        (F::Sin | F::Cos | F::Sign, _) => LikelyRange::new(-1.0, 1.0, Quantity::Other),
        (F::Add | F::Subtract, &[Some(a), Some(b)]) => {
            let shifts = [a, b].map(|range| range.number().unwrap_or(range.shift));
            let shift = if shifts[0].abs() > shifts[1].abs() { shifts[0] } else { shifts[1] };
            let shifted = [(a, b), (b, a)].into_iter().find(|(_, by)| by.number().is_some());
            LikelyRange {
                shift,
                quantity: shifted.map_or(quantity(a, b), |(range, _)| range.quantity),
                ..corners(a, b)
            }
        }
        (F::Divide, &[_, Some(b)]) if b.low <= 0.0 && b.high >= 0.0 => return None,
        (F::Pow, &[Some(a), _]) if a.low < 0.0 => return None,
        (F::Multiply | F::Divide | F::Pow | F::Min | F::Max, &[Some(a), Some(b)]) => {
            LikelyRange { quantity: quantity(a, b), ..corners(a, b) }
        }
        (F::Hypot, &[a, b]) => {
            let [a, b] = [a, b].map(|side| of_call(F::Abs, &[side]));
            corners(a?, b?)
        }
        (F::Abs | F::Square, &[Some(a)]) => {
            let [low, high] = [a.low.max(-a.high).max(0.0), a.high.max(-a.low)].map(|end| function.of_numbers(&[end]));
            LikelyRange::new(low, high, a.quantity)
        }
        (F::Sqrt | F::Exp | F::Floor | F::Ceil | F::Round, &[Some(a)]) => {
            LikelyRange::new(function.of_numbers(&[a.low]), function.of_numbers(&[a.high]), a.quantity)
        }
        (F::Clamp, &[None, Some(low), Some(high)]) => low.hull(high),
        (F::Clamp, &[value, low, high]) => of_call(F::Min, &[of_call(F::Max, &[value, low]), high])?,
        (F::Mix, &[Some(a), Some(b), Some(share)]) if share.low >= 0.0 && share.high <= 1.0 => a.hull(b),
        (F::If, &[_, Some(a), Some(b)]) => a.hull(b),
        _ => return None,
    };
    // A range that has shrunk to one value must not pass for a number that was written.
    ((range.high - range.low).is_finite() && range.number().is_none()).then_some(range)
}
