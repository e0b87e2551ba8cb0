//! Batched evaluation for solvers written in Python.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use seqmax_core::run::{self, Cache};
use seqmax_core::{Error, Halt, Item, Meter, Rows, Shape, memory};

use crate::errors::to_python;
use crate::objective::Objective;
use crate::observer::Listener;

/// An objective with the cache and the count of evaluations of one run.
#[pyclass(module = "seqmax._native")]
pub struct Scorer {
    objective: Py<Objective>,
    cache: Cache,
    #[pyo3(get)]
    evaluations: u64,
}

#[pymethods]
impl Scorer {
    #[new]
    fn new(objective: Py<Objective>) -> Self {
        Self { objective, cache: Cache::default(), evaluations: 0 }
    }

    /// The values of the leading rows, and the exception that came before the rest, if one did and
    /// not the end of the `seconds`. From `sort_from` on, each row is first put in its best order.
    #[pyo3(signature = (rows, seconds=None, sort_from=None))]
    fn score<'py>(
        &mut self,
        rows: PyReadonlyArray2<'py, i32>,
        seconds: Option<f64>,
        sort_from: Option<usize>,
    ) -> PyResult<(Bound<'py, PyArray1<f64>>, Option<PyErr>)> {
        let (py, count, width) = (rows.py(), rows.shape()[0], rows.shape()[1]);
        let (cells, objective) = (rows.as_slice()?, self.objective.get());
        objective.ensure_room()?;
        memory::ensure(8 * count, "the values").map_err(to_python)?;
        let (mut values, cache) = (Vec::with_capacity(count), std::mem::take(&mut self.cache));
        let (ended, evaluations, cache) = objective.compute(py, 1, || {
            let mut listener = Listener::default();
            let mut meter = Meter::new(seconds, Some(&mut listener));
            let mut scorer = run::Scorer::with_cache(&*objective.inner, cache);
            let mut reader = Reader::new(objective.inner.shape());
            let mut batch = Rows::default();
            let mut score = || {
                while values.len() < count {
                    batch.clear();
                    for number in values.len()..count.min(values.len() + scorer.batch_size()) {
                        let row = reader.read(number, &cells[number * width..][..width])?;
                        if let Some(free) = sort_from.and_then(|fixed| row.get_mut(fixed..)) {
                            objective.inner.sort(free)?;
                        }
                        batch.push(row);
                    }
                    scorer.score_batch(&batch, &mut values, &mut meter)?;
                }
                Ok(())
            };
            let ended: Result<(), Halt> = score();
            Ok((ended, scorer.evaluations(), scorer.into_cache()))
        })?;
        (self.cache, self.evaluations) = (cache, self.evaluations + evaluations);
        let error = if let Err(Halt::Fail(error)) = ended { Some(to_python(error)) } else { None };
        Ok((values.into_pyarray(py), error))
    }
}

/// Turns rows padded with -1 into sequences.
struct Reader {
    shape: Shape,
    row: Vec<Item>,
    /// By item, the last row that held it, counted from one. Empty if repeats are allowed.
    seen_in: Vec<usize>,
}

impl Reader {
    fn new(shape: Shape) -> Self {
        Self {
            shape,
            row: Vec::new(),
            seen_in: vec![0; if shape.repeats { 0 } else { shape.items }],
        }
    }

    fn read(&mut self, number: usize, cells: &[i32]) -> Result<&mut [Item], Error> {
        let invalid = |problem: String| Err(Error::Invalid(format!("rows[{number}] {problem}")));
        let length = cells.iter().rposition(|&cell| cell != -1).map_or(0, |last| last + 1);
        if let Some(stages) = self.shape.stages.filter(|&stages| length > stages) {
            return invalid(format!("has {length} items, but the objective has {stages} stages"));
        }
        self.row.clear();
        self.row.extend(cells[..length].iter().map(|&cell| cell as Item));
        for &item in &self.row {
            if item as usize >= self.shape.items {
                return invalid("has an item after its padding of -1".into());
            }
            let seen_in = self.seen_in.get_mut(item as usize);
            if seen_in.is_some_and(|row| std::mem::replace(row, number + 1) == number + 1) {
                return invalid(format!(
                    "repeats item {item}, but the objective allows no repeats"
                ));
            }
        }
        Ok(&mut self.row)
    }
}
