//! A user's function, as the core calls it.

use std::sync::Arc;

use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use rustc_hash::FxHashMap;
use seqmax_core::objectives::Function;
use seqmax_core::{Error, Item, Rows};

use crate::call_log::CallLog;
use crate::compiled::Compiled;
use crate::errors::carry;
use crate::shutdown::{call, float};

pub struct Callback {
    /// For a compiled function, the object that keeps its code alive.
    pub function: Py<PyAny>,
    pub compiled: Option<Compiled>,
    /// From a tuple of labels to the same in their best order; and from that tuple and an answer that
    /// does not hold those very objects to its indices, or to an error that says what is wrong.
    pub reorder: Option<(Py<PyAny>, Py<PyAny>)>,
    pub labels: Py<PyTuple>,
    pub batched: bool,
    pub log: Arc<CallLog>,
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

    fn checked(&self, value: f64, sequence: &[Item]) -> PyResult<f64> {
        let error = |returned| PyValueError::new_err(self.complaint(returned, sequence));
        match value {
            ..f64::INFINITY => Ok(self.log.succeeded(sequence, value)),
            f64::INFINITY => Err(error("inf")),
            _ if self.log.skips() => self.log.failed(sequence, error("NaN")),
            _ => Err(error("NaN")),
        }
    }

    fn call(&self, py: Python, sequence: &[Item]) -> PyResult<f64> {
        let labels = labelled(self.labels.bind(py), sequence)?;
        let returned = match call(self.function.bind(py), (labels,)) {
            Ok(returned) => returned,
            Err(error) => return self.log.failed(sequence, error),
        };
        let value = float(&returned).or_else(|error| {
            if error.is_instance_of::<PyOverflowError>(py) {
                Err(PyValueError::new_err(self.complaint("too large a number", sequence)))
            } else if error.is_instance_of::<PyTypeError>(py) {
                Err(PyTypeError::new_err(self.complaint(&returned.repr()?.to_string(), sequence)))
            } else {
                Err(error)
            }
        });
        self.checked(value?, sequence)
    }

    /// The Python side has made sure that a batched function gives one float for each row.
    fn call_batched(&self, py: Python, rows: &Rows) -> PyResult<Vec<f64>> {
        let width = rows.iter().map(<[Item]>::len).max().unwrap_or(0).max(1);
        let mut padded = Array2::from_elem((rows.len(), width), -1i64);
        for (mut cells, row) in padded.rows_mut().into_iter().zip(rows.iter()) {
            cells.iter_mut().zip(row).for_each(|(cell, &item)| *cell = item.into());
        }
        match call(self.function.bind(py), (padded.into_pyarray(py),)) {
            Ok(returned) => {
                let values = returned.extract::<PyReadonlyArray1<f64>>()?.as_array().to_vec();
                values.into_iter().zip(rows.iter()).map(|(v, row)| self.checked(v, row)).collect()
            }
            // There is no telling which row was to blame.
            Err(error) => {
                rows.iter().map(|row| self.log.failed(row, error.clone_ref(py))).collect()
            }
        }
    }
}

impl Function for Callback {
    fn value(&self, sequence: &[Item]) -> Result<f64, Error> {
        if self.batched {
            let mut rows = Rows::default();
            rows.push(sequence);
            return Ok(self.values(&rows)?[0]);
        }
        let value = match self.compiled.as_ref().map(|function| function.call(sequence)) {
            Some(Ok(value)) => self.checked(value, sequence),
            Some(Err(error)) => self.log.failed(sequence, error),
            None => Python::attach(|py| self.call(py, sequence)),
        };
        value.map_err(carry)
    }

    fn values(&self, rows: &Rows) -> Result<Vec<f64>, Error> {
        Python::attach(|py| self.call_batched(py, rows)).map_err(carry)
    }

    fn reorder(&self, items: &mut [Item]) -> Result<(), Error> {
        let Some((reorder, read)) = self.reorder.as_ref().filter(|_| items.len() > 1) else {
            return Ok(());
        };
        let reordered = Python::attach(|py| {
            let given = labelled(self.labels.bind(py), items)?;
            let returned = call(reorder.bind(py), (&given,))?;
            match indices_by_identity(items, &given, &returned) {
                Some(indices) => Ok(indices),
                None => call(read.bind(py), (given, returned))?.extract(),
            }
        });
        items.copy_from_slice(&reordered.map_err(carry)?);
        Ok(())
    }
}

/// The items in the order of a list or tuple that holds the very objects of their `labels`, as a
/// sort returns them. Checking that takes no hashing or comparing in Python.
fn indices_by_identity(
    items: &[Item],
    labels: &Bound<PyTuple>,
    returned: &Bound<PyAny>,
) -> Option<Vec<Item>> {
    let returned = match returned.cast_exact::<PyList>() {
        Ok(list) => list.to_tuple(),
        Err(_) => returned.cast_exact::<PyTuple>().ok()?.clone(),
    };
    let mut left = FxHashMap::with_capacity_and_hasher(items.len(), Default::default());
    for (label, &item) in labels.iter_borrowed().zip(items) {
        left.entry(label.as_ptr()).or_insert((item, 0usize)).1 += 1;
    }
    let take = |label: Borrowed<PyAny>| {
        let (item, times) = left.get_mut(&label.as_ptr())?;
        *times = times.checked_sub(1)?;
        Some(*item)
    };
    (returned.len() == items.len()).then(|| returned.iter_borrowed().map(take).collect())?
}
