//! `seqmax._native`: converts arrays, calls back into Python and listens for signals.

mod ablation;
mod adaptive;
mod arguments;
mod call_log;
mod callback;
mod compiled;
mod constraint;
mod counting;
mod errors;
mod feasible;
mod objective;
mod observer;
mod proposer;
mod scorer;
mod shutdown;
mod solve;
mod vectors;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;
    use seqmax_core::run::Checkpoint;
    use seqmax_core::search::greedy;
    use seqmax_core::simd;

    #[pymodule_export]
    use crate::{
        ablation::switch_off, ablation::switches, adaptive::Model, adaptive::Plan,
        constraint::Constraint, counting::count_subsequences, feasible::FeasibleSet,
        objective::Objective, proposer::Proposer, scorer::Scorer, solve::Outcome, solve::Solver,
        vectors::Vectors,
    };

    #[pymodule_export]
    const MAX_LENGTH: usize = seqmax_core::MAX_LENGTH;

    #[pymodule_export]
    const NO_GROUP: u32 = seqmax_core::problem::constraint::NO_GROUP;

    #[pymodule_export]
    const BUDGET_TOLERANCE: f64 = seqmax_core::tolerance::BUDGET;

    #[pymodule_export]
    const CHECKPOINT_VERSION: u32 = seqmax_core::run::CHECKPOINT_VERSION;

    #[pymodule_export]
    const TRACED_CALLS: usize = seqmax_core::run::TRACED_CALLS;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn instruction_sets() -> Vec<&'static str> {
        simd::instruction_sets()
    }

    #[pyfunction]
    fn use_instruction_set(name: &str) -> bool {
        simd::use_instruction_set(name)
    }

    /// The indices of the members to report of a front with these lengths.
    #[pyfunction]
    fn thinned(lengths: Vec<usize>) -> Vec<usize> {
        seqmax_core::thinned(&lengths)
    }

    #[pyfunction]
    fn cover_in_rounds(py: Python, arguments: &Bound<pyo3::types::PyDict>) -> PyResult<Vec<u32>> {
        crate::arguments::with_arguments(arguments, |given| {
            crate::observer::interruptible(py, |meter| greedy::cover_in_rounds(given, meter))
        })
    }

    #[pyfunction]
    fn stored_answer(version: u32, body: &[u8]) -> PyResult<Option<Vec<u32>>> {
        crate::errors::guarded(|| Ok(Checkpoint { version, body, is_rounded: false }.answer()))
    }

    /// A quick 128-bit hash, against accidents and not attacks.
    #[pyfunction]
    fn digest(data: numpy::PyReadonlyArray1<u8>) -> PyResult<u128> {
        Ok(xxhash_rust::xxh3::xxh3_128(data.as_slice()?))
    }
}
