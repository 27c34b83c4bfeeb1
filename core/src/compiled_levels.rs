//! The instruction sets that kernels are compiled for, and the macro that does it.
//!
//! Each costs a tenth of the time to install. So there is no copy for SSE2, as `fearless_simd`'s own macro would make,
//! and the scalar copy, which stands in for it, is compiled for size.

use fearless_simd::{Fallback, Level, Simd};

/// Evaluates an expression compiled for a level, whose token the pattern takes.
#[macro_export]
#[doc(hidden)]
macro_rules! dispatch {
    ($level:expr, $simd:pat => $body:expr) => {{
        use $crate::compiled_levels::{CompiledLevel, NARROW_LEVELS};
        match CompiledLevel::of($level) {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            CompiledLevel::Avx512(token) => $crate::dispatch!(@ vectorized, token, $simd => $body),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            CompiledLevel::Avx2(token) if NARROW_LEVELS => $crate::dispatch!(@ vectorized, token, $simd => $body),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            CompiledLevel::Sse4(token) if NARROW_LEVELS => $crate::dispatch!(@ vectorized, token, $simd => $body),
            #[cfg(target_arch = "aarch64")]
            CompiledLevel::Neon(token) if NARROW_LEVELS => $crate::dispatch!(@ vectorized, token, $simd => $body),
            _ => {
                let token = $crate::compiled_levels::SCALAR;
                $crate::dispatch!(@ scalar, token, $simd => $body)
            }
        }
    }};
    (@ $run:ident, $token:ident, $simd:pat => $body:expr) => {{
        let $simd = $crate::compiled_levels::opaque($token);
        $crate::compiled_levels::$run(
            $token,
            #[inline(always)]
            || $body,
        )
    }};
}

/// `--cfg disable_dispatch_avx2` leaves only AVX-512 and the scalar copy, for quick builds on a machine that has it.
pub const NARROW_LEVELS: bool = !cfg!(disable_dispatch_avx2);

pub const SCALAR: Fallback = Fallback::new();

pub enum CompiledLevel {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Avx512(fearless_simd::Avx512),
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Avx2(fearless_simd::Avx2),
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    Sse4(fearless_simd::Sse4_2),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
    Scalar,
}

impl CompiledLevel {
    #[inline(always)]
    pub fn of(level: Level) -> Self {
        match level {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx512(token) => Self::Avx512(token),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx2(token) => Self::Avx2(token),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Sse4_2(token) => Self::Sse4(token),
            #[cfg(target_arch = "aarch64")]
            Level::Neon(token) => Self::Neon(token),
            _ => Self::Scalar,
        }
    }
}

/// Keeps a body from using what only one level's token has.
#[inline(always)]
pub fn opaque(token: impl Simd) -> impl Simd {
    token
}

#[inline(always)]
pub fn vectorized<T>(token: impl Simd, body: impl FnOnce() -> T) -> T {
    token.vectorize(body)
}

#[cfg_attr(any(target_arch = "x86_64", target_arch = "aarch64"), cold)]
#[inline(never)]
pub fn scalar<T>(_: Fallback, body: impl FnOnce() -> T) -> T {
    body()
}
