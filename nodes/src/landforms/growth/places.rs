//! The type of fields that say where things start.

use landloom_core::Result;
use landloom_core::declare::{Data, Decoder, Param, Type, Value};

const MOST_PLACES: f64 = 10_000.0;
pub(super) const MOST_DIMS: usize = 6;

/// A number of places for the node to choose, or a list of world points.
#[derive(Clone, Debug, PartialEq)]
pub enum StartPoints {
    Count(u32),
    At(Vec<StartPoint>),
}

/// World x and y, and then any further coordinates.
#[derive(Clone, Debug, PartialEq)]
pub struct StartPoint(pub Vec<f64>);

impl StartPoints {
    /// The places, of which there is at least one. A lone one of the node's choosing is `middle`.
    pub(super) fn resolve<T>(&self, middle: T, mut random: impl FnMut() -> T, given: impl Fn(&[f64]) -> T) -> Vec<T> {
        match self {
            Self::Count(1) => vec![middle],
            Self::Count(count) => (0..*count).map(|_| random()).collect(),
            Self::At(positions) => positions.iter().map(|position| given(&position.0)).collect(),
        }
    }

    /// Refuses points with more coordinates than the node has dimensions.
    pub(super) fn check(&self, field: &str, dims: usize) -> Result {
        match self {
            Self::At(positions) if let Some(long) = positions.iter().find(|position| position.0.len() > dims) => Err(
                landloom_core::Error::new(format!("the point {} has more than {dims} coordinates", long.canonical()))
                    .hint(format!("give it at most {dims}"))
                    .field(field),
            ),
            _ => Ok(()),
        }
    }
}

impl Param for StartPoints {
    fn describe() -> Type {
        Type::Either(vec![Type::Whole, Vec::<StartPoint>::describe()])
    }

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
        match value.data {
            Data::List(_) => Vec::decode(value, decoder).map(Self::At),
            Data::Whole(_) | Data::Number(_) | Data::Text(_) => {
                let number = decoder.number(value)?;
                decoder.within(number, (1.0, MOST_PLACES))?;
                u32::decode(value, decoder).map(Self::Count)
            }
            _ => Err(value.mismatch("a count, or a list of points such as `[(100, 200)]`")),
        }
    }

    fn canonical(&self) -> String {
        match self {
            Self::Count(count) => count.canonical(),
            Self::At(positions) => positions.canonical(),
        }
    }
}

impl Param for StartPoint {
    fn describe() -> Type {
        <(f64, f64)>::describe()
    }

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
        match &value.data {
            Data::Tuple(None, items) | Data::List(items) if (2..=MOST_DIMS).contains(&items.len()) => {
                items.iter().map(|item| decoder.number(item)).collect::<Result<_>>().map(Self)
            }
            _ => Err(value.mismatch("a point such as `(100, 200)`")),
        }
    }

    fn canonical(&self) -> String {
        format!("({})", self.0.iter().map(f64::canonical).collect::<Vec<_>>().join(", "))
    }
}
