//! A field that the embedding program holds in memory, given as the value of a param.

use landloom_core::declare::{CanonicalValue, Port};
use landloom_core::raster::Resampler;
use landloom_core::{Context, Declared, Error as CoreError, Kernel, Kind, PortType, Reads, Rect, Result};
use landloom_core::{View, ViewMut};
use std::fmt;
use std::sync::Arc;

/// Samples stretched over the map. Its `Debug` form, which goes into keys, holds their hash.
#[derive(Clone)]
pub struct FieldArray {
    size: [usize; 2],
    values: Arc<Vec<f32>>,
    hash: u128,
}

impl FieldArray {
    pub fn new(size: [usize; 2], values: Vec<f32>) -> Result<Self> {
        let [width, height] = size;
        if width == 0 || height == 0 {
            return Err(CoreError::new(format!("it is {width} x {height}")).hint("give it at least one value"));
        }
        if width.checked_mul(height) != Some(values.len()) {
            return Err(CoreError::new(format!("it is {width} x {height}, but has {} values", values.len()))
                .hint("give one value for each pixel, row by row"));
        }
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            let message = format!("it holds {} in row {}, column {}", values[index], index / width, index % width);
            return Err(CoreError::new(message).hint("every value must be a finite 32-bit float"));
        }
        let hash = xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(&values));
        Ok(Self { size, values: Arc::new(values), hash })
    }

    pub fn size(&self) -> [usize; 2] {
        self.size
    }
}

impl fmt::Debug for FieldArray {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Array({:?}, {:032x})", self.size, self.hash)
    }
}

impl Declared for FieldArray {
    type Port = ();

    /// It is in no registry, since no text can describe one.
    const KIND: Kind = Kind {
        name: "Array",
        doc: "An array given to a param.",
        fields: || &[],
        ports: &[Port { name: "value", doc: "The array, stretched over the map.", shape: PortType::Field }],
        example: "",
        decode: |_| None,
    };

    fn wanted(_: &Context) {}

    fn canonical_values(&self) -> Vec<CanonicalValue> {
        vec![CanonicalValue { text: format!("{self:?}"), slot: None }]
    }
}

impl Kernel for FieldArray {
    fn reads(&self) -> Reads {
        Reads::BOUNDS
    }

    fn ends_at_border(&self) -> bool {
        true
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let [width, height] = self.size;
        let map = cx.map();
        let scale = [width as f64 / map.width as f64, height as f64 / map.height as f64];
        let source = View::new(Rect::new(0, 0, width, height), 1, &self.values);
        Resampler::wrapping(out.rect(), scale, self.size, cx.wrap()).fill(&source, out);
        Ok(())
    }
}
