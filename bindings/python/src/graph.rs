//! Loading a graph.

use crate::failure::{diagnostics, failure};
use landloom::{GraphParam, Loader, ParamValue};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde_json::{Value, json};
use std::path::PathBuf;

/// A param's name, an array's width and height, and its 32-bit floats.
type Input = (String, usize, usize, PyBackedBytes);

/// The seed, the width, the height, each `--set`, and the arrays.
#[derive(FromPyObject)]
pub struct Overrides(Option<u64>, Option<u32>, Option<u32>, Vec<(String, String)>, Vec<Input>);

impl Overrides {
    fn loader(&self) -> Loader {
        let Self(seed, width, height, values, inputs) = self;
        let mut loader = seed.iter().copied().fold(Loader::new(), Loader::seed);
        loader = match (*width, *height) {
            (Some(width), Some(height)) => loader.size(width, height),
            (Some(width), None) => loader.width(width),
            (None, _) => loader,
        };
        loader = values.iter().fold(loader, |loader, (name, value)| loader.set(name, value));
        inputs.iter().fold(loader, |loader, (name, width, height, bytes)| {
            let values: Vec<_> = bytes.as_chunks().0.iter().copied().map(f32::from_ne_bytes).collect();
            loader.input(name, *width, *height, values)
        })
    }
}

#[pyclass(frozen, module = "landloom._native")]
pub struct Graph(pub landloom::Graph);

fn param(param: &GraphParam) -> Value {
    let value = match &param.value {
        ParamValue::Number(number) => json!(number),
        ParamValue::Bool(on) => json!(on),
        ParamValue::Text(text) => json!(text),
        _ => Value::Null,
    };
    json!([param.name, value])
}

#[pymethods]
impl Graph {
    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, overrides: Overrides) -> PyResult<Self> {
        py.detach(|| overrides.loader().load(path)).map(Self).map_err(failure)
    }

    #[staticmethod]
    fn parse(py: Python<'_>, text: &str, overrides: Overrides) -> PyResult<Self> {
        py.detach(|| overrides.loader().parse(text)).map(Self).map_err(failure)
    }

    /// Its settings, params, nodes and warnings, as JSON.
    fn describe(&self) -> String {
        let graph = &self.0;
        let nodes = graph.nodes().into_iter().map(|node| json!([node.name, node.kind, node.outputs]));
        let description = json!({
            "size": graph.size(),
            "extent": graph.extent(),
            "height": graph.height(),
            "origin": graph.origin(),
            "seed": graph.seed(),
            "frames": graph.frames(),
            "params": graph.params().iter().map(param).collect::<Value>(),
            "nodes": nodes.collect::<Value>(),
            "warnings": diagnostics(graph.warnings()),
        });
        description.to_string()
    }
}
