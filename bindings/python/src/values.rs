//! Memory that NumPy looks at in place.

use landloom::{Buffer, Point, Polyline};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::sync::Arc;

enum Storage {
    Pixels(Arc<Buffer>),
    /// Rows of so many numbers.
    Table(Vec<f64>, usize),
}

/// An array that `numpy.asarray` wraps without a copy, and keeps alive as that array's base.
#[pyclass(frozen, module = "landloom._native")]
pub struct Values(Storage);

fn height(metres: Option<f32>) -> f64 {
    metres.map_or(f64::NAN, f64::from)
}

impl Values {
    pub fn pixels(buffer: Arc<Buffer>) -> Self {
        Self(Storage::Pixels(buffer))
    }

    fn table<const COLUMNS: usize>(rows: impl Iterator<Item = [f64; COLUMNS]>) -> Self {
        Self(Storage::Table(rows.flatten().collect(), COLUMNS))
    }

    /// The columns are those of `POINT` in `_arrays.py`.
    pub fn points(points: &[Point]) -> Self {
        Self::table(points.iter().map(|point| {
            let [east, south, up] = point.normal.map(f64::from);
            [point.at[0], point.at[1], height(point.height), east, south, up, point.yaw.into(), point.scale.into()]
        }))
    }

    /// One line after another. The columns are those of `VERTEX` in `_arrays.py`.
    pub fn vertices(lines: &[Polyline]) -> Self {
        let vertices = lines.iter().flat_map(|line| &line.vertices);
        Self::table(vertices.map(|vertex| [vertex.at[0], vertex.at[1], height(vertex.height), vertex.width.into()]))
    }
}

#[pymethods]
impl Values {
    /// Version 3 of NumPy's array interface. It is read-only, since the engine's cache may share the pixels.
    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (address, code, shape) = match &self.0 {
            Storage::Pixels(buffer) => {
                let shape = vec![buffer.channels(), buffer.rect().height, buffer.rect().width];
                (buffer.values().as_ptr().expose_provenance(), "=f4", shape)
            }
            Storage::Table(numbers, columns) => {
                (numbers.as_ptr().expose_provenance(), "=f8", vec![numbers.len() / columns, *columns])
            }
        };
        let interface = PyDict::new(py);
        interface.set_item("version", 3)?;
        interface.set_item("data", (address, true))?;
        interface.set_item("typestr", code)?;
        interface.set_item("shape", pyo3::types::PyTuple::new(py, shape)?)?;
        Ok(interface)
    }
}
