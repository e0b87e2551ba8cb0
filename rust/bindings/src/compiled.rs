//! A callback with a C signature, and the exceptions that it has no way to return.
//!
//! numba and ctypes report an exception to `sys.unraisablehook`, and return zero or junk. While such a
//! callback exists, a hook of ours stands in front, and hands the exception to the call that caused it.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicUsize, Ordering};

use pyo3::prelude::*;
use seqmax_core::Item;

use crate::shutdown::{self, shielded};

type Pointer = unsafe extern "C-unwind" fn(*const i32, usize) -> f64;

thread_local! {
    static IS_CALLING: Cell<bool> = const { Cell::new(false) };
    static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// How many [`Compiled`] there are.
static LIVING: AtomicUsize = AtomicUsize::new(0);

#[pyclass(frozen, module = "seqmax._native")]
struct Hook {
    previous: Py<PyAny>,
}

#[pymethods]
impl Hook {
    fn __call__(&self, report: &Bound<PyAny>) -> PyResult<()> {
        let text = |name: &str| report.getattr(name)?.extract::<String>();
        // Not the failure of some `__del__` that happens to run inside the callback.
        let is_ours = IS_CALLING.get()
            && (text("err_msg").is_ok_and(|message| message.contains("ctypes callback"))
                || ["object", "err_msg"]
                    .iter()
                    .any(|&at| text(at).is_ok_and(|t| t.contains("numba"))));
        if is_ours {
            let error = PyErr::from_value(report.getattr("exc_value")?);
            RAISED.set(RAISED.take().or(Some(error)));
            return Ok(());
        }
        shutdown::call(self.previous.bind(report.py()), (report,)).map(drop)
    }
}

pub struct Compiled {
    pointer: Pointer,
    /// True for a function of a `ctypes.PyDLL`, which raises as Python's own do.
    pub needs_gil: bool,
}

impl Compiled {
    /// # Safety
    ///
    /// `address` must be that of a function with the signature, for as long as this lives.
    pub unsafe fn new(py: Python, address: usize, needs_gil: bool) -> PyResult<Self> {
        let sys = py.import("sys")?;
        let previous = sys.getattr("unraisablehook")?;
        if !previous.is_instance_of::<Hook>() {
            sys.setattr("unraisablehook", Hook { previous: previous.unbind() })?;
        }
        LIVING.fetch_add(1, Ordering::SeqCst);
        // SAFETY: the caller's promise.
        Ok(Self { pointer: unsafe { std::mem::transmute::<usize, Pointer>(address) }, needs_gil })
    }

    pub fn call(&self, sequence: &[Item]) -> PyResult<f64> {
        // A copy, so that a function that ignores the `const` harms nothing.
        let items: Vec<i32> = sequence.iter().map(|&item| item as i32).chain([-1]).collect();
        // SAFETY: the signature is as `new` was promised, and the buffer holds `sequence.len()` items.
        let call = || shielded(|| unsafe { (self.pointer)(items.as_ptr(), sequence.len()) });
        let was_calling = IS_CALLING.replace(true);
        let (value, set) = match self.needs_gil {
            true => Python::attach(|py| (call(), PyErr::take(py))),
            false => (call(), None),
        };
        IS_CALLING.set(was_calling);
        RAISED.take().or(set).map_or(Ok(value), Err)
    }
}

impl Drop for Compiled {
    fn drop(&mut self) {
        let restore = |py: Python| -> PyResult<()> {
            let sys = py.import("sys")?;
            let hook = sys.getattr("unraisablehook")?;
            match hook.cast::<Hook>() {
                Ok(ours) if LIVING.load(Ordering::SeqCst) == 0 => {
                    sys.setattr("unraisablehook", &ours.get().previous)
                }
                _ => Ok(()),
            }
        };
        LIVING.fetch_sub(1, Ordering::SeqCst);
        Python::try_attach(|py| {
            // This may run while an exception is on its way.
            let pending = PyErr::take(py);
            // A hook that stays in place does no harm: it passes everything on.
            restore(py).ok();
            if let Some(error) = pending {
                error.restore(py);
            }
        });
    }
}
