//! Builds the core's objectives from arrays that the Python classes have checked and own.

use std::sync::Arc;

use numpy::{
    PyReadonlyArray1 as Vector, PyReadonlyArray2, PyReadonlyArray3, PyUntypedArrayMethods,
};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use seqmax_core::objectives::{
    BlackBox, Cascade, Combine, Coverage, Declared, FacilityLocation, Graph, Mmr, Relevance,
    RowSpaceGain, Sum, Tasks, TimedCoverage, Transitions, information_gain,
};
use seqmax_core::run::Watch;
use seqmax_core::{Calls, Error, Item, Order, Shape, memory};

use crate::arrays::{self, Compressed, Vectors, matrix, sparse};
use crate::callback::Callback;
use crate::compiled::Compiled;
use crate::errors::{guarded, to_python};
use crate::observer::interruptible;

#[pyclass(frozen, module = "seqmax._native")]
pub struct Objective {
    pub inner: Arc<dyn seqmax_core::Objective>,
    /// Whether its evaluations run Python code.
    needs_python: bool,
}

fn built<T: seqmax_core::Objective + 'static>(
    py: Python,
    build: impl FnOnce() -> Result<T, Error> + Send,
) -> PyResult<Objective> {
    Ok(Objective { inner: Arc::new(py.detach(|| guarded(build))?), needs_python: false })
}

/// For a set-up that takes less time than getting the GIL back would.
fn at_once<T: seqmax_core::Objective>(
    build: impl FnOnce() -> Result<T, Error>,
) -> PyResult<Objective> {
    Ok(Objective { inner: Arc::new(guarded(build)?), needs_python: false })
}

