//! The core's matrices, from arrays.

use std::sync::Arc;

use numpy::{
    PyArray1, PyArrayMethods, PyReadonlyArray1 as Vector, PyReadonlyArray2, PyUntypedArrayMethods,
};
use pyo3::prelude::*;
use seqmax_core::objectives::{self, Cells, Dense, Discount, Matrix, Sparse};
use seqmax_core::{Error, Item};

use crate::errors::{guarded, to_python};

/// Row starts, columns and values.
pub type Compressed<'py> = (Vector<'py, usize>, Vector<'py, Item>, Vector<'py, f64>);

pub fn sparse((starts, columns, values): &Compressed, width: usize) -> PyResult<Sparse> {
    Sparse::new(starts.as_slice()?, columns.as_slice()?, values.as_slice()?, width)
        .map_err(to_python)
}

pub fn discount(factors: Option<Vector<f64>>) -> PyResult<Discount> {
    Ok(Discount::new(factors.as_ref().map(|factors| factors.as_slice()).transpose()?))
}

/// Copies a contiguous table of either precision without the GIL, and hands it to `then`.
fn with_dense<T: Send>(
    table: &Bound<PyAny>,
    then: impl FnOnce(Dense) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let py = table.py();
    if let Ok(table) = table.extract::<PyReadonlyArray2<f32>>() {
        let (cells, width) = (table.as_slice()?, table.shape()[1]);
        return py.detach(|| guarded(|| then(Dense::new(cells, width)?)));
    }
    let table = table.extract::<PyReadonlyArray2<f64>>()?;
    let (cells, width) = (table.as_slice()?, table.shape()[1]);
    py.detach(|| guarded(|| then(Dense::new(cells, width)?)))
}

/// From compressed rows, or from a table.
pub fn matrix(given: &Bound<PyAny>, width: usize) -> PyResult<Matrix> {
    match given.extract::<Compressed>() {
        Ok(rows) => sparse(&rows, width).map(Matrix::Sparse),
        Err(_) => with_dense(given, |dense| Ok(Matrix::Dense(dense))),
    }
}

/// The only copy of some embeddings.
#[pyclass(frozen, module = "seqmax._native")]
pub struct Vectors {
    pub inner: Arc<objectives::Vectors>,
}

#[pymethods]
impl Vectors {
    #[new]
    fn new(table: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self { inner: Arc::new(with_dense(table, objectives::Vectors::new)?) })
    }

    /// A table that gives the same vectors again.
    fn table<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let Dense { cells, height, width } = self.inner.stored();
        let shape = [*height, *width];
        Ok(match cells {
            Cells::Single(cells) => PyArray1::from_slice(py, cells).reshape(shape)?.into_any(),
            Cells::Double(cells) => PyArray1::from_slice(py, cells).reshape(shape)?.into_any(),
        })
    }
}
