//! Counts the tuples of a log.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use seqmax_core::objectives::{self, Log};

use crate::observer::with_progress;

type Level<'py> = [Bound<'py, PyArray1<u32>>; 3];

/// For each length: the tuples' parents, last items and counts. `None` if they have too many members.
#[pyfunction]
pub fn count_subsequences<'py>(
    py: Python<'py>,
    events: [PyReadonlyArray1<u32>; 3],
    order: usize,
    min_count: u32,
    most_members: usize,
    progress: Py<PyAny>,
) -> PyResult<Option<Vec<Level<'py>>>> {
    let [items, starts, ends] = &events;
    let log = Log { items: items.as_slice()?, starts: starts.as_slice()?, ends: ends.as_slice()? };
    let levels = with_progress(py, &progress, |meter| {
        objectives::count_subsequences(log, (order, min_count), most_members, meter)
    })?;
    let arrays = |level: objectives::Level| {
        [level.parents, level.items, level.counts].map(|list| list.into_pyarray(py))
    };
    Ok(levels.map(|levels| levels.into_iter().map(arrays).collect()))
}
