//! Builds the core's constraints from data that the Python classes have checked.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use seqmax_core::constraints;

use crate::arguments::with_arguments;
use crate::errors::guarded;

#[pyclass(frozen, module = "seqmax._native")]
pub struct Constraint {
    pub inner: Arc<seqmax_core::Constraint>,
}

#[pymethods]
impl Constraint {
    #[new]
    fn new(name: &str, arguments: &Bound<PyDict>) -> PyResult<Self> {
        let built = with_arguments(arguments, |given| guarded(|| constraints::build(name, given)))?;
        Ok(Self { inner: Arc::new(built) })
    }

    /// Whether a sequence of known items passes the limit of a travel.
    fn is_too_far(&self, sequence: Vec<seqmax_core::Item>) -> bool {
        self.inner.travels.iter().any(|travel| travel.is_passed_by(&sequence))
    }
}
