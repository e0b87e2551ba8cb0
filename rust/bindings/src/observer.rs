use pyo3::prelude::*;
use pyo3::types::PyBytes;
use seqmax_core::{Error, Halt, Improvement, Item, Meter, Observer, Status};

use crate::errors::{carry, guarded};
use crate::shutdown::call;

/// Raises pending signals, and passes a run's news on to Python functions.
#[derive(Default)]
pub struct Listener<'a> {
    pub progress: Option<&'a Py<PyAny>>,
    pub on_improve: Option<&'a Py<PyAny>>,
    pub save: Option<&'a Py<PyAny>>,
}

impl Observer for Listener<'_> {
    fn tick(&mut self, status: Status) -> Result<(), Error> {
        let tick = |py: Python| {
            // A run that holds the GIL may go on from its cache for long; let other threads in.
            py.detach(|| ());
            py.check_signals()?;
            self.progress
                .map(|progress| {
                    call(progress.bind(py), (status.fraction, status.best, status.calls))
                })
                .transpose()?;
            Ok(())
        };
        Python::attach(tick).map_err(carry)
    }

    fn improved(&mut self, sequence: &[Item], step: &Improvement) -> Result<bool, Error> {
        let Some(on_improve) = self.on_improve else { return Ok(false) };
        let arguments = (sequence, (step.value, step.evaluations, step.iterations, step.seconds));
        Python::attach(|py| call(on_improve.bind(py), arguments)?.is_truthy()).map_err(carry)
    }

    fn wants_checkpoints(&self) -> bool {
        self.save.is_some()
    }

    fn save(&mut self, checkpoint: &[u8]) -> Result<(), Error> {
        let Some(save) = self.save else { return Ok(()) };
        Python::attach(|py| call(save.bind(py), (PyBytes::new(py, checkpoint),)).map(drop))
            .map_err(carry)
    }
}

/// Runs `work` without the GIL, so that Ctrl-C can stop it. It gives `None` if the seconds run out.
pub fn watched<T: Send>(
    py: Python,
    seconds: Option<f64>,
    work: impl FnOnce(&mut Meter) -> Result<T, Halt> + Send,
) -> PyResult<Option<T>> {
    py.detach(|| until_stopped(&mut Meter::new(seconds, Some(&mut Listener::default())), work))
}

fn until_stopped<T>(
    meter: &mut Meter,
    work: impl FnOnce(&mut Meter) -> Result<T, Halt>,
) -> PyResult<Option<T>> {
    guarded(|| match work(meter) {
        Ok(done) => Ok(Some(done)),
        Err(Halt::Stop(_)) => Ok(None),
        Err(Halt::Fail(error)) => Err(error),
    })
}

/// Runs `work` with the GIL, and with nothing that could stop it.
pub fn at_once<T>(work: impl FnOnce(&mut Meter) -> Result<T, Halt>) -> PyResult<T> {
    Ok(until_stopped(&mut Meter::unlimited(), work)?.expect("there is no limit"))
}

/// As [`watched`], without a time limit.
pub fn interruptible<T: Send>(
    py: Python,
    work: impl FnOnce(&mut Meter) -> Result<T, Halt> + Send,
) -> PyResult<T> {
    Ok(watched(py, None, work)?.expect("there is no limit"))
}

/// As [`interruptible`], and it tells a Python function how far it has got.
pub fn with_progress<T: Send>(
    py: Python,
    progress: &Py<PyAny>,
    work: impl FnOnce(&mut Meter) -> Result<T, Halt> + Send,
) -> PyResult<T> {
    let listener = &mut Listener { progress: Some(progress), ..Listener::default() };
    let done = py.detach(|| until_stopped(&mut Meter::new(None, Some(listener)), work))?;
    Ok(done.expect("there is no limit"))
}
