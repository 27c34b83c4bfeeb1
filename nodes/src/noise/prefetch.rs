//! Asking for memory before it is needed.
//!
//! A window's rows are short and far apart in a large buffer, so the processor cannot see the next
//! one coming, and a fast kernel would spend half its time waiting for it.

use fearless_simd::Simd;

/// Starts bringing `values` into the cache. It never changes a result.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn prefetch<S: Simd>(simd: S, values: &[f32]) {
    fearless_simd::kernel!(
        #[inline(always)]
        fn hint(_sse2: Sse2, values: &[f32]) {
            use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
            for line in values.chunks(64 / size_of::<f32>()) {
                _mm_prefetch::<_MM_HINT_T1>(line.as_ptr().cast());
            }
        }
    );
    if let Some(sse2) = simd.level().as_sse2() {
        hint(sse2, values);
    }
}

/// Stable Rust has no such hint for other processors.
#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
pub(crate) fn prefetch<S: Simd>(_: S, _: &[f32]) {}
