//! The planning of adaptive policies, for the classes in `seqmax.adaptive`.

use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use seqmax_core::adaptive::{
    self, Belief, Goal, Identify, Identity, Measure, Outcome, Planner, Utility,
};
use seqmax_core::{Item, Meter, Result};

use crate::arguments::with_arguments;
use crate::errors::{carry, guarded};
use crate::feasible::FeasibleSet;
use crate::objective::Objective;
use crate::observer::{interruptible, watched};
use crate::shutdown::{call, float};

#[pyclass(frozen, name = "OutcomeModel", module = "seqmax._native")]
pub struct Model(adaptive::Model);

#[pymethods]
impl Model {
    #[new]
    fn new(arguments: &Bound<PyDict>) -> PyResult<Self> {
        with_arguments(arguments, |given| guarded(|| adaptive::Model::new(given).map(Self)))
    }

    /// The index of the first outcome that leaves no row. The other methods need there to be none.
    fn first_impossible(&self, seen: Vec<Outcome>) -> PyResult<Option<usize>> {
        guarded(|| Ok(self.0.belief(&seen).err()))
    }

    /// The rows that are still possible, with their chances.
    fn rows(&self, seen: Vec<Outcome>) -> PyResult<Vec<(u32, f64)>> {
        guarded(|| Ok(self.belief(&seen).rows))
    }

    fn branches(&self, seen: Vec<Outcome>, item: Item) -> PyResult<Vec<(Outcome, f64)>> {
        guarded(|| Ok(self.0.branches(&self.belief(&seen), item)))
    }

    fn chances<'py>(
        &self,
        py: Python<'py>,
        seen: Vec<Outcome>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Ok(guarded(|| Ok(self.0.all_chances(&self.belief(&seen)).0))?.into_pyarray(py))
    }
}

impl Model {
    fn belief(&self, seen: &[Outcome]) -> Belief {
        self.0.belief(seen).expect("the outcomes were checked")
    }
}

enum Aim {
    Identity(Identity),
    /// With its item for each outcome that is a success.
    Objective(Py<FeasibleSet>, Py<Objective>, Vec<Item>),
    Function(Py<FeasibleSet>, Py<PyAny>),
}

/// A model and a goal.
#[pyclass(frozen, module = "seqmax._native")]
pub struct Plan {
    model: Py<Model>,
    aim: Aim,
}

#[pymethods]
impl Plan {
    #[staticmethod]
    fn identify(model: Py<Model>, arguments: &Bound<PyDict>) -> PyResult<Self> {
        let identity = with_arguments(arguments, |given| guarded(|| Identity::new(given)))?;
        Ok(Self { model, aim: Aim::Identity(identity) })
    }

    #[staticmethod]
    fn of_objective(
        model: Py<Model>,
        feasible: Py<FeasibleSet>,
        objective: Py<Objective>,
        items: Vec<Item>,
    ) -> Self {
        Self { model, aim: Aim::Objective(feasible, objective, items) }
    }

    #[staticmethod]
    fn of_function(model: Py<Model>, feasible: Py<FeasibleSet>, function: Py<PyAny>) -> Self {
        Self { model, aim: Aim::Function(feasible, function) }
    }

    /// The next item, if any, and the work that it took. `None` if the problem is too large.
    fn next(
        &self,
        py: Python,
        seen: Vec<Outcome>,
        excluded: Vec<Item>,
        method: &str,
        seed: u64,
    ) -> PyResult<Option<(Option<Item>, u64)>> {
        let method =
            method.parse().map_err(|_| PyValueError::new_err("there is no such method"))?;
        watched(py, None, |meter| {
            let item = self.with_goal(&seen, meter, |goal, belief, meter| {
                Planner { model: &self.model.get().0, goal, excluded: &excluded, seed, meter }
                    .next(belief, method)
            })?;
            Ok((item, meter.work()))
        })
    }

    /// What stopping here is worth, less the costs so far.
    fn value(&self, py: Python, seen: Vec<Outcome>) -> PyResult<f64> {
        interruptible(py, |meter| {
            self.with_goal(&seen, meter, |goal, belief, meter| {
                let costs = seen.iter().map(|&outcome| goal.cost(self.model.get().0.item(outcome)));
                Ok(-costs.sum::<f64>() + goal.final_value(belief, meter)?)
            })
        })
    }
}

impl Plan {
    fn with_goal<T>(
        &self,
        seen: &[Outcome],
        meter: &mut Meter,
        then: impl FnOnce(&mut dyn Goal, &Belief, &mut Meter) -> Result<T>,
    ) -> Result<T> {
        let (model, belief) = (&self.model.get().0, &self.model.get().belief(seen));
        match &self.aim {
            Aim::Identity(identity) => then(&mut Identify::new(model, identity), belief, meter),
            Aim::Objective(feasible, objective, items) => {
                let measure = Measure::Objective(&*objective.get().inner, items);
                then(&mut Utility::new(model, measure, &feasible.get().inner)?, belief, meter)
            }
            Aim::Function(feasible, function) => {
                let value = |seen: &[Outcome]| {
                    Python::attach(|py| float(&call(function.bind(py), (seen,))?)).map_err(carry)
                };
                then(
                    &mut Utility::new(model, Measure::Function(&value), &feasible.get().inner)?,
                    belief,
                    meter,
                )
            }
        }
    }
}
