//! Builds the core's constraints from data that the Python classes have checked.

use std::sync::Arc;

use numpy::{PyArrayMethods, PyReadonlyArray1 as Vector};
use pyo3::prelude::*;
use seqmax_core::Item;
use seqmax_core::constraints::{
    self, At, Before, Budget, Include, MinLength, Quota, Requires, Spacing,
};

#[pyclass(frozen, module = "seqmax._native")]
pub struct Constraint {
    pub inner: Arc<dyn constraints::Constraint>,
}

fn wrapped(constraint: impl constraints::Constraint + 'static) -> Constraint {
    Constraint { inner: Arc::new(constraint) }
}

#[pymethods]
impl Constraint {
    #[staticmethod]
    fn budget(costs: Vector<f64>, limit: f64) -> PyResult<Self> {
        Ok(wrapped(Budget::new(costs.as_slice()?, limit)))
    }

    #[staticmethod]
    fn quota(groups: Vector<u32>, at_least: Vector<u32>, at_most: Vector<u32>) -> PyResult<Self> {
        let (groups, at_least, at_most) = (groups.to_vec()?, at_least.to_vec()?, at_most.to_vec()?);
        Ok(wrapped(Quota { groups, at_least, at_most }))
    }

    #[staticmethod]
    fn min_length(length: usize) -> Self {
        wrapped(MinLength(length))
    }

    #[staticmethod]
    fn include(items: Vec<Item>) -> Self {
        wrapped(Include(items))
    }

    #[staticmethod]
    fn at(item: Item, position: isize) -> Self {
        wrapped(At { item, position })
    }

    #[staticmethod]
    fn before(first: Item, second: Item) -> Self {
        wrapped(Before::new(first, second))
    }

    #[staticmethod]
    fn requires(item: Item, prerequisites: Vec<Item>) -> Self {
        wrapped(Requires::new(item, &prerequisites))
    }

    #[staticmethod]
    fn spacing(groups: Vector<u32>, distance: usize) -> PyResult<Self> {
        Ok(wrapped(Spacing::new(groups.to_vec()?, distance)))
    }
}
