//! Branch-free `f32` functions that vectorise and give the same bits on every machine.
//!
//! `std`'s transcendentals differ between platforms, and its `min` and `max` may return either zero.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, LOG2_E, PI, TAU};

/// Adding this rounds to a whole number, which is then the low bits of the sum.
#[doc(hidden)]
pub const ROUNDER: f32 = 12_582_912.0;
/// ln 2 in two parts; the first has few enough bits that its multiples are exact.
const LN_2: (f32, f32) = (355.0 / 512.0, -2.121_944_4e-4);

#[inline(always)]
pub fn min(a: f32, b: f32) -> f32 {
    if b < a { b } else { a }
}

#[inline(always)]
pub fn max(a: f32, b: f32) -> f32 {
    if b > a { b } else { a }
}

/// [`max`] in double precision: one instruction, where `f64::max` takes several to mind NaN.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn clamp(value: f32, low: f32, high: f32) -> f32 {
    min(max(value, low), high)
}

/// The lowest and highest value in some rows.
#[inline(always)]
pub fn range<'a>(rows: impl IntoIterator<Item = &'a [f32]>) -> [f32; 2] {
    let (mut low, mut high) = ([f32::INFINITY; 16], [f32::NEG_INFINITY; 16]);
    for row in rows {
        let (blocks, rest) = row.as_chunks::<16>();
        for block in blocks {
            for lane in 0..16 {
                (low[lane], high[lane]) = (min(low[lane], block[lane]), max(high[lane], block[lane]));
            }
        }
        for &value in rest {
            (low[0], high[0]) = (min(low[0], value), max(high[0], value));
        }
    }
    // Adding zero turns -0 into 0, whichever came first.
    [low.into_iter().fold(f32::INFINITY, min) + 0.0, high.into_iter().fold(f32::NEG_INFINITY, max) + 0.0]
}

/// `a` or `b` with no branch, for a condition that cannot be foreseen in a loop that does not vectorise.
#[inline(always)]
pub fn choose(first: bool, a: f32, b: f32) -> f32 {
    f32::from_bits(std::hint::select_unpredictable(first, a.to_bits(), b.to_bits()))
}

/// Clamps to 0..1.
#[inline(always)]
pub fn saturate(value: f32) -> f32 {
    clamp(value, 0.0, 1.0)
}

/// Exactly `a` at 0 and exactly `b` at 1.
#[inline(always)]
pub fn lerp_precise(a: f32, b: f32, t: f32) -> f32 {
    a * (1.0 - t) + b * t
}

/// Unlike [`lerp_precise`], it keeps level ground exactly level.
#[inline(always)]
pub fn lerp(a: f32, b: f32, t: f32) -> f32 {
    a + (b - a) * t
}

/// A plain step when the two edges are equal.
#[inline(always)]
pub fn smoothstep(low: f32, high: f32, value: f32) -> f32 {
    let t = saturate((value - low) / (high - low));
    if low == high { f32::from(value >= low) } else { t * t * (3.0 - 2.0 * t) }
}

/// A polynomial, from its constant term up.
#[inline(always)]
pub fn horner<const N: usize>(x: f32, coefficients: [f32; N]) -> f32 {
    let mut sum = coefficients[N - 1];
    for i in (0..N - 1).rev() {
        sum = sum * x + coefficients[i];
    }
    sum
}

#[inline(always)]
pub fn exp(x: f32) -> f32 {
    let x = clamp(x, -105.0, 89.0);
    let shifted = x * LOG2_E + ROUNDER;
    let whole = shifted - ROUNDER;
    let rest = x - whole * LN_2.0 - whole * LN_2.1;
    let series = horner(rest, [1.0, 1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0, 1.0 / 5040.0]);
    // Two factors, so that each stays a normal number at both ends of the range.
    let exponent = shifted.to_bits().wrapping_sub(ROUNDER.to_bits()) as i32;
    let power = |n: i32| f32::from_bits((n.wrapping_add(127) << 23) as u32);
    series * power(exponent >> 1) * power(exponent.wrapping_sub(exponent >> 1))
}

#[inline(always)]
pub fn ln(x: f32) -> f32 {
    let tiny = x < f32::MIN_POSITIVE;
    let bits = (if tiny { x * 16_777_216.0 } else { x }).to_bits();
    let exponent = bits.wrapping_sub(std::f32::consts::FRAC_1_SQRT_2.to_bits()) as i32 >> 23;
    let mantissa = f32::from_bits(bits.wrapping_sub((exponent << 23) as u32));
    let whole = exponent as f32 - if tiny { 24.0 } else { 0.0 };
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let series = s * horner(s * s, [2.0, 2.0 / 3.0, 2.0 / 5.0, 2.0 / 7.0, 2.0 / 9.0]);
    let finite = series + whole * LN_2.1 + whole * LN_2.0;
    let positive = if x < f32::INFINITY { finite } else { x };
    let other = if x == 0.0 { f32::NEG_INFINITY } else { f32::NAN };
    if x > 0.0 { positive } else { other }
}

