//! The value with which a file marks cells that have no data.

use super::sample::{NumberKind, SampleType};
use exr::prelude::f16;
use serde::{Deserialize, Serialize};

/// Samples this large are never heights. Programs mark missing cells with 3.4e38, 1.7e38, 9.97e36 or 1e30.
pub(super) const SMALLEST_SENTINEL: f32 = 0.999e30;

/// The samples that match a no-data value.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct NoData {
    pub value: f32,
    tolerance: f32,
}

impl NoData {
    /// Matches nothing.
    pub const NONE: Self = Self::exactly(f32::NAN);

    pub const fn exactly(value: f32) -> Self {
        Self { value, tolerance: 0.0 }
    }

    /// From a header, which may have written the value with fewer digits than the samples have.
    pub fn parse(text: &str, sample: SampleType) -> Self {
        let text = text.trim().replace(',', ".").to_lowercase();
        let Ok(value) = text.parse::<f64>().map(|value| value as f32) else { return Self::NONE };
        match sample.number {
            NumberKind::Float if sample.bytes == 2 => Self::exactly(f16::from_f32(value).to_f32()),
            NumberKind::Float if value.is_finite() => {
                // GDAL allows as much for arithmetic error.
                let arithmetic = 4.0 * f32::EPSILON * value.abs();
                Self { value, tolerance: rounding_error(&text).unwrap_or(0.0).max(arithmetic) }
            }
            _ => Self::exactly(value),
        }
    }

    #[inline]
    pub fn matches(self, sample: f32) -> bool {
        (sample - self.value).abs() <= self.tolerance
    }
}

/// Half a unit in the last place of a decimal with at least the six digits to which `%g` rounds.
fn rounding_error(text: &str) -> Option<f32> {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.')?;
    let fraction = fraction.trim_end_matches('0');
    let digits = format!("{whole}{fraction}").trim_start_matches(['-', '+', '0']).len();
    let last_place = exponent.parse::<f64>().ok()? - fraction.len() as f64;
    (digits >= 6 && !fraction.is_empty()).then(|| (0.5 * libm::exp10(last_place)) as f32)
}
