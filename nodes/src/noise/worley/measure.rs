//! Distances taken apart by axis, so that a slice or a row can be measured once and reused.

use fearless_simd::{f32x16, prelude::*};

use landloom_core::choice;
use landloom_core::math::larger;

choice! {
    /// How distance is measured.
    pub enum Metric {
        Euclidean,
        Manhattan,
        Chebyshev,
    }
}

choice! {
    /// What is made of the nearest points.
    pub enum Feature {
        F1,
        F2,
        F2MinusF1,
        Cell,
    }
}

/// Searches compare *measures*: the distance, or its square for `Euclidean`.
impl Metric {
    /// The measure of a gap along one axis.
    #[inline(always)]
    pub(super) fn part(self, gap: f64) -> f64 {
        if self == Self::Euclidean { gap * gap } else { gap.abs() }
    }

    /// The measure of two parts together.
    #[inline(always)]
    pub(super) fn join(self, a: f64, b: f64) -> f64 {
        if self == Self::Chebyshev { larger(a, b) } else { a + b }
    }

    pub(super) fn distance(self, measure: f64) -> f64 {
        if self == Self::Euclidean { measure.sqrt() } else { measure }
    }

    #[inline(always)]
    pub(super) fn parts<S: Simd>(self, gaps: f32x16<S>) -> f32x16<S> {
        if self == Self::Euclidean { gaps * gaps } else { gaps.abs() }
    }

    #[inline(always)]
    pub(super) fn joins<S: Simd>(self, a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
        if self == Self::Chebyshev { a.max(b) } else { a + b }
    }

    #[inline(always)]
    fn distances<S: Simd>(self, measures: f32x16<S>) -> f32x16<S> {
        if self == Self::Euclidean { measures.sqrt() } else { measures }
    }
}

impl Feature {
    /// Whether the second nearest point counts.
    #[inline(always)]
    pub(super) fn needs_second(self) -> bool {
        matches!(self, Self::F2 | Self::F2MinusF1)
    }
}

/// What is asked of the points at each pixel.
#[derive(Clone, Copy)]
pub(super) struct DistanceQuery {
    /// The metres that a distance of 1 stands for.
    pub period: [f64; 2],
    pub metric: Metric,
    pub feature: Feature,
}

/// The nearest points met so far, for a vector of pixels.
#[derive(Clone, Copy)]
pub(super) struct Nearest<S: Simd> {
    first: f32x16<S>,
    second: f32x16<S>,
    /// The random value of the nearest point.
    value: f32x16<S>,
}

impl<S: Simd> Nearest<S> {
    #[inline(always)]
    pub fn none(simd: S) -> Self {
        let endless = f32x16::splat(simd, f32::INFINITY);
        Self { first: endless, second: endless, value: f32x16::splat(simd, 0.0) }
    }

    #[inline(always)]
    pub fn meet(&mut self, feature: Feature, measures: f32x16<S>, values: f32x16<S>) {
        if feature.needs_second() {
            self.second = self.second.min(self.first.max(measures));
        } else if feature == Feature::Cell {
            self.value = measures.simd_lt(self.first).select(values, self.value);
        }
        self.first = self.first.min(measures);
    }

    /// Whether a point no nearer than `measures` could still change any pixel.
    #[inline(always)]
    pub fn is_open_to(&self, feature: Feature, measures: f32x16<S>) -> bool {
        measures.simd_lt(if feature.needs_second() { self.second } else { self.first }).any_true()
    }

    #[inline(always)]
    pub fn result(self, feature: Feature, metric: Metric) -> f32x16<S> {
        match feature {
            Feature::F1 => metric.distances(self.first),
            Feature::F2 => metric.distances(self.second),
            Feature::F2MinusF1 => metric.distances(self.second) - metric.distances(self.first),
            Feature::Cell => self.value,
        }
    }
}
