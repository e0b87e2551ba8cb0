//! Calls into Python that survive the interpreter's exit.
//!
//! Before 3.14, CPython ends a daemon thread that asks for the GIL after the exit has begun, with
//! `pthread_exit`. That unwinds the stack, and aborts the process if it meets Rust's frames. So the
//! thread is put to sleep at the first such frame instead, as 3.14 does with it.

use std::hint::black_box;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

type Object = *mut ffi::PyObject;

struct SleepsIfUnwound;

impl Drop for SleepsIfUnwound {
    fn drop(&mut self) {
        loop {
            std::thread::park();
        }
    }
}

/// `foreign` must do nothing but call a function that is declared "C-unwind".
#[inline]
pub fn shielded<T>(foreign: impl FnOnce() -> T) -> T {
    let guard = SleepsIfUnwound;
    let returned = foreign();
    std::mem::forget(guard);
    returned
}

pub fn call<'py>(
    function: &Bound<'py, PyAny>,
    arguments: impl IntoPyObject<'py, Target = PyTuple, Output = Bound<'py, PyTuple>, Error = PyErr>,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, arguments) = (function.py(), arguments.into_pyobject(function.py())?);
    // Hidden from the compiler, which would else go by PyO3's word that it never unwinds.
    let address = black_box(ffi::PyObject_CallObject as *const ());
    // SAFETY: that is the function's signature, the GIL is held, and it returns a new reference.
    unsafe {
        let call: unsafe extern "C-unwind" fn(Object, Object) -> Object =
            std::mem::transmute(address);
        Bound::from_owned_ptr_or_err(py, shielded(|| call(function.as_ptr(), arguments.as_ptr())))
    }
}

/// As `extract`. A number of another type than `float` may run Python code for this.
pub fn float(number: &Bound<PyAny>) -> PyResult<f64> {
    let address = black_box(ffi::PyFloat_AsDouble as *const ());
    // SAFETY: that is the function's signature, and the GIL is held.
    let value = unsafe {
        let convert: unsafe extern "C-unwind" fn(Object) -> f64 = std::mem::transmute(address);
        shielded(|| convert(number.as_ptr()))
    };
    (value == -1.0).then(|| PyErr::take(number.py())).flatten().map_or(Ok(value), Err)
}
