//! Embeddings, which are copied once and then shared by the objectives that use them.

use std::sync::Arc;

use numpy::{Element, PyArray1, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use seqmax_core::Item;
use seqmax_core::matrix::{self, Cell, Cells, Dense};

use crate::errors::guarded;

/// Fewer cells than this are copied sooner than the GIL would come back from another thread.
const FEW_CELLS: usize = 1 << 16;

fn copied<C: Cell + Element>(table: PyReadonlyArray2<C>) -> PyResult<matrix::Vectors> {
    let (cells, width) = (table.as_slice()?, table.shape()[1]);
    let copy = || guarded(|| matrix::Vectors::new(Dense::new(cells, width)?));
    if cells.len() < FEW_CELLS { copy() } else { table.py().detach(copy) }
}

/// The only copy of some embeddings.
#[pyclass(frozen, module = "seqmax._native")]
pub struct Vectors {
    pub inner: Arc<matrix::Vectors>,
}

#[pymethods]
impl Vectors {
    #[new]
    fn new(table: &Bound<PyAny>) -> PyResult<Self> {
        let vectors = match table.extract::<PyReadonlyArray2<f32>>() {
            Ok(singles) => copied(singles)?,
            Err(_) => copied(table.extract::<PyReadonlyArray2<f64>>()?)?,
        };
        Ok(Self { inner: Arc::new(vectors) })
    }

    /// Pairs of a vector and the first that it is a copy of.
    fn copies(&self) -> Vec<(Item, Item)> {
        self.inner.copies()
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
