//! Turns planar rows of f32 into a file's interleaved samples.

/// How one sample is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum SampleDepth {
    U8,
    U16Big,
    U16Little,
    F32,
}

impl SampleDepth {
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16Big | Self::U16Little => 2,
            Self::F32 => 4,
        }
    }

    /// The highest level of an integer sample.
    fn top(self) -> Option<f64> {
        match self {
            Self::U8 => Some(255.0),
            Self::U16Big | Self::U16Little => Some(65535.0),
            Self::F32 => None,
        }
    }
}

/// A value becomes `(value - low) * gain`, in f64 so that 16-bit levels round exactly.
#[derive(Clone, Copy, Debug)]
struct LevelScale {
    low: f64,
    gain: f64,
}

impl LevelScale {
    #[inline(always)]
    fn apply(self, value: f32) -> f64 {
        (f64::from(value) - self.low) * self.gain
    }
}

const ALPHA: usize = 3;

#[derive(Clone, Debug)]
pub(super) struct SamplePacker {
    /// The input channel for each of a pixel's samples.
    sources: &'static [usize],
    depth: SampleDepth,
    color: LevelScale,
    alpha: LevelScale,
}

impl SamplePacker {
    /// `range` becomes 0 to the highest level, or for floats 0 to `float_top`. Alpha is left alone.
    pub fn new(sources: &'static [usize], depth: SampleDepth, (low, high): (f64, f64), float_top: f64) -> Self {
        let gain = depth.top().unwrap_or(float_top) / (high - low);
        let color = LevelScale { low, gain: if gain.is_finite() { gain } else { 0.0 } };
        Self { sources, depth, color, alpha: LevelScale { low: 0.0, gain: depth.top().unwrap_or(1.0) } }
    }

    fn scale(&self, source: usize) -> LevelScale {
        if source == ALPHA { self.alpha } else { self.color }
    }

    /// Packs one row, given by channel, and counts the pixels that did not fit the range.
    #[inline(always)]
    pub fn row(&self, channels: &[&[f32]], scratch: &mut Vec<u8>, out: &mut [u8]) -> usize {
        let plane_bytes = channels[0].len() * self.depth.bytes();
        if self.sources.len() == 1 {
            return self.plane(channels[0], self.color, &mut out[..plane_bytes]);
        }
        let used = self.sources.iter().max().map_or(0, |last| last + 1);
        scratch.resize(used * plane_bytes, 0);
        let mut clipped = 0;
        for (source, plane) in scratch.chunks_mut(plane_bytes).enumerate() {
            clipped += self.plane(channels[source], self.scale(source), plane);
        }
        let plane = |sample: usize| &scratch[self.sources[sample] * plane_bytes..][..plane_bytes];
        match (self.sources.len(), self.depth.bytes()) {
            (3, 1) => interleave::<3, 1>(plane, out),
            (3, 2) => interleave::<3, 2>(plane, out),
            (3, _) => interleave::<3, 4>(plane, out),
            (_, 1) => interleave::<4, 1>(plane, out),
            (_, 2) => interleave::<4, 2>(plane, out),
            _ => interleave::<4, 4>(plane, out),
        }
        if clipped > 0 && used > 1 { self.clipped_pixels(&channels[..used]) } else { clipped }
    }

    #[inline(always)]
    fn plane(&self, values: &[f32], scale: LevelScale, out: &mut [u8]) -> usize {
        let top = self.depth.top().unwrap_or_default();
        match self.depth {
            SampleDepth::U8 => quantise(values, scale, top, out, |level| [level as u8]),
            SampleDepth::U16Big => quantise(values, scale, top, out, |level| (level as u16).to_be_bytes()),
            SampleDepth::U16Little => quantise(values, scale, top, out, |level| (level as u16).to_le_bytes()),
            SampleDepth::F32 => {
                for (out, &value) in out.as_chunks_mut().0.iter_mut().zip(values) {
                    *out = (scale.apply(value) as f32).clamp(f32::MIN, f32::MAX).to_le_bytes();
                }
                0
            }
        }
    }

    /// Counts a pixel once, however many of its channels clip.
    #[cold]
    fn clipped_pixels(&self, channels: &[&[f32]]) -> usize {
        let top = self.depth.top().unwrap_or_default();
        let any_clips = |&x: &usize| (0..channels.len()).any(|c| clips(self.scale(c).apply(channels[c][x]), top));
        (0..channels[0].len()).filter(any_clips).count()
    }
}

#[inline(always)]
fn clips(level: f64, top: f64) -> bool {
    (level < -0.5) | (level > top + 0.5)
}

#[inline(always)]
fn quantise<const N: usize>(
    values: &[f32],
    scale: LevelScale,
    top: f64,
    out: &mut [u8],
    store: impl Fn(u64) -> [u8; N],
) -> usize {
    // Adding 2^52 leaves the nearest integer in the low bits. Unlike a cast, it vectorises.
    const INTEGER_IN_LOW_BITS: f64 = (1u64 << 52) as f64;
    // That addition rounds ties to even. This bias makes them round up instead.
    const HALVES_UP: f64 = 1e-11;
    let mut clipped = 0;
    for (out, &value) in out.as_chunks_mut().0.iter_mut().zip(values) {
        let level = scale.apply(value);
        clipped += usize::from(clips(level, top));
        let level = if level > 0.0 { level } else { 0.0 };
        let level = if level < top { level } else { top };
        *out = store((level + HALVES_UP + INTEGER_IN_LOW_BITS).to_bits());
    }
    clipped
}

#[inline(always)]
fn interleave<'a, const SAMPLES: usize, const BYTES: usize>(plane: impl Fn(usize) -> &'a [u8], out: &mut [u8]) {
    let width = plane(0).len() / BYTES;
    let planes: [&[[u8; BYTES]]; SAMPLES] = std::array::from_fn(|sample| &plane(sample).as_chunks().0[..width]);
    let pixels = &mut out.as_chunks_mut::<BYTES>().0.as_chunks_mut::<SAMPLES>().0[..width];
    for x in 0..width {
        for sample in 0..SAMPLES {
            pixels[x][sample] = planes[sample][x];
        }
    }
}
