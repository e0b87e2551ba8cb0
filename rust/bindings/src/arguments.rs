//! Hands a dict of Python values to the core as its named arguments.

use std::sync::Arc;

use numpy::{PyReadonlyArray1 as Vector, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use seqmax_core::{Argument, Arguments, Item, matrix};

use crate::vectors::Vectors;

/// Keeps a value alive, and unchanged, while the core reads it.
enum Held<'py> {
    Integer(i64),
    Number(f64),
    List(Vec<u32>),
    Indices(Vector<'py, u32>),
    Floats(PyReadonlyArrayDyn<'py, f64>),
    Singles(PyReadonlyArrayDyn<'py, f32>),
    Sparse((Vector<'py, usize>, Vector<'py, Item>, Vector<'py, f64>)),
    Vectors(Arc<matrix::Vectors>),
}

impl<'py> Held<'py> {
    fn new(value: &Bound<'py, PyAny>) -> PyResult<Self> {
        Ok(if value.is_instance_of::<PyList>() {
            Self::List(value.extract()?)
        } else if let Ok(array) = value.extract() {
            Self::Floats(array)
        } else if let Ok(array) = value.extract() {
            Self::Singles(array)
        } else if let Ok(array) = value.extract() {
            Self::Indices(array)
        } else if let Ok(vectors) = value.cast::<Vectors>() {
            Self::Vectors(vectors.get().inner.clone())
        } else if let Ok(rows) = value.extract() {
            Self::Sparse(rows)
        } else if let Ok(integer) = value.extract() {
            Self::Integer(integer)
        } else {
            Self::Number(value.extract()?)
        })
    }

    fn lend(&self) -> PyResult<Argument<'_>> {
        Ok(match self {
            Self::Integer(integer) => Argument::Integer(*integer),
            Self::Number(number) => Argument::Number(*number),
            Self::List(indices) => Argument::Indices(indices),
            Self::Indices(indices) => Argument::Indices(indices.as_slice()?),
            Self::Floats(array) => Argument::Floats(array.as_slice()?, array.shape()),
            Self::Singles(array) => Argument::Singles(array.as_slice()?),
            Self::Sparse((starts, columns, values)) => {
                Argument::Sparse(starts.as_slice()?, columns.as_slice()?, values.as_slice()?)
            }
            Self::Vectors(vectors) => Argument::Vectors(vectors.clone()),
        })
    }
}

/// An entry that is `None` is left out.
pub fn with_arguments<T>(
    given: &Bound<PyDict>,
    then: impl FnOnce(&Arguments) -> PyResult<T>,
) -> PyResult<T> {
    let entries = given.iter().filter(|(_, value)| !value.is_none());
    let held = entries.map(|(name, value)| Ok((name.extract()?, Held::new(&value)?)));
    let held: Vec<(String, Held)> = held.collect::<PyResult<_>>()?;
    let lent = held.iter().map(|(name, value)| Ok((name.as_str(), value.lend()?)));
    then(&Arguments(lent.collect::<PyResult<_>>()?))
}
