//! Builds the core's objectives from data that the Python classes have checked and own.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use seqmax_core::objective::Calls;
use seqmax_core::objectives::{self, BlackBox, Declared, Negated, Sum};
use seqmax_core::search::greedy;
use seqmax_core::{Error, FeasibleSet, Item, Meter, Order, Problem, Run, Shape, Statement, memory};

use crate::arguments::with_arguments;
use crate::call_log::{CallLog, Report};
use crate::callback::Callback;
use crate::compiled::Compiled;
use crate::errors::{guarded, to_python};
use crate::observer::{Listener, at_once, interruptible};

#[pyclass(frozen, module = "seqmax._native")]
pub struct Objective {
    pub inner: Arc<dyn seqmax_core::Objective>,
    /// Whether its evaluations run Python code.
    needs_python: bool,
    /// One for each callback in it.
    logs: Vec<Arc<CallLog>>,
}

pub fn order_name(order: Order) -> &'static str {
    match order {
        Order::Free => "free",
        Order::Irrelevant | Order::Known => "known",
        Order::Imposed => "imposed",
    }
}

impl Objective {
    /// Checks that there is memory for an evaluation, which marks items or the state's entries.
    pub fn ensure_room(&self) -> PyResult<()> {
        match self.inner.shape().scratch_bytes() / 4 {
            ..100_000 => Ok(()),
            bytes => memory::ensure(bytes, "an evaluation").map_err(to_python),
        }
    }

    /// Runs `work` without the GIL, unless it would take it back for every evaluation.
    pub fn compute<T: Send>(
        &self,
        py: Python,
        threads: usize,
        work: impl FnOnce() -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        if self.needs_python && threads == 1 { guarded(work) } else { py.detach(|| guarded(work)) }
    }
}

#[pymethods]
impl Objective {
    /// A `quick` set-up keeps the GIL, since getting it back could take longer.
    #[new]
    #[pyo3(signature = (name, arguments, *, quick=false))]
    fn new(py: Python, name: &str, arguments: &Bound<PyDict>, quick: bool) -> PyResult<Self> {
        let inner = with_arguments(arguments, |given| {
            let build = |meter: &mut Meter| objectives::build(name, given, meter);
            if quick { at_once(build) } else { interruptible(py, build) }
        })?;
        Ok(Self { inner, needs_python: false, logs: Vec::new() })
    }

    #[staticmethod]
    fn sum(terms: Vec<(f64, PyRef<Self>)>) -> PyResult<Self> {
        let needs_python = terms.iter().any(|term| term.1.needs_python);
        let logs = terms.iter().flat_map(|term| term.1.logs.clone()).collect();
        let terms = terms.iter().map(|(factor, term)| (*factor, term.inner.clone())).collect();
        Ok(Self { inner: Arc::new(guarded(|| Ok(Sum::new(terms)))?), needs_python, logs })
    }

    #[staticmethod]
    #[pyo3(signature = (function, labels, *, address, reorder, repeats, batched, cached, declared, ordered=true, skips=false))]
    #[expect(clippy::too_many_arguments, reason = "they are Python keywords")]
    fn callback(
        function: Py<PyAny>,
        labels: Bound<PyTuple>,
        address: Option<(usize, bool)>,
        reorder: Option<(Py<PyAny>, Py<PyAny>)>,
        repeats: bool,
        batched: bool,
        cached: bool,
        declared: (usize, usize),
        ordered: bool,
        skips: bool,
    ) -> PyResult<Self> {
        // SAFETY: the Python side has checked the signature, and `function` keeps the code alive.
        let compile =
            |(address, needs_gil)| unsafe { Compiled::new(labels.py(), address, needs_gil) };
        let compiled = address.map(compile).transpose()?;
        let order = match reorder {
            Some(_) => Order::Imposed,
            None if ordered => Order::Free,
            None => Order::Irrelevant,
        };
        let shape = Shape { items: labels.len(), width: 0, repeats, stages: None, order };
        let (prefix_submodular, suffix_monotone) = declared;
        let (calls, declared) =
            (Calls { cached, batched }, Declared { prefix_submodular, suffix_monotone });
        let needs_python =
            compiled.as_ref().is_none_or(|compiled| compiled.needs_gil) || reorder.is_some();
        let log = Arc::new(CallLog::new(skips, cached));
        let (labels, logs) = (labels.unbind(), vec![log.clone()]);
        let function = Callback { function, compiled, reorder, labels, batched, log };
        let inner = Arc::new(BlackBox { function, shape, calls, declared });
        Ok(Self { inner, needs_python, logs })
    }

    /// `least` is a limit on its values, and it `never_falls` if no appended item lowers them.
    fn negated(&self, least: Option<f64>, never_falls: bool) -> Self {
        let inner = Arc::new(Negated::new(self.inner.clone(), least, never_falls));
        Self { inner, needs_python: self.needs_python, logs: self.logs.clone() }
    }

    /// From now on, its callbacks give -inf for the failures that a run can bear.
    fn open_logs(&self) {
        self.logs.iter().for_each(|log| log.open());
    }

    fn close_logs(&self, py: Python) -> Vec<Report> {
        self.logs.iter().map(|log| log.close(py)).collect()
    }

    #[getter]
    fn order(&self) -> &'static str {
        order_name(self.inner.shape().order)
    }

    #[getter]
    fn has_bounds(&self) -> bool {
        self.inner.abilities().bounds.is_some()
    }

    fn value(&self, sequence: Vec<Item>) -> PyResult<f64> {
        self.ensure_room()?;
        guarded(|| self.inner.value(&sequence))
    }

    /// Greedy's k items, their value, a bound on any k that follow the prefix, and the evaluations.
    fn rank(
        &self,
        py: Python,
        k: usize,
        prefix: Vec<Item>,
        exclude: Vec<Item>,
    ) -> PyResult<(Vec<Item>, f64, f64, u64)> {
        let (objective, constraints) = (&*self.inner, Vec::new());
        let statement = Statement { shape: objective.shape(), k, prefix, exclude, constraints };
        interruptible(py, |_| {
            let (feasible, listener) = (&FeasibleSet::new(statement)?, &mut Listener::default());
            let meter = Meter::new(None, Some(listener));
            let run = &mut Run::new(Problem { objective, feasible }, meter);
            let (best, bound, evaluations) = greedy::rank(run)?;
            Ok((best.sequence, best.value, bound, evaluations))
        })
    }

    fn best_order(&self, mut items: Vec<Item>) -> PyResult<Vec<Item>> {
        guarded(|| self.inner.sort(&mut items))?;
        Ok(items)
    }
}
