//! The choice of instruction set.
//!
//! Kernels wrap their loops in `dispatch!(cx.simd(), simd => ...)`, which compiles them once for
//! each level. Whatever they call from there must be `#[inline(always)]` to be compiled with them.

use crate::{Error, Result};
pub use fearless_simd::{Level, dispatch};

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
