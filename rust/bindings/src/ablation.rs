//! Lets the ablation benchmark switch off parts of `maximize`, for the whole process.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use seqmax_core::search::maximize;

pub fn switched_off() -> MutexGuard<'static, Vec<String>> {
    static NAMES: Mutex<Vec<String>> = Mutex::new(Vec::new());
    NAMES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The names of the strategies and mechanisms.
#[pyfunction]
pub fn switches() -> Vec<&'static str> {
    maximize::switches()
}

/// Switches these off, and all others on.
#[pyfunction]
pub fn switch_off(names: Vec<String>) -> PyResult<()> {
    if let Some(unknown) = names.iter().find(|name| !switches().contains(&name.as_str())) {
        return Err(PyValueError::new_err(format!("there is no switch {unknown:?}")));
    }
    *switched_off() = names;
    Ok(())
}
