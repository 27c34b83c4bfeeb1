//! Nodes that remap values pixel by pixel.

mod curve;
mod floor;
pub mod formula;
mod normalize;
mod ridge;
mod terrace_blend;

use crate::simd::dispatch;
use crate::{Context, Field, Kind, ViewMut};

pub const KINDS: &[Kind] = &[
    formula::Formula::KIND,
    normalize::Normalize::KIND,
    curve::Curve::KIND,
    ridge::Ridge::KIND,
    floor::Floor::KIND,
    terrace_blend::TerraceBlend::KIND,
];

/// Sets each pixel to a function of its input, vectorised.
#[inline(always)]
fn remap(cx: &Context, input: Field, out: &mut ViewMut, function: impl Fn(f32) -> f32 + Copy) {
    let input = cx.view(input);
    dispatch!(cx.simd(), simd => {
        // A copy, so that the numbers it holds stay in registers.
        let own = function;
        out.fill_rows(simd, #[inline(always)] |row, out| {
            input.fetch_ahead(simd, row);
            for (out, &value) in out.iter_mut().zip(input.row(row)) {
                *out = own(value);
            }
        });
    });
}