pub fn order_name(order: Order) -> &'static str {
    match order {
        Order::Free => "free",
        Order::Known => "known",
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
    #[staticmethod]
    fn tasks(py: Python, probability: PyReadonlyArray3<f64>, repeats: bool) -> PyResult<Self> {
        let (shape, probability) = (probability.shape(), probability.as_slice()?);
        built(py, || Tasks::new(probability, shape[1], shape[2], repeats))
    }

    #[staticmethod]
    fn information_gain(
        py: Python,
        matrices: PyReadonlyArray3<f64>,
        prior: PyReadonlyArray2<f64>,
        noise: Vector<f64>,
        repeats: bool,
    ) -> PyResult<Self> {
        let shape = [0, 1, 2].map(|axis| matrices.shape()[axis]);
        let (matrices, prior, noise) = (matrices.as_slice()?, prior.as_slice()?, noise.as_slice()?);
        let build =
            |watch: &mut Watch| information_gain(matrices, shape, prior, noise, repeats, watch);
        Ok(Self { inner: interruptible(py, build)?, needs_python: false })
    }

    /// The information gain of measuring each direction once, with the identity as the prior.
    #[staticmethod]
    fn direction_gain(
        directions: &Vectors,
        lengths: Vector<f64>,
        noise: Vec<f64>,
    ) -> PyResult<Self> {
        let (directions, lengths) = (directions.inner.clone(), Some(lengths.as_slice()?));
        at_once(|| RowSpaceGain::new(directions, lengths, 1, &noise, false))
    }

    #[staticmethod]
    fn relevance(scores: Vector<f64>, discount: Option<Vector<f64>>) -> PyResult<Self> {
        let (scores, discount) = (scores.as_slice()?, arrays::discount(discount)?);
        at_once(|| Ok(Relevance::new(scores, discount)))
    }

    #[staticmethod]
    fn mmr(
        scores: Vector<f64>,
        vectors: &Vectors,
        diversity: f64,
        discount: Option<Vector<f64>>,
    ) -> PyResult<Self> {
        let (scores, discount) = (scores.as_slice()?, arrays::discount(discount)?);
        at_once(|| Ok(Mmr::new(scores, vectors.inner.clone(), diversity, discount)))
    }

    #[staticmethod]
    fn facility_location(
        similarity: &Bound<PyAny>,
        weights: Vector<f64>,
        discount: Option<Vector<f64>>,
    ) -> PyResult<Self> {
        let (weights, discount) = (weights.as_slice()?, arrays::discount(discount)?);
        let by_item = matrix(similarity, weights.len())?;
        built(similarity.py(), || FacilityLocation::new(by_item, weights, discount))
    }

    #[staticmethod]
    fn facility_location_of_cosines(
        py: Python,
        vectors: &Vectors,
        neighbours: Option<usize>,
        weights: Vector<f64>,
        discount: Option<Vector<f64>>,
    ) -> PyResult<Self> {
        let (weights, discount) = (weights.as_slice()?, arrays::discount(discount)?);
        let build = |watch: &mut Watch| {
            FacilityLocation::of_cosines(&vectors.inner, neighbours, weights, discount, watch)
        };
        Ok(Self { inner: Arc::new(interruptible(py, build)?), needs_python: false })
    }

    #[staticmethod]
    fn transitions(weights: &Bound<PyAny>, items: usize) -> PyResult<Self> {
        let out_of = matrix(weights, items)?;
        built(weights.py(), || Transitions::new(out_of))
    }

    #[staticmethod]
    fn sum(terms: Vec<(f64, PyRef<Self>)>) -> PyResult<Self> {
        let needs_python = terms.iter().any(|term| term.1.needs_python);
        let terms = terms.iter().map(|(factor, term)| (*factor, term.inner.clone())).collect();
        Ok(Self { needs_python, ..at_once(|| Ok(Sum::new(terms)))? })
    }

    #[staticmethod]
    fn cascade(
        py: Python,
        reward: Vector<f64>,
        probability: PyReadonlyArray2<f64>,
        weights: Vector<f64>,
        repeats: bool,
    ) -> PyResult<Self> {
        let (reward, probability, weights) =
            (reward.as_slice()?, probability.as_slice()?, weights.as_slice()?);
        built(py, || Cascade::new(reward, probability, weights, repeats))
    }

    #[staticmethod]
    fn graph(
        py: Python,
        edges: Compressed,
        coverage: bool,
        rank: Option<Vector<u32>>,
    ) -> PyResult<Self> {
        let rank = rank.as_ref().map(|rank| rank.as_slice()).transpose()?;
        let (edges, loops) = sparse(&edges, edges.0.len() - 1)?.split_diagonal();
        let combine = if coverage { Combine::Coverage } else { Combine::Sum };
        built(py, || Graph::new(edges, &loops, combine, rank))
    }

    #[staticmethod]
    fn coverage(
        py: Python,
        covers: Compressed,
        weights: Vector<f64>,
        discount: Option<Vector<f64>>,
    ) -> PyResult<Self> {
        let (weights, discount) =
            (weights.as_slice()?, discount.as_ref().map(|d| d.as_slice()).transpose()?);
        let covers = sparse(&covers, weights.len())?;
        built(py, || Ok(Coverage::new(covers, weights, discount)))
    }

    #[staticmethod]
    fn timed_coverage(
        py: Python,
        covers: Compressed,
        weights: Vector<f64>,
        durations: Vector<f64>,
        horizon: f64,
    ) -> PyResult<Self> {
        let (weights, durations) = (weights.as_slice()?, durations.as_slice()?);
        let covers = sparse(&covers, weights.len())?;
        built(py, || Ok(TimedCoverage::new(covers, weights, durations, horizon)))
    }

    #[staticmethod]
    #[pyo3(signature = (function, labels, *, address, reorder, repeats, batched, cached, declared))]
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
    ) -> PyResult<Self> {
        // SAFETY: the Python side has checked the signature, and `function` keeps the code alive.
        let compile =
            |(address, needs_gil)| unsafe { Compiled::new(labels.py(), address, needs_gil) };
        let compiled = address.map(compile).transpose()?;
        let order = if reorder.is_some() { Order::Imposed } else { Order::Free };
        let shape = Shape { items: labels.len(), width: 0, repeats, stages: None, order };
        let (prefix_submodular, suffix_monotone) = declared;
        let (calls, declared) =
            (Calls { cached, batched }, Declared { prefix_submodular, suffix_monotone });
        let needs_python =
            compiled.as_ref().is_none_or(|compiled| compiled.needs_gil) || reorder.is_some();
        let function = Callback { function, compiled, reorder, labels: labels.unbind(), batched };
        Ok(Self { inner: Arc::new(BlackBox { function, shape, calls, declared }), needs_python })
    }

    #[getter]
    fn order(&self) -> &'static str {
        order_name(self.inner.shape().order)
    }

    #[getter]
    fn has_bounds(&self) -> bool {
        self.inner.has_bounds()
    }

    fn value(&self, sequence: Vec<Item>) -> PyResult<f64> {
        self.ensure_room()?;
        guarded(|| self.inner.value(&sequence))
    }

    fn best_order(&self, mut items: Vec<Item>) -> PyResult<Vec<Item>> {
        guarded(|| self.inner.best_order(&mut items))?;
        Ok(items)
    }
}
