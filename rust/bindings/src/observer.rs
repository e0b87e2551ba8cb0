use pyo3::prelude::*;
use pyo3::types::PyBytes;
use seqmax_core::run::{Improvement, Observer, Status};
use seqmax_core::{Error, Item};

use crate::errors::carry;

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
                .map(|progress| progress.call1(py, (status.fraction, status.best)))
                .transpose()?;
            Ok(())
        };
        Python::attach(tick).map_err(carry)
    }

    fn improved(&mut self, sequence: &[Item], step: &Improvement) -> Result<bool, Error> {
        let Some(on_improve) = self.on_improve else { return Ok(false) };
        let arguments = (sequence, (step.value, step.evaluations, step.iterations, step.seconds));
        Python::attach(|py| on_improve.call1(py, arguments)?.is_truthy(py)).map_err(carry)
    }

    fn wants_checkpoints(&self) -> bool {
        self.save.is_some()
    }

    fn save(&mut self, checkpoint: &[u8]) -> Result<(), Error> {
        let Some(save) = self.save else { return Ok(()) };
        Python::attach(|py| save.call1(py, (PyBytes::new(py, checkpoint),)).map(drop))
            .map_err(carry)
    }
}
