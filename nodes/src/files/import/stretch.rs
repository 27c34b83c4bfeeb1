//! Stretches a file over the map: by area averages when shrinking, by Catmull-Rom when enlarging.

use std::ops::Range;

use super::patch::{SLAB_SAMPLES, SampleBuffer, SampleRect};

/// One direction of a window.
#[derive(Clone, Debug)]
pub(super) struct StretchAxis {
    /// Samples across the file.
    pub samples: usize,
    /// Pixels across the map.
    pub pixels: usize,
    /// The window's pixels. Those past the map's border repeat its edge.
    pub window: Range<i64>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Enlargement {
    Bicubic,
    /// Each pixel is the mean of what it covers, which keeps a mask's edges in place.
    Coverage,
}

/// For each pixel, its first sample and the weights of the samples from there on.
struct StretchWeights {
    pixels: Vec<(usize, Range<usize>)>,
    weights: Vec<f64>,
    samples: Range<usize>,
}

impl StretchWeights {
    fn new(axis: &StretchAxis, enlarge: Enlargement) -> Self {
        let (mut pixels, mut weights) = (Vec::new(), Vec::new());
        let (mut lowest, mut end) = (usize::MAX, 0);
        for pixel in axis.window.clone() {
            let pixel = pixel.clamp(0, axis.pixels as i64 - 1) as usize;
            let start = weights.len();
            let first = if axis.samples < axis.pixels && enlarge == Enlargement::Bicubic {
                cubic_weights(axis, pixel, &mut weights)
            } else {
                area_weights(axis, pixel, &mut weights)
            };
            (lowest, end) = (lowest.min(first), end.max(first + weights.len() - start));
            pixels.push((first, start..weights.len()));
        }
        Self { pixels, weights, samples: lowest..end }
    }

    fn iter(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.pixels.iter().map(|(first, weights)| (*first, &self.weights[weights.clone()]))
    }
}

/// Lengths are in units that divide both a pixel and a sample, so equal sizes give exactly 1.
fn area_weights(axis: &StretchAxis, pixel: usize, weights: &mut Vec<f64>) -> usize {
    let (pixel_length, sample_length) = (axis.samples as u64, axis.pixels as u64);
    let (start, end) = (pixel as u64 * pixel_length, (pixel as u64 + 1) * pixel_length);
    let first = start / sample_length;
    weights.extend((first..end.div_ceil(sample_length)).map(|sample| {
        let covered = end.min((sample + 1) * sample_length) - start.max(sample * sample_length);
        covered as f64 / pixel_length as f64
    }));
    first as usize
}

fn cubic_weights(axis: &StretchAxis, pixel: usize, weights: &mut Vec<f64>) -> usize {
    let position = (pixel as f64 + 0.5) * axis.samples as f64 / axis.pixels as f64 - 0.5;
    let t = position - position.floor();
    let spline =
        [((2.0 - t) * t - 1.0) * t, (3.0 * t - 5.0) * t * t + 2.0, ((4.0 - 3.0 * t) * t + 1.0) * t, (t - 1.0) * t * t];
    let sample = |tap: usize| (position.floor() as i64 - 1 + tap as i64).clamp(0, axis.samples as i64 - 1) as usize;
    let start = weights.len();
    weights.resize(start + sample(3) - sample(0) + 1, 0.0);
    for (tap, weight) in spline.into_iter().enumerate() {
        weights[start + sample(tap) - sample(0)] += 0.5 * weight;
    }
    sample(0)
}

/// Fills `out` with the window, passing each value through `finish`.
pub(super) fn stretch<E>(
    [across, down]: [&StretchAxis; 2],
    enlarge: Enlargement,
    mut read: impl FnMut(&SampleRect) -> Result<SampleBuffer, E>,
    finish: impl Fn(f64) -> f32,
    out: &mut [f32],
) -> Result<(), E> {
    let is_copy = |axis: &StretchAxis| {
        axis.samples == axis.pixels && axis.window.start >= 0 && axis.window.end <= axis.pixels as i64
    };
    if is_copy(across) && is_copy(down) {
        let range = |axis: &StretchAxis| axis.window.start as usize..axis.window.end as usize;
        let patch = read(&SampleRect { columns: range(across), rows: range(down) })?;
        out.iter_mut().zip(patch.values).for_each(|(out, value)| *out = finish(value.into()));
        return Ok(());
    }

    let (columns, rows) = (StretchWeights::new(across, enlarge), StretchWeights::new(down, enlarge));
    // Negative zero is the identity of addition: unlike 0.0, it keeps the sign of a zero added to it.
    let mut sums = vec![-0.0; out.len()];
    let mut line = vec![0.0; columns.pixels.len()];
    let slab = (SLAB_SAMPLES / columns.samples.len()).max(1);
    for top in rows.samples.clone().step_by(slab) {
        let area = SampleRect { columns: columns.samples.clone(), rows: top..rows.samples.end.min(top + slab) };
        let patch = read(&area)?;
        for (y, samples) in area.rows.zip(patch.values.chunks(patch.width)) {
            for (value, (first, weights)) in line.iter_mut().zip(columns.iter()) {
                let samples = &samples[first - columns.samples.start..];
                *value = weights.iter().zip(samples).map(|(weight, &sample)| weight * f64::from(sample)).sum();
            }
            for (sums, (first, weights)) in sums.chunks_mut(line.len()).zip(rows.iter()) {
                if let Some(weight) = weights.get(y.wrapping_sub(first)) {
                    sums.iter_mut().zip(&line).for_each(|(sum, value)| *sum += weight * value);
                }
            }
        }
    }
    out.iter_mut().zip(sums).for_each(|(out, sum)| *out = finish(sum));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stretch_row(values: &[f32], pixels: usize, window: Range<i64>) -> Vec<f32> {
        let patch = SampleBuffer { width: values.len(), values: values.to_vec() };
        let mut out = vec![0.0; window.clone().count()];
        let across = StretchAxis { samples: values.len(), pixels, window };
        let down = StretchAxis { samples: 1, pixels: 1, window: 0..1 };
        let read = |area: &SampleRect| Ok::<_, ()>(patch.crop(area));
        stretch([&across, &down], Enlargement::Bicubic, read, |value| value as f32, &mut out).unwrap();
        out
    }

    #[test]
    fn shrinking_averages_by_area() {
        assert_eq!(stretch_row(&[0.0, 1.0, 0.0, 1.0, 4.0, 6.0], 3, 0..3), [0.5, 0.5, 5.0]);
        assert_eq!(stretch_row(&[3.0, 6.0, 9.0], 2, 0..2), [4.0, 8.0]);
    }

    #[test]
    fn enlarging_follows_a_parabola() {
        let samples: Vec<f32> = (0..10).map(|x| (x * x) as f32).collect();
        for (pixel, value) in (8..32).zip(stretch_row(&samples, 40, 8..32)) {
            let x = (pixel as f32 + 0.5) / 4.0 - 0.5;
            assert!((value - x * x).abs() < 1e-4);
        }
    }

    #[test]
    fn the_edge_repeats_past_the_border() {
        assert_eq!(stretch_row(&[1.0, 2.0], 2, -2..4), [1.0, 1.0, 1.0, 2.0, 2.0, 2.0]);
    }
}
