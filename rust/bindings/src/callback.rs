//! A user's function as an objective.

use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use seqmax_core::{Calls, Error, Item, Objective, Rows, Shape};

use crate::errors::carry;

pub type Compiled = unsafe extern "C" fn(*const i32, usize) -> f64;

pub struct Callback {
    /// For a compiled function, the object that keeps its code alive.
    pub function: Py<PyAny>,
    pub compiled: Option<Compiled>,
    /// From a list of indices to the same in their best order.
    pub reorder: Option<Py<PyAny>>,
    pub labels: Py<PyTuple>,
    pub shape: Shape,
    pub calls: Calls,
}

pub fn labelled<'py>(
    labels: &Bound<'py, PyTuple>,
    sequence: &[Item],
) -> PyResult<Bound<'py, PyTuple>> {
    let chosen = sequence.iter().map(|&item| labels.get_borrowed_item(item as usize));
    PyTuple::new(labels.py(), chosen.collect::<PyResult<Vec<_>>>()?)
}

impl Callback {
    fn complaint(&self, returned: &str, sequence: &[Item]) -> String {
        let shown =
            Python::attach(|py| labelled(self.labels.bind(py), sequence).map(|s| s.to_string()));
        format!(
            "the callback function returned {returned} for {}; it must return a finite number, \
             or -inf for an infeasible sequence",
            shown.unwrap_or_default()
        )
    }

    fn checked(&self, value: f64, sequence: &[Item]) -> Result<f64, Error> {
        match value {
            ..f64::INFINITY => Ok(value),
            f64::INFINITY => Err(Error::Invalid(self.complaint("inf", sequence))),
            _ => Err(Error::Invalid(self.complaint("NaN", sequence))),
        }
    }

    fn call(&self, py: Python, sequence: &[Item]) -> PyResult<f64> {
        let returned =
            self.function.bind(py).call1((labelled(self.labels.bind(py), sequence)?,))?;
        returned.extract().or_else(|error: PyErr| {
            if error.is_instance_of::<PyOverflowError>(py) {
                Err(PyValueError::new_err(self.complaint("too large a number", sequence)))
            } else if error.is_instance_of::<PyTypeError>(py) {
                Err(PyTypeError::new_err(self.complaint(&returned.repr()?.to_string(), sequence)))
            } else {
                Err(error)
            }
        })
    }

    /// The Python side has made sure that a batched function gives one float for each row.
    fn call_batched(&self, py: Python, rows: &Rows) -> PyResult<Vec<f64>> {
        let width = rows.iter().map(<[Item]>::len).max().unwrap_or(0).max(1);
        let mut padded = Array2::from_elem((rows.len(), width), -1i64);
        for (mut cells, row) in padded.rows_mut().into_iter().zip(rows.iter()) {
            cells.iter_mut().zip(row).for_each(|(cell, &item)| *cell = item.into());
        }
        let returned = self.function.bind(py).call1((padded.into_pyarray(py),))?;
        Ok(returned.extract::<PyReadonlyArray1<f64>>()?.as_array().to_vec())
    }
}

impl Objective for Callback {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        if self.calls.batched {
            let mut rows = Rows::default();
            rows.push(sequence);
            return Ok(self.values(&rows)?[0]);
        }
        let value = match self.compiled {
            Some(function) => {
                // A copy, so that a function that ignores the `const` harms nothing.
                let items: Vec<i32> =
                    sequence.iter().map(|&item| item as i32).chain([-1]).collect();
                // SAFETY: the signature was checked when the callback was made, `self.function` keeps
                // the code alive, and the buffer holds `sequence.len()` items.
                unsafe { function(items.as_ptr(), sequence.len()) }
            }
            None => Python::attach(|py| self.call(py, sequence)).map_err(carry)?,
        };
        self.checked(value, sequence)
    }

    fn cost(&self, _length: usize) -> u64 {
        1000
    }

    fn calls(&self) -> Option<Calls> {
        Some(self.calls)
    }

    fn values(&self, rows: &Rows) -> Result<Vec<f64>, Error> {
        let values = Python::attach(|py| self.call_batched(py, rows)).map_err(carry)?;
        values.into_iter().zip(rows.iter()).map(|(value, row)| self.checked(value, row)).collect()
    }

    fn best_order(&self, items: &mut [Item]) -> Result<(), Error> {
        if let Some(reorder) = self.reorder.as_ref().filter(|_| items.len() > 1) {
            let reordered =
                Python::attach(|py| reorder.call1(py, (&*items,))?.extract::<Vec<Item>>(py));
            items.copy_from_slice(&reordered.map_err(carry)?);
        }
        Ok(())
    }
}
