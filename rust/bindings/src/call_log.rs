//! What goes wrong with a user's function during a run: calls that fail, and values that change.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::{PyBaseException, PyException};
use pyo3::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use seqmax_core::{Item, tolerance};

/// The values that are kept to see whether one changes. A search repeats itself well within this many.
const REMEMBERED: usize = 1 << 14;

/// Outside a run it is closed, and every failure is raised.
#[derive(Default)]
pub struct CallLog {
    /// Whether any sequence may fail, and not only the empty one.
    skips: bool,
    is_cached: bool,
    is_open: AtomicBool,
    has_succeeded: AtomicBool,
    entries: Mutex<Entries>,
}

#[derive(Default)]
struct Entries {
    failures: u64,
    first_error: Option<PyErr>,
    /// What the empty sequence raised, which is no failure.
    on_empty: Option<PyErr>,
    values: FxHashMap<u64, f64>,
    change: Option<(f64, f64)>,
}

/// The failures, the first error, whether any call succeeded, and two values of one sequence.
pub type Report = (u64, Option<Py<PyBaseException>>, bool, Option<(f64, f64)>);

impl CallLog {
    pub fn new(skips: bool, is_cached: bool) -> Self {
        Self { skips, is_cached, ..Self::default() }
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn open(&self) {
        self.is_open.store(true, Relaxed);
    }

    pub fn close(&self, py: Python) -> Report {
        self.is_open.store(false, Relaxed);
        let Entries { failures, first_error, on_empty, change, .. } =
            std::mem::take(&mut *self.entries());
        let error = first_error.or(on_empty).map(|error| error.into_value(py));
        (failures, error, self.has_succeeded.swap(false, Relaxed), change)
    }

    pub fn succeeded(&self, sequence: &[Item], value: f64) -> f64 {
        self.has_succeeded.store(true, Relaxed);
        if !self.is_cached && self.is_open.load(Relaxed) {
            let mut entries = self.entries();
            if entries.values.len() == REMEMBERED {
                entries.values.clear();
            }
            let old = entries.values.insert(FxBuildHasher.hash_one(sequence), value);
            let has_changed = |old: &f64| !tolerance::is_repeated(*old, value, false);
            entries.change = entries.change.or(old.filter(has_changed).map(|old| (old, value)));
        }
        value
    }

    /// -inf if the run can go on without a value for this sequence, and else the error.
    pub fn failed(&self, sequence: &[Item], error: PyErr) -> PyResult<f64> {
        let is_tolerated = self.is_open.load(Relaxed)
            && (self.skips || sequence.is_empty())
            && Python::attach(|py| error.is_instance_of::<PyException>(py));
        if !is_tolerated {
            return Err(error);
        }
        let mut entries = self.entries();
        entries.failures += u64::from(!sequence.is_empty());
        let first =
            if sequence.is_empty() { &mut entries.on_empty } else { &mut entries.first_error };
        let spare = if first.is_none() { first.replace(error) } else { Some(error) };
        // Freeing an exception can run Python code, which must not happen under the lock.
        drop(entries);
        drop(spare);
        Ok(f64::NEG_INFINITY)
    }

    pub fn skips(&self) -> bool {
        self.skips
    }
}
