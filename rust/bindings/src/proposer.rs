//! The search for a costly function, for a loop in Python to drive.

use pyo3::prelude::*;
use seqmax_core::search::proposer;
use seqmax_core::{Item, Problem};

use crate::errors::guarded;
use crate::feasible::FeasibleSet;
use crate::objective::Objective;
use crate::observer::at_once;

/// It never evaluates the objective, which gives it only the shape.
#[pyclass(module = "seqmax._native")]
pub struct Proposer {
    objective: Py<Objective>,
    feasible: Py<FeasibleSet>,
    inner: proposer::Proposer,
}

fn problem<'a>(objective: &'a Py<Objective>, feasible: &'a Py<FeasibleSet>) -> Problem<'a> {
    Problem { objective: &*objective.get().inner, feasible: &feasible.get().inner }
}

#[pymethods]
impl Proposer {
    #[new]
    #[pyo3(signature = (objective, feasible, start, *, warm, noisy, seed))]
    fn new(
        objective: Py<Objective>,
        feasible: Py<FeasibleSet>,
        start: Vec<Item>,
        warm: bool,
        noisy: bool,
        seed: u64,
    ) -> Self {
        let problem = problem(&objective, &feasible);
        let inner = proposer::Proposer::new(problem, &start, warm, noisy, seed);
        Self { objective, feasible, inner }
    }

    fn ask(&mut self) -> PyResult<Option<Vec<Item>>> {
        let problem = problem(&self.objective, &self.feasible);
        at_once(|_| Ok(self.inner.ask(problem)?.or_else(|| self.inner.ask_by_enumeration(problem))))
    }

    fn expect(&mut self, sequence: Vec<Item>) {
        self.inner.expect(&sequence);
    }

    /// Says whether the sequence is feasible.
    fn tell(&mut self, sequence: Vec<Item>, value: f64) -> PyResult<bool> {
        guarded(|| Ok(self.inner.tell(problem(&self.objective, &self.feasible), &sequence, value)))
    }

    fn best(&self) -> PyResult<Option<(Vec<Item>, f64)>> {
        guarded(|| Ok(self.inner.best().map(|best| (best.sequence, best.value))))
    }
}
