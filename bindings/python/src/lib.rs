//! `landloom._native`, under the typed Python package beside it. `landloom/_native.pyi` describes it.
//!
//! Arrays cross as memory and everything else as JSON, so this needs neither NumPy's C interface nor `unsafe`.

mod engine;
mod failure;
mod graph;
mod supervise;
mod values;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;
    use std::ffi::OsString;

    #[pymodule_export]
    use crate::{engine::Engine, failure::Failure, graph::Graph, values::Values};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The node reference, as JSON.
    #[pyfunction]
    fn kinds() -> String {
        serde_json::json!(landloom::kinds()).to_string()
    }

    /// Runs the `landloom` program, and gives its exit status.
    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| landloom::cli::main_with(arguments))
    }
}
