//! Starts the native solvers and reports how they ended.

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};
use seqmax_core::run::{self, Checkpoint};
use seqmax_core::search::{greedy, gsemo, maximize};
use seqmax_core::{Error, Item, Meter, Problem, Run, memory, thinned};

use crate::ablation::switched_off;
use crate::callback::labelled;
use crate::errors::to_python;
use crate::feasible::FeasibleSet;
use crate::objective::Objective;
use crate::observer::Listener;

/// A problem with the limits and listeners of one run.
#[pyclass(frozen, module = "seqmax._native")]
pub struct Solver {
    objective: Py<Objective>,
    labels: Py<PyTuple>,
    feasible: Py<FeasibleSet>,
    limits: Limits,
    listeners: Listeners,
    /// What to call the checkpoint in an error, its format version, its body, and whether it is rounded.
    resume: Option<(String, u32, Py<PyBytes>, bool)>,
}

/// Seconds, evaluations and the target.
type Limits = (Option<f64>, Option<u64>, Option<f64>);
/// For progress, improvements and checkpoints.
type Listeners = (Option<Py<PyAny>>, Option<Py<PyAny>>, Option<Py<PyAny>>);

#[pyclass(frozen, get_all, module = "seqmax._native")]
pub struct Outcome {
    /// `None` if nothing could be scored.
    answer: Option<(Vec<Item>, f64)>,
    front: Vec<(Py<PyTuple>, f64)>,
    history: Vec<(f64, u64, u64, f64)>,
    trace: Vec<(u64, f64)>,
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
        feasible: Py<FeasibleSet>,
        limits: Limits,
        listeners: Listeners,
        resume: Option<(String, u32, Py<PyBytes>, bool)>,
    ) -> Self {
        Self { objective, labels, feasible, limits, listeners, resume }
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

    fn greedy(&self, py: Python, seed: u64, anywhere: bool) -> PyResult<Outcome> {
        let _ = seed; // Every solver is started with one.
        self.solve(py, 1, |run| greedy::solve(run, anywhere))
    }

    /// Without an `effort` it goes on until the answer is proved optimal.
    #[expect(clippy::too_many_arguments, reason = "they are Python keywords")]
    fn search(
        &self,
        py: Python,
        seed: u64,
        start: Vec<Item>,
        initial: Vec<Vec<Item>>,
        workers: usize,
        effort: Option<f64>,
        time_limit: Option<f64>,
    ) -> PyResult<Outcome> {
        let (exact, effort) = (effort.is_none(), effort.unwrap_or(1.0));
        let switched_off = switched_off().clone();
        let settings = maximize::Settings {
            seed,
            start,
            initial,
            workers,
            effort,
            time_limit,
            exact,
            switched_off,
        };
        self.solve(py, workers, |run| maximize::solve(run, settings))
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
        let checkpoint = self.resume.as_ref().map(|&(_, version, ref body, is_rounded)| {
            Checkpoint { version, body: body.as_bytes(py), is_rounded }
        });
        let outcome = objective.compute(py, threads, || {
            let (progress, on_improve, save) = &self.listeners;
            let (progress, on_improve, save) =
                (progress.as_ref(), on_improve.as_ref(), save.as_ref());
            let mut listener = Listener { progress, on_improve, save };
            let meter = Meter::new(seconds, Some(&mut listener));
            let problem =
                Problem { objective: &*objective.inner, feasible: &self.feasible.get().inner };
            let mut run = Run::new(problem, meter).with_max_evaluations(max_evaluations);
            (run.target, run.checkpoint) = (target, checkpoint);
            Ok(run.solve(solve))
        })?;
        let end = match (outcome.end, &self.resume) {
            (Ok(reason), _) => <&str>::from(reason).into_pyobject(py)?.into_any().unbind(),
            (Err(Error::Checkpoint(problem)), Some((name, ..))) => {
                to_python(Error::Checkpoint(format!("{name} {problem}"))).into_value(py).into_any()
            }
            (Err(error), _) => to_python(error).into_value(py).into_any(),
        };
        let labels = self.labels.bind(py);
        let lengths: Vec<usize> = outcome.front.iter().map(|best| best.sequence.len()).collect();
        let kept: Vec<_> = thinned(&lengths).into_iter().map(|at| &outcome.front[at]).collect();
        let items: usize = kept.iter().map(|best| best.sequence.len()).sum();
        // A small result fits the headroom that earlier checks have left.
        if items > 1 << 14 {
            memory::ensure(16 * items, "the result").map_err(to_python)?;
        }
        let front =
            kept.iter().map(|best| Ok((labelled(labels, &best.sequence)?.unbind(), best.value)));
        Ok(Outcome {
            front: front.collect::<PyResult<_>>()?,
            answer: outcome.answer.map(|best| (best.sequence, best.value)),
            history: outcome
                .history
                .iter()
                .map(|at| (at.value, at.evaluations, at.iterations, at.seconds))
                .collect(),
            trace: outcome.trace,
            upper_bound: outcome.upper_bound,
            evaluations: outcome.evaluations,
            iterations: outcome.iterations,
            seconds: outcome.seconds,
            end,
        })
    }
}
