//! Arithmetic on places and steps seen from above, in metres.

pub type Xy = [f64; 2];

/// The step from one place to another.
pub fn offset(from: Xy, to: Xy) -> Xy {
    [to[0] - from[0], to[1] - from[1]]
}

/// A place, moved by a multiple of a step.
pub fn moved(from: Xy, step: Xy, times: f64) -> Xy {
    [from[0] + step[0] * times, from[1] + step[1] * times]
}

pub fn dot(a: Xy, b: Xy) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// Positive if `b` points clockwise of `a`.
pub fn cross(a: Xy, b: Xy) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

pub fn distance(from: Xy, to: Xy) -> f64 {
    dot(offset(from, to), offset(from, to)).sqrt()
}

/// The step of length 1 in the same direction. No step at all gives east.
pub fn unit(step: Xy) -> Xy {
    let length = dot(step, step).sqrt();
    if length > 0.0 { step.map(|part| part / length) } else { [1.0, 0.0] }
}

/// A place as a message names it.
pub fn named(at: Xy) -> String {
    let [x, y] = at.map(|metres| (metres * 10.0).round() / 10.0 + 0.0);
    format!("({x}, {y})")
}
