//! The `range` field of the nodes that read and write files.

use landloom_core::declare::{Data, Decoder, Param, Type, Value};
use landloom_core::{Error, Result};

/// The values at the two ends of a scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ValueRange {
    /// The lowest and highest there are.
    Auto,
    Fixed(f64, f64),
}

impl ValueRange {
    pub const UNIT: Self = Self::Fixed(0.0, 1.0);

    pub fn ends(self, [lowest, highest]: [f32; 2]) -> (f64, f64) {
        match self {
            Self::Auto => (lowest.into(), highest.into()),
            Self::Fixed(low, high) => (low, high),
        }
    }
}

impl Param for ValueRange {
    fn describe() -> Type {
        Type::Either(vec![<(f64, f64)>::describe(), Type::Choice(&["Auto"])])
    }

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
        let hint = "write `(low, high)` with two different numbers, or `Auto`";
        if matches!(value.data, Data::Word(_) | Data::Text(_)) {
            return decoder.choice(value, &["Auto"]).map(|_| Self::Auto).map_err(|error| error.hint(hint));
        }
        match <(f64, f64)>::decode(value, decoder)? {
            (low, high) if low == high => Err(Error::new(format!("`range` starts and ends at {low}")).hint(hint)),
            (low, high) => Ok(Self::Fixed(low, high)),
        }
    }

    fn canonical(&self) -> String {
        match *self {
            Self::Auto => "Auto".into(),
            Self::Fixed(low, high) => (low, high).canonical(),
        }
    }
}