/// A negative base takes only whole exponents.
#[inline(always)]
pub fn pow(base: f32, exponent: f32) -> f32 {
    let magnitude = exp(exponent * ln(base.abs()));
    let half = exponent * 0.5;
    let whole = if half.floor() == half { magnitude } else { -magnitude };
    let negative = if exponent.floor() == exponent { whole } else { f32::NAN };
    let signed = if base < 0.0 { negative } else { magnitude };
    if exponent == 0.0 { 1.0 } else { signed }
}

#[inline(always)]
pub fn sigmoid(x: f32) -> f32 {
    1.0 / (1.0 + exp(-x))
}

#[inline(always)]
fn sine_of_turns(turns: f64) -> f32 {
    let within = turns - (turns + 0.5).floor();
    let folded = if within.abs() > 0.25 { 0.5f64.copysign(within) - within } else { within };
    let x = folded as f32 * TAU;
    let terms = [1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0, -1.0 / 39_916_800.0, 1.605_904_4e-10];
    clamp(x * horner(x * x, terms), -1.0, 1.0)
}

#[inline(always)]
pub fn sin(radians: f32) -> f32 {
    sine_of_turns(f64::from(radians) * (1.0 / std::f64::consts::TAU))
}

#[inline(always)]
pub fn cos(radians: f32) -> f32 {
    sine_of_turns(f64::from(radians) * (1.0 / std::f64::consts::TAU) + 0.25)
}

/// In radians; 0 when both are 0.
#[inline(always)]
pub fn atan2(y: f32, x: f32) -> f32 {
    let steep = y.abs() > x.abs();
    let (small, large) = if steep { (x.abs(), y.abs()) } else { (y.abs(), x.abs()) };
    let wide = small > large * 0.414_213_57;
    let (over, under) = if wide { (small - large, small + large) } else { (small, large) };
    let t = if under == 0.0 { 0.0 } else { over / under };
    let terms = [1.0, -1.0 / 3.0, 1.0 / 5.0, -1.0 / 7.0, 1.0 / 9.0, -1.0 / 11.0, 1.0 / 13.0, -1.0 / 15.0];
    let octant = t * horner(t * t, terms) + if wide { FRAC_PI_4 } else { 0.0 };
    let quadrant = if steep { FRAC_PI_2 - octant } else { octant };
    (if x < 0.0 { PI - quadrant } else { quadrant }).copysign(y)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Stream;

    #[test]
    fn functions_agree_with_libm() {
        let mut random = Stream::new(1);
        for _ in 0..20_000 {
            let (a, b) = (random.between(-80.0, 80.0) as f32, random.between(-4.0, 4.0) as f32);
            let close = |ours: f32, exact: f64, tolerance: f64| {
                assert!((f64::from(ours) - exact).abs() <= tolerance * exact.abs().max(1.0), "{a} {b}: {ours} {exact}");
            };
            let (x, y) = (f64::from(a), f64::from(b));
            close(exp(a), libm::exp(x), 3e-7);
            close(ln(a.abs()), libm::log(x.abs()), 3e-7);
            close(pow(a.abs(), b), libm::pow(x.abs(), y), 5e-6);
            close(sin(a), libm::sin(x), 3e-7);
            close(cos(a), libm::cos(x), 3e-7);
            close(atan2(b, a / 20.0), libm::atan2(y, f64::from(a / 20.0)), 4e-7);
        }
    }

    #[test]
    fn edge_cases_are_exact() {
        assert_eq!([exp(0.0), exp(-200.0), exp(200.0)], [1.0, 0.0, f32::INFINITY]);
        assert_eq!([ln(1.0), ln(0.0)], [0.0, f32::NEG_INFINITY]);
        assert_eq!([pow(0.0, 2.5), pow(0.0, 0.0), pow(1.0, 7.3), pow(-1.0, 3.0)], [0.0, 1.0, 1.0, -1.0]);
        assert_eq!([sin(0.0), atan2(0.0, 0.0), smoothstep(0.5, 0.5, 0.5)], [0.0, 0.0, 1.0]);
        assert!([ln(-1.0), pow(-2.0, 0.5), exp(f32::NAN), ln(f32::NAN)].iter().all(|v| v.is_nan()));
    }
}
