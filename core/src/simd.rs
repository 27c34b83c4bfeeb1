//! The choice of instruction set.
//!
//! Kernels wrap their loops in `dispatch!(cx.simd(), simd => ...)`, which compiles them once for
//! each level. Whatever they call from there must be `#[inline(always)]` to be compiled with them.
//! These can each keep a loop scalar, or its last sixteen pixels:
//!
//! - A number that is read through a borrow, as the body's variables and `self` are. Copy it first.
//! - A store that might overlap what the loop reads. Pass the slices to a function of their own.
//! - An index whose check the compiler cannot drop. Zip, or cut every slice to one length and count over a range.
//! - A load in only one arm of an `if`. Load both, and then choose.

pub use crate::dispatch;
use crate::{Error, Result};
pub use fearless_simd::Level;
use fearless_simd::{f32x16, prelude::*};

/// Pixels in a vector: one register under AVX-512, and a few independent ones elsewhere.
pub const LANES: usize = 16;
/// Vectors that are summed side by side, so that none waits for its own last addition.
pub const GROUP: usize = 4;
/// Pixels in a [`VectorRun`].
pub const RUN: usize = GROUP * LANES;

pub type VectorRun<S> = [f32x16<S>; GROUP];

const NAMES: [&str; 5] = ["scalar", "sse4", "avx2", "avx512", "neon"];

/// The levels this processor can run, slowest first, under their `LANDLOOM_SIMD` names.
pub fn available() -> Vec<(&'static str, Level)> {
    let best = Level::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let vector = [
        ("sse4", best.as_sse4_2().map(Level::Sse4_2)),
        ("avx2", best.as_avx2().map(Level::Avx2)),
        ("avx512", best.as_avx512().map(Level::Avx512)),
    ];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let vector = [("neon", (!best.is_fallback()).then_some(best))];
    let vector = vector.into_iter().filter_map(|(name, level)| Some((name, level?)));
    std::iter::once(("scalar", Level::fallback())).chain(vector).collect()
}

/// The best available level that is no higher than the one named.
pub fn capped(name: &str) -> Result<Level> {
    let rank = |name: &str| NAMES.iter().position(|known| known.eq_ignore_ascii_case(name));
    let cap = rank(name).ok_or_else(|| {
        Error::new(format!("unknown SIMD level `{name}` in LANDLOOM_SIMD"))
            .hint(format!("use one of {}", NAMES.join(", ")))
    })?;
    let allowed = available().into_iter().rfind(|(name, _)| rank(name) <= Some(cap));
    Ok(allowed.map_or(Level::fallback(), |(_, level)| level))
}

/// Runs an `#[inline(always)]` closure as a function of its own, compiled for the same level.
///
/// Inside one large function, a hot loop loses registers to whatever is around it.
#[inline(never)]
pub fn apart<S: Simd, T>(simd: S, work: impl FnOnce() -> T) -> T {
    simd.vectorize(work)
}

/// Starts bringing `values`, but for any last part of a cache line, into the cache.
///
/// A window's rows are short and far apart in a large buffer, so the processor cannot see the next
/// one coming, and a fast kernel would spend a third of its time waiting for it.
#[inline(always)]
pub fn prefetch<S: Simd>(simd: S, values: &[f32]) {
    for line in values.as_chunks::<LANES>().0 {
        prefetch_one(simd, line);
    }
}

/// Defines a function that starts bringing the cache line at any address into a cache. It never reads, and so never fails.
macro_rules! prefetcher {
    ($(#[$doc:meta])* $name:ident, $hint:ident) => {
        $(#[$doc])*
        #[cfg(target_arch = "x86_64")]
        #[inline(always)]
        pub fn $name<S: Simd, T>(simd: S, address: *const T) {
            fearless_simd::kernel!(
                #[inline(always)]
                fn hint(_sse2: Sse2, address: *const i8) {
                    std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::$hint }>(address);
                }
            );
            if let Some(sse2) = simd.level().as_sse2() {
                hint(sse2, address.cast());
            }
        }

        /// Stable Rust has no such hint for other processors.
        #[cfg(not(target_arch = "x86_64"))]
        #[inline(always)]
        pub fn $name<S: Simd, T>(_: S, _: *const T) {}
    };
}

prefetcher! {
    /// Fetches a line into the second-level cache.
    prefetch_one, _MM_HINT_T1
}

prefetcher! {
    /// Fetches a line into the first-level cache, as it is wanted within a row or two.
    prefetch_near, _MM_HINT_T0
}

/// Writes as much of a run as `out` holds.
#[inline(always)]
pub fn store_run<S: Simd>([a, b, c, d]: VectorRun<S>, out: &mut [f32]) {
    match out.as_chunks_mut::<LANES>().0 {
        [first, second, third, fourth] => {
            (*first, *second, *third, *fourth) = (a.to_array(), b.to_array(), c.to_array(), d.to_array());
        }
        _ => out.copy_from_slice(&[a.to_array(), b.to_array(), c.to_array(), d.to_array()].as_flattened()[..out.len()]),
    }
}
