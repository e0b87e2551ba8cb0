//! Starts the native solvers and reports how they ended.

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};
use seqmax_core::run::{self, Watch};
use seqmax_core::{Error, Item, Problem, Run, gsemo, memory, search};

use crate::callback::labelled;
use crate::errors::to_python;
use crate::objective::Objective;
use crate::observer::Listener;

/// A front with more items than this in all is thinned, since labelling it would outlast a time limit.
const FRONT_ITEMS: usize = 250_000;

/// A problem with the limits and listeners of one run.
#[pyclass(frozen, module = "seqmax._native")]
pub struct Solver {
    objective: Py<Objective>,
    labels: Py<PyTuple>,
    rules: Rules,
    limits: Limits,
    listeners: Listeners,
    /// What to call the checkpoint in an error, and its body.
    resume: Option<(String, Py<PyBytes>)>,
}

#[derive(FromPyObject)]
struct Rules {
    k: usize,
    prefix: Vec<Item>,
    exclude: Vec<Item>,
}

/// Seconds, evaluations and the target.
type Limits = (Option<f64>, Option<u64>, Option<f64>);
/// For progress, improvements and checkpoints.
type Listeners = (Option<Py<PyAny>>, Option<Py<PyAny>>, Option<Py<PyAny>>);

#[pyclass(frozen, get_all, module = "seqmax._native")]
pub struct Outcome {
    /// `None` if nothing could be scored.
    indices: Option<Vec<Item>>,
    front: Vec<(Py<PyTuple>, f64)>,
    history: Vec<(f64, u64, u64, f64)>,
    upper_bound: Option<f64>,
    evaluations: u64,
    iterations: u64,
    seconds: f64,
    /// The name of a stop reason, or the exception to raise.
    end: Py<PyAny>,
}

#[pymethods]
impl Solver {
    #[new]
    fn new(
        objective: Py<Objective>,
        labels: Py<PyTuple>,
        rules: Rules,
        limits: Limits,
        listeners: Listeners,
        resume: Option<(String, Py<PyBytes>)>,
    ) -> Self {
        Self { objective, labels, rules, limits, listeners, resume }
    }

    fn gsemo(
        &self,
        py: Python,
        seed: u64,
        initial: Vec<Vec<Item>>,
        iterations: u64,
        max_length: usize,
        shortcuts: bool,
    ) -> PyResult<Outcome> {
        let settings = gsemo::Settings { iterations, max_length, seed, initial, shortcuts };
        self.solve(py, 1, |run| gsemo::solve(run, settings))
    }

    fn search(
        &self,
        py: Python,
        seed: u64,
        initial: Vec<Vec<Item>>,
        baselines: Vec<Vec<Item>>,
        workers: usize,
        exact: bool,
    ) -> PyResult<Outcome> {
        self.solve(py, workers, |run| {
            search::solve(run, search::Settings { seed, initial, baselines, workers, exact })
        })
    }
}

impl Solver {
    fn solve(
        &self,
        py: Python,
        threads: usize,
        solve: impl FnOnce(Run) -> run::Outcome + Send,
    ) -> PyResult<Outcome> {
        let (objective, (seconds, max_evaluations, target)) = (self.objective.get(), self.limits);
        let checkpoint = self.resume.as_ref().map(|resume| resume.1.as_bytes(py));
        let outcome = objective.compute(py, threads, || {
            let (progress, on_improve, save) = &self.listeners;
            let (progress, on_improve, save) =
                (progress.as_ref(), on_improve.as_ref(), save.as_ref());
            let mut listener = Listener { progress, on_improve, save };
            let watch = Watch::new(seconds, Some(&mut listener));
            let Rules { k, prefix, exclude } = &self.rules;
            let problem = Problem::new(objective.inner.shape(), *k, prefix.clone(), exclude)?;
            let run = Run::new(&*objective.inner, &problem, watch);
            Ok(solve(
                run.with_target(target).with_max_evaluations(max_evaluations).resuming(checkpoint),
            ))
        })?;
        let end = match (outcome.end, &self.resume) {
            (Ok(reason), _) => reason.name().into_pyobject(py)?.into_any().unbind(),
            (Err(Error::Checkpoint(problem)), Some((name, _))) => {
                to_python(Error::Checkpoint(format!("{name} {problem}"))).into_value(py).into_any()
            }
            (Err(error), _) => to_python(error).into_value(py).into_any(),
        };
        let labels = self.labels.bind(py);
        let items: usize = outcome.front.iter().map(|best| best.sequence.len()).sum();
        let (step, last) = (items / FRONT_ITEMS + 1, outcome.front.len().saturating_sub(1));
        if items > FRONT_ITEMS / 10 {
            memory::ensure(16 * items / step, "the result").map_err(to_python)?;
        }
        let front = outcome
            .front
            .iter()
            .skip(last % step)
            .step_by(step)
            .map(|best| Ok((labelled(labels, &best.sequence)?.unbind(), best.value)));
        Ok(Outcome {
            indices: outcome.front.last().map(|best| best.sequence.clone()),
            front: front.collect::<PyResult<_>>()?,
            history: outcome
                .history
                .iter()
                .map(|at| (at.value, at.evaluations, at.iterations, at.seconds))
                .collect(),
            upper_bound: outcome.upper_bound,
            evaluations: outcome.evaluations,
            iterations: outcome.iterations,
            seconds: outcome.seconds,
            end,
        })
    }
}
