//! The loop that point nodes share.

use landloom_core::simd::dispatch;
use landloom_core::{Context, Field, ViewMut};

/// Sets each pixel to a function of its input, vectorised.
#[inline(always)]
pub fn remap(cx: &Context, input: Field, out: &mut ViewMut, function: impl Fn(f32) -> f32 + Copy) {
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
