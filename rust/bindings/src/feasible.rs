//! Lets Python ask the core what is feasible.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use seqmax_core::problem::Start;
use seqmax_core::search;
use seqmax_core::{ConstraintState, Item, Problem, Statement};

use crate::constraint::Constraint;
use crate::errors::guarded;
use crate::objective::{Objective, order_name};
use crate::observer::{interruptible, watched};

#[pyclass(frozen, module = "seqmax._native")]
pub struct FeasibleSet {
    pub inner: seqmax_core::FeasibleSet,
}

/// The constraints by index; whether k, the prefix and the exclusions are part of it; and a reason.
type Clash = (Vec<usize>, (bool, bool, bool), Option<&'static str>);

#[pymethods]
impl FeasibleSet {
    #[new]
    fn new(
        objective: &Objective,
        k: usize,
        prefix: Vec<Item>,
        exclude: Vec<Item>,
        constraints: Vec<PyRef<Constraint>>,
    ) -> PyResult<Self> {
        let constraints = constraints.iter().map(|constraint| constraint.inner.clone()).collect();
        let statement =
            Statement { shape: objective.inner.shape(), k, prefix, exclude, constraints };
        Ok(Self { inner: guarded(|| seqmax_core::FeasibleSet::new(statement))? })
    }

    #[getter]
    fn k(&self) -> usize {
        self.inner.k
    }

    #[getter]
    fn min_length(&self) -> usize {
        self.inner.min_length()
    }

    #[getter]
    fn order(&self) -> &'static str {
        order_name(self.inner.order())
    }

    #[getter]
    fn is_plainly_empty(&self) -> bool {
        self.inner.is_plainly_empty()
    }

    fn demanding_constraints(&self) -> Vec<usize> {
        self.inner.demanding_constraints()
    }

    fn count_sequences(&self) -> (f64, u32) {
        self.inner.count_sequences()
    }

    fn insertable<'py>(&self, py: Python<'py>, sequence: Vec<Item>) -> Bound<'py, PyArray1<Item>> {
        self.inner.insertable(&sequence).into_pyarray(py)
    }

    fn contains(&self, sequence: Vec<Item>) -> PyResult<bool> {
        guarded(|| Ok(self.inner.contains(&sequence)))
    }

    fn first_broken(&self, sequence: Vec<Item>) -> PyResult<Option<usize>> {
        guarded(|| self.inner.first_broken(&sequence))
    }

    /// Whether each row is feasible. Each is the prefix and then insertable items, at most k in all.
    fn accepts<'py>(
        &self,
        rows: PyReadonlyArray2<'py, i32>,
    ) -> PyResult<Bound<'py, PyArray1<bool>>> {
        let (cells, width) = (rows.as_slice()?, rows.shape()[1]);
        let accepted = guarded(|| {
            let (mut constraints, mut sequence) = (ConstraintState::new(&self.inner), Vec::new());
            let accepts = |row: &[i32]| {
                sequence.clear();
                sequence.extend(row.iter().map(|&item| item as Item));
                constraints.accepts(&sequence)
            };
            Ok(cells.chunks(width).map(accepts).collect::<Vec<_>>())
        })?;
        Ok(accepted.into_pyarray(rows.py()))
    }

    /// A feasible sequence, or else whether there is certainly none. Only a search that is
    /// `persistent` goes on beyond the default work.
    fn find_start(
        &self,
        py: Python,
        persistent: bool,
        seconds: Option<f64>,
    ) -> PyResult<(Option<Vec<Item>>, bool)> {
        // Most starts are found sooner than the GIL would come back from another thread.
        if let Some(sequence) = guarded(|| Ok(self.inner.obvious_start()))? {
            return Ok((Some(sequence), false));
        }
        Ok(
            match watched(py, seconds, |meter| search::start::find(&self.inner, persistent, meter))?
            {
                Some(Start::Found(sequence)) => (Some(sequence), false),
                Some(Start::Impossible) => (None, true),
                Some(Start::NotFound(_)) | None => (None, false),
            },
        )
    }

    /// What the objective's own heuristic adds to the prefix, unless the seconds run out.
    fn suggestion(
        &self,
        py: Python,
        objective: &Objective,
        seconds: Option<f64>,
    ) -> PyResult<Option<Vec<Item>>> {
        let problem = Problem { objective: &*objective.inner, feasible: &self.inner };
        watched(py, seconds, |meter| problem.suggestion(meter))
    }

    fn reachable_length(&self, py: Python) -> PyResult<usize> {
        interruptible(py, |meter| self.inner.reachable_length(meter))
    }

    fn clash(&self, py: Python, seconds: Option<f64>) -> PyResult<Clash> {
        let clash =
            watched(py, seconds, |meter| self.inner.clash(meter))?.expect("it ends in time");
        Ok((clash.constraints, (clash.k, clash.prefix, clash.exclude), clash.reason))
    }
}
