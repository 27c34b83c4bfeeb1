//! Errors and warnings on their way to Python.

use landloom::{Diagnostic, Error};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use serde_json::{Value, json};

pyo3::create_exception!(landloom._native, Failure, PyException, "Its argument is a JSON list of diagnostics.");

pub fn diagnostics(list: &[Diagnostic]) -> Value {
    let entry = |diagnostic: &Diagnostic| {
        let (end_line, end_column) = diagnostic.end().unzip();
        json!({
            "message": diagnostic.message(),
            "file": diagnostic.file(),
            "line": diagnostic.line(),
            "column": diagnostic.column(),
            "end_line": end_line,
            "end_column": end_column,
            "text": diagnostic.to_string(),
        })
    };
    list.iter().map(entry).collect()
}

pub fn failure(error: Error) -> PyErr {
    Failure::new_err(diagnostics(error.diagnostics()).to_string())
}
