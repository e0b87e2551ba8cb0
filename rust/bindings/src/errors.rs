use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use seqmax_core::Error;

/// Carries a Python exception through the core.
pub fn carry(error: PyErr) -> Error {
    Error::Caller(Box::new(error))
}

pub fn to_python(error: Error) -> PyErr {
    match error {
        Error::Caller(error) => match error.downcast::<PyErr>() {
            Ok(error) => *error,
            Err(other) => PyRuntimeError::new_err(other.to_string()),
        },
        Error::Memory { .. } => PyMemoryError::new_err(error.to_string()),
        Error::Invalid(message) | Error::Checkpoint(message) => PyValueError::new_err(message),
    }
}

/// Runs the core so that even a fault of its own is an ordinary exception.
pub fn guarded<T>(work: impl FnOnce() -> Result<T, Error>) -> PyResult<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => result.map_err(to_python),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown");
            Err(PyRuntimeError::new_err(format!("internal error in seqmax: {text}")))
        }
    }
}
