//! The `mask` that every node which reshapes its input has.

use crate::ViewMut;
use crate::declare::Slot;
use crate::simd::dispatch;
use crate::{Context, Field, math};

/// Whether a mask holds any of a node's result back.
pub fn holds_back(mask: Field) -> bool {
    mask.as_constant().is_none_or(|mask| mask < 1.0)
}

/// Mixes a result back with its input. Pixels that the node left alone stay exactly as they are.
pub fn apply(cx: &Context, input: impl Into<Slot>, mask: Field, out: &mut ViewMut) {
    if holds_back(mask) {
        mix(cx, input.into(), mask, out);
    }
}

fn mix(cx: &Context, input: Slot, mask: Field, out: &mut ViewMut) {
    let (input, mask) = (cx.view(input), cx.view(mask));
    dispatch!(cx.simd(), _ => {
        for channel in 0..out.channels() {
            for row in 0..out.rect().height {
                let pixels = out.channel_row(channel, row).iter_mut().zip(input.channel_row(channel, row));
                for ((out, &input), &mask) in pixels.zip(mask.row(row)) {
                    *out = if *out == input { input } else { math::lerp_precise(input, *out, math::saturate(mask)) };
                }
            }
        }
    });
}
