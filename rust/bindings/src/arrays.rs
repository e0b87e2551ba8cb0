//! The core's matrices, from arrays.

use std::sync::Arc;

use numpy::{
    Element, PyArray1, PyArrayMethods, PyReadonlyArray1 as Vector, PyReadonlyArray2,
    PyUntypedArrayMethods,
};
use pyo3::prelude::*;
use seqmax_core::objectives::{self, Cell, Cells, Dense, Discount, Matrix, Sparse};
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

/// Fewer cells than this are copied sooner than the GIL would come back from another thread.
const FEW_CELLS: usize = 1 << 16;

/// Copies a contiguous table of either precision, and hands it to `then`.
fn with_dense<T: Send>(
    table: &Bound<PyAny>,
    then: impl FnOnce(Dense) -> Result<T, Error> + Send,
) -> PyResult<T> {
    match table.extract::<PyReadonlyArray2<f32>>() {
        Ok(table) => with_cells(table, then),
        Err(_) => with_cells(table.extract::<PyReadonlyArray2<f64>>()?, then),
    }
}

fn with_cells<C: Cell + Element, T: Send>(
    table: PyReadonlyArray2<C>,
    then: impl FnOnce(Dense) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let (cells, width) = (table.as_slice()?, table.shape()[1]);
    let copy = || guarded(|| then(Dense::new(cells, width)?));
    if cells.len() < FEW_CELLS { copy() } else { table.py().detach(copy) }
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
