//! The operators and functions of formulas, each defined once for numbers and once for pixels.

use crate::math;

macro_rules! functions {
    ($($variant:ident $name:literal ($($argument:ident),+) => $exact:expr, $pixel:expr;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Function {
            $($variant),+
        }

        impl Function {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// An operator's name is its symbol.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),+
                }
            }

            pub fn arguments(self) -> &'static [&'static str] {
                match self {
                    $(Self::$variant => &[$(stringify!($argument)),+]),+
                }
            }

            /// Its value for plain numbers, which keep double precision.
            pub fn of_numbers(self, arguments: &[f64]) -> f64 {
                match (self, arguments) {
                    $((Self::$variant, &[$($argument),+]) => $exact,)+
                    _ => f64::NAN,
                }
            }

            /// Its value over a run of pixels. Unused arguments are ignored.
            #[inline(always)]
            pub fn of_runs(self, runs: [&[f32]; 3], out: &mut [f32]) {
                match self {
                    $(Self::$variant => {
                        let [$($argument,)+ ..] = runs;
                        $(let $argument = &$argument[..out.len()];)+
                        // With `enumerate` in place of a range, the last sixteen pixels would not be vectorised.
                        for index in 0..out.len() {
                            $(let $argument = $argument[index];)+
                            out[index] = $pixel;
                        }
                    })+
                }
            }
        }
    };
}

functions! {
    Add "+" (a, b) => a + b, a + b;
    Subtract "-" (a, b) => a - b, a - b;
    Multiply "*" (a, b) => a * b, a * b;
    Divide "/" (a, b) => a / b, a / b;
    Modulo "%" (a, b) => a - b * (a / b).floor(), a - b * (a / b).floor();
    Less "<" (a, b) => f64::from(a < b), f32::from(a < b);
    AtMost "<=" (a, b) => f64::from(a <= b), f32::from(a <= b);
    Greater ">" (a, b) => f64::from(a > b), f32::from(a > b);
    AtLeast ">=" (a, b) => f64::from(a >= b), f32::from(a >= b);
    Equal "==" (a, b) => f64::from(a == b), f32::from(a == b);
    Unequal "!=" (a, b) => f64::from(a != b), f32::from(a != b);
    Square "^2" (value) => value * value, value * value;
    Abs "abs" (value) => value.abs(), value.abs();
    Min "min" (a, b) => if b < a { b } else { a }, math::min(a, b);
    Max "max" (a, b) => if b > a { b } else { a }, math::max(a, b);
    Clamp "clamp" (value, low, high) =>
        Self::Min.of_numbers(&[Self::Max.of_numbers(&[value, low]), high]), math::clamp(value, low, high);
    Saturate "saturate" (value) => Self::Clamp.of_numbers(&[value, 0.0, 1.0]), math::clamp(value, 0.0, 1.0);
    Sign "sign" (value) =>
        f64::from(value > 0.0) - f64::from(value < 0.0), f32::from(value > 0.0) - f32::from(value < 0.0);
    Mix "mix" (a, b, share) => a * (1.0 - share) + b * share, math::lerp_precise(a, b, share);
    Step "step" (edge, value) => f64::from(value >= edge), f32::from(value >= edge);
    Smoothstep "smoothstep" (low, high, value) => smoothstep(low, high, value), math::smoothstep(low, high, value);
    Floor "floor" (value) => value.floor(), value.floor();
    Ceil "ceil" (value) => value.ceil(), value.ceil();
    Round "round" (value) => value.round(), value.round();
    Fract "fract" (value) => value - value.floor(), value - value.floor();
    Sqrt "sqrt" (value) => value.sqrt(), value.sqrt();
    Pow "pow" (base, exponent) => libm::pow(base, exponent), math::pow(base, exponent);
    Exp "exp" (value) => libm::exp(value), math::exp(value);
    Ln "ln" (value) => libm::log(value), math::ln(value);
    Sin "sin" (radians) => libm::sin(radians), math::sin(radians);
    Cos "cos" (radians) => libm::cos(radians), math::cos(radians);
    Tan "tan" (radians) => libm::tan(radians), tan(radians);
    Atan "atan" (value) => libm::atan(value), math::atan2(value, 1.0);
    Radians "radians" (degrees) => degrees.to_radians(), degrees.to_radians();
    Degrees "degrees" (radians) => radians.to_degrees(), radians.to_degrees();
    Atan2 "atan2" (y, x) => libm::atan2(y, x), math::atan2(y, x);
    Hypot "hypot" (x, y) => libm::hypot(x, y), (x * x + y * y).sqrt();
    Sigmoid "sigmoid" (value) => 1.0 / (1.0 + libm::exp(-value)), math::sigmoid(value);
    // The compiler replaces it with 1 where its argument is not a plain number.
    Varies "varies" (value) => f64::from(value.is_nan()), f32::from(value.is_nan());
    If "if" (condition, then, otherwise) =>
        if condition == 0.0 { otherwise } else { then }, if condition == 0.0 { otherwise } else { then };
}

#[inline(always)]
fn tan(radians: f32) -> f32 {
    math::sin(radians) / math::cos(radians)
}

fn smoothstep(low: f64, high: f64, value: f64) -> f64 {
    let t = ((value - low) / (high - low)).clamp(0.0, 1.0);
    if low == high { f64::from(value >= low) } else { t * t * (3.0 - 2.0 * t) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Stream;

    #[test]
    fn pixels_agree_with_numbers() {
        let mut random = Stream::new(3);
        for function in Function::ALL {
            for _ in 0..300 {
                let arguments = [(); 3].map(|()| (random.below(65) as f32 - 32.0) / 8.0);
                let exact = function.of_numbers(&arguments.map(f64::from)[..function.arguments().len()]);
                let mut out = [0.0];
                function.of_runs([&arguments[..1], &arguments[1..2], &arguments[2..]], &mut out);
                let close = (f64::from(out[0]) - exact).abs() <= 2e-6 * exact.abs().max(1.0);
                assert!(
                    close || !(exact.is_finite() || out[0].is_finite()),
                    "{function:?}{arguments:?}: {out:?}, not {exact}"
                );
            }
        }
    }
}
